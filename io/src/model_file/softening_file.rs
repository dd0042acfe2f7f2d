//! Softening curves in CSV files.

use std::path::Path;

use snapback_model::Softening;
use toml::Value;

use super::mistake::Mistake;
use crate::csv_table::{self, Fault, Table};

/// Replaces each `points = "FILE"` of a material, or of its crack, by the table in that file.
pub(super) fn inline_softening(document: &mut Value, folder: &Path) -> Result<(), Mistake> {
    for (material, table) in document.get_mut("materials").and_then(Value::as_table_mut).into_iter().flatten()
    {
        let mut key = vec!["materials", material.as_str()];
        let holder = if table.get("crack").is_some() {
            key.push("crack");
            &mut table["crack"]
        } else {
            table
        };
        let Some(points) = holder.get_mut("points") else { continue };
        let Some(name) = points.as_str() else { continue };
        key.push("points");
        let rows = read(&folder.join(name)).map_err(|cause| Mistake::at(&key, cause))?;
        *points = rows.into_iter().map(Vec::from).collect::<Vec<_>>().into();
    }
    Ok(())
}

fn read(path: &Path) -> Result<Vec<[f64; 2]>, String> {
    points(&csv_table::read(path)?).map_err(|fault| csv_table::locate(path, fault))
}

fn points(table: &Table) -> Result<Vec<[f64; 2]>, Fault> {
    let points = table.pairs("an opening and a traction")?;
    Softening::tabulated(&points).map_err(|error| (table.rows[error.point].0, error.cause))?;
    Ok(points)
}

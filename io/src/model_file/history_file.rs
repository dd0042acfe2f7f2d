//! Load histories in CSV files, as spreadsheets save them.

use std::path::Path;

use toml::Value;

use super::mistake::Mistake;
use crate::csv_table::{self, Fault, Table};

/// Replaces each `history = "FILE"` of a load by the table in that file.
pub(super) fn inline_histories(document: &mut Value, folder: &Path) -> Result<(), Mistake> {
    for (stage, table) in items(document, "stages") {
        for (load, table) in items(table, "loads") {
            let Some(history) = table.get_mut("history") else { continue };
            let Some(name) = history.as_str() else { continue };
            let key = ["stages", &stage.to_string(), "loads", &load.to_string(), "history"];
            let rows = read(&folder.join(name)).map_err(|cause| Mistake::at(&key, cause))?;
            *history = rows.into_iter().map(Vec::from).collect::<Vec<_>>().into();
        }
    }
    Ok(())
}

fn items<'v>(table: &'v mut Value, key: &str) -> impl Iterator<Item = (usize, &'v mut Value)> + use<'v> {
    table.get_mut(key).and_then(Value::as_array_mut).into_iter().flatten().enumerate()
}

fn read(path: &Path) -> Result<Vec<[f64; 2]>, String> {
    points(&csv_table::read(path)?).map_err(|fault| csv_table::locate(path, fault))
}

fn points(table: &Table) -> Result<Vec<[f64; 2]>, Fault> {
    let points = table.pairs("a time and a factor")?;
    for ((line, _), pair) in table.rows.iter().skip(1).zip(points.windows(2)) {
        let (before, time) = (pair[0][0], pair[1][0]);
        if before >= time {
            return Err((
                *line,
                format!("the time {time} does not come after {before}; times must increase"),
            ));
        }
    }
    Ok(points)
}

#[cfg(test)]
mod tests {
    use super::{csv_table, points};

    #[test]
    fn a_history_has_two_columns_and_rising_times() {
        let read = |text| points(&csv_table::parse(text).unwrap());
        assert_eq!(read("t;f\n0;0\n0,5;2\n"), Ok(vec![[0.0, 0.0], [0.5, 2.0]]));
        for (text, line, phrase) in
            [("t,f\n0,5,1,5\n", 2, "semicolons"), ("0,0\n1,1\n1,2\n", 3, "must increase")]
        {
            let (found, cause) = read(text).unwrap_err();
            assert!(found == line && cause.contains(phrase), "{text:?}: {found}, {cause}");
        }
    }
}

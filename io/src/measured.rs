//! Curves from a test, to lay over the computed one.

use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};
use snapback_model::suggest;

use crate::report::replace;
use crate::{ResultsError, ResultsFolder, WriteError, csv_table};

/// More could not be told apart in one chart.
const MOST_CURVES: usize = 8;

/// One or more measured curves with a common x, and the columns of the history that they belong to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Measured {
    pub(crate) label: String,
    pub(crate) x: String,
    pub(crate) y: String,
    pub(crate) abscissa: Vec<f64>,
    pub(crate) curves: Vec<MeasuredCurve>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct MeasuredCurve {
    pub name: String,
    pub values: Vec<f64>,
}

impl Measured {
    /// Reads a CSV file whose first column is x, and whose other columns are curves.
    ///
    /// The label is `measured`, `x` is `displacement` and `y` is `force`, unless they are given.
    pub fn read(path: &Path, label: Option<&str>, [x, y]: [Option<&str>; 2]) -> Result<Self, ResultsError> {
        let table = csv_table::read(path).map_err(ResultsError::Input)?;
        let width = table.rows[0].1.len();
        let column = |index: usize| table.rows.iter().map(|(_, row)| row[index]).collect();
        let names = table.titles.iter().find(|titles| titles.len() == width);
        let curve = |index: usize| {
            let name = names.map(|names| names[index].clone()).filter(|name| !name.is_empty());
            MeasuredCurve {
                name: name.unwrap_or_else(|| format!("column {}", index + 1)),
                values: column(index),
            }
        };
        let measured = Self {
            label: label.unwrap_or("measured").to_owned(),
            x: x.unwrap_or("displacement").to_owned(),
            y: y.unwrap_or("force").to_owned(),
            abscissa: column(0),
            curves: (1..width).map(curve).collect(),
        };
        measured.check().map_err(|cause| ResultsError::Input(format!("{} {cause}", path.display())))?;
        Ok(measured)
    }

    fn check(&self) -> Result<(), String> {
        let (rows, curves) = (self.abscissa.len(), self.curves.len());
        if curves == 0 {
            Err("has only one column; put x in the first, and a curve in each further one".to_owned())
        } else if curves > MOST_CURVES {
            Err(format!("has {curves} curves; keep the column of x and at most {MOST_CURVES} others"))
        } else if rows < 2 || self.curves.iter().any(|curve| curve.values.len() != rows) {
            Err("has too few rows of numbers; a curve needs at least two".to_owned())
        } else if let Some(flat) = self.curves.iter().position(|curve| curve.values.iter().all(|&y| y == 0.0))
        {
            Err(format!("has only zeros in column {}, so there is no peak to compare; remove it", flat + 2))
        } else {
            Ok(())
        }
    }

    /// The error is `x` or `y`, with the cause and the cure.
    pub(crate) fn check_axes(&self, columns: &[&str]) -> Result<(), (&'static str, String)> {
        for (axis, name) in [("x", &self.x), ("y", &self.y)] {
            if !columns.contains(&name.as_str()) {
                let cure = suggest(name, columns.iter().copied());
                return Err((
                    axis,
                    format!("there is no monitor `{name}` for the {axis} of the measured curve; {cure}"),
                ));
            }
        }
        Ok(())
    }

    /// Writes it into a results folder, where every later report finds it.
    pub fn keep_in(&self, folder: &Path) -> Result<(), WriteError> {
        let path = folder.join(ResultsFolder::MEASURED);
        replace(&path, &serde_json::to_string(self).map_err(|error| WriteError::new(&path, error))?)
    }

    pub(crate) fn kept_in(folder: &Path) -> Result<Option<Self>, ResultsError> {
        let path = folder.join(ResultsFolder::MEASURED);
        let read = match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            Err(error) => Err(error.to_string()),
            Ok(bytes) => serde_json::from_slice::<Self>(&bytes).map_err(|error| error.to_string()),
        };
        read.and_then(|kept| kept.check().map(|()| Some(kept))).map_err(|cause| {
            let name = path.display();
            ResultsError::Input(format!(
                "cannot read {name}: {cause}; remove it, or replace it with --measured"
            ))
        })
    }
}

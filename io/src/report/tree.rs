//! The paths of `branches.csv`, thinned for drawing and cut where they gain or lose their stability.

use std::path::Path;

use indexmap::IndexMap;
use serde::Serialize;
use snapback_model::stability::Findings;

use super::curves::{HISTORY_NUMBERS, MOST_MONITORS, NAME_BYTES};
use super::{clipped, spread};
use crate::stored::read_columns;
use crate::{ResultsError, ResultsFolder};

#[derive(Serialize)]
pub(super) struct Tree {
    /// The load factor, and then the monitors.
    columns: Vec<String>,
    stretches: Vec<Stretch>,
}

#[derive(Serialize)]
struct Stretch {
    branch: usize,
    is_stable: bool,
    /// One list for each column.
    values: Vec<Vec<f32>>,
}

impl Tree {
    pub fn read(folder: &Path) -> Result<Option<Self>, ResultsError> {
        let path = folder.join(ResultsFolder::BRANCHES);
        let needed = [Findings::LEADING_COLUMNS, Findings::TRAILING_COLUMNS];
        path.is_file()
            .then(|| read_columns(&path, needed.as_flattened()).map(|table| Self::new(&table)))
            .transpose()
    }

    fn new(table: &IndexMap<String, Vec<f64>>) -> Self {
        let is_axis = |name: &&String| {
            !["branch", "stage", "step"].iter().chain(&Findings::TRAILING_COLUMNS).any(|other| other == name)
        };
        let names: Vec<&String> = table.keys().filter(is_axis).take(MOST_MONITORS).collect();
        let (branch, stage, unstable) = (&table["branch"], &table["stage"], &table["unstable_modes"]);
        let is_same_path = |a: usize, b: usize| (branch[a], stage[a]) == (branch[b], stage[b]);
        let rows: Vec<usize> = (0..branch.len()).collect();
        let runs = rows.chunk_by(|&a, &b| is_same_path(a, b) && (unstable[a] == 0.0) == (unstable[b] == 0.0));
        let stretch = |run: &[usize]| {
            // A row's count holds up to the next row.
            let (first, next) = (run[0], run[0] + run.len());
            let count = run.len() + usize::from(next < rows.len() && is_same_path(first, next));
            let most = (count * HISTORY_NUMBERS / (names.len() * rows.len())).max(2);
            let kept =
                |name: &&String| spread(count, most).map(|row| table[*name][first + row] as f32).collect();
            Stretch {
                branch: branch[first] as usize,
                is_stable: unstable[first] == 0.0,
                values: names.iter().map(kept).collect(),
            }
        };
        let stretches = runs.map(stretch).collect();
        Self { columns: names.iter().map(|name| clipped(name, NAME_BYTES)).collect(), stretches }
    }
}

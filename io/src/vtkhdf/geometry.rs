//! The datasets that hold the grids of a series, and say which grid each step uses.

use std::io;

use serde::{Deserialize, Serialize};

use super::Grid;
use super::hdf5::{Column, Kind, Storage, Store};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Geometry {
    /// The points, types, connectivity and offsets.
    pub arrays: [Column; 4],
    /// For each grid: its numbers of points, cells and connectivity entries.
    pub sizes: [Column; 3],
    /// For each step: the entries of `latest`, and its number of parts.
    pub steps: [Column; 5],
    /// The index of the latest grid, and its first point, cell and connectivity entry.
    latest: [i64; 4],
}

impl Geometry {
    /// Empty datasets, fitted to `only` if that is the one grid that they will hold.
    pub fn new(only: Option<&Grid>) -> Self {
        // VTK finds a grid's offsets by counting the cells and grids before it, so grids can have no gaps between.
        let storage = |rows: fn(&Grid) -> usize| {
            only.map_or(Storage::Plain(1024), |grid| Storage::Compressed(rows(grid)))
        };
        let counts = |name| Column::per_step(name, Kind::I64);
        Self {
            arrays: [
                Column::new("Points", Kind::F64, 3, storage(|grid| grid.points.len())),
                Column::new("Types", Kind::U8, 1, storage(|grid| grid.types.len())),
                Column::new("Connectivity", Kind::I64, 1, storage(|grid| grid.connectivity.len())),
                Column::new("Offsets", Kind::I64, 1, storage(|grid| grid.offsets.len())),
            ],
            sizes: ["NumberOfPoints", "NumberOfCells", "NumberOfConnectivityIds"].map(counts),
            steps: ["PartOffsets", "PointOffsets", "CellOffsets", "ConnectivityIdOffsets", "NumberOfParts"]
                .map(counts),
            latest: [0; 4],
        }
    }

    /// Writes a grid for the steps that follow.
    pub fn append_grid(&mut self, store: &mut Store, grid: &Grid) -> io::Result<()> {
        let mut index = 0;
        let sizes = [grid.points.len(), grid.types.len(), grid.connectivity.len()];
        for (column, size) in self.sizes.iter_mut().zip(sizes) {
            index = column.append(store, &[size as i64])?;
        }
        let [points, types, connectivity, offsets] = &mut self.arrays;
        offsets.append(store, &grid.offsets)?;
        self.latest = [
            index,
            points.append(store, grid.points.as_flattened())?,
            types.append(store, &grid.types)?,
            connectivity.append(store, &grid.connectivity)?,
        ];
        Ok(())
    }

    /// Records that the next step lies on the latest grid, in one part.
    pub fn append_step(&mut self, store: &mut Store) -> io::Result<()> {
        let mut entries = self.steps.iter_mut().zip(self.latest.into_iter().chain([1]));
        entries.try_for_each(|(column, entry)| column.append(store, &[entry]).map(drop))
    }
}

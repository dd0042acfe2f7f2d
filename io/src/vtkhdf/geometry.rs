//! The datasets that hold the grids of a series, and say which grid each step uses.

use hdf5_metno::{Group, Result};

use super::Grid;
use super::column::{Column, Storage};

pub(super) struct Geometry {
    points: Column,
    connectivity: Column,
    offsets: Column,
    types: Column,
    /// For each grid: its numbers of points, cells and connectivity entries.
    sizes: [Column; 3],
    /// For each step: the entries of `latest`, and its number of parts.
    steps: [Column; 5],
    /// The index of the latest grid, and its first point, cell and connectivity entry.
    latest: [i64; 4],
}

impl Geometry {
    /// Creates empty datasets, fitted to `only` if that is the one grid that they will hold.
    pub fn create(root: &Group, steps: &Group, only: Option<&Grid>) -> Result<Self> {
        // VTK finds a grid's offsets by counting the cells and grids before it, so grids can have no gaps between.
        let storage = |rows: fn(&Grid) -> usize| {
            only.map_or(Storage::Plain(1024), |grid| Storage::Compressed(rows(grid)))
        };
        let size = |name| Column::per_step::<i64>(root, name);
        let step = |name| Column::per_step::<i64>(steps, name);
        Ok(Self {
            points: Column::create::<f64>(root, "Points", 3, storage(|grid| grid.points.len()))?,
            connectivity: Column::create::<i64>(
                root,
                "Connectivity",
                1,
                storage(|grid| grid.connectivity.len()),
            )?,
            offsets: Column::create::<i64>(root, "Offsets", 1, storage(|grid| grid.offsets.len()))?,
            types: Column::create::<u8>(root, "Types", 1, storage(|grid| grid.types.len()))?,
            sizes: [size("NumberOfPoints")?, size("NumberOfCells")?, size("NumberOfConnectivityIds")?],
            steps: [
                step("PartOffsets")?,
                step("PointOffsets")?,
                step("CellOffsets")?,
                step("ConnectivityIdOffsets")?,
                step("NumberOfParts")?,
            ],
            latest: [0; 4],
        })
    }

    /// Writes a grid for the steps that follow.
    pub fn append_grid(&mut self, grid: &Grid) -> Result<()> {
        let mut index = 0;
        let sizes = [grid.points.len(), grid.types.len(), grid.connectivity.len()];
        for (column, size) in self.sizes.iter_mut().zip(sizes) {
            index = column.append(&[size as i64])?;
        }
        self.offsets.append(&grid.offsets)?;
        self.latest = [
            index,
            self.points.append(grid.points.as_flattened())?,
            self.types.append(&grid.types)?,
            self.connectivity.append(&grid.connectivity)?,
        ];
        Ok(())
    }

    /// Records that the next step lies on the latest grid, in one part.
    pub fn append_step(&mut self) -> Result<()> {
        let mut entries = self.steps.iter_mut().zip(self.latest.into_iter().chain([1]));
        entries.try_for_each(|(column, entry)| column.append(&[entry]).map(drop))
    }
}

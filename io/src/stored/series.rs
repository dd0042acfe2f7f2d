//! The steps of a VTKHDF file that a run wrote, read one at a time.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5_metno::{self as hdf5, Dataset, File, Group, H5Type};
use ndarray::Ix2;

use super::ResultsError;

pub(crate) struct StoredSeries {
    path: PathBuf,
    root: Group,
    times: Vec<f64>,
    /// The open datasets, and the tables with an entry for each step or grid. Finding them anew at every step
    /// would take longer than reading the cracks.
    datasets: RefCell<HashMap<String, Dataset>>,
    tables: RefCell<HashMap<String, Vec<usize>>>,
}

/// A grid as VTK stores it. Every index in it is in range.
#[derive(Default)]
pub(crate) struct Cells {
    pub points: Vec<[f64; 3]>,
    pub connectivity: Vec<i64>,
    /// Where each cell begins in `connectivity`, and where the last one ends.
    pub offsets: Vec<i64>,
    pub types: Vec<u8>,
}

/// What a field has a row for.
#[derive(Clone, Copy)]
pub(crate) enum Place {
    Points,
    Cells,
}

/// One field at one step.
pub(crate) struct Array {
    pub name: String,
    pub components: usize,
    pub values: Numbers,
}

pub(crate) enum Numbers {
    Real(Vec<f64>),
    Whole(Vec<i64>),
}

impl Cells {
    /// The indices of a cell's points.
    pub fn nodes(&self, cell: usize) -> &[i64] {
        &self.connectivity[self.offsets[cell] as usize..self.offsets[cell + 1] as usize]
    }

    fn is_sound(&self) -> bool {
        self.offsets.first() == Some(&0)
            && self.offsets.last() == Some(&(self.connectivity.len() as i64))
            && self.offsets.is_sorted()
            && self.connectivity.iter().all(|node| (0..self.points.len() as i64).contains(node))
    }
}

impl Place {
    /// Its name in VTKHDF and in VTU.
    pub fn name(self) -> &'static str {
        ["PointData", "CellData"][self as usize]
    }
}

impl StoredSeries {
    pub fn open(path: &Path) -> Result<Self, ResultsError> {
        // The system's own error says more about a bad path than HDF5's does.
        std::fs::File::open(path).map_err(|error| ResultsError::unreadable(path, error))?;
        let open = || -> hdf5::Result<Self> {
            let file = File::with_options().with_fapl(|access| access.file_locking(false)).open(path)?;
            let root = file.group("VTKHDF")?;
            let count: usize = root.group("Steps")?.attr("NSteps")?.read_scalar()?;
            let times = rows(&root.dataset("Steps/Values")?, 0..count)?;
            Ok(Self {
                path: path.to_owned(),
                root,
                times,
                datasets: RefCell::default(),
                tables: RefCell::default(),
            })
        };
        open().map_err(|error| ResultsError::unreadable(path, error))
    }

    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// Steps with the same number lie on the same grid.
    pub fn grid_number(&self, step: usize) -> Result<usize, ResultsError> {
        self.explain(self.entry("Steps/PartOffsets", step))
    }

    pub fn grid(&self, step: usize) -> Result<Cells, ResultsError> {
        let read = || -> hdf5::Result<Cells> {
            let points = self.span(step, "Steps/PointOffsets", "NumberOfPoints")?;
            let cells = self.span(step, "Steps/CellOffsets", "NumberOfCells")?;
            let entries = self.span(step, "Steps/ConnectivityIdOffsets", "NumberOfConnectivityIds")?;
            // Each earlier grid has one offset more than it has cells.
            let first = cells.start.saturating_add(self.entry("Steps/PartOffsets", step)?);
            let grid = Cells {
                points: rows::<f64>(&self.dataset("Points")?, points)?.as_chunks().0.to_vec(),
                connectivity: rows(&self.dataset("Connectivity")?, entries)?,
                offsets: rows(&self.dataset("Offsets")?, first..first.saturating_add(cells.len() + 1))?,
                types: rows(&self.dataset("Types")?, cells)?,
            };
            if grid.is_sound() { Ok(grid) } else { Err("its cells do not fit its points".into()) }
        };
        self.explain(read())
    }

    /// A field with one number for each cell.
    pub fn on_cells(&self, step: usize, name: &str) -> Result<Vec<f64>, ResultsError> {
        self.explain(self.values(step, Place::Cells, name))
    }

    /// Every field of points or of cells.
    pub fn arrays(&self, step: usize, place: Place) -> Result<Vec<Array>, ResultsError> {
        let read = || -> hdf5::Result<Vec<Array>> {
            let group = self.root.group(place.name())?;
            let array = |name: String| {
                let dataset = group.dataset(&name)?;
                let values = if dataset.dtype()?.is::<i64>() {
                    Numbers::Whole(self.values(step, place, &name)?)
                } else {
                    Numbers::Real(self.values(step, place, &name)?)
                };
                Ok(Array { name, components: dataset.shape().get(1).copied().unwrap_or(1), values })
            };
            group.member_names()?.into_iter().map(array).collect()
        };
        self.explain(read())
    }

    fn values<T: H5Type>(&self, step: usize, place: Place, name: &str) -> hdf5::Result<Vec<T>> {
        let (group, sizes) = (place.name(), ["NumberOfPoints", "NumberOfCells"][place as usize]);
        let span = self.span(step, &format!("Steps/{group}Offsets/{name}"), sizes)?;
        rows(&self.dataset(&format!("{group}/{name}"))?, span)
    }

    /// The rows of a step, from a table of each step's first row and one of each grid's size.
    fn span(&self, step: usize, firsts: &str, sizes: &str) -> hdf5::Result<Range<usize>> {
        let first = self.entry(firsts, step)?;
        Ok(first..first.saturating_add(self.entry(sizes, self.entry("Steps/PartOffsets", step)?)?))
    }

    fn entry(&self, name: &str, row: usize) -> hdf5::Result<usize> {
        let mut tables = self.tables.borrow_mut();
        if !tables.contains_key(name) {
            let table = self.dataset(name)?;
            tables.insert(name.to_owned(), rows(&table, 0..table.size().min(self.times.len()))?);
        }
        tables[name].get(row).copied().ok_or_else(|| format!("`{name}` is cut short").into())
    }

    fn dataset(&self, name: &str) -> hdf5::Result<Dataset> {
        let mut datasets = self.datasets.borrow_mut();
        if !datasets.contains_key(name) {
            datasets.insert(name.to_owned(), self.root.dataset(name)?);
        }
        Ok(datasets[name].clone())
    }

    fn explain<T>(&self, result: hdf5::Result<T>) -> Result<T, ResultsError> {
        result.map_err(|error| ResultsError::unreadable(&self.path, error))
    }
}

fn rows<T: H5Type>(dataset: &Dataset, rows: Range<usize>) -> hdf5::Result<Vec<T>> {
    match dataset.shape()[..] {
        _ if rows.is_empty() => Ok(Vec::new()),
        [count] if rows.end <= count => Ok(dataset.read_slice_1d(rows)?.into_raw_vec_and_offset().0),
        [count, _] if rows.end <= count => {
            Ok(dataset.read_slice::<T, _, Ix2>((rows, ..))?.into_raw_vec_and_offset().0)
        }
        _ => Err(format!("`{}` is cut short", dataset.name()).into()),
    }
}

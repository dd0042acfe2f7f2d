//! A file that has whole steps at every moment.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::{fs, mem};

use serde::{Deserialize, Serialize};

use super::contents::Contents;
use super::hdf5::{Extent, Store};
use super::{Field, Grid};

/// The rows in a chunk of a field whose length changes.
const CHANGING_CHUNK_ROWS: usize = 2048;

/// A time series that is being written.
///
/// The file appears with its first step. Each step is in it when [`append`](Self::append) returns, unless a
/// viewer is busy opening it. It is not locked, so it can be viewed during a run or after a kill.
/// All steps have the same fields in the same order,
/// at rising times. A call that breaks these rules fails with [`ErrorKind::InvalidInput`] and writes nothing.
pub struct Series {
    path: PathBuf,
    store: Store,
    state: State,
    has_failed: bool,
}

#[derive(Clone, Serialize, Deserialize)]
struct State {
    contents: Contents,
    changing: Option<ChangingGrid>,
    /// The numbers of points and cells of the latest grid.
    rows: [usize; 2],
    /// The time of the latest step, and its point and cell fields.
    latest: Option<(f64, [Vec<String>; 2])>,
}

/// A grid is written only with its first step: in a file of one step, VTK would show every grid at once.
#[derive(Clone, Default, Serialize, Deserialize)]
struct ChangingGrid {
    grid: Grid,
    is_written: bool,
}

/// A step of a series that writing can go on from, whatever has been appended since.
#[derive(Serialize, Deserialize)]
pub(crate) struct Bookmark {
    extent: Extent,
    state: State,
}

impl Bookmark {
    /// Fails unless the file still has the step.
    pub fn find_in(&self, path: &Path) -> io::Result<()> {
        self.extent.find_in(path)
    }
}

impl Series {
    /// Starts a file whose steps all lie on one grid.
    pub fn fixed(path: &Path, grid: &Grid) -> io::Result<Self> {
        let mut series = Self::create(path, Some(grid))?;
        series.state.contents.geometry.append_grid(&mut series.store, grid)?;
        Ok(series)
    }

    /// Starts a file whose grid is empty until [`set_grid`](Self::set_grid) changes it.
    pub fn changing(path: &Path) -> io::Result<Self> {
        Self::create(path, None)
    }

    fn create(path: &Path, only: Option<&Grid>) -> io::Result<Self> {
        let (contents, changing) = (Contents::new(only), only.is_none().then(ChangingGrid::default));
        let state = State { contents, changing, rows: only.map_or([0; 2], rows), latest: None };
        Ok(Self {
            path: path.to_owned(),
            store: Store::create(&Self::draft(path))?,
            state,
            has_failed: false,
        })
    }

    /// Where a file is until it has a step.
    pub(crate) fn draft(path: &Path) -> PathBuf {
        path.with_added_extension("partial")
    }

    /// Drops the steps after a bookmark, to write them again.
    pub(crate) fn reopen(path: &Path, Bookmark { extent, state }: Bookmark) -> io::Result<Self> {
        Ok(Self { path: path.to_owned(), store: Store::reopen(path, extent)?, state, has_failed: false })
    }

    /// Marks the latest step, if there is one.
    pub(crate) fn bookmark(&self) -> Option<Bookmark> {
        let bookmark = || Bookmark { extent: self.store.committed(), state: self.state.clone() };
        self.state.latest.is_some().then(bookmark)
    }

    /// Waits until the disk has every step.
    pub(crate) fn sync(&self) -> io::Result<()> {
        self.store.sync()
    }

    /// Sets the grid of the next steps of a [`changing`](Self::changing) series. It takes no room if it is the same.
    pub fn set_grid(&mut self, grid: Grid) -> io::Result<()> {
        let Some(changing) = &mut self.state.changing else {
            return Err(misuse("the grid of a fixed series cannot change".to_owned()));
        };
        if changing.grid != grid {
            self.state.rows = rows(&grid);
            *changing = ChangingGrid { grid, is_written: false };
        }
        Ok(())
    }

    /// Adds a step, with a row in each field for every point or every cell of the grid.
    pub fn append(&mut self, time: f64, point_fields: &[Field], cell_fields: &[Field]) -> io::Result<()> {
        let fields = [point_fields, cell_fields];
        let layout = self.state.check(time, fields).map_err(misuse)?;
        if mem::replace(&mut self.has_failed, true) {
            return Err(failed_before());
        }
        self.state.write(&mut self.store, time, fields)?;
        if self.state.latest.is_none() {
            fs::rename(Self::draft(&self.path), &self.path)?;
        }
        (self.state.latest, self.has_failed) = (Some((time, layout)), false);
        Ok(())
    }

    /// Closes the file. Dropping the series does the same, but cannot report a failure.
    pub fn close(mut self) -> io::Result<()> {
        if self.has_failed { Err(failed_before()) } else { self.store.finish() }
    }
}

impl Drop for Series {
    fn drop(&mut self) {
        // Whoever wants to hear of a failure calls `close`.
        let _ = match self.state.latest {
            Some(_) => self.store.finish(),
            None => fs::remove_file(Self::draft(&self.path)),
        };
    }
}

impl State {
    /// Checks a step against the grid and the step before, and returns the names and types of its fields.
    fn check(&self, time: f64, fields: [&[Field]; 2]) -> Result<[Vec<String>; 2], String> {
        if !time.is_finite() || self.latest.as_ref().is_some_and(|(before, _)| time <= *before) {
            return Err(format!("the time {time} is not finite, or not later than that of the step before"));
        }
        for (fields, rows) in fields.into_iter().zip(self.rows) {
            for (index, field) in fields.iter().enumerate() {
                let name = field.name;
                if field.rows() != rows {
                    return Err(format!("the field `{name}` has {} rows instead of {rows}", field.rows()));
                }
                let is_taken = fields[..index].iter().any(|other| other.name == name);
                if is_taken || name.is_empty() || name.contains(['/', '.', '\0']) {
                    return Err(format!(
                        "the field name `{name}` is used twice, is empty, or holds `/` or `.`"
                    ));
                }
            }
        }
        let describe = |field: &Field| format!("{}: {} {:?}", field.name, field.components, field.kind());
        let layout = fields.map(|fields| fields.iter().map(describe).collect());
        match &self.latest {
            Some((_, before)) if *before != layout => {
                Err(format!("the fields were {before:?}, but are {layout:?}"))
            }
            _ => Ok(layout),
        }
    }

    fn write(&mut self, store: &mut Store, time: f64, fields: [&[Field]; 2]) -> io::Result<()> {
        if let Some(changing) = &mut self.changing
            && !mem::replace(&mut changing.is_written, true)
        {
            self.contents.geometry.append_grid(store, &changing.grid)?;
        }
        let chunk_rows = if self.changing.is_some() { [CHANGING_CHUNK_ROWS; 2] } else { self.rows };
        self.contents.append(store, time, fields, chunk_rows)?;
        self.contents.commit(store)
    }
}

fn rows(grid: &Grid) -> [usize; 2] {
    [grid.points.len(), grid.types.len()]
}

fn failed_before() -> io::Error {
    io::Error::other("an earlier write to the file has failed")
}

fn misuse(message: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, message)
}

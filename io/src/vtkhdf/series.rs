//! The file, and the order of writes that keeps it readable between steps.

use std::io::{self, ErrorKind};
use std::mem;
use std::path::Path;

use bytemuck::NoUninit;
use hdf5_metno::types::FixedAscii;
use hdf5_metno::{self as hdf5, Attribute, File, Group, H5Type};

use super::column::{Column, Storage, create_group};
use super::field::with_values;
use super::geometry::Geometry;
use super::{Field, Grid};

/// The version of our choice of fields and their meaning, for readers to check.
const SNAPBACK_FORMAT: i64 = 1;
/// The rows in a chunk of a field whose length changes.
const CHANGING_CHUNK_ROWS: usize = 2048;

/// A time series that is being written.
///
/// Each step is in the file when [`append`](Self::append) returns, and the file is not locked, so a viewer can
/// open it during a run or after a kill. All steps have the same fields in the same order, at rising times.
/// A call that breaks these rules fails with [`ErrorKind::InvalidInput`] and writes nothing.
pub struct Series {
    /// `None` once a write has failed.
    contents: Option<Contents>,
    changing: Option<ChangingGrid>,
    /// The numbers of points and cells of the latest grid.
    rows: [usize; 2],
    /// The time of the latest step, and its point and cell fields.
    latest: Option<(f64, [Vec<String>; 2])>,
}

/// A grid is written only with its first step: in a file of one step, VTK would show every grid at once.
#[derive(Default)]
struct ChangingGrid {
    grid: Grid,
    is_written: bool,
}

impl Series {
    /// Creates or replaces a file whose steps all lie on one grid.
    pub fn fixed(path: &Path, grid: &Grid) -> io::Result<Self> {
        Self::create(path, Some(grid))
    }

    /// Creates or replaces a file whose grid is empty until [`set_grid`](Self::set_grid) changes it.
    pub fn changing(path: &Path) -> io::Result<Self> {
        Self::create(path, None)
    }

    fn create(path: &Path, only: Option<&Grid>) -> io::Result<Self> {
        // The system's own error says more about a bad path than HDF5's does.
        std::fs::File::create(path)?;
        let contents = Some(Contents::create(path, only).map_err(explain)?);
        let changing = only.is_none().then(ChangingGrid::default);
        Ok(Self { contents, changing, rows: only.map_or([0; 2], rows), latest: None })
    }

    /// Sets the grid of the next steps of a [`changing`](Self::changing) series. It takes no room if it is the same.
    pub fn set_grid(&mut self, grid: Grid) -> io::Result<()> {
        let Some(changing) = &mut self.changing else {
            return Err(misuse("the grid of a fixed series cannot change".to_owned()));
        };
        if changing.grid != grid {
            self.rows = rows(&grid);
            *changing = ChangingGrid { grid, is_written: false };
        }
        Ok(())
    }

    /// Adds a step, with a row in each field for every point or every cell of the grid.
    pub fn append(&mut self, time: f64, point_fields: &[Field], cell_fields: &[Field]) -> io::Result<()> {
        let fields = [point_fields, cell_fields];
        let layout = self.check(time, fields).map_err(misuse)?;
        let mut contents = self.contents.take().ok_or_else(failed_before)?;
        if let Err(error) = self.write(&mut contents, time, fields) {
            // Closing would write an index of data that never reached the disk, and no reader would open the file.
            // Abandoned, it stays as the last whole step left it.
            mem::forget(contents);
            return Err(explain(error));
        }
        self.contents = Some(contents);
        self.latest = Some((time, layout));
        Ok(())
    }

    /// Closes the file. Dropping the series does the same, but cannot report a failure.
    pub fn close(self) -> io::Result<()> {
        let contents = self.contents.ok_or_else(failed_before)?;
        // The file closes only with the last of its objects.
        let file = contents.file.clone();
        drop(contents);
        file.close().map_err(explain)
    }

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
        let describe = |field: &Field| {
            let number = with_values!(field.values, values => std::any::type_name_of_val(values));
            format!("{}: {} {number}", field.name, field.components)
        };
        let layout = fields.map(|fields| fields.iter().map(describe).collect());
        match &self.latest {
            Some((_, before)) if *before != layout => {
                Err(format!("the fields were {before:?}, but are {layout:?}"))
            }
            _ => Ok(layout),
        }
    }

    fn write(&mut self, contents: &mut Contents, time: f64, fields: [&[Field]; 2]) -> hdf5::Result<()> {
        let Some(changing) = &mut self.changing else { return contents.append(time, fields, self.rows) };
        if !mem::replace(&mut changing.is_written, true) {
            contents.geometry.append_grid(&changing.grid)?;
        }
        contents.append(time, fields, [CHANGING_CHUNK_ROWS; 2])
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

/// Recovers the system's error, such as a full disk, from the addresses and sizes that HDF5 wraps it in.
fn explain(error: hdf5::Error) -> io::Error {
    let message = error.to_string();
    let code = message.split_once("errno = ").and_then(|(_, rest)| rest.split(',').next()?.parse().ok());
    code.map_or_else(|| io::Error::other(message), io::Error::from_raw_os_error)
}

/// The open HDF5 objects.
struct Contents {
    geometry: Geometry,
    /// For points, and for cells.
    fields: [FieldGroup; 2],
    times: Column,
    step_count: Attribute,
    file: File,
}

impl Contents {
    fn create(path: &Path, only: Option<&Grid>) -> hdf5::Result<Self> {
        // The oldest file format has no mark of an open writer, which would make readers refuse a live or killed file.
        let file = File::with_options()
            .with_fapl(|access| access.libver_earliest().file_locking(false))
            .with_fcpl(|creation| creation.obj_track_times(false))
            .create(path)?;
        file.new_attr::<i64>().create("snapback_format")?.write_scalar(&SNAPBACK_FORMAT)?;
        let root = create_group(&file, "VTKHDF")?;
        root.new_attr::<i64>().shape(2).create("Version")?.write_raw(&[2_i64, 0])?;
        // VTK 9.3 takes nothing but ASCII of exactly this length.
        let kind = FixedAscii::<16>::from_ascii("UnstructuredGrid").expect("the name is 16 ASCII characters");
        root.new_attr::<FixedAscii<16>>().create("Type")?.write_scalar(&kind)?;

        let steps = create_group(&root, "Steps")?;
        let step_count = steps.new_attr::<i64>().create("NSteps")?;
        step_count.write_scalar(&0_i64)?;
        // Created next, the length of the times lies beside the count, and HDF5 updates both in one write.
        let times = Column::per_step::<f64>(&steps, "Values")?;
        let mut geometry = Geometry::create(&root, &steps, only)?;
        if let Some(grid) = only {
            geometry.append_grid(grid)?;
        }
        let fields =
            [FieldGroup::create(&root, &steps, "PointData")?, FieldGroup::create(&root, &steps, "CellData")?];
        file.flush()?;
        Ok(Self { geometry, fields, times, step_count, file })
    }

    fn append(&mut self, time: f64, fields: [&[Field]; 2], chunk_rows: [usize; 2]) -> hdf5::Result<()> {
        self.geometry.append_step()?;
        for ((group, fields), chunk_rows) in self.fields.iter_mut().zip(fields).zip(chunk_rows) {
            for (index, field) in fields.iter().enumerate() {
                with_values!(field.values, values => group.append(index, field, values, chunk_rows))?;
            }
        }
        // The step must be whole before it is announced. The time goes with the count, in a short flush of their
        // own, because VTK crashes on a file with more times than steps.
        self.file.flush()?;
        let step = self.times.append(&[time])?;
        self.step_count.write_scalar(&(step + 1))?;
        self.file.flush()
    }
}

/// The fields of points, or those of cells.
struct FieldGroup {
    values: Group,
    offsets: Group,
    /// The values of each field, and the row at which each step begins. Without that VTK shows the first step always.
    columns: Vec<(Column, Column)>,
}

impl FieldGroup {
    fn create(root: &Group, steps: &Group, name: &str) -> hdf5::Result<Self> {
        let (values, offsets) = (create_group(root, name)?, create_group(steps, &format!("{name}Offsets"))?);
        Ok(Self { values, offsets, columns: Vec::new() })
    }

    fn append<T: H5Type + NoUninit>(
        &mut self,
        index: usize,
        field: &Field,
        values: &[T],
        chunk_rows: usize,
    ) -> hdf5::Result<()> {
        if index == self.columns.len() {
            let column = Column::create::<T>(
                &self.values,
                field.name,
                field.components,
                Storage::Compressed(chunk_rows),
            )?;
            self.columns.push((column, Column::per_step::<i64>(&self.offsets, field.name)?));
        }
        let (column, offsets) = &mut self.columns[index];
        offsets.append(&[column.append(values)?]).map(drop)
    }
}

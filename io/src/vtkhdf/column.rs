//! An HDF5 dataset that grows by rows.

use hdf5_metno::{Dataset, Extent, Group, H5Type, Result};
use ndarray::ArrayView2;

/// Higher levels take several times as long, to save a few per cent of floating-point data.
const DEFLATE_LEVEL: u8 = 1;
/// Keeps a chunk far below HDF5's limit of 4 GB, and bounds the copies that compression makes.
const MOST_CHUNK_BYTES: usize = 1 << 26;

/// How a column is stored. Either way an append never moves earlier rows, so a kill cannot lose them.
#[derive(Clone, Copy)]
pub(super) enum Storage {
    /// Uncompressed, in chunks of this many rows. Appends follow each other without a gap.
    Plain(usize),
    /// Compressed, in chunks of about this many rows. Each append begins a new chunk, since adding to a
    /// compressed chunk would free it and write it elsewhere.
    Compressed(usize),
}

pub(super) struct Column {
    dataset: Dataset,
    components: usize,
    rows: usize,
    /// Appends start at multiples of this row.
    alignment: usize,
}

impl Column {
    pub fn create<T: H5Type>(group: &Group, name: &str, components: usize, storage: Storage) -> Result<Self> {
        let builder = group.new_dataset::<T>().obj_track_times(false);
        let (builder, chunk_rows, alignment) = match storage {
            Storage::Plain(rows) => (builder, rows, 1),
            Storage::Compressed(rows) => {
                let rows = rows.max(1);
                let rows = rows.div_ceil((rows * components * size_of::<T>()).div_ceil(MOST_CHUNK_BYTES));
                // No chunk is touched twice, so a cache would only hold memory.
                (builder.shuffle().deflate(DEFLATE_LEVEL).chunk_cache(1, 0, 1.), rows, rows)
            }
        };
        let dataset = match components {
            1 => builder.chunk(chunk_rows).shape(Extent::resizable(0)),
            _ => builder.chunk((chunk_rows, components)).shape((Extent::resizable(0), components)),
        };
        Ok(Self { dataset: dataset.create(name)?, components, rows: 0, alignment })
    }

    /// Appends whole rows, and returns the index of the first.
    pub fn append<T: H5Type>(&mut self, values: &[T]) -> Result<i64> {
        let (first, rows) = (self.rows.next_multiple_of(self.alignment), values.len() / self.components);
        self.rows = first + rows;
        if self.components == 1 {
            self.dataset.resize(self.rows)?;
            if rows > 0 {
                self.dataset.write_slice(values, first..self.rows)?;
            }
        } else {
            self.dataset.resize((self.rows, self.components))?;
            if rows > 0 {
                let values = ArrayView2::from_shape((rows, self.components), values)?;
                self.dataset.write_slice(values, (first..self.rows, ..))?;
            }
        }
        Ok(first as i64)
    }

    /// A column for one number at each step.
    pub fn per_step<T: H5Type>(group: &Group, name: &str) -> Result<Self> {
        Self::create::<T>(group, name, 1, Storage::Plain(128))
    }
}

/// Creates a group that, like every column, records no time, so that the same results give the same bytes.
pub(super) fn create_group(parent: &Group, name: &str) -> Result<Group> {
    parent.create_group_builder().obj_track_times(false).create(name)
}

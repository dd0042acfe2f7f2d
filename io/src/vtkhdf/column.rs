//! An HDF5 dataset that grows by rows.

use bytemuck::NoUninit;
use hdf5_metno::dataset::FillTime;
use hdf5_metno::{Dataset, Extent, Group, H5Type, Result};

use super::chunk;

/// Bounds the copies that compression makes, and keeps them in the processor's cache.
const MOST_CHUNK_ROWS: usize = 1 << 16;

/// How a column is stored. Either way an append never moves earlier rows, so a kill cannot lose them.
#[derive(Clone, Copy)]
pub(super) enum Storage {
    /// Uncompressed, in chunks of this many rows. Appends follow each other without a gap.
    Plain(usize),
    /// Compressed, for appends of about this many rows. Each append begins a new chunk, since adding to a
    /// compressed chunk would free it and write it elsewhere.
    Compressed(usize),
}

pub(super) struct Column {
    dataset: Dataset,
    components: usize,
    rows: usize,
    /// The rows of a chunk, if it is compressed.
    compressed_rows: Option<usize>,
}

impl Column {
    pub fn create<T: H5Type>(group: &Group, name: &str, components: usize, storage: Storage) -> Result<Self> {
        let builder = group.new_dataset::<T>().obj_track_times(false);
        let (builder, chunk, compressed_rows) = match storage {
            // Uncached and filled, a new chunk meets a full disk at once. Cached, it would meet it in the flush,
            // which goes on to write an index of the missing chunk.
            Storage::Plain(rows) => {
                (builder.chunk_cache(1, 0, 1.).fill_time(FillTime::Alloc), (rows, components), None)
            }
            Storage::Compressed(rows) => {
                let rows = rows.max(1).div_ceil(rows.max(1).div_ceil(MOST_CHUNK_ROWS));
                // With a chunk to each component, those that are zero in two dimensions take no room.
                (builder.shuffle().deflate(chunk::DEFLATE_LEVEL), (rows, 1), Some(rows))
            }
        };
        let dataset = match components {
            1 => builder.chunk(chunk.0).shape(Extent::resizable(0)),
            _ => builder.chunk(chunk).shape((Extent::resizable(0), components)),
        };
        Ok(Self { dataset: dataset.create(name)?, components, rows: 0, compressed_rows })
    }

    /// A column for one number at each step.
    pub fn per_step<T: H5Type>(group: &Group, name: &str) -> Result<Self> {
        Self::create::<T>(group, name, 1, Storage::Plain(128))
    }

    /// Appends whole rows of the type that the column was created with, and returns the index of the first.
    pub fn append<T: H5Type + NoUninit>(&mut self, values: &[T]) -> Result<i64> {
        let first = self.rows.next_multiple_of(self.compressed_rows.unwrap_or(1));
        self.rows = first + values.len() / self.components;
        match self.components {
            1 => self.dataset.resize(self.rows)?,
            components => self.dataset.resize((self.rows, components))?,
        }
        match self.compressed_rows {
            _ if values.is_empty() => {}
            Some(chunk_rows) => self.write_compressed(values, first, chunk_rows)?,
            None if self.components == 1 => self.dataset.write_slice(values, first..self.rows)?,
            None => {
                let values = ndarray::ArrayView2::from_shape((self.rows - first, self.components), values)?;
                self.dataset.write_slice(values, (first..self.rows, ..))?;
            }
        }
        Ok(first as i64)
    }

    fn write_compressed<T: NoUninit>(&self, values: &[T], first: usize, chunk_rows: usize) -> Result<()> {
        for (index, block) in values.chunks(chunk_rows * self.components).enumerate() {
            for component in 0..self.components {
                let numbers =
                    block.chunks_exact(self.components).map(|row| bytemuck::bytes_of(&row[component]));
                let compressed = chunk::compress(numbers, size_of::<T>(), chunk_rows)?;
                chunk::write(&self.dataset, [first + index * chunk_rows, component], &compressed)?;
            }
        }
        Ok(())
    }
}

/// Creates a group that, like every column, records no time, so that the same results give the same bytes.
pub(super) fn create_group(parent: &Group, name: &str) -> Result<Group> {
    parent.create_group_builder().obj_track_times(false).create(name)
}

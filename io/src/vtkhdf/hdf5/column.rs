//! A dataset that grows by rows.

use std::io;

use bytemuck::NoUninit;
use serde::{Deserialize, Serialize};

use super::index::{Entry, Index};
use super::{Kind, Store, chunk, header};

/// Bounds the copies that compression makes, and keeps them in the processor's cache.
const MOST_CHUNK_ROWS: usize = 1 << 16;

/// How a column is stored. Either way an append never touches earlier rows.
#[derive(Clone, Copy)]
pub enum Storage {
    /// Uncompressed, in chunks of this many rows. Appends follow each other without a gap.
    Plain(usize),
    /// Compressed, for appends of about this many rows. Each append begins a new chunk.
    Compressed(usize),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Column {
    name: String,
    kind: Kind,
    components: usize,
    rows: usize,
    chunk_rows: usize,
    is_compressed: bool,
    index: Index,
    /// `None` while the file has no header for the present rows.
    header: Option<u64>,
}

impl Column {
    pub fn new(name: &str, kind: Kind, components: usize, storage: Storage) -> Self {
        let (chunk_rows, is_compressed) = match storage {
            Storage::Plain(rows) => (rows, false),
            Storage::Compressed(rows) => (rows.max(1).div_ceil(rows.max(1).div_ceil(MOST_CHUNK_ROWS)), true),
        };
        let index = Index::new(components.min(2), kind.width());
        Self {
            name: name.to_owned(),
            kind,
            components,
            rows: 0,
            chunk_rows,
            is_compressed,
            index,
            header: None,
        }
    }

    /// A column for one number at each step.
    pub fn per_step(name: &str, kind: Kind) -> Self {
        Self::new(name, kind, 1, Storage::Plain(128))
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Appends whole rows of the column's kind, and returns the index of the first.
    pub fn append<T: NoUninit>(&mut self, store: &mut Store, values: &[T]) -> io::Result<i64> {
        assert_eq!(size_of::<T>(), self.kind.width());
        let first = if self.is_compressed { self.rows.next_multiple_of(self.chunk_rows) } else { self.rows };
        (self.rows, self.header) = (first + values.len() / self.components, None);
        if self.is_compressed {
            self.write_compressed(store, values, first)?;
        } else {
            self.write_plain(store, bytemuck::cast_slice(values), first)?;
        }
        Ok(first as i64)
    }

    /// Writes the header if it has changed, and returns the name and address for the column's group.
    pub fn link(&mut self, store: &mut Store) -> io::Result<(&str, u64)> {
        if let Some(address) = self.header {
            return Ok((&self.name, address));
        }
        let (rank, index) = (self.components.min(2), self.index.root(store)?);
        let shape = [self.rows as u64, self.components as u64];
        // With a chunk to each component, those that are zero in two dimensions take no room.
        let chunk = [self.chunk_rows as u32, if self.is_compressed { 1 } else { self.components as u32 }];
        let header = header::dataset(self.kind, &shape[..rank], &chunk[..rank], index, self.is_compressed);
        Ok((&self.name, *self.header.insert(store.append(&header)?)))
    }

    fn write_compressed<T: NoUninit>(
        &mut self,
        store: &mut Store,
        values: &[T],
        first: usize,
    ) -> io::Result<()> {
        for (index, block) in values.chunks(self.chunk_rows * self.components).enumerate() {
            for component in 0..self.components {
                let numbers =
                    block.chunks_exact(self.components).map(|row| bytemuck::bytes_of(&row[component]));
                let compressed = chunk::compress(numbers, size_of::<T>(), self.chunk_rows)?;
                self.add_chunk(store, [first + index * self.chunk_rows, component], &compressed)?;
            }
        }
        Ok(())
    }

    fn write_plain(&mut self, store: &mut Store, mut bytes: &[u8], mut row: usize) -> io::Result<()> {
        let row_bytes = self.components * self.kind.width();
        while !bytes.is_empty() {
            let used = row % self.chunk_rows;
            if used == 0 {
                self.add_chunk(store, [row, 0], &vec![0; self.chunk_rows * row_bytes])?;
            }
            let (part, rest) = bytes.split_at(bytes.len().min((self.chunk_rows - used) * row_bytes));
            store.fill(self.index.last.address + (used * row_bytes) as u64, part)?;
            (bytes, row) = (rest, row + part.len() / row_bytes);
        }
        Ok(())
    }

    fn add_chunk(&mut self, store: &mut Store, corner: [usize; 2], bytes: &[u8]) -> io::Result<()> {
        let (corner, address) = (corner.map(|index| index as u64), store.append(bytes)?);
        self.index.push(store, Entry { corner, size: bytes.len() as u32, address })
    }
}

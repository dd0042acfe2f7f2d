//! The B-tree that leads to the chunks of a dataset. Full nodes are written once, and only the right edge again.

use std::io;

use serde::{Deserialize, Serialize};

use super::{Store, UNDEFINED, bytes};

/// Few, because a node takes its full room however empty it is.
pub(super) const CHILDREN: usize = 8;

/// A chunk, or a node with the `corner` and `size` of its first chunk.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Entry {
    /// The first row and component.
    pub corner: [u64; 2],
    pub size: u32,
    pub address: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Index {
    rank: usize,
    /// The bytes of a number.
    width: u64,
    /// From the leaves up, the entries of the node that is not yet full.
    edge: Vec<Vec<Entry>>,
    pub last: Entry,
    /// `None` while the edge differs from what the file has.
    root: Option<u64>,
}

impl Index {
    pub fn new(rank: usize, width: usize) -> Self {
        Self { rank, width: width as u64, edge: Vec::new(), last: Entry::default(), root: None }
    }

    /// Adds a chunk whose corner comes after all others.
    pub fn push(&mut self, store: &mut Store, mut entry: Entry) -> io::Result<()> {
        (self.last, self.root) = (entry, None);
        for level in 0..self.edge.len() {
            self.edge[level].push(entry);
            if self.edge[level].len() < CHILDREN {
                return Ok(());
            }
            let full = std::mem::take(&mut self.edge[level]);
            entry = self.write_node(store, level, &full)?;
        }
        self.edge.push(vec![entry]);
        Ok(())
    }

    /// Writes the edge if it has changed, and returns the address of the root.
    pub fn root(&mut self, store: &mut Store) -> io::Result<u64> {
        if let Some(root) = self.root {
            return Ok(root);
        }
        let mut below: Option<Entry> = None;
        for (level, entries) in self.edge.iter().enumerate() {
            let entries: Vec<Entry> = entries.iter().copied().chain(below).collect();
            below = (!entries.is_empty()).then(|| self.write_node(store, level, &entries)).transpose()?;
        }
        Ok(*self.root.insert(below.map_or(UNDEFINED, |root| root.address)))
    }

    /// Writes a node that ends with the last chunk. It names no siblings, which only a writer would follow.
    fn write_node(&self, store: &mut Store, level: usize, entries: &[Entry]) -> io::Result<Entry> {
        let key = |entry: &Entry, byte: u64| {
            let corner = entry.corner[..self.rank].iter().flat_map(|index| index.to_le_bytes());
            bytes![entry.size, 0_u32].into_iter().chain(corner).chain(byte.to_le_bytes()).collect::<Vec<u8>>()
        };
        let mut node = b"TREE".to_vec();
        node.extend(bytes![1_u8, level as u8, entries.len() as u16, UNDEFINED, UNDEFINED]);
        for entry in entries {
            node.extend(key(entry, 0));
            node.extend(entry.address.to_le_bytes());
        }
        let end = key(&Entry { size: 0, ..self.last }, self.width);
        node.extend(&end);
        node.resize(node.len() + (CHILDREN - entries.len()) * (end.len() + size_of::<u64>()), 0);
        Ok(Entry { address: store.append(&node)?, ..entries[0] })
    }
}

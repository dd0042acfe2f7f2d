//! Where a sparse matrix has entries.

use super::Lists;

/// A structurally symmetric pattern in compressed rows, with both triangles and the whole diagonal.
#[derive(Debug, PartialEq)]
pub struct Pattern {
    /// The columns of each row, ascending.
    pub(crate) rows: Lists,
}

impl Pattern {
    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.rows.len()
    }

    /// The number of stored entries.
    pub fn nonzeros(&self) -> usize {
        self.rows.items.len()
    }

    /// The smallest pattern that holds the given `(row, column)` entries.
    pub(crate) fn covering(size: usize, entries: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        let both_ways = entries.flat_map(|(row, column)| [(row, column as u32), (column, row as u32)]);
        let repeated = Lists::grouped(size, both_ways);
        let rows = Lists::build(size, |row, columns| {
            push_distinct(columns, repeated[row].iter().copied().chain([row as u32]));
        });
        Self { rows }
    }

    /// The index of an entry among a matrix's values.
    pub(crate) fn locate(&self, row: usize, column: usize) -> usize {
        match self.rows[row].binary_search(&(column as u32)) {
            Ok(offset) => self.rows.offsets[row] + offset,
            Err(_) => panic!("entry ({row}, {column}) is not in the pattern"),
        }
    }
}

/// Appends the distinct values of `new`, ascending.
pub(super) fn push_distinct(items: &mut Vec<u32>, new: impl Iterator<Item = u32>) {
    let start = items.len();
    new.for_each(|item| items.push(item));
    items[start..].sort_unstable();
    let mut end = start;
    for next in start..items.len() {
        if end == start || items[next] != items[end - 1] {
            items[end] = items[next];
            end += 1;
        }
    }
    items.truncate(end);
}

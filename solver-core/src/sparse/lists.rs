//! Many short lists packed in one array: the storage of graphs, patterns and index maps.

use std::ops::{Index, Range};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lists<T = u32> {
    pub offsets: Vec<usize>,
    pub items: Vec<T>,
}

impl<T: Copy + Default + Send + Sync> Lists<T> {
    pub fn new() -> Self {
        Self { offsets: vec![0], items: Vec::new() }
    }

    /// Lists of the given lengths, filled with the default item.
    pub fn with_lengths(lengths: impl Iterator<Item = usize>) -> Self {
        let offsets = running_sums(lengths);
        Self { items: vec![T::default(); offsets[offsets.len() - 1]], offsets }
    }

    /// Sorts `(list, item)` pairs into `count` lists, keeping their order within each.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut lengths = vec![0; count];
        pairs.clone().for_each(|(list, _)| lengths[list] += 1);
        let mut lists = Self::with_lengths(lengths.into_iter());
        let mut next = lists.offsets.clone();
        pairs.for_each(|(list, item)| {
            lists.items[next[list]] = item;
            next[list] += 1;
        });
        lists
    }

    /// Builds the lists in parallel. `extend(list, items)` appends the items of one list.
    pub fn build(count: usize, extend: impl Fn(usize, &mut Vec<T>) + Sync) -> Self {
        const BATCH: usize = 1024;
        let build_batch = |batch: usize| {
            let mut lists = Self::new();
            for list in batch * BATCH..count.min((batch + 1) * BATCH) {
                extend(list, &mut lists.items);
                lists.offsets.push(lists.items.len());
            }
            lists
        };
        Self::joined((0..count.div_ceil(BATCH)).into_par_iter().map(build_batch).collect())
    }

    /// The lists of all `batches`, in order.
    pub fn joined(batches: Vec<Self>) -> Self {
        let mut all = Self::with_lengths(batches.iter().flat_map(|batch| batch.iter().map(<[T]>::len)));
        let starts = running_sums(batches.iter().map(|batch| batch.items.len()));
        (split_at_offsets(&mut all.items, starts.into_iter()).into_par_iter().zip(batches))
            .for_each(|(items, batch)| items.copy_from_slice(&batch.items));
        all
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.offsets.push(self.items.len());
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline]
    pub fn range(&self, list: usize) -> Range<usize> {
        self.offsets[list]..self.offsets[list + 1]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        self.offsets.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }

    pub fn par_iter_mut(&mut self) -> impl IndexedParallelIterator<Item = &mut [T]> {
        split_at_offsets(&mut self.items, self.offsets.iter().copied()).into_par_iter()
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.offsets[list]..self.offsets[list + 1]]
    }
}

fn running_sums(lengths: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut sums = vec![0];
    lengths.for_each(|length| sums.push(sums[sums.len() - 1] + length));
    sums
}

/// The pieces of `items` between consecutive `offsets`, which must ascend.
pub(crate) fn split_at_offsets<T>(
    items: &mut [T],
    mut offsets: impl Iterator<Item = usize>,
) -> Vec<&mut [T]> {
    let mut start = offsets.next().unwrap_or(0);
    let mut rest = &mut items[start..];
    offsets
        .map(|end| {
            let piece;
            (piece, rest) = std::mem::take(&mut rest).split_at_mut(end - start);
            start = end;
            piece
        })
        .collect()
}

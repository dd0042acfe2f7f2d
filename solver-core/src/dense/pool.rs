//! Buffers for the strips of update matrices, handed from finished fronts to new ones.
//!
//! Fresh memory costs the system more to map and clear than it costs to fill, so buffers are cut from one
//! arena, in a few sizes, and never returned to it. Any large triangle has strips of all smaller heights, so
//! few buffers lie idle.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::simd::{LANES, Line};

/// Buffers below this length stay with their thread, whose cache they are in. Longer ones are shared, or
/// every thread would hoard its own set.
const SHARED_LEN: usize = 1 << 15;
/// Sizes between one power of two and the next, and the smallest.
const STEPS: usize = 4;
const LEAST_LEN: usize = STEPS * LANES;

/// Arbitrary values that start on a cache line.
pub(crate) enum Buffer<'a> {
    Arena(&'a mut [f64]),
    /// The arena ran out, as it may when many threads work ahead of each other.
    Heap(Vec<f64>),
}

pub(crate) struct Pool<'a> {
    arena: Mutex<&'a mut [f64]>,
    /// One per thread, and the shared one last.
    shelves: Vec<Shelf<'a>>,
}

/// Free buffers by size. Aligned so that threads do not share a cache line.
#[derive(Default)]
#[repr(align(128))]
struct Shelf<'a>(Mutex<Vec<Vec<Buffer<'a>>>>);

/// The number of values before the first that starts a cache line.
fn misalignment(values: &[f64]) -> usize {
    values.as_ptr().addr().wrapping_neg() % size_of::<Line>() / size_of::<f64>()
}

/// The index of the smallest size that holds `len` values, and that size.
fn size_class(len: usize) -> (usize, usize) {
    let len = len.max(LEAST_LEN);
    let shift = len.ilog2() - STEPS.ilog2();
    let steps = len.div_ceil(1 << shift);
    (shift as usize * STEPS + steps, steps << shift)
}

impl<'a> Pool<'a> {
    pub fn new(arena: &'a mut [f64]) -> Self {
        let start = misalignment(arena).min(arena.len());
        let shelves = (0..=rayon::current_num_threads()).map(|_| Shelf::default()).collect();
        Self { arena: Mutex::new(&mut arena[start..]), shelves }
    }

    fn shelf(&self, len: usize) -> MutexGuard<'_, Vec<Vec<Buffer<'a>>>> {
        let index = rayon::current_thread_index().filter(|_| len < SHARED_LEN);
        self.shelves[index.unwrap_or(self.shelves.len() - 1)].0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A buffer of at least `len` values.
    pub fn take(&self, len: usize) -> Buffer<'a> {
        let (class, len) = size_class(len);
        if let Some(buffer) = self.shelf(len).iter_mut().skip(class).take(STEPS).find_map(Vec::pop) {
            return buffer;
        }
        let cut = self.arena.lock().unwrap_or_else(PoisonError::into_inner).split_off_mut(..len);
        cut.map_or_else(|| Buffer::Heap(vec![0.0; len + LANES]), Buffer::Arena)
    }

    pub fn give(&self, buffer: Buffer<'a>) {
        let (class, len) = size_class(buffer.len());
        let mut shelf = self.shelf(len);
        if shelf.len() <= class {
            shelf.resize_with(class + 1, Vec::new);
        }
        shelf[class].push(buffer);
    }
}

impl Deref for Buffer<'_> {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        match self {
            Self::Arena(values) => values,
            Self::Heap(values) => &values[misalignment(values)..][..values.len() - LANES],
        }
    }
}

impl DerefMut for Buffer<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        match self {
            Self::Arena(values) => values,
            Self::Heap(values) => {
                let (start, len) = (misalignment(values), values.len() - LANES);
                &mut values[start..][..len]
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buffers_are_aligned_long_enough_and_reused() {
        let mut arena = vec![0.0; 5000];
        let pool = Pool::new(&mut arena[1..]);
        // The later ones no longer fit the arena.
        for len in (0..40_000).step_by(777) {
            let buffer = pool.take(len);
            assert!((len..2 * len.max(LEAST_LEN)).contains(&buffer.len()));
            assert_eq!(buffer.as_ptr().addr() % size_of::<Line>(), 0);
            let address = buffer.as_ptr();
            pool.give(buffer);
            assert_eq!(pool.take(len).as_ptr(), address);
        }
    }
}

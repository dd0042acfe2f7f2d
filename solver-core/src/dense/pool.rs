//! Buffers for update matrices, handed from finished fronts to new ones so that they stay mapped and cached.

use std::sync::{Mutex, PoisonError};

use crate::memory::large_zeros;

/// Buffers below this length stay with their thread, whose cache they are in. Longer ones are shared, or
/// every thread would hoard its own set.
const SHARED_LEN: usize = 1 << 17;

/// Lists of free buffers, each sorted by length: one per thread, and the shared one last.
pub(crate) struct Pool(Vec<Shelf>);

/// Aligned so that threads do not share a cache line.
#[derive(Default)]
#[repr(align(128))]
struct Shelf(Mutex<Vec<Vec<f64>>>);

impl Pool {
    pub fn new() -> Self {
        Self((0..=rayon::current_num_threads()).map(|_| Shelf::default()).collect())
    }

    fn with_shelf<T>(&self, len: usize, work: impl FnOnce(&mut Vec<Vec<f64>>, usize) -> T) -> T {
        let index = rayon::current_thread_index().filter(|_| len < SHARED_LEN).unwrap_or(self.0.len() - 1);
        let mut free = self.0[index].0.lock().unwrap_or_else(PoisonError::into_inner);
        let first_fit = free.partition_point(|buffer| buffer.len() < len);
        work(&mut free, first_fit)
    }

    /// A buffer of at least `len` arbitrary values.
    pub fn take(&self, len: usize) -> Vec<f64> {
        if len == 0 {
            return Vec::new();
        }
        let reused = self.with_shelf(len, |free, first_fit| {
            if free.get(first_fit).is_some_and(|buffer| buffer.len() <= 3 * len) {
                return Some(free.remove(first_fit));
            }
            // The new buffer supersedes the next smaller one, which keeps the pool near what is in use.
            if first_fit > 0 && 2 * free[first_fit - 1].len() > len {
                free.remove(first_fit - 1);
            }
            None
        });
        reused.unwrap_or_else(|| large_zeros(len + len / 8))
    }

    pub fn give(&self, buffer: Vec<f64>) {
        if !buffer.is_empty() {
            self.with_shelf(buffer.len(), |free, place| free.insert(place, buffer));
        }
    }
}

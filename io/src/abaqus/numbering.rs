//! From the numbers of one instance's nodes or elements to their indices in the mesh.

use super::At;

/// Sorted by number, so that neither a gap nor a range costs memory.
pub(super) struct Numbering(Vec<(u64, u32, At)>);

impl Numbering {
    /// The error is a number that comes twice, with its second place.
    pub fn new(mut entries: Vec<(u64, u32, At)>) -> Result<Self, (u64, At)> {
        entries.sort_unstable_by_key(|&(number, index, _)| (number, index));
        match entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err((pair[1].0, pair[1].2)),
            None => Ok(Self(entries)),
        }
    }

    pub fn index(&self, number: u64) -> Option<u32> {
        // Most files have no gaps, which spares the search.
        let guess = self.0.get(number.checked_sub(self.0.first()?.0)? as usize);
        let search =
            || self.0.binary_search_by_key(&number, |entry| entry.0).ok().map(|place| &self.0[place]);
        guess.filter(|entry| entry.0 == number).or_else(search).map(|entry| entry.1)
    }

    /// The indices of those numbers of a range that are in use, and how many entries were visited.
    pub fn range(&self, first: u64, last: u64, step: u64) -> (Vec<u32>, usize) {
        let rest = &self.0[self.0.partition_point(|entry| entry.0 < first)..];
        let within = &rest[..rest.partition_point(|entry| entry.0 <= last)];
        let steps = (last - first) / step;
        if steps < within.len() as u64 {
            return (
                (0..=steps).filter_map(|count| self.index(first + count * step)).collect(),
                steps as usize,
            );
        }
        let on_step = within.iter().filter(|entry| (entry.0 - first).is_multiple_of(step));
        (on_step.map(|entry| entry.1).collect(), within.len())
    }
}

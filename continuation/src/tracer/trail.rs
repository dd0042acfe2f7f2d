//! A sketch of the elastic path so far, to tell when a step goes back along it.
//!
//! The load curve cannot tell, since it may loop and cross itself, and all the states would be too much to keep. Sums of
//! the unknowns with random signs keep distances and angles roughly, whatever the number of unknowns.

use serde::{Deserialize, Serialize};

use crate::increment::Increment;
use crate::vector::{add_scaled, dot, norm};

const SUMS: usize = 16;
/// A state is on an earlier step if it is within this share of that step's length from it.
const NEAR: f64 = 0.05;
/// Two steps are opposed if the cosine between them is below this.
const OPPOSED: f64 = -0.98;

type Sketch = [f64; SUMS];

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Trail {
    /// The start and the chord of each step.
    steps: Vec<[Sketch; 2]>,
    end: Sketch,
}

impl Trail {
    /// The sketch of a step among `size` unknowns, in which a load factor of 1 prescribes this much motion.
    pub fn sketch(increment: &Increment, size: usize, motion: f64) -> Sketch {
        let mut sums = [0.0; SUMS];
        let changes = increment.unknowns[..size].iter().copied().chain([motion * increment.load_factor]);
        for (index, change) in (1_u64..).zip(changes) {
            let mixed = index.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let signs = (mixed ^ mixed >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40;
            for (bit, sum) in sums.iter_mut().enumerate() {
                *sum += if signs >> bit & 1 == 0 { change } else { -change };
            }
        }
        sums
    }

    /// Whether a step with this chord ends on an earlier one, and runs against it.
    pub fn is_retraced_by(&self, chord: &Sketch) -> bool {
        self.steps.iter().any(|[start, earlier]| {
            let mut offset: Sketch = std::array::from_fn(|sum| self.end[sum] + chord[sum] - start[sum]);
            let length = norm(earlier);
            let share = dot(&offset, earlier) / (length * length);
            add_scaled(&mut offset, -share.clamp(0.0, 1.0), earlier);
            norm(&offset) < NEAR * length && dot(chord, earlier) < OPPOSED * length * norm(chord)
        })
    }

    pub fn extend(&mut self, chord: Sketch) {
        self.steps.push([self.end, chord]);
        add_scaled(&mut self.end, 1.0, &chord);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn going_back_is_told_from_crossing_and_from_going_round_again() {
        let chord = |x, y| Trail::sketch(&Increment { unknowns: vec![x, y], load_factor: 0.0 }, 2, 0.0);
        let mut trail = Trail::default();
        [(1.0, 0.0), (1.0, 0.0), (0.0, 1.0), (-1.5, 0.0)]
            .into_iter()
            .for_each(|(x, y)| trail.extend(chord(x, y)));
        assert!(trail.is_retraced_by(&chord(0.7, 0.01)));
        assert!(!trail.is_retraced_by(&chord(0.0, -1.0)));
        trail.extend(chord(0.0, -1.0));
        assert!(!trail.is_retraced_by(&chord(1.0, 0.0)));
        assert!(trail.is_retraced_by(&chord(-0.3, 0.0)));
    }
}

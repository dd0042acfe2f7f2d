//! Cut cells whose one jump is not enough: a second crack has reached them, or they have locked.

use snapback_materials::tensor::{Vector, Voigt, as_matrix, largest_principal};

use super::Cracks;
use super::cut_cell::{CutCell, Meeting};
use crate::body::Body;

/// The tension, over the strength, that breaks the bulk of a cut cell which another crack has reached. Beside a
/// process zone it is close to 1, and must be left to the crack that is there.
const MET_STRENGTH: f64 = 1.2;
/// The same where there is no other crack, and the damage from which that applies. Only a cell that is wedged,
/// as on a twisted surface, has such a tension beside a broken crack.
pub(super) const LOCKED_STRENGTH: f64 = 3.0;
const LOCKED_DAMAGE: f64 = 0.9;
/// The share of either tension at which the junction is made, and the most that other stresses may raise it by.
const ADMISSION: f64 = 0.9;
const MOST_RAISE: f64 = 3.0;

impl CutCell {
    pub(super) fn may_lock(&self) -> bool {
        self.junction.is_none() && self.damage() > LOCKED_DAMAGE
    }

    fn bulk_strength(&self, crack: usize) -> f64 {
        if crack == self.crack { LOCKED_STRENGTH } else { MET_STRENGTH }
    }

    /// The tension at which `crack` makes it a junction.
    pub(super) fn junction_admission(&self, crack: usize) -> f64 {
        ADMISSION * self.bulk_strength(crack) * self.law.softening().strength()
    }
}

impl Cracks {
    /// Lets `crack` into a cut cell that has this mean stress.
    pub(super) fn join(&mut self, body: &Body, crack: usize, cell: u32, normal: &Vector, stress: &Voigt) {
        self.extend_levels(body, crack, cell, normal);
        let cut = &mut self.cells[self.place[cell as usize] as usize];
        // The bulk softens by its strain energy, which must have the right value at the tension that breaks it.
        let (matrix, poisson) = (as_matrix(stress), body.part(cell).elastic.poisson());
        let equivalent = ((1.0 + poisson) * matrix.norm_squared() - poisson * matrix.trace().powi(2)).sqrt();
        let tension = largest_principal(stress, body.dimension).0;
        let raise = if tension > 0.0 { (equivalent / tension).clamp(1.0, MOST_RAISE) } else { MOST_RAISE };
        // One that is overloaded already must not let go at once.
        let factor = (cut.bulk_strength(crack) * raise).max(equivalent / cut.law.softening().strength());
        cut.meet(
            body,
            Meeting { crack, normal: (*normal).into(), factor, is_given: false, is_committed: false },
        );
    }
}

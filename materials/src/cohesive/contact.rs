//! Opening, sticking or sliding of the crack faces at a fixed amount of damage.
//!
//! The unknown is the cohesive traction, not the jump, so that a whole crack (zero compliance) is no special
//! case.

use serde::{Deserialize, Serialize};

use super::sizes::solve;
use super::{JumpMatrix, JumpVector, TOLERANCE};
use crate::bracket::find_root;

/// How the two faces of a crack meet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Contact {
    /// Apart, or whole and in tension.
    Open,
    /// Pressed together and held by friction.
    Stuck,
    /// Pressed together and free to slide, against any friction.
    Sliding,
}

/// The crack faces with the element's spring behind them.
pub(super) struct Faces<'a, const N: usize> {
    pub stiffness: &'a JumpMatrix<N>,
    pub trial: &'a JumpVector<N>,
    /// The committed jump, from which slip is measured.
    pub stuck_at: JumpVector<N>,
    pub friction: f64,
}

pub(super) struct Balance<const N: usize> {
    pub compliance: f64,
    /// The part of the traction that the damage law carries.
    pub cohesion: JumpVector<N>,
    pub contact: Contact,
}

impl<const N: usize> Balance<N> {
    pub fn jump(&self) -> JumpVector<N> {
        self.compliance * self.cohesion
    }
}

fn tangential<const N: usize>(mut vector: JumpVector<N>) -> JumpVector<N> {
    vector[0] = 0.0;
    vector
}

impl<const N: usize> Faces<'_, N> {
    pub fn traction(&self, jump: &JumpVector<N>) -> JumpVector<N> {
        self.trial - self.stiffness * jump
    }

    pub fn slip(&self, jump: &JumpVector<N>) -> JumpVector<N> {
        tangential(jump - self.stuck_at)
    }

    pub fn balance(&self, compliance: f64) -> Option<Balance<N>> {
        let balance = |cohesion, contact| Some(Balance { compliance, cohesion, contact });
        let open = solve(JumpMatrix::<N>::identity() + compliance * self.stiffness, *self.trial)?;
        if open[0] >= 0.0 {
            return balance(open, Contact::Open);
        }
        let frictionless = self.closed(compliance, 1.0)?;
        if self.friction == 0.0 {
            return balance(frictionless, Contact::Sliding);
        }

        let stuck = self.closed(compliance, 0.0)?;
        let overload = |cohesion: &JumpVector<N>| {
            let traction = self.traction(&(compliance * cohesion));
            tangential(traction - cohesion).norm() + self.friction * traction[0]
        };
        let ends = [(0.0, overload(&stuck)), (1.0, overload(&frictionless))];
        if ends[0].1 <= 0.0 {
            return balance(stuck, Contact::Stuck);
        }
        if ends[1].1 >= 0.0 {
            return balance(frictionless, Contact::Sliding);
        }
        let overload_at = |release| Some(overload(&self.closed(compliance, release)?));
        let release = find_root(overload_at, ends[0], ends[1], TOLERANCE * (ends[0].1 - ends[1].1))?;
        balance(self.closed(compliance, release)?, Contact::Sliding)
    }

    /// The cohesive traction of a closed crack whose slip is parallel to its friction traction.
    ///
    /// `release` runs from 0 (stuck) to 1 (no friction), so Coulomb's condition is bracketed in it.
    fn closed(&self, compliance: f64, release: f64) -> Option<JumpVector<N>> {
        let stuck = if compliance > 0.0 { self.stuck_at / compliance } else { JumpVector::zeros() };
        let mut matrix = release * compliance * self.stiffness;
        matrix.row_mut(0).fill(0.0);
        matrix.column_mut(0).fill(0.0);
        let load = tangential(release * self.trial + (1.0 - release) * stuck);
        solve(JumpMatrix::<N>::identity() + matrix, load)
    }
}

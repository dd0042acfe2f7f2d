//! The traction-jump law of a crack: rigid until it opens, then damage with secant unloading, exact closure
//! and Coulomb friction.
//!
//! Jirásek and Zimmermann, "Embedded crack model: I. Basic formulation", 2001, sections 2 and 4.
//!
//! A rigid law has no traction to give for a zero jump, so it is solved together with the spring that its
//! element puts behind it: `traction = trial - stiffness * jump`. The paper's Newton iteration has a false
//! root at zero jump; here one bracketed equation in the largest opening replaces it.
//!
//! The paper's ratio of shear to normal stiffness is a scaling of the tangential components, which is left
//! to the element. So the equivalent opening here is the plain length of the jump.

mod contact;
mod crumbling;
mod sizes;
mod tangent;

use nalgebra::{SMatrix, SVector};
use serde::{Deserialize, Serialize};

use crate::bracket::find_root;
use crate::parameter::{ParameterError, require};
use crate::softening::Softening;
pub use contact::Contact;
use contact::{Balance, Faces};
pub use crumbling::Crumbling;

/// A jump or traction: the normal component, then those of sliding and turning. Unused ones stay zero.
pub type JumpVector<const N: usize = 4> = SVector<f64, N>;
/// A map between jumps and tractions.
pub type JumpMatrix<const N: usize = 4> = SMatrix<f64, N, N>;

/// Relative accuracy of the local solves; well below any global tolerance.
const TOLERANCE: f64 = 1e-14;

/// How an evaluation treats damage.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Update {
    /// Damage grows, and the tangent is the derivative of the response.
    Consistent,
    /// Damage grows, but the tangent is that of unloading: slow to converge, and never indefinite.
    Secant,
    /// Damage keeps its committed value, however high the traction.
    Frozen,
}

/// The history of a point of a crack. The default is a crack that has never opened.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CohesiveState<const N: usize = 4> {
    /// The largest length that the jump has had.
    pub largest_opening: f64,
    /// The jump, where friction holds it.
    #[serde(with = "sizes::array")]
    pub jump: [f64; N],
    /// The energy per area that friction has dissipated.
    pub friction_work: f64,
}

impl<const N: usize> Default for CohesiveState<N> {
    fn default() -> Self {
        Self { largest_opening: 0.0, jump: [0.0; N], friction_work: 0.0 }
    }
}

/// The answer of the law to one trial traction. Energies are per area.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CohesiveResponse<const N: usize = 4> {
    /// The state to commit if this response is accepted.
    pub state: CohesiveState<N>,
    /// The displacement jump.
    #[serde(with = "sizes::padded")]
    pub jump: JumpVector<N>,
    /// The traction across the crack, contact and friction included.
    #[serde(with = "sizes::padded")]
    pub traction: JumpVector<N>,
    /// The derivative of the jump by the trial traction.
    #[serde(with = "sizes::padded")]
    pub compliance: JumpMatrix<N>,
    /// Whether the faces are apart, stuck or sliding.
    pub contact: Contact,
    /// The energy that unloading would give back.
    pub stored_energy: f64,
    /// The energy that damage has dissipated since the crack was whole.
    pub fracture_work: f64,
    /// The derivative of `fracture_work` by the trial traction.
    #[serde(with = "sizes::padded")]
    pub fracture_work_gradient: JumpVector<N>,
    /// Cohesive traction over remaining strength if damage did not grow; it grows above 1. Zero once the
    /// crack has no energy left to dissipate.
    pub utilisation: f64,
}

/// The local equations have no solution at this trial traction. A shorter step may have one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the balance of tractions across a crack has no solution")]
pub struct LocalFailure;

/// The cohesive-frictional law.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cohesive {
    softening: Softening,
    friction: f64,
}

impl Cohesive {
    /// A law with this softening curve and Coulomb coefficient.
    pub fn new(softening: Softening, friction: f64) -> Result<Self, ParameterError> {
        Ok(Self { softening, friction: require("friction", friction, friction >= 0.0, "0 or more")? })
    }

    /// The same law and fracture energy at `factor` times the strength.
    pub fn strengthened(&self, factor: f64) -> Self {
        Self { softening: self.softening.strengthened(factor), ..*self }
    }

    /// The softening curve.
    pub fn softening(&self) -> &Softening {
        &self.softening
    }

    /// The Coulomb coefficient.
    pub fn friction(&self) -> f64 {
        self.friction
    }

    /// Finds the jump at which the crack carries `trial - stiffness * jump`.
    pub fn respond<const N: usize>(
        &self,
        committed: &CohesiveState<N>,
        stiffness: &JumpMatrix<N>,
        trial: &JumpVector<N>,
        update: Update,
    ) -> Result<CohesiveResponse<N>, LocalFailure> {
        let faces = Faces { stiffness, trial, stuck_at: committed.jump.into(), friction: self.friction };
        let mut opening = committed.largest_opening;
        let mut balance = faces.balance(self.compliance(opening)).ok_or(LocalFailure)?;
        let utilisation = balance.cohesion.norm() / self.softening.traction(opening);
        let loading = utilisation > 1.0 && update != Update::Frozen;
        if loading {
            opening = self.grow_damage(&faces, opening, &balance).ok_or(LocalFailure)?;
            balance = faces.balance(self.compliance(opening)).ok_or(LocalFailure)?;
        }

        let linearise = |softening| tangent::linearise(&faces, &balance, softening).ok_or(LocalFailure);
        let (mut compliance, opening_gradient) = linearise(loading.then_some((&self.softening, opening)))?;
        if loading && update == Update::Secant {
            compliance = linearise(None)?.0;
        }

        let jump = balance.jump();
        let traction = faces.traction(&jump);
        let slip_work = match balance.contact {
            Contact::Sliding => -self.friction * traction[0] * faces.slip(&jump).norm(),
            Contact::Open | Contact::Stuck => 0.0,
        };
        Ok(CohesiveResponse {
            state: CohesiveState {
                largest_opening: opening,
                jump: jump.into(),
                friction_work: committed.friction_work + slip_work,
            },
            jump,
            traction,
            compliance,
            contact: balance.contact,
            stored_energy: 0.5 * balance.cohesion.dot(&jump),
            fracture_work: self.softening.dissipation(opening),
            fracture_work_gradient: self.softening.dissipation_slope(opening) * opening_gradient,
            utilisation: if self.softening.is_spent(committed.largest_opening) { 0.0 } else { utilisation },
        })
    }

    /// Jump per cohesive traction: the paper's γ, zero for a whole crack.
    fn compliance(&self, opening: f64) -> f64 {
        opening / self.softening.traction(opening)
    }

    /// The largest opening at which the cohesive traction is back on the softening curve.
    fn grow_damage<const N: usize>(
        &self,
        faces: &Faces<N>,
        committed: f64,
        overloaded: &Balance<N>,
    ) -> Option<f64> {
        // Dividing by the secant stiffness plus the spring's turns the excess traction into an opening,
        // which is nearly linear in the unknown from the whole crack to the broken one.
        let spring = faces.stiffness[(0, 0)].abs();
        let excess_of = |balance: &Balance<N>, opening: f64| {
            (balance.cohesion.norm() - self.softening.traction(opening)) * (balance.compliance + 1.0 / spring)
        };
        let excess = |opening: f64| Some(excess_of(&faces.balance(self.compliance(opening))?, opening));

        let mut below = (committed, excess_of(overloaded, committed));
        let scale = committed + below.1 + self.softening.traction(committed) / spring;
        let mut reach = 1.5 * below.1 + TOLERANCE * scale;
        for _ in 0..64 {
            let above = (committed + reach, excess(committed + reach)?);
            if above.1 <= 0.0 {
                return find_root(excess, below, above, TOLERANCE * scale);
            }
            below = above;
            reach *= 2.0;
        }
        None
    }
}

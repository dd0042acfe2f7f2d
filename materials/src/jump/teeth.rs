//! The saw-tooth form of a jump law, for sequentially linear analysis (Rots, "Sequentially linear continuum model
//! for concrete fracture", 2001).
//!
//! A point is linear, on one secant of the softening curve, until it reaches the tip of its tooth. It then falls to
//! the next secant. How far it opens meanwhile, and so what the fall releases, depends on the material round it.
//! That is taken as a spring in series, as in a crack band. Each tip is then set so that the fall releases exactly
//! what the smooth law dissipates between the two secants.

use nalgebra::Vector2;

use super::{JumpLaw, JumpState};
use crate::bracket::find_root;

/// No tooth takes more than half of the traction, except the last.
const LARGEST_RATIO: f64 = 2.0;
/// A tooth that ends below this share of the strength takes all that is left.
const LAST_TRACTION: f64 = 0.01;

/// The present tooth of a point.
#[derive(Debug, Clone, Copy)]
pub struct Tooth {
    /// The equivalent opening at its tip.
    tip: f64,
    /// The widening of the next secant.
    next: f64,
}

impl JumpLaw {
    /// The tooth that takes about `share` of the strength, in surroundings of this `compliance`: opening per traction.
    /// `None` for a point that has nothing left.
    pub fn tooth(&self, state: &JumpState, share: f64, compliance: f64) -> Option<Tooth> {
        let (softening, now) = (&self.softening, state.widening);
        if softening.is_spent(now) {
            return None;
        }
        let own = |widening: f64| (self.elastic_limit() + widening) / softening.traction(widening);
        let ratio = (1.0 + share * softening.strength() / softening.traction(now)).min(LARGEST_RATIO);
        let wanted = ratio * (own(now) + compliance) - compliance;
        let excess = |widening: f64| self.elastic_limit() + widening - wanted * softening.traction(widening);
        let most = now - excess(now);
        let ends = ((now, excess(now)), (most, excess(most)));
        let mut next = find_root(|widening| Some(excess(widening)), ends.0, ends.1, 1e-10 * (most - now))?;
        while softening.traction(next) < LAST_TRACTION * softening.strength() && !softening.is_spent(next) {
            next *= 2.0;
        }
        let (before, after) = (own(now), own(next));
        let released = 0.5 * (after - before) * (before + compliance) / (after + compliance);
        let traction = ((self.opening_work(next) - self.opening_work(now)) / released).sqrt();
        Some(Tooth { tip: traction * before, next })
    }

    /// The equivalent opening of a jump over that at the tip of the tooth.
    pub fn tooth_utilisation(&self, tooth: &Tooth, jump: &Vector2<f64>) -> f64 {
        self.equivalent_opening(jump).0 / tooth.tip
    }

    /// The state after a fall at this jump to the secant that follows the tooth, unless it is beyond that already.
    pub fn after_tooth(&self, state: &JumpState, tooth: &Tooth, jump: &Vector2<f64>) -> JumpState {
        let opening = self.equivalent_opening(jump).0.max(tooth.tip);
        self.widened(state, jump, tooth.next.max(state.widening), opening).0
    }
}

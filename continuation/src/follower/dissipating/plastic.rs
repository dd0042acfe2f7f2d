//! What differs where history hardens before it softens, as in the beams of a frame.
//!
//! Hardening needs no control but the displacement. The released energy takes over at each onset and along a snap-back.

use super::{Dissipating, FIRST_LENGTH, Follower, LONGEST, LONGEST_KINK, NUCLEATION_TOLERANCE};
use crate::corrector::{Corrector, Trial};
use crate::curve::Response;
use crate::follower::COLLAPSE;
use crate::follower::Control;
use crate::goal::Goal;
use crate::increment::Increment;
use crate::journey::Journey;
use crate::problem::{Linearisation, Problem};

/// Hardening can be so slow that a small error in the load at an onset is a large one in the displacement.
const PLASTIC_NUCLEATION_TOLERANCE: f64 = 1e-7;
/// A plastic path whose displacement makes up this share of its heading is steered by that.
const FORWARD: f64 = 0.3;
/// A long step that changes the load by less than this share is flat. So many in a row, which multiply the
/// displacement by some hundreds, show a plastic mechanism.
const FLAT: f64 = 1e-5;
const MOST_FLAT_STEPS: usize = 16;

pub(super) fn nucleation_tolerance(problem: &impl Problem) -> f64 {
    if problem.is_plastic() { PLASTIC_NUCLEATION_TOLERANCE } else { NUCLEATION_TOLERANCE }
}

impl Follower {
    /// Opens what has just nucleated while all else unloads. Loading on would rather make its neighbours yield.
    pub(super) fn softening_feeler<P: Problem>(&self, corrector: &mut Corrector<P>) -> Option<Trial> {
        (corrector.problem.is_plastic() && self.journey.control == Control::Auto).then_some(())?;
        let (size, curve) = (corrector.problem.size(), &self.journey.curve);
        corrector.evaluate(Increment::of_load_factor(size, 0.0), Linearisation::Consistent).ok()?;
        let row = Some(corrector.problem.dissipation_gradient()).filter(|row| row.dot(row) > 0.0)?;
        let mut feeler = Increment::of_load_factor(
            size,
            1e-3 * FIRST_LENGTH * curve.scale().load * curve.scale().displacement,
        );
        corrector.iterations += 1;
        corrector.problem.solve(&row, &mut feeler).ok()?;
        let reached = corrector.evaluate(feeler.clone(), Linearisation::Consistent).ok()?.evaluation.response;
        corrector
            .evaluate(
                feeler.scaled(FIRST_LENGTH / curve.length(reached - curve.end)),
                Linearisation::Consistent,
            )
            .ok()
    }

    /// Whether a short step has ended far away, by softening.
    pub(super) fn is_fall(&self, state: &Dissipating, Trial { evaluation, .. }: &Trial) -> bool {
        let curve = &self.journey.curve;
        let (planned, length) =
            (state.ratio * curve.length(state.stride.chord), curve.length(evaluation.response - curve.end));
        planned < LONGEST_KINK && length > LONGEST_KINK.max(3.0 * planned) && evaluation.dissipation > 0.0
    }

    pub(super) fn heads_forward(&self, state: &Dissipating) -> bool {
        let (curve, chord) = (&self.journey.curve, state.stride.chord);
        state.heading.is_some() && curve.relative(chord).displacement > FORWARD * curve.length(chord)
    }

    pub(super) fn is_flat(&self, chord: Response) -> bool {
        let chord = self.journey.curve.relative(chord);
        chord.load.abs() < FLAT && chord.displacement > 0.5 * LONGEST
    }

    /// Whether the body flows on without nearing its goal, or would have to be held back against the forces of earlier stages.
    pub(in crate::follower) fn is_mechanism(&self, state: &Dissipating) -> bool {
        let Journey { curve, goal, load_factor, first_gauge, .. } = &self.journey;
        let is_stalled = match *goal {
            Goal::LoadFactor(_) => state.stride.increment.load_factor < 1e-3 * load_factor,
            Goal::Gauge(target) => state.gauge_change / (target - first_gauge) < FLAT,
            Goal::LoadDrop(_) => true,
            Goal::Steps(_) => false,
        };
        let is_falling = curve.peak > 0.0
            && curve.end.load < -COLLAPSE * curve.peak
            && state.stride.chord.displacement < 0.0;
        is_falling || is_stalled && state.flat_steps >= MOST_FLAT_STEPS
    }
}

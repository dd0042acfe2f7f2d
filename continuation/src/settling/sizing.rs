//! The size of a step, by the shape of the load curve and by the energy ledger.
//!
//! The curve of a lattice is jagged on every scale, so steps shorter than the promised accuracy are never cut for
//! their shape. Teeth are followed only as closely as it takes to keep the ledger closed.

use serde::{Deserialize, Serialize};

use super::{Bounds, Guess, Settled, Settler};
use crate::curve::Response;
use crate::follower::{Control, StepKind};

/// Lengths on the load curve: of a step whose heading is unknown, of one that is too short to be bent, of the
/// longest, and of the shortest that is reported as a jump.
pub(super) const FIRST_LENGTH: f64 = 2e-3;
const STRAIGHT_LENGTH: f64 = 0.01;
const LONGEST: f64 = 0.2;
const JUMP_LENGTH: f64 = 0.05;
/// Where the curve turns back: the longest step towards the turn that counts as having found it, what that step may
/// add to the peak, and the longest first step beyond it.
const NEAR_TURN: f64 = 0.02;
const MISSED_PEAK: f64 = 0.004;
const AFTER_TURN: f64 = 0.07;
/// A fall of the load factor that is this much more than expected, over its scale, is never kept.
const SURPRISING_FALL: f64 = 0.12;
/// With so little bend, the curve is a straight line.
const NO_BEND: f64 = 1e-4;
/// The curve's bend measures the end of a step against the last heading. The chord is at most a quarter as far off.
const LARGEST_BEND: f64 = 3.0;
/// The fall of the load, over its peak, that a load step may add before dissipation takes over.
const SPARE_FALL: f64 = 0.015;
/// The imbalance that a step may add, over its dissipation; and that all may have, over theirs.
const STEP_IMBALANCE: f64 = 0.01;
const TOTAL_IMBALANCE: f64 = 0.01;
const LASTING_WORK: f64 = 0.03;
const LEAST_IMBALANCE: f64 = 1e-5;
/// Below this share of the peak, what load is left may vanish within one step.
const LAST_LOAD: f64 = 1e-4;

/// A step that has settled, and how to scale it into the next.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Stride {
    pub load_change: f64,
    pub dissipation: f64,
    pub is_capped: bool,
    pub chord: Response,
    pub gauge_change: f64,
    pub ratio: f64,
    /// Whether it was too coarse, and is to be taken again.
    pub is_rejected: bool,
}

impl Stride {
    pub fn new(path: &Settler, settled: &Settled) -> Self {
        Self {
            load_change: settled.load_change,
            dissipation: settled.dissipation,
            is_capped: settled.is_capped,
            chord: settled.response - path.journey.curve.end,
            gauge_change: settled.gauge - path.here.gauge,
            ratio: 1.0,
            is_rejected: false,
        }
    }
}

impl Settler {
    /// Without a stride the step has the length `first_length`.
    pub(super) fn bounds(&self, stride: Option<&Stride>, first_length: f64, is_displaced: bool) -> Bounds {
        let scale = self.journey.curve.scale();
        let prescribed = if is_displaced { scale.displacement } else { scale.load };
        let prescribed = if prescribed > 0.0 { prescribed } else { 1.0 };
        // What unloading by the whole peak at the present displacement would dissipate.
        let energy =
            0.5 * scale.load * self.journey.curve.end.displacement.abs().max(0.01 * scale.displacement);
        let energy = if energy > 0.0 { energy } else { f64::INFINITY };
        let Some(stride) = stride else {
            let plain = Bounds::to_load((first_length * prescribed).min(self.room()));
            return Bounds {
                dissipation: first_length * energy,
                least_load_change: -SURPRISING_FALL * prescribed,
                ..plain
            };
        };
        let length = stride.ratio * self.journey.curve.length(stride.chord);
        let (rise, spent) = (stride.ratio * stride.load_change, stride.ratio * stride.dissipation);
        let (load_change, dissipation) = if stride.is_capped {
            (1.5 * rise.max(0.0) + (0.5 * length).min(STRAIGHT_LENGTH) * prescribed, spent)
        } else if stride.is_rejected {
            // A load step that has jumped would jump again, however short.
            (rise, spent.max(LEAST_IMBALANCE * energy))
        } else {
            (rise, 1.5 * spent + (2.0 * length).min(SPARE_FALL) * energy)
        };
        let load_change = load_change.min(self.room());
        let repeat = stride.ratio * if rise > load_change { load_change / rise } else { 1.0 };
        let guess = if stride.is_rejected { Guess::Trial(repeat) } else { Guess::Committed(repeat) };
        Bounds {
            load_change,
            dissipation,
            least_load_change: 2.0 * rise.min(0.0) - SURPRISING_FALL * prescribed,
            guess,
        }
    }

    /// The stride to try instead, if the one that was `planned` has settled too coarsely.
    pub(super) fn refine(&self, planned: Option<&Stride>, settled: &Settled) -> Option<Stride> {
        let tried = Stride { is_rejected: true, ..Stride::new(self, settled) };
        let has_turned = tried.load_change < 0.0 && self.stride.is_none_or(|last| last.load_change > 0.0);
        // What lies beyond a turn is a poor guess of the way towards it.
        if let Some(&planned) = planned.filter(|planned| has_turned && !planned.is_rejected) {
            let length = planned.ratio * self.journey.curve.length(planned.chord);
            let highest = self.journey.curve.end.load + planned.ratio * planned.chord.load;
            if length > NEAR_TURN || highest > (1.0 + MISSED_PEAK) * self.journey.curve.peak {
                return Some(Stride { ratio: 0.4 * planned.ratio, ..planned });
            }
        }
        let cut = self.cut(settled, if has_turned { AFTER_TURN } else { STRAIGHT_LENGTH });
        let cut = if settled.is_abandoned { Some(cut.unwrap_or(1.0).min(0.3)) } else { cut };
        cut.map(|ratio| Stride { ratio, ..tried })
    }

    /// The factor by which to shorten a step that is too coarse. One of about `straight` is never cut for its shape.
    fn cut(&self, settled: &Settled, straight: f64) -> Option<f64> {
        let (bend, length, imbalance) = self.errors(settled);
        let is_bent = bend > LARGEST_BEND && length > 1.5 * straight;
        let for_shape = if is_bent { bend.sqrt().recip().max(straight / length) } else { 1.0 };
        let for_ledger = if imbalance > 1.0 { (0.5 / imbalance).sqrt() } else { 1.0 };
        Some(for_shape.min(for_ledger)).filter(|&cut| cut < 1.0).map(|cut| cut.clamp(0.1, 0.6))
    }

    /// How to go on from a step that is kept.
    pub(super) fn next_stride(&self, settled: &Settled, was_cut: bool) -> Stride {
        let (bend, length, imbalance) = self.errors(settled);
        let chord = settled.response - self.journey.curve.end;
        let for_shape = bend.sqrt().recip().max(0.5).max(STRAIGHT_LENGTH / length);
        // No dissipation is left beyond zero load, so a step takes at most three quarters of the load.
        let is_falling = chord.load < 0.0 && settled.response.load > LAST_LOAD * self.journey.curve.peak;
        let for_end = if is_falling { -0.75 * settled.response.load / chord.load } else { f64::INFINITY };
        let at_target = !settled.is_capped && settled.load_change >= self.room();
        // A step that a target cut short says nothing of how long the next may be.
        let planned = self
            .stride
            .filter(|_| at_target && !was_cut)
            .map_or(0.0, |stride| (stride.ratio * self.journey.curve.length(stride.chord) / length).min(1e3));
        let ratio = for_shape.min((0.4 / imbalance).sqrt().max(0.5)).min(if was_cut { 1.5 } else { 3.0 });
        let (ratio, stride) = (ratio.max(planned).min(LONGEST / length), Stride::new(self, settled));
        // A straight line is followed by a load step to its very end, where the body parts.
        let to_end = -settled.response.load / chord.load;
        if is_falling
            && bend < NO_BEND
            && settled.load_change > 0.0
            && chord.displacement > 0.0
            && to_end <= ratio
        {
            return Stride { ratio: to_end, is_capped: false, ..stride };
        }
        Stride { ratio: ratio.min(for_end), ..stride }
    }

    pub(super) fn kind(&self, settled: &Settled, is_displaced: bool) -> StepKind {
        let (_, length, imbalance) = self.errors(settled);
        match self.journey.control {
            _ if length > JUMP_LENGTH && imbalance > 1.0 => StepKind::Jump,
            Control::Load(_) | Control::Teeth(_) | Control::Gauge(_) => StepKind::LoadFactor,
            _ if settled.is_capped => StepKind::Dissipation,
            _ if is_displaced => StepKind::Displacement,
            _ => StepKind::LoadFactor,
        }
    }

    /// The bend and length of a step, and its imbalance over what is allowed.
    fn errors(&self, settled: &Settled) -> (f64, f64, f64) {
        let (point, work) = (settled.response, self.largest_work.max(settled.work));
        let bend = self.journey.curve.bend(self.stride.map(|stride| stride.chord), point);
        // A snap-back gives most of the work back, and the ledger should still close on what is left.
        let lasting = (self.dissipated + settled.dissipation).max(LASTING_WORK * work);
        let spare = TOTAL_IMBALANCE * lasting - self.here.imbalance.abs();
        let allowed = (STEP_IMBALANCE * settled.dissipation).max(0.2 * spare).max(LEAST_IMBALANCE * work);
        let added = settled.imbalance.abs() - self.here.imbalance.abs();
        let imbalance = if allowed > 0.0 { added.max(0.0) / allowed } else { 0.0 };
        (bend, self.journey.curve.reaching(point).length(point - self.journey.curve.end), imbalance)
    }
}

//! Where a path ends.

use serde::{Deserialize, Serialize};

use crate::curve::Curve;
use crate::follower::Control;

/// The condition that ends a path.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Goal {
    /// The load factor first reaches this positive value. The last step lands on it.
    LoadFactor(f64),
    /// The observed gauge first reaches this value. The last step lands on it.
    Gauge(f64),
    /// The load has fallen by this share of its peak.
    LoadDrop(f64),
    /// This many steps have been taken.
    Steps(usize),
}

impl Goal {
    /// A rough share of the way, given the first and the present gauge.
    pub(crate) fn progress(
        self,
        load_factor: f64,
        [first, gauge]: [f64; 2],
        curve: &Curve,
        steps: usize,
    ) -> f64 {
        let share = match self {
            Self::LoadFactor(target) => load_factor / target,
            Self::Gauge(target) => (gauge - first) / (target - first),
            Self::LoadDrop(share) => (1.0 - curve.end.load / curve.peak) / share,
            Self::Steps(count) => steps as f64 / count as f64,
        };
        if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.0 }
    }

    /// The number of steps to allow for, or zero for the usual few.
    pub(crate) fn planned_steps(self, control: Control) -> usize {
        match (self, control) {
            (Self::Steps(count), _) => count.min(usize::MAX / 4),
            (Self::LoadFactor(target), Control::Load(increment)) => (target / increment).min(1e12) as usize,
            // Each point of a crack takes dozens of steps.
            (_, Control::Teeth(_)) => 250_000,
            (_, Control::Gauge(count)) => count.min(usize::MAX / 4),
            _ => 0,
        }
    }

    /// Whether a path whose gauge starts at `first_gauge` meets this goal only after `earlier`.
    pub(crate) fn lies_beyond(self, earlier: Self, first_gauge: f64) -> bool {
        match (self, earlier) {
            (Self::LoadFactor(new), Self::LoadFactor(old)) | (Self::LoadDrop(new), Self::LoadDrop(old)) => {
                new > old
            }
            (Self::Gauge(new), Self::Gauge(old)) => (new - old) * (old - first_gauge) > 0.0,
            (Self::Steps(new), Self::Steps(old)) => new > old,
            _ => false,
        }
    }
}

/// Whether two step sizes differ by no more than the round-off of dividing a distance by a count.
pub(crate) fn is_same_step(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-12 * a.abs()
}

/// A softening tail never quite reaches zero, so this share of the peak counts as no load.
const NO_LOAD: f64 = 1e-6;

pub(crate) fn has_dropped(load: f64, peak: f64, share: f64) -> bool {
    peak > 0.0 && load <= (1.0 - share).max(NO_LOAD) * peak
}

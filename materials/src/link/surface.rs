//! The balance of a group of springs with the rigid-softening jump in series with them.
//!
//! With trial tractions `τ`, spring stiffnesses `κ` and the strength `F` that is left, each spring carries the
//! share `F / (F + κ z)` of its trial. For damage `z` is the largest opening so far; for plasticity it is the
//! slip of this step. Either way it grows until the tractions have the length `F`.

use std::ops::Range;

use super::envelope::Envelope;
use super::{History, Resultants, Unloading};
use crate::softening::{Softening, SofteningPoint};

const MOST_ITERATIONS: usize = 100;

/// Which sign of the normal force a surface answers to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sense {
    Tension,
    Compression,
    Both,
}

/// A limit on the length of some of a link's tractions.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Surface {
    pub softening: Softening,
    pub members: Range<usize>,
    pub sense: Sense,
}

/// A surface under a trial load. Everything is per area.
#[derive(Debug, Clone, Copy)]
pub(super) struct Balance {
    /// The trial tractions over the reserve, and the springs; zero for those that take no part.
    pub trial: Resultants,
    pub springs: Resultants,
    pub history: History,
    /// `z`.
    pub jump: f64,
    pub before: SofteningPoint,
    pub point: SofteningPoint,
    /// The traction over the strength if nothing softened.
    pub utilisation: f64,
    pub is_loading: bool,
}

impl Surface {
    /// The members that this trial loads.
    #[inline]
    pub fn acting(&self, normal: f64) -> Range<usize> {
        let is_idle = match self.sense {
            Sense::Tension => normal < 0.0,
            Sense::Compression => normal >= 0.0,
            Sense::Both => false,
        };
        self.members.start + usize::from(is_idle)..self.members.end
    }

    /// The softest spring that can act, which decides whether the link snaps back.
    #[inline]
    pub fn softest(&self, springs: &Resultants) -> f64 {
        springs[self.members.clone()]
            .iter()
            .filter(|&&spring| spring > 0.0)
            .fold(f64::INFINITY, |a, &b| a.min(b))
    }

    /// The strength counts `reserve` times.
    #[inline]
    pub fn balance(
        &self,
        (softening, unloading): (Softening, Unloading),
        committed: History,
        (tractions, stiffness): (&Resultants, &Resultants),
        reserve: f64,
    ) -> Balance {
        let envelope = Envelope::new(softening, self.softest(stiffness), committed.excess);
        let is_plastic = unloading == Unloading::Elastic;
        let (mut trial, mut springs) = ([0.0; 6], [0.0; 6]);
        for member in self.acting(tractions[0]) {
            trial[member] = tractions[member] / reserve;
            springs[member] = if is_plastic { stiffness[member] / reserve } else { stiffness[member] };
        }
        let (origin, jump) = if is_plastic { (committed.opening, 0.0) } else { (0.0, committed.opening) };
        let point = envelope.at(committed.opening);
        let mut balance = Balance {
            trial,
            springs,
            history: committed,
            jump,
            before: point,
            point,
            utilisation: 0.0,
            is_loading: false,
        };
        let overload = balance.sums().0.sqrt();
        (balance.utilisation, balance.is_loading) = (overload * reserve, overload > 1.0);
        if balance.is_loading {
            balance.soften(&envelope, origin);
            balance.history = History { opening: origin + balance.jump, excess: envelope.excess };
        }
        balance
    }
}

impl Balance {
    /// A surface that has never softened, under a traction within its strength.
    #[inline]
    pub fn whole(strength: f64, traction: f64) -> Self {
        let point = SofteningPoint { traction: strength, slope: 0.0, work: 0.0 };
        Self {
            trial: [0.0; 6],
            springs: [0.0; 6],
            history: History::default(),
            jump: 0.0,
            before: point,
            point,
            utilisation: traction / strength,
            is_loading: false,
        }
    }

    /// The share of its trial that a spring carries.
    #[inline]
    pub fn share(&self, member: usize) -> f64 {
        self.point.traction / self.denominator(member)
    }

    #[inline]
    pub fn denominator(&self, member: usize) -> f64 {
        self.point.traction + self.springs[member] * self.jump
    }

    /// With `n` the tractions over the strength: the sums of `n²`, of `n² κ / (F + κ z)` and of `n² / (F + κ z)`.
    #[inline]
    pub fn sums(&self) -> (f64, f64, f64) {
        let mut sums = (0.0, 0.0, 0.0);
        for member in (0..6).filter(|&member| self.trial[member] != 0.0) {
            let inverse = self.denominator(member).recip();
            let square = (self.trial[member] * inverse).powi(2);
            sums = (
                sums.0 + square,
                sums.1 + square * self.springs[member] * inverse,
                sums.2 + square * inverse,
            );
        }
        sums
    }

    /// Newton's method on `1 / |n| = 1`, which is nearly linear in `z`, inside a bracket.
    fn soften(&mut self, envelope: &Envelope, origin: f64) {
        let reach = |member: usize| {
            if self.trial[member] == 0.0 { 0.0 } else { self.trial[member] / self.springs[member] }
        };
        // At this jump the springs have unloaded completely.
        let (mut low, mut high) = (self.jump, (0..6).map(|member| reach(member).powi(2)).sum::<f64>().sqrt());
        let farthest = high;
        for _ in 0..MOST_ITERATIONS {
            let (square, stiff, soft) = self.sums();
            let length = square.sqrt();
            if (length - 1.0).abs() <= 1e-14 || high - low <= 1e-15 * high {
                return;
            }
            *(if length > 1.0 { &mut low } else { &mut high }) = self.jump;
            let next = self.jump + (length - 1.0) * square / (stiff + self.point.slope * soft);
            // The root of a spent link is the bound itself, which round-off may overstep.
            let next = if high == farthest && self.jump < high { next.min(high) } else { next };
            self.jump = if next > low && next <= high { next } else { 0.5 * (low + high) };
            self.point = envelope.at(origin + self.jump);
        }
    }
}

//! The rigid-plastic jump of a hinge or a bar, whose strength falls with the way that it has travelled.

use super::{DEAD_BAND, LEAST_STIFFNESS, SECANT_SHARE};
use crate::bracket::find_root;
use crate::{LocalFailure, Softening, Update};

/// A jump that has never moved has the tangent of softening from this share below its strength on, so that the
/// first step after its onset sets out on the falling branch.
const AT_ONSET: f64 = 1e-6;

/// How a jump moves in one step.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Slip {
    /// How far, in the direction of the traction.
    pub amount: f64,
    /// The derivative of `amount` by the size of the trial traction. It is zero if the jump is stuck.
    pub rate: f64,
    /// The strength that is left.
    pub strength: f64,
    /// The work done on the jump since it was new.
    pub work: f64,
    /// The part of that which this step has done.
    pub released: f64,
    /// The size of the trial traction over the strength before the step; zero once nothing is left.
    pub utilisation: f64,
}

impl Slip {
    /// `trial` is the size of the traction if the jump stays put, and each unit of jump takes `stiffness` off it.
    /// That must be above the steepest softening.
    pub fn new(
        curve: &Softening,
        travelled: f64,
        trial: f64,
        stiffness: f64,
        update: Update,
    ) -> Result<Self, LocalFailure> {
        let before = curve.point(travelled);
        let free = 1.0 / (stiffness * (1.0 + LEAST_STIFFNESS));
        let stuck = Self {
            amount: 0.0,
            rate: 0.0,
            strength: before.traction,
            work: before.work,
            released: 0.0,
            utilisation: trial / before.traction,
        };
        if curve.is_spent_at(&before) {
            return Ok(Self {
                amount: trial / stiffness,
                rate: free,
                strength: 0.0,
                utilisation: 0.0,
                ..stuck
            });
        }
        let limit = if travelled == 0.0 { 1.0 - AT_ONSET } else { 1.0 + DEAD_BAND };
        if update == Update::Frozen || stuck.utilisation <= limit {
            return Ok(stuck);
        }
        let excess = |amount: f64| trial - stiffness * amount - curve.traction(travelled + amount);
        let (first, most) = (trial - before.traction, trial / stiffness);
        // On a straight curve the tangent leads to the root.
        let guess = (first / (stiffness + before.slope)).clamp(0.0, most);
        let (missed, tolerance) = (excess(guess), 1e-14 * trial);
        let amount = if first <= 0.0 || missed.abs() <= tolerance {
            guess
        } else {
            let other = if missed < 0.0 { (0.0, first) } else { (most, excess(most)) };
            find_root(|amount| Some(excess(amount)), other, (guess, missed), tolerance).ok_or(LocalFailure)?
        };
        let after = curve.point(travelled + amount);
        let slope = if update == Update::Secant { -SECANT_SHARE * after.slope } else { after.slope };
        Ok(Self {
            amount,
            rate: if slope == 0.0 { free } else { 1.0 / (stiffness + slope) },
            strength: if curve.is_spent_at(&after) { 0.0 } else { after.traction },
            work: after.work,
            released: after.work - before.work,
            ..stuck
        })
    }
}

//! A link while none of its jumps grows. Most links are so most of the time, and then need only a few products.

use std::array::from_fn;

use super::envelope::Envelope;
use super::surface::Sense;
use super::{LinkLaw, LinkState, Resultants, Springs, Unloading};

/// What a committed state makes of a link's springs.
#[derive(Debug, Clone, Copy)]
pub struct Unloaded {
    /// Per deformation: the force, and its share of the strength. The seventh is the normal one in compression.
    stiffness: [f64; 7],
    weights: [f64; 7],
    permanent: Resultants,
    /// The places that count together, from the first to before the second.
    joint: [u8; 2],
}

impl LinkLaw {
    /// Prepares quick answers for a link with this history.
    pub fn unloaded(&self, springs: &Springs, committed: &LinkState) -> Unloaded {
        let shear_ratio = self.shear_ratio(springs, committed, 0.0);
        let (unit_forces, per_area) = self.per_area(springs, shear_ratio);
        let mut link = Unloaded {
            stiffness: from_fn(|place| springs.stiffness[place % 6]),
            weights: [0.0; 7],
            permanent: committed.permanent,
            joint: [0; 2],
        };
        let surfaces =
            self.surfaces.iter().zip(&committed.histories).filter(|_| springs.strength.is_finite());
        for (index, (surface, history)) in surfaces.enumerate() {
            let softening = self.softening(index, springs, shear_ratio);
            let envelope = || Envelope::new(softening, surface.softest(&per_area), history.excess);
            let point =
                if history.opening > 0.0 { envelope().at(history.opening) } else { softening.point(0.0) };
            let jump = if self.unloading == Unloading::Secant { history.opening } else { 0.0 };
            let pulled = surface.members.clone().filter(|_| surface.sense != Sense::Compression);
            let pushed = (surface.members.start == 0 && surface.sense != Sense::Tension).then_some(6);
            for place in pulled.chain(pushed) {
                let stiffness = springs.stiffness[place % 6] / (point.traction + per_area[place % 6] * jump);
                let stiffness = if softening.is_spent_at(&point) { 0.0 } else { stiffness };
                (link.stiffness[place], link.weights[place]) =
                    (point.traction * stiffness, stiffness / unit_forces[place % 6]);
            }
            if surface.members.len() > 1 {
                let end = if pushed.is_some() { 7 } else { surface.members.end };
                link.joint = [surface.members.start as u8, end as u8];
            }
        }
        let joined = self.joined(springs, committed);
        link.stiffness[1..6].iter_mut().for_each(|stiffness| *stiffness *= joined);
        link
    }
}

impl Unloaded {
    /// The forces and the stored energy, unless a force may pass `strengthening` times its strength.
    #[inline(always)]
    pub fn respond(&self, deformation: &Resultants, strengthening: f64) -> Option<(Resultants, f64)> {
        let strained: Resultants = from_fn(|member| deformation[member] - self.permanent[member]);
        let normal = if strained[0] < 0.0 { 6 } else { 0 };
        let place = |member: usize| if member == 0 { normal } else { member };
        let (limit, mut sum, mut is_over) = (strengthening * strengthening, 0.0, false);
        for (member, part) in strained.into_iter().enumerate() {
            let square = (self.weights[place(member)] * part).powi(2);
            sum += if (self.joint[0]..self.joint[1]).contains(&(place(member) as u8)) { square } else { 0.0 };
            is_over |= square > limit;
        }
        if is_over || sum > limit {
            return None;
        }
        let forces: Resultants = from_fn(|member| self.stiffness[place(member)] * strained[member]);
        Some((forces, 0.5 * forces.iter().zip(strained).map(|(force, part)| force * part).sum::<f64>()))
    }
}

//! A link's forces, energies and stiffness under one deformation.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

use super::surface::{Balance, Sense, Surface};
use super::{Coupling, LinkLaw, LinkState, Resultants, Springs, Unloading};

/// The share of its elastic stiffness that a broken spring keeps in a definite stiffness, so that a piece that
/// has come loose does not make the matrix singular. Forces are not touched, so neither is the solution.
const STIFFNESS_FLOOR: f64 = 1e-10;

/// A broken link counts as closed there if this share of its strength would close it, or a loose piece would rattle.
const TOUCHING: f64 = 1e-3;

/// A factor on the energy that softening costs. A solver raises it above 1 to limit what a step dissipates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reserve {
    factor: f64,
    root: f64,
}

impl Reserve {
    /// The law as it is.
    pub const NONE: Self = Self { factor: 1.0, root: 1.0 };

    /// From the logarithm of the factor.
    pub fn from_logarithm(logarithm: f64) -> Self {
        let root = (0.5 * logarithm).exp();
        Self { factor: root * root, root }
    }
}

/// The answer of the law to one deformation.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct LinkResponse {
    /// The state to commit if this response is accepted.
    pub state: LinkState,
    /// The forces and moments.
    pub forces: Resultants,
    /// The energy that unloading would give back.
    pub stored_energy: f64,
    /// The energy that softening has dissipated since the committed state.
    pub dissipation: f64,
    /// Its derivative by the logarithm of the reserve.
    pub dissipation_rate: f64,
    /// The largest force over its remaining strength if nothing softened. Modes that are spent do not count.
    pub utilisation: f64,
}

/// A link's stiffness: `diagonal - relief reliefᵀ`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct LinkStiffness {
    /// The springs on their own.
    pub diagonal: Resultants,
    /// What a jump that several of them share takes off.
    pub relief: Resultants,
}

impl LinkStiffness {
    /// That of a whole link.
    #[inline]
    pub fn elastic(springs: &Springs) -> Self {
        Self { diagonal: springs.stiffness, relief: [0.0; 6] }
    }

    /// The forces of a deformation.
    #[inline]
    pub fn times(&self, deformation: &Resultants) -> Resultants {
        let along: f64 = self.relief.iter().zip(deformation).map(|(relief, part)| relief * part).sum();
        from_fn(|member| self.diagonal[member] * deformation[member] - self.relief[member] * along)
    }
}

/// The forces of a link before its jumps move, and the scales that turn them into tractions.
struct Trial {
    forces: Resultants,
    shear_ratio: f64,
    unit_forces: Resultants,
    /// The share of shear and bending that the opening has left.
    joined: f64,
}

impl LinkLaw {
    /// The factor on the strength that a reserve amounts to.
    #[inline]
    pub fn strengthening(&self, reserve: Reserve) -> f64 {
        if self.unloading == Unloading::Secant { reserve.root } else { reserve.factor }
    }

    /// The utilisation of a link that has never softened, under these forces. It is proportional to them.
    #[inline]
    pub fn onset(&self, springs: &Springs, forces: &Resultants) -> f64 {
        let [twist, first, second] = springs.levers;
        let [normal, shear, across, torsion, bending, other] = *forces;
        let squares =
            [normal, shear, across, torsion / twist, bending / first, other / second].map(|f| f * f);
        let mut largest = 0.0;
        for (index, surface) in self.surfaces.iter().enumerate() {
            let load = match self.coupling {
                Coupling::Mixed { shear_ratio, internal_friction } if index == 0 => {
                    let sliding = squares[1..].iter().sum::<f64>();
                    if normal >= 0.0 || surface.sense == Sense::Both {
                        (squares[0] + sliding / (shear_ratio * shear_ratio)).sqrt()
                    } else {
                        (sliding.sqrt() + internal_friction * normal) / shear_ratio
                    }
                }
                _ => squares[surface.acting(normal)].iter().sum::<f64>().sqrt(),
            };
            largest = f64::max(largest, load / surface.softening.strength());
        }
        largest / (springs.area * springs.strength)
    }

    /// Lets the jumps move until they balance the springs.
    #[inline(always)]
    pub fn respond(
        &self,
        springs: &Springs,
        committed: &LinkState,
        deformation: &Resultants,
        reserve: Reserve,
    ) -> LinkResponse {
        let trial = self.trial(springs, committed, deformation);
        let (mut state, mut forces) = (*committed, trial.forces);
        let (mut dissipation, mut dissipation_rate, mut utilisation) = (0.0, 0.0, 0.0);
        self.for_each_balance(springs, committed, &trial, reserve, |index, surface, balance, area| {
            surface.members.clone().for_each(|member| forces[member] *= balance.share(member));
            let softening = self.softening(index, springs, trial.shear_ratio);
            if !softening.is_spent_at(&balance.before) {
                utilisation = f64::max(utilisation, balance.utilisation);
            }
            if !balance.is_loading {
                return;
            }
            let (before, point) = (balance.before, balance.point);
            let (_, stiff, soft) = balance.sums();
            let growth = (stiff + point.slope * soft).recip();
            let (mut spent, rate) = (point.work - before.work, point.traction * growth);
            if self.unloading == Unloading::Secant {
                spent -= 0.5
                    * (point.traction * balance.jump - before.traction * committed.histories[index].opening);
                dissipation_rate -= area * 0.25 * (rate - point.slope * balance.jump * growth);
            } else {
                dissipation_rate -= area * rate * point.traction * soft;
                for member in surface.members.clone().filter(|&member| balance.trial[member] != 0.0) {
                    state.permanent[member] =
                        deformation[member] - forces[member] / springs.stiffness[member];
                }
            }
            dissipation += area * spent.max(0.0);
            state.histories[index] = balance.history;
        });
        if committed.shear_ratio == 0.0 && !committed.has_softened() {
            utilisation = self.onset(springs, &trial.forces);
        }
        state.shear_ratio = if state.has_softened() { trial.shear_ratio } else { 0.0 };

        let energy = |member: usize| 0.5 * forces[member] * (deformation[member] - state.permanent[member]);
        let sliding_energy: f64 = (1..6).map(energy).sum();
        let stored_energy = energy(0) + trial.joined * sliding_energy;
        state.dissipated += dissipation;
        if self.coupling == Coupling::Opening && trial.joined < 1.0 {
            state.dissipated += (1.0 - trial.joined - committed.parted) * committed.sliding_energy;
            forces[1..].iter_mut().for_each(|force| *force *= trial.joined);
        }
        (state.parted, state.sliding_energy) = (1.0 - trial.joined, sliding_energy);
        LinkResponse { state, forces, stored_energy, dissipation, dissipation_rate, utilisation }
    }

    /// The derivative of the forces by the deformation.
    pub fn tangent(
        &self,
        springs: &Springs,
        committed: &LinkState,
        deformation: &Resultants,
        reserve: Reserve,
    ) -> LinkStiffness {
        self.stiffness(springs, committed, deformation, reserve, None)
    }

    /// A positive definite stand-in for the tangent: where a jump grows, it has the share `kept` of the secant.
    /// With a share of 1 it is the secant itself.
    pub fn definite(
        &self,
        springs: &Springs,
        committed: &LinkState,
        deformation: &Resultants,
        reserve: Reserve,
        kept: f64,
    ) -> LinkStiffness {
        let mut stiffness = self.stiffness(springs, committed, deformation, reserve, Some(kept));
        for (entry, elastic) in stiffness.diagonal.iter_mut().zip(springs.stiffness) {
            *entry = entry.max(STIFFNESS_FLOOR * elastic);
        }
        stiffness
    }

    fn stiffness(
        &self,
        springs: &Springs,
        committed: &LinkState,
        deformation: &Resultants,
        reserve: Reserve,
        kept: Option<f64>,
    ) -> LinkStiffness {
        let trial = self.trial(springs, committed, deformation);
        let mut stiffness = LinkStiffness::elastic(springs);
        self.for_each_balance(springs, committed, &trial, reserve, |_, surface, balance, _| {
            surface.members.clone().for_each(|member| stiffness.diagonal[member] *= balance.share(member));
            let is_spent = surface.softening.strengthened(springs.strength).is_spent_at(&balance.point);
            if is_spent && kept.is_some() {
                surface.acting(trial.forces[0]).for_each(|member| stiffness.diagonal[member] = 0.0);
                let is_touching = trial.forces[0] < TOUCHING * springs.area * surface.softening.strength();
                if surface.sense == Sense::Tension
                    && trial.forces[0] >= 0.0
                    && is_touching
                    && kept != Some(1.0)
                {
                    stiffness.diagonal[0] = springs.stiffness[0];
                }
                return;
            }
            if !balance.is_loading {
                return;
            }
            let (point, (_, stiff, soft)) = (balance.point, balance.sums());
            let relief = match kept {
                Some(kept) => (1.0 - kept) * point.traction / stiff,
                None => (point.traction - point.slope * balance.jump) / (stiff + point.slope * soft),
            };
            let direction = |member: usize| {
                let root = (relief * springs.stiffness[member] * balance.springs[member]).sqrt();
                root * balance.trial[member] / balance.denominator(member).powi(2)
            };
            match surface.members.len() {
                1 => stiffness.diagonal[surface.members.start] -= direction(surface.members.start).powi(2),
                _ => surface.members.clone().for_each(|member| stiffness.relief[member] = direction(member)),
            }
        });
        stiffness.diagonal[1..].iter_mut().for_each(|entry| *entry *= trial.joined);
        stiffness.relief[1..].iter_mut().for_each(|entry| *entry *= trial.joined.sqrt());
        stiffness
    }

    #[inline(always)]
    fn trial(&self, springs: &Springs, committed: &LinkState, deformation: &Resultants) -> Trial {
        let forces: Resultants =
            from_fn(|member| springs.stiffness[member] * (deformation[member] - committed.permanent[member]));
        let joined = self.joined(springs, committed);
        let shear_ratio = self.shear_ratio(springs, committed, forces[0]);
        Trial { forces, shear_ratio, unit_forces: self.per_area(springs, shear_ratio).0, joined }
    }

    /// Visits the surfaces that have softened or are about to, each with its index and the area that it has left.
    #[inline(always)]
    fn for_each_balance(
        &self,
        springs: &Springs,
        committed: &LinkState,
        trial: &Trial,
        reserve: Reserve,
        mut visit: impl FnMut(usize, &Surface, &Balance, f64),
    ) {
        if !springs.strength.is_finite() {
            return;
        }
        let (_, stiffness) = self.per_area(springs, trial.shear_ratio);
        let tractions: Resultants = from_fn(|member| trial.forces[member] / trial.unit_forces[member]);
        let reserve = self.strengthening(reserve);
        for (index, (surface, &history)) in self.surfaces.iter().zip(&committed.histories).enumerate() {
            let softening = self.softening(index, springs, trial.shear_ratio);
            let square: f64 = tractions[surface.acting(tractions[0])].iter().map(|part| part * part).sum();
            let balance = if history.opening == 0.0 && square <= (reserve * softening.strength()).powi(2) {
                Balance::whole(softening.strength(), square.sqrt())
            } else {
                surface.balance((softening, self.unloading), history, (&tractions, &stiffness), reserve)
            };
            visit(
                index,
                surface,
                &balance,
                springs.area * if surface.members.start > 0 { trial.joined } else { 1.0 },
            );
        }
    }
}

//! A jump in the axial motion, the deflection or the rotation of a beam, eliminated inside it.
//!
//! Jukić (2013), chapter 2, Bitar and others (2018), Imamovic and others (2017), Doulgeroglou and others (2024). The
//! strength falls with the way that the jump has travelled and not with its signed value, which as printed would make
//! a hinge under a negative moment harden. The jump turns with the section, so that a rigid motion costs nothing.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use snapback_materials::section::{Setting, Slip};
use snapback_materials::tensor::Vector;
use snapback_materials::{LocalFailure, Softening, Update};

use super::{Beam, BeamResponse, BeamState, BeamVector, Kinematics, Onset, Outcome, Station};

/// End moments that differ by less than this share are uniform, and put the hinge in the middle.
const UNIFORM: f64 = 1e-4;
/// Sections that unload along more than one line need more than one pass.
const MOST_PASSES: usize = 12;

/// What jumps, in the order of a section's forces.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum HingeMode {
    /// The motion along the axis.
    Axial,
    /// The deflection.
    Shear,
    /// The rotation.
    Rotation,
}

/// Where in an element a jump is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Place {
    /// At its first node.
    Start,
    /// Half way.
    Middle,
    /// At its second node.
    End,
}

/// What opens a hinge.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Trigger {
    /// Its force reaches the strength of its curve.
    Force,
    /// The strain of its mode reaches this size. The force at that moment is its strength.
    Strain(f64),
}

/// One mode of a hinge.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Resistance {
    /// What opens it.
    pub trigger: Trigger,
    /// The force against the way that it has travelled.
    pub curve: Softening,
    /// If its strength is found in the run: whether the curve keeps its slope, and not its fracture energy.
    pub keeps_slope: bool,
}

/// The modes in which a beam may break. The first to open is its only one.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct HingeLaw {
    /// In the order of [`HingeMode`].
    pub modes: [Option<Resistance>; 3],
    /// `None` for the end with the larger moment.
    pub place: Option<Place>,
}

/// The history of a hinge.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hinge {
    /// What jumps.
    pub mode: HingeMode,
    /// Where.
    pub place: Place,
    /// The force at which it opens.
    pub strength: f64,
    /// Its value.
    pub jump: f64,
    /// That summed without its sign.
    pub travelled: f64,
    /// The force across it.
    pub force: f64,
    /// The share of its strength that it has lost.
    pub damage: f64,
    /// By how much the force that works on the jump exceeds the one that loads it, and the work of that.
    surplus: [f64; 2],
}

impl HingeMode {
    /// In the order of a section's forces.
    pub const ALL: [Self; 3] = [Self::Axial, Self::Shear, Self::Rotation];
}

impl Place {
    /// From 0 at the first node to 1 at the second.
    pub fn share(self) -> f64 {
        0.5 * self as usize as f64
    }
}

impl Resistance {
    /// The curve of a hinge with this strength.
    fn curve_at(&self, strength: f64) -> Softening {
        let ratio = strength / self.curve.strength();
        let energy = self.curve.fracture_energy() * if self.keeps_slope { ratio * ratio } else { 1.0 };
        self.curve.rescaled(strength, energy).unwrap_or(self.curve)
    }
}

impl Beam<'_> {
    /// The strains that a unit jump takes from the section at `t`, and those by which that section loads the jump.
    fn jump_operators(&self, mode: HingeMode, place: Place, t: f64) -> [Vector; 2] {
        let (uniform, tilt) = (1.0 / self.length, (1.0 - 2.0 * place.share()) * (1.0 - 2.0 * t));
        let bending = |slope: f64| uniform * (1.0 + slope * tilt) * Vector::z();
        match (mode, self.kinematics) {
            (HingeMode::Rotation, Kinematics::CubicTimoshenko) => [bending(2.0), bending(3.0)],
            (HingeMode::Rotation, _) => [bending(3.0); 2],
            (HingeMode::Shear, Kinematics::EulerBernoulli) => {
                [6.0 * (1.0 - 2.0 * t) * uniform * uniform * Vector::z(); 2]
            }
            _ => [Vector::ith(mode as usize, uniform); 2],
        }
    }

    fn sum_over_points(&self, term: impl Fn(usize, f64) -> f64) -> f64 {
        let points = self.kinematics.points().iter().enumerate();
        self.length * points.map(|(point, &(t, share))| share * term(point, t)).sum::<f64>()
    }

    /// The length from which on the beam would give back more than a hinge of this strength can take.
    pub fn admissible_length(&self, mode: HingeMode, place: Place, strength: f64) -> f64 {
        let Some(resistance) = &self.hinge.modes[mode as usize] else { return f64::INFINITY };
        let moduli = self.section.stiffness();
        let stiffness = self.sum_over_points(|_, t| {
            let [real, test] = self.jump_operators(mode, place, t);
            test.dot(&(moduli * real))
        });
        let reserve = stiffness / -resistance.curve_at(strength).steepest_slope();
        self.length
            * if mode == HingeMode::Shear && !self.kinematics.has_shear() { reserve.cbrt() } else { reserve }
    }

    /// Notes the hinge that is nearest to opening.
    pub(super) fn consider_hinges(&self, outcome: &mut Outcome) {
        for (mode, resistance) in HingeMode::ALL.into_iter().zip(&self.hinge.modes) {
            let Some(resistance) = resistance else { continue };
            let force_at = |place: Place| {
                self.sum_over_points(|point, t| {
                    self.jump_operators(mode, place, t)[1].dot(&outcome.sections[point][1])
                })
            };
            let place = match self.hinge.place {
                _ if mode != HingeMode::Rotation || self.kinematics.points().len() == 1 => Place::Middle,
                Some(place) => place,
                None => match [Place::Start, Place::End].map(force_at) {
                    [start, end] if (start - end).abs() <= UNIFORM * start.abs() => Place::Middle,
                    [start, end] if start.abs() >= end.abs() => Place::Start,
                    _ => Place::End,
                },
            };
            let force = force_at(place);
            let (demand, strength) = match resistance.trigger {
                Trigger::Force => (force.abs() / resistance.curve.strength(), resistance.curve.strength()),
                Trigger::Strain(limit) => {
                    let strains = outcome.sections.iter().map(|[strains, _]| strains[mode as usize].abs());
                    (strains.fold(0.0, f64::max) / limit, force.abs())
                }
            };
            let hinge = Hinge {
                mode,
                place,
                strength,
                jump: 0.0,
                travelled: 0.0,
                force,
                damage: 0.0,
                surplus: [0.0; 2],
            };
            outcome.consider(demand, Onset::Hinge(hinge));
        }
        if outcome.hinge.is_some() {
            outcome.onset = None;
        }
    }

    pub(super) fn respond_with_hinge(
        &self,
        committed: &BeamState,
        motion: &BeamVector,
        (update, elapsed): (Update, f64),
        response: &mut BeamResponse,
    ) -> Result<(), LocalFailure> {
        let before = committed.hinge.ok_or(LocalFailure)?;
        let curve = self.hinge.modes[before.mode as usize].ok_or(LocalFailure)?.curve_at(before.strength);
        let mut moved = 0.0;
        for _ in 0..MOST_PASSES {
            *response = BeamResponse::zero();
            let (mut force, mut working_force, mut stiffness) = (0.0, 0.0, 0.0);
            let (mut relief, mut loading) = (BeamVector::zeros(), BeamVector::zeros());
            for (point, state) in committed.sections.iter().enumerate() {
                let station = self.station(point, motion);
                let ([real, test], length) =
                    (self.jump_operators(before.mode, before.place, station.place), station.weight);
                let station = Station { strains: station.strains - (before.jump + moved) * real, ..station };
                let section = self.section.respond(
                    state,
                    &station.strains,
                    Setting { update: Update::Frozen, length, elapsed },
                )?;
                response.add(self.kinematics, point, &station, &section);
                force += length * test.dot(&section.forces);
                working_force += length * real.dot(&section.forces);
                stiffness += length * test.dot(&(section.tangent * real));
                relief += station.rates * (length * section.tangent * real);
                loading += station.rates * (length * section.tangent.tr_mul(&test));
            }
            if stiffness + curve.steepest_slope() <= 0.0 {
                return Err(LocalFailure);
            }
            let stuck_force = force + stiffness * moved;
            let slip = Slip::new(&curve, before.travelled, stuck_force.abs(), stiffness, update)?;
            let next = slip.amount.copysign(stuck_force);
            let size = stuck_force.abs() + before.strength + stiffness * before.jump.abs();
            if stiffness * (next - moved).abs() > 1e-12 * size {
                moved = next;
                continue;
            }

            let (surplus, outcome) = (working_force - force, &mut response.outcome);
            let surplus = [surplus, before.surplus[1] + 0.5 * (before.surplus[0] + surplus) * moved];
            response.tangent -= slip.rate * relief * loading.transpose();
            response.release_gradient = (slip.strength * slip.rate).copysign(stuck_force) * loading;
            outcome.dissipated += slip.work + surplus[1];
            (outcome.released, outcome.utilisation) = (slip.released, slip.utilisation);
            outcome.hinge = Some(Hinge {
                jump: before.jump + moved,
                travelled: before.travelled + moved.abs(),
                force,
                damage: 1.0 - slip.strength / before.strength,
                surplus,
                ..before
            });
            return Ok(());
        }
        Err(LocalFailure)
    }
}

//! A layer of concrete: damage that hardens in compression, then a jump that softens. Both unload to the origin.
//!
//! Jukić (2013), sections 4.2.5 and 5.2. His bulk is integrated by backward Euler, and loses the hardening of the
//! step in which the jump begins. Here it is integrated exactly, up to the strength, so no result depends on the step.

use super::layer::{Breaking, LayerResponse, LayerState};
use super::{DEAD_BAND, LEAST_STIFFNESS, SECANT_SHARE, Setting};
use crate::Update;
use crate::parameter::{ParameterError, positive};

/// The law.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Concrete {
    pub(super) young: f64,
    /// One over that.
    pub(super) softness: f64,
    /// The compression at which damage begins.
    pub(super) elastic_limit: f64,
    /// One over the hardening modulus.
    pub(super) give: f64,
    /// In tension and in compression.
    pub(super) jumps: [Breaking; 2],
    /// Whether tension and compression have histories of their own, so that a crack carries pressure again.
    pub(super) closes: bool,
}

impl Concrete {
    /// `damage` is the elastic limit in compression and the hardening modulus. `jumps` are in tension and compression.
    pub fn new(
        young: f64,
        damage: Option<[f64; 2]>,
        jumps: [Breaking; 2],
        closes: bool,
    ) -> Result<Self, ParameterError> {
        let (elastic_limit, hardening) = match damage {
            Some([limit, hardening]) => {
                (positive("elastic_limit", limit)?, positive("hardening", hardening)?)
            }
            None => (f64::INFINITY, f64::INFINITY),
        };
        Ok(Self {
            young: positive("young", young)?,
            softness: 1.0 / young,
            elastic_limit,
            give: 1.0 / hardening,
            jumps,
            closes,
        })
    }

    pub(super) fn admissible_length(&self) -> f64 {
        let [tension, compression] = self.jumps;
        let damaged = self.softness + (compression.strength / self.elastic_limit).max(1.0).ln() * self.give;
        (self.young / tension.fall).min(1.0 / (damaged * compression.fall))
    }

    #[inline(always)]
    pub(super) fn respond(&self, strain: f64, setting: Setting, state: &mut LayerState) -> LayerResponse {
        let jump = &self.jumps[usize::from(strain < 0.0)];
        if state.is_broken && jump.viscosity == 0.0 {
            state.move_jump(strain * setting.length, 0.0);
            return LayerResponse {
                modulus: LEAST_STIFFNESS * self.young,
                jump_rate: setting.length,
                ..LayerResponse::default()
            };
        }
        let mut bulk = LayerResponse::default();
        if !state.has_jump {
            bulk = self.bulk(strain, jump.strength, setting.update, state);
            if !state.has_jump {
                return bulk;
            }
            state.is_crushed = strain < 0.0;
        }
        let mut response = self.jump(strain, jump, setting, state);
        response.dissipated[0] = bulk.dissipated[0];
        response
    }

    /// Hardens up to the strength at most, where it starts the jump.
    #[inline(always)]
    fn bulk(&self, strain: f64, strength: f64, update: Update, state: &mut LayerState) -> LayerResponse {
        let (first, hardened) = (self.softness + state.bulk, self.elastic_limit + state.hardened);
        let limit = if strain < 0.0 && hardened < strength { hardened } else { strength };
        let (mut modulus, mut dissipated) = (1.0 / first, 0.0);
        let mut stress = modulus * strain.abs();
        let utilisation = stress / limit;
        if update != Update::Frozen && utilisation > 1.0 + DEAD_BAND {
            state.has_jump = limit == strength;
            if !state.has_jump {
                let mut compliance;
                (stress, compliance) = self.harden(strain.abs(), limit, first);
                if stress >= strength {
                    (stress, compliance, state.has_jump) =
                        (strength, first + (strength / limit).ln() * self.give, true);
                }
                (state.bulk, state.hardened) = (compliance - self.softness, stress - self.elastic_limit);
                modulus = 1.0 / (compliance + self.give);
                dissipated = 0.25 * (stress * stress - limit * limit) * self.give;
            }
        }
        LayerResponse {
            stress: stress.copysign(strain),
            modulus,
            stored: [0.5 * stress * strain.abs(), 0.0],
            dissipated: [dissipated, 0.0],
            utilisation,
            ..LayerResponse::default()
        }
    }

    /// The stress and the compliance at which `strain = stress (first + give ln(stress / limit))`.
    fn harden(&self, strain: f64, limit: f64, first: f64) -> (f64, f64) {
        let (mut stress, mut compliance) = (limit, first);
        // Halley's method, whose error is the cube of its step.
        for _ in 0..50 {
            let (miss, slope) = (strain - stress * compliance, compliance + self.give);
            let step = miss * slope * stress / (slope * slope * stress + 0.5 * self.give * miss);
            stress += step;
            if step.abs() < 1e-4 * stress {
                break;
            }
            compliance = first + (stress / limit).ln() * self.give;
        }
        (stress, strain / stress)
    }

    #[inline(always)]
    fn jump(
        &self,
        strain: f64,
        law: &Breaking,
        Setting { update, length, elapsed }: Setting,
        state: &mut LayerState,
    ) -> LayerResponse {
        let (bulk, spread) = (self.softness + state.bulk, 1.0 / length);
        let capacity = (law.strength - law.fall * state.softened).max(1e-12 * law.strength);
        let Some(drag) = law.drag(elapsed) else {
            let stress = (strain - state.jump * spread) / bulk;
            let stored =
                [0.5 * bulk * stress * stress, 0.5 * (stress - state.viscous_stress) * state.jump * spread];
            let utilisation = if state.is_broken { 1.0 } else { stress.abs() / capacity };
            return LayerResponse {
                stress,
                modulus: 1.0 / bulk,
                stored,
                utilisation,
                ..LayerResponse::default()
            };
        };
        // The strain is `bulk × traction + give × jump`, once the drag of the committed jump is added to it.
        let (pulled, give) = (strain + bulk * drag * state.jump, spread + bulk * drag);
        let (mut traction, mut opening, mut jump_rate, mut modulus) = (0.0, 0.0, 0.0, 0.0);
        let (mut released, mut release_rate, mut utilisation) = (0.0, 0.0, 1.0);
        if !state.is_broken {
            let (whole, held) = (bulk + give * state.compliance, state.compliance * capacity);
            let stiffness = 1.0 / whole;
            traction = pulled.abs() * stiffness;
            (opening, jump_rate, utilisation) =
                (state.compliance * traction, state.compliance * stiffness, traction / capacity);
            modulus = stiffness + drag * jump_rate;
            if update != Update::Frozen && utilisation > 1.0 + DEAD_BAND {
                jump_rate = 1.0 / (give - bulk * law.fall);
                let mut growth = (traction - capacity) * whole * jump_rate;
                state.is_broken = law.fall * growth >= capacity;
                let (rate, mut slope) = (0.5 * (capacity + law.fall * held) * spread, -law.fall);
                if state.is_broken {
                    growth = capacity / law.fall;
                } else {
                    (traction, opening) = (capacity - law.fall * growth, held + growth);
                    state.compliance = opening / traction;
                    if update == Update::Secant {
                        slope *= -SECANT_SHARE;
                        jump_rate = 1.0 / (give + bulk * slope);
                    }
                    (modulus, release_rate) = ((slope + drag) * jump_rate, rate * jump_rate);
                }
                (state.softened, released) = (state.softened + growth, rate * growth);
            }
        }
        if state.is_broken {
            jump_rate = 1.0 / give;
            (traction, opening) = (0.0, pulled.abs() * jump_rate);
            modulus = drag * jump_rate + LEAST_STIFFNESS * self.young;
        }
        let jump = opening.copysign(pulled);
        let viscous_stress = drag * (jump - state.jump);
        let stress = traction.copysign(pulled) + viscous_stress;
        // Time steers a viscous jump, so its dissipation need not.
        let steers = f64::from(drag == 0.0);
        LayerResponse {
            stress,
            modulus,
            jump_rate,
            stored: [0.5 * bulk * stress * stress, 0.5 * traction * opening * spread],
            dissipated: [0.0, released + spread * state.move_jump(jump, viscous_stress)],
            released: steers * released,
            release_rate: steers * release_rate.copysign(pulled),
            utilisation,
            demand: 0.0,
        }
    }
}

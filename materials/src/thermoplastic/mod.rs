//! A bar of logarithmic thermo-plasticity, which breaks by a jump.
//!
//! Ngo, Ibrahimbegovic and Hajdo, "Nonlinear instability problems including localized plastic failure and large
//! deformations for extreme thermo-mechanical loads", 2014. Kirchhoff's stress is linear in the logarithm of the
//! bulk's stretch, and hardens isotropically. This is the mechanical phase of their adiabatic split.
//!
//! The jump is solved with the full stress law, since their (92) drops the logarithm and the thermal strain. The
//! tangent is derived afresh, since (70a) to (82) are not the derivative of the force.

mod jump;
mod thermal;

use serde::{Deserialize, Serialize};

use crate::cohesive::Update;
use crate::parameter::{ParameterError, positive, require};
use crate::softening::Softening;
use jump::Rupture;
pub use thermal::{TemperatureFactors, TemperatureTable, Thermal};

/// The share of its elastic stiffness that a flat tangent keeps, and no stress does, so that no unknown is free.
const STEADYING: f64 = 1e-9;

/// The law of a bar. Without thermal data it is plain elastoplasticity.
#[derive(Debug, Clone)]
pub struct Thermoplastic {
    young: f64,
    yield_stress: f64,
    hardening: f64,
    rupture: Option<Rupture>,
    thermal: Option<Thermal>,
}

/// A temperature, and the elastic strain at which the bar has it. Together they fix its entropy.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Isentrope {
    /// The temperature less the initial one.
    pub warming: f64,
    /// The strain that is not plastic, thermal expansion included.
    pub elastic_strain: f64,
}

/// What is done to a bar.
#[derive(Debug, Clone, Copy)]
pub struct Stretching {
    /// Its first length.
    pub length: f64,
    /// The change of the distance between its ends.
    pub elongation: f64,
    /// The entropy that it keeps.
    pub isentrope: Isentrope,
    /// Whether a jump may start in it. One that has started needs no leave.
    pub may_localise: bool,
}

/// The history of a bar. The default has never been loaded. Energies are per first area.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ThermoplasticState {
    /// Its temperature and elastic strain.
    pub isentrope: Isentrope,
    /// Kirchhoff's stress.
    pub stress: f64,
    /// The logarithm of the bulk's stretch that unloading would leave at the initial temperature.
    pub plastic_strain: f64,
    /// The plastic strain, summed without its sign.
    pub flow: f64,
    /// Positive if it has opened.
    pub jump: f64,
    /// The jump, summed without its sign, in units of the fracture energy over the strength.
    pub wear: f64,
    /// The yield stress times the flow.
    pub plastic_heat: f64,
    /// The strength times the jump, until the bar has parted.
    pub crack_heat: f64,
    /// The work of the traction on the jump.
    pub crack_work: f64,
    /// The heat of elastic straining: negative in tension.
    pub elastic_heat: f64,
    /// The energy that thermal expansion and changing moduli have put into the bar.
    pub thermal_work: f64,
}

/// The answer of a bar. Forces and energies are per first area, and rates are by the elongation.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct ThermoplasticResponse {
    /// The history to commit if this response is accepted.
    pub state: ThermoplasticState,
    /// The axial force.
    pub force: f64,
    /// Its rate at constant entropy, or with [`Update::Secant`] that of unloading.
    pub tangent: f64,
    /// The stiffness that stands in, across the bar, for that of a force which is gone.
    pub steadying: f64,
    /// The energy that is not dissipated. With heat, that of a jump is negative.
    pub stored: f64,
    /// What plastic flow has dissipated in this step, and its rate.
    pub yielding: [f64; 2],
    /// The strength times the growth of the jump in this step, and its rate.
    pub opening: [f64; 2],
    /// The stress over the limit at which more would dissipate.
    pub utilisation: f64,
    /// The stress over the strength that is left.
    pub rupture: f64,
    /// The wear over that at which the bar parts.
    pub parting: f64,
    /// The temperature by which the elastic strain has left the isentrope that was given.
    pub adiabatic_change: f64,
}

/// The properties at one temperature.
#[derive(Debug, Clone, Copy)]
struct Moduli {
    young: f64,
    yield_stress: f64,
    hardening: f64,
    /// The factor on the tractions of a jump.
    strength: f64,
    expansion: f64,
    thermal_strain: f64,
}

/// The bulk of a bar in one step.
struct Bulk<'a> {
    committed: &'a ThermoplasticState,
    length: f64,
    /// The adiabatic modulus, and the elastic strain at which there is no stress.
    modulus: f64,
    rest: f64,
    limit: f64,
    hardening: f64,
    is_frozen: bool,
}

#[derive(Clone, Copy)]
struct BulkPoint {
    stretch: f64,
    stress: f64,
    /// With its sign.
    flow: f64,
    /// The derivative of the stress by the strain.
    modulus: f64,
}

impl Bulk<'_> {
    fn at(&self, elongation: f64) -> BulkPoint {
        let strain = (elongation / self.length).ln_1p();
        let trial = self.modulus * (strain - self.committed.plastic_strain - self.rest);
        let excess = if self.is_frozen { 0.0 } else { (trial.abs() - self.limit).max(0.0) };
        let flow = (excess / (self.modulus + self.hardening)).copysign(trial);
        let share = if excess > 0.0 { self.hardening / (self.modulus + self.hardening) } else { 1.0 };
        BulkPoint {
            stretch: 1.0 + elongation / self.length,
            stress: trial - self.modulus * flow,
            flow,
            modulus: self.modulus * share.max(STEADYING),
        }
    }

    /// The elongation at which it has no stress.
    fn slack(&self) -> f64 {
        self.length * (self.committed.plastic_strain + self.rest).exp_m1()
    }
}

impl Thermoplastic {
    /// A bar that neither yields nor breaks.
    pub fn elastic(young: f64) -> Result<Self, ParameterError> {
        let young = positive("young", young)?;
        Ok(Self { young, yield_stress: f64::MAX.sqrt(), hardening: 0.0, rupture: None, thermal: None })
    }

    /// The same bar with a yield stress, which rises by `hardening` per plastic strain.
    pub fn yielding(self, yield_stress: f64, hardening: f64) -> Result<Self, ParameterError> {
        Ok(Self {
            yield_stress: positive("yield_stress", yield_stress)?,
            hardening: require("hardening", hardening, hardening >= 0.0, "0 or more in a bar")?,
            ..self
        })
    }

    /// The same bar, which breaks in tension and perhaps in compression. Both curves must have one shape.
    pub fn breaking(self, tension: Softening, compression: Option<Softening>) -> Self {
        Self { rupture: Some(Rupture::new(tension, compression)), ..self }
    }

    /// The same bar, which expands and is heated by what it dissipates.
    pub fn heated(self, thermal: Thermal) -> Self {
        Self { thermal: Some(thermal), ..self }
    }

    /// Its thermal data.
    pub fn thermal(&self) -> Option<&Thermal> {
        self.thermal.as_ref()
    }

    /// The length from which a bar would snap back by itself, at the worst temperature.
    pub fn longest(&self) -> f64 {
        let Some(rupture) = &self.rupture else { return f64::INFINITY };
        let at = |warming: f64| {
            let moduli = self.moduli(warming);
            let of_curve = |(sign, curve): (f64, Softening)| {
                // The bulk is softest when it is longest, which is at the onset in tension.
                let stress = moduli.strength * curve.strength();
                let excess = if moduli.hardening > 0.0 { stress - moduli.yield_stress } else { 0.0 };
                let flow = if excess > 0.0 { excess / moduli.hardening } else { 0.0 };
                let strain = if sign > 0.0 { stress / moduli.young + flow } else { 0.0 };
                moduli.young / (-moduli.strength * curve.steepest_slope() * strain.exp())
            };
            rupture.curves().map(of_curve).fold(f64::INFINITY, f64::min)
        };
        self.thermal.iter().flat_map(Thermal::knots).map(at).fold(at(0.0), f64::min)
    }

    /// The share of its strength that a bar has lost.
    pub fn damage(&self, state: &ThermoplasticState) -> f64 {
        self.rupture.map_or(0.0, |rupture| rupture.damage(state.wear))
    }

    /// Whether a bar is in two pieces.
    pub fn has_parted(&self, state: &ThermoplasticState) -> bool {
        self.rupture.is_some_and(|rupture| rupture.has_parted(state.wear))
    }

    /// All that a bar has dissipated. With heat that is what heats it, and otherwise the work that it has absorbed.
    pub fn dissipated(&self, state: &ThermoplasticState) -> f64 {
        state.plastic_heat + if self.thermal.is_some() { state.crack_heat } else { state.crack_work }
    }

    fn moduli(&self, warming: f64) -> Moduli {
        let Self { young, yield_stress, hardening, .. } = *self;
        let plain =
            Moduli { young, yield_stress, hardening, strength: 1.0, expansion: 0.0, thermal_strain: 0.0 };
        self.thermal.as_ref().map_or(plain, |thermal| thermal.warmed(plain, warming))
    }

    /// The response to a stretching. `None` if the bulk has no length left.
    pub fn respond(
        &self,
        committed: &ThermoplasticState,
        stretching: Stretching,
        update: Update,
    ) -> Option<ThermoplasticResponse> {
        let Stretching { length, elongation, isentrope, may_localise } = stretching;
        let [before, now] = [committed.isentrope, isentrope].map(|at| self.moduli(at.warming));
        let thermal = self.thermal.as_ref();
        let cooling = thermal.map_or(0.0, |thermal| thermal.cooling(&now, isentrope.warming));
        let coupling = now.expansion * cooling;
        let bulk = Bulk {
            committed,
            length,
            modulus: now.young * (1.0 + coupling),
            rest: (now.thermal_strain + coupling * isentrope.elastic_strain) / (1.0 + coupling),
            limit: now.yield_stress + now.hardening * committed.flow,
            hardening: now.hardening,
            is_frozen: update == Update::Frozen,
        };
        let may_open = !bulk.is_frozen && (may_localise || committed.wear > 0.0);
        let crack = match &self.rupture {
            Some(rupture) => rupture.solve(&bulk, elongation, now.strength, may_open)?,
            None => jump::Crack::default(),
        };
        let point = bulk.at(elongation - crack.jump);
        if !point.stress.is_finite() {
            return None;
        }

        let stress = if crack.is_slack { 0.0 } else { point.stress };
        let elastic_strain = bulk.rest + stress / bulk.modulus;
        let flow = committed.flow + point.flow.abs();
        let mean_yield = 0.5 * (before.yield_stress + now.yield_stress);
        let yielded = length * mean_yield * point.flow.abs();
        // The jump acts on the present area, since the bulk keeps its volume.
        let first_stretch = (committed.isentrope.elastic_strain + committed.plastic_strain).exp();
        let crack_scale = (before.strength + now.strength) / (first_stretch + point.stretch);
        let strains = [committed.stress / before.young, stress / now.young];
        let thermal_work = 0.5 * strains[0] * strains[1] * (now.young - before.young)
            + 0.5 * committed.flow * flow * (now.hardening - before.hardening)
            - 0.5 * (committed.stress + stress) * (now.thermal_strain - before.thermal_strain);
        let latent = thermal.map_or(0.0, |thermal| {
            0.5 * (thermal.latent(&before, committed.isentrope.warming)
                + thermal.latent(&now, isentrope.warming))
        });
        let adiabatic_change = -cooling * (elastic_strain - isentrope.elastic_strain);
        let state = ThermoplasticState {
            isentrope: Isentrope { warming: isentrope.warming + adiabatic_change, elastic_strain },
            stress,
            plastic_strain: committed.plastic_strain + point.flow,
            flow,
            jump: crack.jump,
            wear: crack.wear,
            plastic_heat: committed.plastic_heat + yielded,
            crack_heat: committed.crack_heat + crack_scale * crack.heat,
            crack_work: committed.crack_work + crack_scale * crack.work,
            elastic_heat: committed.elastic_heat
                - length * latent * (elastic_strain - committed.isentrope.elastic_strain),
            thermal_work: committed.thermal_work + length * thermal_work,
        };

        // The bulk and the jump are springs in series, and the bulk takes this share of an elongation.
        let spring = point.modulus / (point.stretch * length);
        let share = crack.slope.map_or(1.0, |slope| slope / (spring + slope));
        let (modulus, followed) =
            if update == Update::Secant { (bulk.modulus, 1.0) } else { (point.modulus, share) };
        let tangent = followed * (modulus - stress) / (point.stretch.powi(2) * length);
        let is_gone = crack.is_slack || crack.parting >= 1.0 && crack.slope.is_some();
        let steadying = if is_gone { STEADYING * self.young / length } else { 0.0 };
        let flow_rate = (1.0 - point.modulus / bulk.modulus) * share / point.stretch;
        let in_crack = if thermal.is_some() { state.crack_work - state.crack_heat } else { 0.0 };
        let opened = crack.jump - committed.jump;
        Some(ThermoplasticResponse {
            state,
            force: stress / point.stretch,
            tangent: if is_gone { steadying } else { tangent },
            steadying,
            stored: 0.5 * length * (stress * strains[1] + now.hardening * flow * flow) + in_crack,
            yielding: [yielded, (mean_yield * flow_rate).copysign(share * stress)],
            opening: [crack.strength * opened.abs(), crack.strength * (1.0 - share) * opened.signum()],
            utilisation: ((stress.abs() + bulk.modulus * point.flow.abs()) / bulk.limit)
                .max(crack.utilisation),
            rupture: crack.utilisation,
            parting: crack.parting,
            adiabatic_change,
        })
    }
}

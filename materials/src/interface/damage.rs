//! Mixed-mode damage of an interface, along any softening curve. With the linear curve it is the bilinear law.
//!
//! The energy at onset and the fracture energy go from their values in tension to those in shear by the power law of
//! Benzeggagh and Kenane, in the share of shear in the elastic energy. The bilinear law is that of Börjesson, Remmers
//! and Fagerström, "A generalised path-following solver for robust analysis of material failure", 2022, section 3.1,
//! with two departures. The history is the damage itself, not a jump, so that a change of the mix cannot heal a point.
//! And the dissipation is integrated along the curve: their backward difference overstates it by the ratio of the jumps.

use serde::{Deserialize, Serialize};

use super::{Dual, InterfaceLaw, InterfaceResponse, Separation};
use crate::bracket::find_root;
use crate::cohesive::Update;
use crate::parameter::{ParameterError, require};
use crate::softening::Softening;

const TOLERANCE: f64 = 1e-13;
/// By default no more than this share of the fracture energy is elastic at onset.
const ELASTIC_SHARE: f64 = 0.02;

/// An interface that is elastic up to its strength, then softens, and unloads along the secant.
#[derive(Debug, Clone, Copy)]
pub struct DamageInterface {
    /// Without units.
    curve: Softening,
    /// Each in tension and in shear.
    stiffness: [f64; 2],
    onset_energy: [f64; 2],
    fracture_energy: [f64; 2],
    exponent: f64,
}

/// The history of a point of a [`DamageInterface`].
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct DamageInterfaceState {
    /// The share of its stiffness that is left.
    integrity: f64,
    /// How far along the curve it was when it last softened.
    progress: f64,
    dissipated: f64,
}

impl Default for DamageInterfaceState {
    fn default() -> Self {
        Self { integrity: 1.0, progress: 0.0, dissipated: 0.0 }
    }
}

/// The law along one direction of the jump.
struct Mix {
    onset_energy: Dual,
    /// The rest of the fracture energy.
    softening_energy: Dual,
    /// The jump, over that at onset, that a unit of progress along the curve takes.
    ductility: Dual,
}

impl DamageInterface {
    /// `modes` are tension and shear, with one shape of curve. A stiffness that is left out is such that both modes are equally brittle, for
    /// only then is the fracture energy right when the mix changes. If both are, neither is below `penalty`.
    pub fn new(
        modes: [Softening; 2],
        given: [Option<f64>; 2],
        penalty: f64,
        exponent: f64,
    ) -> Result<Self, ParameterError> {
        // With less, a mode would have stored its whole fracture energy at onset.
        let least = modes.map(|mode| 0.5 * mode.strength() / mode.characteristic_opening());
        let margin = match given {
            [Some(normal), _] => normal / least[0],
            [None, Some(shear)] => shear / least[1],
            [None, None] => (penalty / least[0].min(least[1])).max(1.0 / ELASTIC_SHARE),
        };
        for (mode, name) in ["normal_stiffness", "shear_stiffness"].into_iter().enumerate() {
            let allowed = "above the square of that mode's strength over twice its fracture energy";
            given[mode].map(|value| require(name, value, value > least[mode], allowed)).transpose()?;
        }
        let stiffness = [0, 1].map(|mode| given[mode].unwrap_or(margin * least[mode]));
        Ok(Self {
            curve: modes[0].rescaled(1.0, 1.0)?,
            stiffness,
            onset_energy: [0, 1].map(|mode| 0.5 * modes[mode].strength().powi(2) / stiffness[mode]),
            fracture_energy: modes.map(|mode| mode.fracture_energy()),
            exponent: require("mixing_exponent", exponent, exponent >= 1.0, "1 or more")?,
        })
    }

    fn mix(&self, shear_share: Dual) -> Mix {
        let weight = shear_share.powf(self.exponent);
        let between = |[tension, shear]: [f64; 2]| weight * (shear - tension) + tension;
        let onset_energy = between(self.onset_energy);
        let softening_energy = between(self.fracture_energy) - onset_energy;
        Mix { onset_energy, softening_energy, ductility: softening_energy / (onset_energy * 2.0) }
    }

    /// The progress at which this mix has the integrity of a state.
    fn progress(&self, mix: &Mix, state: &DamageInterfaceState) -> Dual {
        let (integrity, ductility) = (state.integrity, mix.ductility.value);
        let excess = |progress: f64| self.curve.traction(progress) - integrity * (1.0 + ductility * progress);
        let mut progress = state.progress;
        let tolerance = TOLERANCE * integrity * (1.0 + ductility * progress);
        if excess(progress).abs() > tolerance {
            let far = (1.0 / integrity - 1.0) / ductility;
            let [low, high] = if excess(progress) > 0.0 { [progress, far] } else { [0.0, progress] };
            let [low, high] = [low, high].map(|end| (end, excess(end)));
            progress = find_root(|at| Some(excess(at)), low, high, tolerance).unwrap_or(progress);
        }
        mix.ductility
            .through(progress, integrity * progress / (self.curve.slope(progress) - integrity * ductility))
    }

    /// The integrity and the dissipation on reaching this progress with a constant mix.
    fn along(&self, mix: &Mix, progress: Dual) -> (Dual, Dual) {
        let point = self.curve.point(progress.value);
        let (traction, stretch) =
            (progress.through(point.traction, point.slope), mix.ductility * progress + 1.0);
        let dissipated = if self.curve.is_spent_at(&point) {
            mix.onset_energy + mix.softening_energy
        } else {
            let work = mix.softening_energy * progress.through(point.work, point.traction);
            work - mix.onset_energy * (traction * stretch - 1.0)
        };
        (traction / stretch, dissipated)
    }
}

impl InterfaceLaw for DamageInterface {
    type State = DamageInterfaceState;

    fn stiffness(&self) -> [f64; 2] {
        self.stiffness
    }

    fn can_fail(&self) -> bool {
        true
    }

    fn is_symmetric(&self) -> bool {
        [self.onset_energy, self.fracture_energy].iter().all(|[tension, shear]| tension == shear)
    }

    fn respond(
        &self,
        committed: &Self::State,
        jump: Separation,
        update: Update,
    ) -> (InterfaceResponse, Self::State) {
        let [opening, slip_squared] = Dual::of(jump);
        let (parting, [normal, shear]) = (opening.at_least(0.0), self.stiffness);
        let shear_energy = slip_squared * (0.5 * shear);
        let energy = parting * parting * (0.5 * normal) + shear_energy;

        let (mut integrity, mut dissipated) =
            (Dual::from(committed.integrity), Dual::from(committed.dissipated));
        let (mut progress, mut utilisation) = (committed.progress, 0.0);
        if energy.value > f64::EPSILON.powi(2) * self.onset_energy[0] && !self.curve.is_spent(progress) {
            let mix = self.mix(shear_energy / energy);
            let (stretch, before) = ((energy / mix.onset_energy).sqrt(), self.progress(&mix, committed));
            utilisation = stretch.value / (1.0 + mix.ductility.value * before.value);
            if utilisation > 1.0 && update != Update::Frozen {
                let now = (stretch - 1.0) / mix.ductility;
                let (left, spent) = self.along(&mix, now);
                (integrity, progress) = (left, now.value);
                dissipated = dissipated + (spent - self.along(&mix, before).1);
            }
        }
        let secants =
            [if jump.opening < 0.0 { normal.into() } else { integrity * normal }, integrity * shear];
        let response = InterfaceResponse {
            utilisation,
            damage: 1.0 - self.curve.traction(progress),
            ..InterfaceResponse::of_secants(jump, secants, dissipated, update)
        };
        (
            response,
            DamageInterfaceState { integrity: integrity.value, progress, dissipated: dissipated.value },
        )
    }
}

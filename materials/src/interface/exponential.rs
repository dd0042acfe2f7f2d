//! The exponential mixed-mode law, which rises smoothly to its strength and unloads along the secant.
//!
//! Equations (26) and (27) of Börjesson, Remmers and Fagerström, "A generalised path-following solver for robust
//! analysis of material failure", 2022, who take it from Kolluri and others. It departs from them in two ways. The
//! dissipation of each mode by itself is integrated in closed form, and their coupling by the trapezoidal rule. And the
//! history does not start at zero, so that a body has an elastic range by which to size its first steps.

use std::f64::consts::E;

use serde::{Deserialize, Serialize};

use super::{Dual, InterfaceLaw, InterfaceResponse, Separation};
use crate::cohesive::Update;
use crate::softening::Softening;

/// The elastic range, over the jump at the strength. It costs a millionth of the fracture energy.
const FIRST_JUMP: f64 = 0.02;
/// The share of its stiffness that a broken point keeps.
const RESIDUAL: f64 = 1e-12;

/// An interface that softens from the start.
#[derive(Debug, Clone, Copy)]
pub struct ExponentialInterface {
    /// Each in tension and in shear.
    fracture_energy: [f64; 2],
    jump_at_strength: [f64; 2],
}

/// The history of a point of an [`ExponentialInterface`]. Each pair is the opening and half the squared slip, in units
/// of their jumps at the strength.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct ExponentialInterfaceState {
    largest: [f64; 2],
    last: [f64; 2],
    dissipated: f64,
}

impl Default for ExponentialInterfaceState {
    fn default() -> Self {
        Self { largest: [FIRST_JUMP, 0.5 * FIRST_JUMP * FIRST_JUMP], last: [0.0; 2], dissipated: 0.0 }
    }
}

/// The shares that a history leaves.
struct Remains {
    /// Of the normal stiffness, after the opening.
    normal: Dual,
    /// Of the shear stiffness, after the opening.
    coupled: Dual,
    /// Of both, after the slip.
    slid: Dual,
    /// Of the energy of pure tension, and of pure shear.
    energy: [Dual; 2],
}

impl Remains {
    fn after([opening, slip]: [Dual; 2]) -> Self {
        let (normal, slid) = (opening.decay(), slip.decay());
        let coupled = normal * (opening + 1.0);
        Self {
            normal,
            coupled,
            slid,
            energy: [coupled + normal * opening * opening * 0.5, slid * (slip + 1.0)],
        }
    }
}

impl ExponentialInterface {
    /// `modes` are tension and shear; their curves do not count.
    pub fn new(modes: [Softening; 2]) -> Self {
        let [tension, shear] = modes.map(|mode| mode.characteristic_opening());
        // The first history of each mode must not weaken the other.
        let first = Remains::after(ExponentialInterfaceState::default().largest.map(Dual::from));
        Self {
            fracture_energy: [
                modes[0].fracture_energy() / first.slid.value,
                modes[1].fracture_energy() / first.coupled.value,
            ],
            jump_at_strength: [tension / E, shear / E.sqrt()],
        }
    }

    fn secants(&self, remains: &Remains) -> [Dual; 2] {
        let shares = [remains.normal, remains.coupled].map(|share| (share * remains.slid).at_least(RESIDUAL));
        [0, 1].map(|mode| shares[mode] * (self.fracture_energy[mode] / self.jump_at_strength[mode].powi(2)))
    }
}

impl InterfaceLaw for ExponentialInterface {
    type State = ExponentialInterfaceState;

    fn stiffness(&self) -> [f64; 2] {
        self.secants(&Remains::after(Self::State::default().largest.map(Dual::from)))
            .map(|secant| secant.value)
    }

    fn can_fail(&self) -> bool {
        true
    }

    fn is_symmetric(&self) -> bool {
        false
    }

    fn respond(
        &self,
        committed: &Self::State,
        jump: Separation,
        update: Update,
    ) -> (InterfaceResponse, Self::State) {
        let ([opening, slip_squared], [normal_unit, shear_unit]) = (Dual::of(jump), self.jump_at_strength);
        let now = [opening.at_least(0.0) / normal_unit, slip_squared * (0.5 / shear_unit.powi(2))];
        let before = committed.largest.map(Dual::from);
        let old = Remains::after(before);
        let is_spent = old.coupled.value * old.slid.value < RESIDUAL;
        let grows = update != Update::Frozen && !is_spent;
        let largest =
            [0, 1].map(|mode| if grows { now[mode].at_least(before[mode].value) } else { before[mode] });
        let new = Remains::after(largest);

        let (mean, last) = (|old: Dual, new: Dual| (old + new) * 0.5, committed.last);
        let in_tension = (old.energy[0] - new.energy[0]) * mean(old.slid, new.slid)
            + (old.slid - new.slid) * mean(old.normal * last[0].powi(2), new.normal * now[0] * now[0]) * 0.5;
        let in_shear = (old.energy[1] - new.energy[1]) * mean(old.coupled, new.coupled)
            + (old.coupled - new.coupled) * mean(old.slid * last[1], new.slid * now[1]);
        let dissipated =
            in_tension * self.fracture_energy[0] + in_shear * self.fracture_energy[1] + committed.dissipated;

        let mut secants = self.secants(&new);
        if jump.opening < 0.0 {
            secants[0] = self.stiffness()[0].into();
        }
        let ratios = [0, 1].map(|mode| now[mode].value / before[mode].value);
        let strength_left = |past_peak: f64| past_peak.max(1.0) * (1.0 - past_peak.max(1.0)).exp();
        let response = InterfaceResponse {
            utilisation: if is_spent { 0.0 } else { ratios[0].max(ratios[1].sqrt()) },
            damage: 1.0 - strength_left(largest[0].value) * strength_left(2.0 * largest[1].value).sqrt(),
            ..InterfaceResponse::of_secants(jump, secants, dissipated, update)
        };
        let [largest, last] = [largest, now].map(|pair| pair.map(|number| number.value));
        (response, ExponentialInterfaceState { largest, last, dissipated: dissipated.value })
    }
}

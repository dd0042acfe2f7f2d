//! Traction-jump laws of interfaces, which have a stiffness from the start.
//!
//! A law treats all directions of sliding alike. So it sees only the opening and the square of the slip, and
//! needs no axes in the surface.

mod damage;
mod dual;
mod exponential;
mod reversible;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::cohesive::Update;
pub use damage::{DamageInterface, DamageInterfaceState};
use dual::Dual;
pub use exponential::{ExponentialInterface, ExponentialInterfaceState};
pub use reversible::{ContactInterface, ElasticInterface};

/// The displacement jump at a point of an interface.
#[derive(Debug, Clone, Copy, Default)]
pub struct Separation {
    /// The part along the normal; negative where the faces overlap.
    pub opening: f64,
    /// The square of the length of the rest.
    pub slip_squared: f64,
}

/// The answer of a law at one point. Energies are per area, and rates are by the two numbers of a [`Separation`].
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct InterfaceResponse {
    /// The traction along the normal.
    pub tension: f64,
    /// Its rates.
    pub tension_rates: [f64; 2],
    /// The traction along the surface over the slip.
    pub shear_secant: f64,
    /// Its rates.
    pub shear_secant_rates: [f64; 2],
    /// The energy that unloading would give back.
    pub stored: f64,
    /// All that the point has dissipated.
    pub dissipated: f64,
    /// Its rates.
    pub dissipation_rates: [f64; 2],
    /// The jump over that at which more would dissipate. Zero once nothing can.
    pub utilisation: f64,
    /// The share of its strength that it has lost.
    pub damage: f64,
}

/// A traction-jump law.
pub trait InterfaceLaw: Send + Sync + 'static {
    /// The history of a point. The default is that of one that has never been loaded.
    type State: Copy + Default + Serialize + DeserializeOwned + Send + Sync;

    /// The normal and the shear stiffness of a point that is whole.
    fn stiffness(&self) -> [f64; 2];

    /// Whether a new point keeps that stiffness until its utilisation reaches 1.
    fn starts_linear(&self) -> bool {
        true
    }

    /// Whether it can dissipate energy.
    fn can_fail(&self) -> bool;

    /// Whether its tangent always is.
    fn is_symmetric(&self) -> bool;

    /// The response, and the state to commit if it is accepted.
    fn respond(
        &self,
        committed: &Self::State,
        jump: Separation,
        update: Update,
    ) -> (InterfaceResponse, Self::State);
}

impl InterfaceResponse {
    /// Of two springs whose stiffnesses depend on the jump.
    fn of_secants(jump: Separation, secants: [Dual; 2], dissipated: Dual, update: Update) -> Self {
        let [normal, shear] =
            if update == Update::Consistent { secants } else { secants.map(|secant| secant.value.into()) };
        let tension = normal * Dual::of(jump)[0];
        Self {
            tension: tension.value,
            tension_rates: tension.rates,
            shear_secant: shear.value,
            shear_secant_rates: shear.rates,
            stored: 0.5 * (tension.value * jump.opening + shear.value * jump.slip_squared),
            dissipated: dissipated.value,
            dissipation_rates: dissipated.rates,
            utilisation: 0.0,
            damage: 0.0,
        }
    }

    /// Of two linear springs, normal and shear.
    pub fn of_springs(jump: Separation, stiffness: [f64; 2]) -> Self {
        Self::of_secants(jump, stiffness.map(Dual::from), 0.0.into(), Update::Frozen)
    }
}

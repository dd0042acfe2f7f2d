//! The laws of a reinforcing bar: its steel, and its bond to what surrounds it.

mod bond;
mod steel;

pub use bond::Bond;
pub use steel::Steel;

/// The answer of a law of one strain or slip. Energies are per volume of steel, or per area of bond.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct AxialResponse {
    /// The history to commit if this response is accepted.
    pub state: AxialState,
    /// The stress.
    pub stress: f64,
    /// Its derivative, or with [`crate::Update::Secant`] a stiffness above 0.
    pub tangent: f64,
    /// The energy that is not dissipated.
    pub stored: f64,
    /// The derivative of the dissipated energy.
    pub dissipation_rate: f64,
    /// The load over the limit at which more would dissipate, if the history did not move.
    pub utilisation: f64,
}

/// The history of a law of one strain or slip. The default has never been loaded.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct AxialState {
    /// The plastic strain of steel, or the largest slip of a bond that has left its elastic range.
    pub memory: f64,
    /// The energy dissipated so far.
    pub dissipated: f64,
}

/// The share of its elastic stiffness that a flat tangent keeps, and no stress does, so that no unknown is free.
const STEADYING: f64 = 1e-9;

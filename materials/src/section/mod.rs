//! Sections of plane beams: axial force, shear force and moment against axial strain, shear strain and curvature.
//!
//! Vectors are in that order. The moment is positive where the beam curves towards its left side.

mod calibration;
mod concrete;
mod interaction;
mod layer;
mod layered;
mod macroelement;
mod rebar;
mod return_map;
mod slip;
mod trilinear;

use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use crate::tensor::Vector;
use crate::{LocalFailure, Update};
pub use calibration::{Calibration, CalibrationError, calibrate};
pub use concrete::Concrete;
pub use interaction::{HardeningRule, Interaction};
pub use layer::{Breaking, LayerCondition, LayerLaw, LayerResponse, LayerState};
pub use layered::{Layer, Layered};
pub use macroelement::{Degradation, Macroelement, MacroelementSurface};
pub use rebar::Rebar;
pub use slip::Slip;
pub use trilinear::Trilinear;

/// A load within this share above its limit is still elastic, so a committed state has the tangent of unloading.
const DEAD_BAND: f64 = 1e-10;
/// The share of the elastic stiffness that a tangent keeps where it has none, so that a mechanism can be solved for.
const LEAST_STIFFNESS: f64 = 1e-8;
/// Under [`Update::Secant`] a jump hardens by this share of its softening slope. Less would converge sooner, but
/// leave a joint between two hinges too loose.
const SECANT_SHARE: f64 = 0.25;

/// The law of a section.
#[derive(Debug, Clone, PartialEq)]
pub enum SectionLaw {
    /// Linear, with these three stiffnesses.
    Elastic(Vector),
    /// Plastic in bending alone.
    Trilinear(Trilinear),
    /// Plastic in all three forces, for steel.
    Interaction(Interaction),
    /// Plastic in all three forces, for reinforced concrete.
    Macroelement(Macroelement),
    /// Layers that yield and break one by one.
    Layered(Layered),
}

/// What an evaluation needs beside the strains.
#[derive(Debug, Clone, Copy)]
pub struct Setting {
    /// How history is treated.
    pub update: Update,
    /// The length of beam that the section stands for, over which a layer's jump is spread.
    pub length: f64,
    /// The time since the committed state.
    pub elapsed: f64,
}

/// The history of a section.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SectionState {
    /// The strains.
    pub strains: [f64; 3],
    /// The forces.
    pub forces: [f64; 3],
    plastic: [f64; 3],
    /// The plastic strains, summed without their signs.
    travelled: [f64; 3],
    /// Per length.
    pub dissipated: f64,
    /// Whether a layer has ever come near to a limit.
    is_spoilt: bool,
    /// One for each layer. If any of their cracks close, as many more follow, for compression.
    pub layers: Vec<LayerState>,
}

/// The answer of a section. Energies are per length.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct SectionResponse {
    /// The forces.
    pub forces: Vector,
    /// Their derivative by the strains.
    pub tangent: Matrix3<f64>,
    /// What unloading would give back, or kinematic hardening holds.
    pub stored: f64,
    /// All that it has dissipated since it was new.
    pub dissipated: f64,
    /// What softening has dissipated since the committed state.
    pub released: f64,
    /// The derivative of that by the strains.
    pub release_gradient: Vector,
    /// The largest load over the limit at which it would dissipate, if its history did not move.
    pub utilisation: f64,
    /// The largest stress over strength of the bars that have not been allowed to break.
    pub demand: f64,
    /// Whether it has layers, and all of them are broken.
    pub is_severed: bool,
}

impl SectionState {
    /// The forces if nothing yields on the way to these strains.
    fn elastic_forces(&self, moduli: &Vector, strains: &Vector) -> Vector {
        Vector::from(self.forces) + moduli.component_mul(&(strains - Vector::from(self.strains)))
    }
}

impl SectionResponse {
    fn elastic(moduli: &Vector, forces: Vector) -> Self {
        Self {
            forces,
            tangent: Matrix3::from_diagonal(moduli),
            stored: elastic_energy(moduli, &forces),
            ..Self::default()
        }
    }
}

fn elastic_energy(moduli: &Vector, forces: &Vector) -> f64 {
    0.5 * forces.dot(&forces.component_div(moduli))
}

impl SectionLaw {
    /// The state before any load.
    pub fn unloaded(&self) -> SectionState {
        let sides = 1 + usize::from(self.layers().iter().any(|layer| layer.law.closes()));
        SectionState {
            layers: vec![LayerState::default(); sides * self.layers().len()],
            ..SectionState::default()
        }
    }

    /// Its layers, if it has any.
    pub fn layers(&self) -> &[Layer] {
        if let Self::Layered(section) = self { section.layers() } else { &[] }
    }

    /// The stiffness before any load.
    pub fn stiffness(&self) -> Matrix3<f64> {
        match self {
            Self::Elastic(moduli)
            | Self::Trilinear(Trilinear { moduli, .. })
            | Self::Interaction(Interaction { moduli, .. })
            | Self::Macroelement(Macroelement { moduli, .. }) => Matrix3::from_diagonal(moduli),
            Self::Layered(section) => section.stiffness,
        }
    }

    /// Whether it can dissipate.
    pub fn can_yield(&self) -> bool {
        match self {
            Self::Elastic(_) => false,
            Self::Layered(section) => {
                section.layers().iter().any(|layer| !matches!(layer.law, LayerLaw::Elastic(_)))
            }
            _ => true,
        }
    }

    /// Whether its tangent always is.
    pub fn is_symmetric(&self) -> bool {
        match self {
            Self::Interaction(section) => section.is_symmetric(),
            Self::Macroelement(_) => false,
            _ => true,
        }
    }

    /// Answers to `strains`. It writes no state, since that would take longer than the answer of many layers does.
    pub fn respond(
        &self,
        committed: &SectionState,
        strains: &Vector,
        setting: Setting,
    ) -> Result<SectionResponse, LocalFailure> {
        match self {
            Self::Layered(section) => Ok(section.respond(committed, strains, setting)),
            _ => self.advance(&mut committed.clone(), strains, setting),
        }
    }

    /// Gives the same answer, and moves the state on to it.
    pub fn advance(
        &self,
        state: &mut SectionState,
        strains: &Vector,
        setting: Setting,
    ) -> Result<SectionResponse, LocalFailure> {
        let response = match self {
            Self::Elastic(moduli) => SectionResponse::elastic(moduli, moduli.component_mul(strains)),
            Self::Trilinear(section) => section.respond(strains, setting.update, state),
            Self::Interaction(section) => section.respond(strains, setting.update, state)?,
            Self::Macroelement(section) => section.respond(strains, setting.update, state)?,
            Self::Layered(section) => section.advance(state, strains, setting),
        };
        (state.strains, state.forces, state.dissipated) =
            ((*strains).into(), response.forces.into(), response.dissipated);
        Ok(response)
    }
}

//! Unknowns, supports, loads, element state and crack growth: a mesh and its description as a path to follow.
//!
//! A [`Model`] is checked and constant. A [`Simulation`] holds everything that changes, and yields the steps.

mod body;
mod components;
mod condition;
mod crack_path;
mod cracks;
mod description;
mod driver;
mod dynamics;
mod engine;
mod equations;
mod error;
mod heat;
mod ledger;
mod mechanism;
mod model;
mod network;
mod pressures;
mod results;
mod scatter;
mod setup;
mod simulation;
pub mod stability;
mod stiffness;
mod stop;
mod stresses;
mod structure;

pub use description::Description;
pub use error::{InputError, Key, RunError, suggest};
pub use heat::Heat;
pub use model::Model;
pub use results::{BarPiece, CrackFacet, Energy, Event, Failing, Fields, Hinge, LayerPiece, Size, Step};
pub use simulation::Simulation;
pub use snapback_materials::Softening;
pub use snapback_materials::section::Calibration;

//! Seeded generators of meshes.
//!
//! The same description gives the same bits on any number of threads, and the same cells in any units.

mod bounds;
mod error;
mod fibres;
mod input;
mod members;
mod memory;
mod numbering;
mod random;

pub use error::GenerateError;
pub use fibres::{Amount, FibreNetwork, Side};
pub use members::{Member, frame};
pub use random::{Hole, RandomMesh, Refinement};

/// Two opposite corners of a box, or the ends of a line, with 2 or 3 coordinates each.
pub type Corners = [Vec<f64>; 2];

/// The names of the sets on the low and the high side of a box, for each axis.
const SIDE_NAMES: [[&str; 2]; 3] = [["left", "right"], ["bottom", "top"], ["back", "front"]];

type Point = nalgebra::Vector3<f64>;
type Random = rand_pcg::Pcg64Mcg;

//! What a step has found out about stability: plain data, ready to be written.

use serde::{Deserialize, Serialize};
use snapback_continuation::stability::{Ending, Kind, Location, Sample};

/// The displacement of every node of the mesh in a mode, scaled so that the largest component is 1.
pub type Shape = Vec<[f32; 3]>;

/// All is empty unless the stage asks for it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Findings {
    /// In a stage's first step, the estimates from its start.
    pub buckling_loads: Vec<BucklingLoad>,
    /// The stretch of the primary path that the step has covered.
    pub path: Path,
    /// In a stage's last step, the branches that leave its path.
    pub branches: Vec<Branch>,
}

impl Findings {
    /// The columns of the table of paths before the monitors.
    pub const LEADING_COLUMNS: [&str; 4] = ["branch", "stage", "step", "load_factor"];
    /// Those after the monitors.
    pub const TRAILING_COLUMNS: [&str; 4] =
        ["unstable_modes", "log_determinant", "least_eigenvalue", "stiffness_parameter"];

    /// Whether there is nothing.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn is_column(name: &str) -> bool {
        Self::LEADING_COLUMNS.contains(&name) || Self::TRAILING_COLUMNS.contains(&name)
    }
}

/// A stretch of an equilibrium path.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Path {
    /// In order, with the critical points among them.
    pub samples: Vec<Sample>,
    /// In order.
    pub critical_points: Vec<CriticalPoint>,
}

/// A state whose tangent is singular.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CriticalPoint {
    /// Limit point or bifurcation.
    pub kind: Kind,
    /// The number of its modes.
    pub multiplicity: usize,
    /// How it was found.
    pub located_by: Location,
    /// The state.
    pub sample: Sample,
    /// Kept on the primary path only.
    pub modes: Vec<Shape>,
}

/// An estimate of a critical point.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BucklingLoad {
    /// The factor on the stage's loads.
    pub load_factor: f64,
    /// Its mode.
    pub mode: Shape,
}

/// A path that starts at a bifurcation. Branches and critical points count from 1 through the whole run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Branch {
    /// The branch that it leaves, or 0 for the primary path.
    pub parent: usize,
    /// The critical point of that path at which it does.
    pub point: usize,
    /// If a reduction found it: the first and second derivative of the load factor by the mode's amplitude.
    pub derivatives: Option<[f64; 2]>,
    /// From the bifurcation on.
    pub path: Path,
    /// Why it goes no further.
    pub ending: Ending,
}

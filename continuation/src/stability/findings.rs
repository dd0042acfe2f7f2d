//! What the analysis of stability reports.

use serde::{Deserialize, Serialize};

use super::search::Crossing;

/// A state in equilibrium, with its test functions.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sample {
    /// The load factor.
    pub load_factor: f64,
    /// As [`super::Watched::monitors`] gives them.
    pub monitors: Vec<f64>,
    /// The negative eigenvalues of the tangent. At a critical point, those just after it.
    pub unstable_modes: usize,
    /// The logarithm of the size of the determinant over that at the start.
    pub log_determinant: f64,
    /// The eigenvalue nearest to zero.
    pub least_eigenvalue: f64,
    /// The stiffness along the path over that at the start. It changes sign at limit points, not at bifurcations.
    pub stiffness: f64,
}

/// What happens at a critical point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// The load factor turns back.
    Limit,
    /// Other paths cross this one.
    Bifurcation,
}

/// How a critical point is found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Location {
    /// Newton's method on equilibrium and singularity together. Bracketing takes over where that fails.
    #[default]
    ExtendedSystem,
    /// Between states whose numbers of negative eigenvalues differ.
    Bracketing,
    /// Only roughly, because no equilibrium was found inside the bracket.
    Interpolation,
}

/// A state whose tangent is singular.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CriticalPoint {
    /// A multiple point is a bifurcation even if the load factor turns there.
    pub kind: Kind,
    /// How it was found.
    pub located_by: Location,
    /// The state.
    pub sample: Sample,
    /// An orthonormal basis of the null space, as long as the multiplicity.
    pub modes: Vec<Vec<f64>>,
}

/// A stretch of a path.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Passage {
    /// In order, with the critical points among them.
    pub samples: Vec<Sample>,
    /// In order.
    pub critical_points: Vec<CriticalPoint>,
}

impl Passage {
    pub(super) fn extend(&mut self, crossings: &[Crossing], end: &Sample) {
        self.samples.extend(crossings.iter().map(|crossing| &crossing.point.sample).chain([end]).cloned());
        self.critical_points.extend(crossings.iter().map(|crossing| crossing.point.clone()));
    }
}

/// Why a branch ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ending {
    /// It has landed on its [`super::Limit`].
    Reached,
    /// It has come to a bifurcation that was known before, which may be its own start.
    Joined,
    /// Its load factor is far beyond those of the primary path.
    OutOfRange,
    /// It has taken all its steps.
    Steps,
    /// No further equilibrium was found.
    Lost,
}

/// A path that starts at a bifurcation.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Branch {
    /// The branch that it leaves, counted from 1, or 0 for the primary path.
    pub parent: usize,
    /// The critical point of that path at which it does, counted from 0.
    pub point: usize,
    /// If a reduction found it: the first and second derivative of the load factor by the mode's largest entry.
    pub derivatives: Option<[f64; 2]>,
    /// From the bifurcation on.
    pub passage: Passage,
    /// Why it goes no further.
    pub ending: Ending,
}

/// The branches of a path.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Tree {
    /// Parents come before their children.
    pub branches: Vec<Branch>,
    /// The bifurcations at which no branch was found, each as [`Branch::parent`] and [`Branch::point`].
    pub barren: Vec<(usize, usize)>,
    /// Whether there are more branches than were allowed.
    pub is_cut_short: bool,
}

/// An estimate of a critical point from the derivatives at one state.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BucklingLoad {
    /// The load factor.
    pub load_factor: f64,
    /// Its mode.
    pub mode: Vec<f64>,
}

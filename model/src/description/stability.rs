//! What a stage finds out about stability.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Until;

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Locate {
    /// Newton's method on equilibrium and singularity together, with bracketing where that fails.
    ExtendedSystem,
    /// Between states whose numbers of negative eigenvalues differ.
    Bracketing,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Buckling {
    /// How many of the lowest loads to find. Default: 1.
    pub modes: Option<usize>,
    /// How far the tangent is expanded in the load factor. Default: "linear".
    pub expansion: Option<Expansion>,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Expansion {
    /// To the first order.
    Linear,
    /// To the second order.
    Quadratic,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Branches {
    /// How a simple bifurcation is left. A multiple one is always left by reduction. Default: "reduction".
    pub switching: Option<Switching>,
    /// The critical points of this stage to start from, counted from 1. Default: every bifurcation.
    pub points: Option<Vec<usize>>,
    /// 1 for the branches of the primary path, 2 for theirs too, and so on. Default: 1.
    pub depth: Option<usize>,
    /// The most branches in all. Default: 100.
    pub most: Option<usize>,
    /// Where each branch ends. Default: where the stage does, or at twice its largest load factor.
    pub until: Option<Until>,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Switching {
    /// The Lyapunov-Schmidt-Koiter reduction to the amplitudes of the modes.
    Reduction,
    /// A step along the mode.
    Mode,
    /// A step along the other root of the equation for the tangents.
    BifurcationEquation,
    /// A step under a further load in the shape of the mode, which is then removed.
    Imperfection,
}

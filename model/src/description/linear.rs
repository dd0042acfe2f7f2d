//! The choice of the linear solver.

use schemars::JsonSchema;
use serde::Deserialize;

/// How the linear systems are solved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Linear {
    /// By a factor of the whole body: the fastest way while that fits in memory.
    #[default]
    Direct,
    /// By symmetric QMR while the tangent is symmetric, and otherwise by BiCGSTAB.
    Iterative,
    /// By conjugate gradients, for a symmetric tangent.
    ConjugateGradient,
    /// By the symmetric quasi-minimal residual method, for a symmetric tangent that may be indefinite.
    SymmetricQmr,
    /// By stabilised biconjugate gradients, for any tangent.
    Bicgstab,
}

/// What stands in for the inverse of the tangent in an iterative solver.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Preconditioner {
    /// Smoothed aggregation, whose iterations hardly grow with the mesh.
    #[default]
    Multilevel,
    /// An incomplete factor with no fill.
    Incomplete,
    /// The diagonal block of each node.
    Jacobi,
}

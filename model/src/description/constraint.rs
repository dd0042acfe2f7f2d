//! Multipoint constraints.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Dof;

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Constraint {
    /// A set whose nodes follow the set `to`.
    pub tie: Option<String>,
    /// For `tie`: the faces on which those nodes lie, or nodes at the same places, or one node.
    pub to: Option<String>,
    /// A set that moves as a rigid platen. Loads, supports and monitors on it may then use rotations and moments.
    pub rigid: Option<String>,
    /// For `rigid`: the point whose motion is the platen's, and at which forces act. Default: its centre.
    pub about: Option<Vec<f64>>,
    /// The displacements that follow. Default: all.
    pub unknowns: Option<Vec<Dof>>,
}

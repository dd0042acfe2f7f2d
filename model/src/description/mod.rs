//! A model as its user states it: plain data that mirrors the model file, not yet checked.

mod band;
mod bar;
mod constraint;
mod crack;
mod heat;
mod linear;
mod material;
mod monitor;
mod motion;
mod part;
mod path;
mod section;
mod stability;
mod stage;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

pub(crate) use self::band::*;
pub(crate) use self::bar::*;
pub(crate) use self::constraint::*;
pub(crate) use self::crack::*;
pub(crate) use self::heat::*;
pub(crate) use self::linear::*;
pub(crate) use self::material::*;
pub(crate) use self::monitor::*;
pub(crate) use self::motion::*;
pub(crate) use self::part::*;
pub(crate) use self::path::*;
pub(crate) use self::section::*;
pub(crate) use self::stability::*;
pub(crate) use self::stage::*;

/// Everything about a model but its mesh.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Description {
    /// The dimension of the model. A 2d mesh lies in a plane of constant z.
    pub(crate) space: Space,
    /// More sets by name, beside those of the mesh and `all`.
    #[serde(default)]
    pub(crate) sets: IndexMap<String, SetRule>,
    /// Materials by name.
    #[serde(default)]
    pub(crate) materials: IndexMap<String, Material>,
    /// The sections of a plane frame, by name.
    #[serde(default)]
    pub(crate) sections: IndexMap<String, FrameSection>,
    /// The element and material of the cells. Every cell of the body is in exactly one part.
    pub(crate) parts: Vec<Part>,
    /// Cracks that the body has before any load.
    #[serde(default)]
    pub(crate) cracks: Vec<PreCrack>,
    /// Unknowns held at zero.
    #[serde(default)]
    pub(crate) supports: Vec<Support>,
    /// Ties and rigid platens.
    #[serde(default)]
    pub(crate) constraints: Vec<Constraint>,
    /// The temperature of bars whose materials have `thermal`.
    #[serde(default)]
    pub(crate) heat: Heat,
    /// Columns of the history by name. `force` and `displacement` make the load curve.
    #[serde(default)]
    pub(crate) monitors: IndexMap<String, Monitor>,
    /// The loading, in order.
    pub(crate) stages: Vec<Stage>,
    /// How the equations are solved.
    #[serde(default)]
    pub(crate) solver: Solver,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
pub(crate) enum Space {
    #[serde(rename = "2d")]
    Plane,
    #[serde(rename = "3d")]
    Solid,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SetRule {
    /// The one node nearest to a point.
    Near(Vec<f64>),
    /// The nodes in the closed box between two corners, and the cells and faces wholly in it.
    Box([Vec<f64>; 2]),
    /// Nodes by the mesh's own numbers.
    Nodes(Vec<u64>),
}

/// A named unknown of a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Dof {
    Ux,
    Uy,
    Uz,
    Rx,
    Ry,
    Rz,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Support {
    /// A set.
    pub on: String,
    /// The unknowns of its nodes that stay zero.
    pub fix: Vec<Dof>,
}

#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Solver {
    /// An iterative choice serves a static solid whose factor would not fit in memory. Default: "direct".
    pub linear: Option<Linear>,
    /// For an iterative `linear`. Default: "multilevel".
    pub preconditioner: Option<Preconditioner>,
    /// `false` assembles and factorises everything at every iteration. Default: `true`.
    pub reuse: Option<bool>,
    /// For static stages of lattices, bars and beams. Default: "monolithic".
    pub scheme: Option<Scheme>,
    /// For frames: which of several hinges that reach their limits together open. Default: "one-at-a-time".
    pub hinges: Option<Opening>,
}

/// How the jumps of links and the displacements are solved for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scheme {
    /// Together, on the condensed stiffness.
    #[default]
    Monolithic,
    /// In turn, on the elastic stiffness.
    Staggered,
}

impl Space {
    pub fn dimension(self) -> usize {
        match self {
            Self::Plane => 2,
            Self::Solid => 3,
        }
    }
}

impl Dof {
    pub const ALL: [Self; 6] = [Self::Ux, Self::Uy, Self::Uz, Self::Rx, Self::Ry, Self::Rz];

    pub fn name(self) -> &'static str {
        ["ux", "uy", "uz", "rx", "ry", "rz"][self as usize]
    }

    /// The key of the force that works on this unknown.
    pub fn force_name(self) -> &'static str {
        ["fx", "fy", "fz", "mx", "my", "mz"][self as usize]
    }
}

impl Description {
    /// The memory for each node of a generated mesh that it takes to build and order the model, as measured. The
    /// factor comes on top, and is known only then.
    pub fn least_bytes_per_node(&self) -> f64 {
        let bytes = |part: &Part| match (part.element, self.space) {
            (Element::Lattice, Space::Plane) => 2.5e3,
            (Element::Lattice, _) => 11e3,
            (Element::Interface, _) => 0.0,
            _ if part.through.is_some() => 0.0,
            (Element::Solid, Space::Plane) => 0.6e3,
            _ => 2.5e3,
        };
        self.parts.iter().map(bytes).fold(0.0, f64::max)
    }
}

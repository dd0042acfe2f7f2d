//! Parts: the element, material and section of a set of cells.

use serde::Deserialize;
use snapback_materials::Plane;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Part {
    pub on: String,
    pub element: Element,
    pub material: String,
    pub plane: Option<Plane>,
    pub thickness: Option<f64>,
    pub link: Option<LatticeLink>,
    pub mass: Option<LatticeMass>,
    pub modes: Option<Modes>,
    pub area: Option<f64>,
    pub strain: Option<Strain>,
    pub section: Option<Section>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Element {
    Solid,
    Lattice,
    Bar,
    Beam,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LatticeLink {
    #[default]
    RigidBodySpring,
    Timoshenko,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LatticeMass {
    /// That of the body.
    #[default]
    Cells,
    /// That of each link as a whole beam, which is the dimension times as much.
    Links,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Modes {
    Coupled,
    Uncoupled,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Strain {
    Small,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Section {
    pub area: f64,
    pub shear_factor: Option<f64>,
    pub inertia_x: Option<f64>,
    pub inertia_y: Option<f64>,
    pub inertia_z: f64,
    pub strength_x: Option<f64>,
    pub strength_y: Option<f64>,
    pub strength_z: Option<f64>,
    pub z_axis: Option<Vec<f64>>,
}

impl Element {
    pub fn name(self) -> &'static str {
        ["solid", "lattice", "bar", "beam"][self as usize]
    }

    /// Whether its cells are lines.
    pub fn is_slender(self) -> bool {
        matches!(self, Self::Bar | Self::Beam)
    }
}

//! Parts: the element, material and section of a set of cells.

use schemars::JsonSchema;
use serde::Deserialize;
use snapback_elements::Strain;
use snapback_elements::beam::Kinematics;
use snapback_materials::Plane;

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Part {
    /// A set with cells of the body. For an interface: faces inside the body, or a flat box. For a bar inside
    /// a solid: line cells, unless it has `through`.
    #[serde(default)]
    pub on: String,
    /// What its cells are.
    pub element: Element,
    /// A name in `materials`. A beam with a named `section` has none.
    #[serde(default)]
    pub material: String,
    /// In 2d: what vanishes out of the plane.
    pub plane: Option<Plane>,
    /// In 2d only. Default: 1.
    pub thickness: Option<f64>,
    /// For lattices: the kind of link. Default: "rigid-body-spring".
    pub link: Option<LatticeLink>,
    /// For lattices: what has mass. Default: "cells".
    pub mass: Option<LatticeMass>,
    /// For lattices and beams: whether opening also takes a link's shear and bending.
    pub modes: Option<Modes>,
    /// For bars: the area of the section.
    pub area: Option<f64>,
    /// For solids and bars: the measure of strain. All but "small" follow large rotations. Default: "small", unless the law is "saint-venant".
    pub strain: Option<Strain>,
    /// For solids of a material with fibres: how they lie.
    pub fibre: Option<Fibre>,
    /// For a bar inside a solid, instead of `on`: its two ends, with any corners between them.
    pub through: Option<Vec<Vec<f64>>>,
    /// For bars inside a solid: evenly spaced copies.
    pub repeat: Option<super::Repeat>,
    /// For bars inside a solid: lets them slip. Default: perfect bond.
    pub bond: Option<super::Bond>,
    /// With `bond`: the width of the surface that it acts on. Default: that of one round bar.
    pub perimeter: Option<f64>,
    /// With `bond`: what holds the start and the end of each bar. Default: both are "free".
    pub ends: Option<[super::BarEnd; 2]>,
    /// For beams: a name in `sections`, or the shape of an elastic section.
    pub section: Option<super::SectionChoice>,
    /// For the beams of a plane frame: how they deform. Default: "timoshenko".
    pub kinematics: Option<Kinematics>,
    /// For the beams of a plane frame: the ways in which each can break.
    pub hinge: Option<super::Hinges>,
    /// For the beams of a plane frame. Default: that of the densities of their materials.
    pub mass_per_length: Option<f64>,
    /// The stage, counted from 1, at whose start the part joins the body free of stress. Default: 1.
    pub from_stage: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Element {
    /// A continuum. Cells without mid-side nodes can crack.
    Solid,
    /// Links between the Voronoi cells of triangles or tetrahedra.
    Lattice,
    /// A line that carries only axial force: in a frame, or as reinforcement inside a solid.
    Bar,
    /// A line that also bends.
    Beam,
    /// A surface of no thickness between solid cells, along which the mesh is split.
    Interface,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LatticeLink {
    /// Rigid cells with springs between them, with the material's own elasticity.
    #[default]
    RigidBodySpring,
    /// A beam with the facet as its section.
    Timoshenko,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LatticeMass {
    /// That of the body.
    #[default]
    Cells,
    /// That of each link as a whole beam, which is the dimension times as much.
    Links,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Modes {
    Coupled,
    Uncoupled,
}

/// The direction of fibres in the undeformed body.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Fibre {
    /// A vector along them. With `along`, they are as near to it as the faces allow.
    pub direction: Option<Vec<f64>>,
    /// A point that they run round.
    pub about: Option<Vec<f64>>,
    /// A set of faces. They are parallel to the nearest one.
    pub along: Option<String>,
    /// In 3d, with `about` or `along`: a vector that they are at right angles to.
    pub axis: Option<Vec<f64>>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Section {
    /// The area.
    pub area: f64,
    /// The share of the area that resists shear. Default: 5/6.
    pub shear_factor: Option<f64>,
    /// In 3d: the torsion constant.
    pub inertia_x: Option<f64>,
    /// In 3d: the second moment about the beam's y axis.
    pub inertia_y: Option<f64>,
    /// The second moment about the beam's z axis, which resists bending in the plane of a 2d model.
    pub inertia_z: f64,
    /// The moment about x at which it breaks. Default: the strength times √(area × inertia).
    pub strength_x: Option<f64>,
    /// The moment about y at which it breaks. Default: the strength times √(area × inertia).
    pub strength_y: Option<f64>,
    /// The moment about z at which it breaks. Default: the strength times √(area × inertia).
    pub strength_z: Option<f64>,
    /// In 3d: a vector that the beam's z axis is nearest to. Default: z, or x for a beam along z.
    pub z_axis: Option<Vec<f64>>,
}

impl Section {
    /// The keys that only beams in a network have, each with whether it is given.
    pub fn keys_of_links(&self) -> [(&'static str, bool); 6] {
        [
            ("inertia_x", self.inertia_x.is_some()),
            ("inertia_y", self.inertia_y.is_some()),
            ("strength_x", self.strength_x.is_some()),
            ("strength_y", self.strength_y.is_some()),
            ("strength_z", self.strength_z.is_some()),
            ("z_axis", self.z_axis.is_some()),
        ]
    }
}

impl Element {
    pub fn name(self) -> &'static str {
        ["solid", "lattice", "bar", "beam", "interface"][self as usize]
    }

    /// Whether its cells are lines.
    pub fn is_slender(self) -> bool {
        matches!(self, Self::Bar | Self::Beam)
    }
}

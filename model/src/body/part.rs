//! What the cells of one part have in common.

use snapback_elements::{CrackLaw, Section, Solid};
use snapback_materials::tensor::Vector;
use snapback_materials::{Elastic, LinkLaw, Rankine};

use crate::components::BandLaw;
use crate::description::{LatticeLink, LatticeMass, Scatter};

/// The properties that the cells of one part share.
#[derive(Debug, Clone)]
pub(crate) struct Part {
    pub kind: Kind,
    /// The thickness of a bar or beam is its area.
    pub solid: Solid,
    pub elastic: Elastic,
    pub young: f64,
    pub density: Option<f64>,
    /// For a solid.
    pub crack: Option<CrackLaw>,
    /// For a solid with a crack at each quadrature point, instead of `crack`.
    pub point_cracks: Option<Rankine>,
    /// For a solid, instead of `crack`.
    pub band: Option<BandLaw>,
    /// For any other kind.
    pub link_law: LinkLaw,
    pub scatter: Option<Scatter>,
    pub material: String,
    /// Whether it is a solid with a law at its Gauss points.
    pub has_law: bool,
    /// Whether that solid follows large rotations.
    pub is_turning: bool,
    /// Whether a component stands in for its cells, with their stiffness, stress and energy.
    pub is_taken_over: bool,
    /// The stage in which it joins the body, from 0.
    pub first_stage: usize,
}

/// The element of a part.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Kind {
    Solid,
    Lattice {
        link: LatticeLink,
        mass: LatticeMass,
        is_plane_strain: bool,
    },
    Bar,
    /// A beam or a bar of a plane frame.
    Member,
    /// `up` and `levers` are `None` where the user leaves them to the element.
    Beam {
        section: Section,
        up: Option<Vector>,
        levers: [Option<f64>; 3],
    },
}

impl Kind {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Solid => "solid",
            Self::Lattice { .. } => "lattice",
            Self::Bar => "bar",
            Self::Beam { .. } => "beam",
            Self::Member => "frame",
        }
    }
}

//! Element kernels.
//!
//! A kernel is a stateless function of one cell's node positions and displacements, on fixed-size arrays.
//! It knows nothing of global numbering.

mod band;
mod bar;
pub mod beam;
mod condense;
mod continuum;
mod crack_law;
mod embedded_crack;
mod facet;
mod geometry;
mod interface;
mod junction;
mod linear_cell;
mod linear_jump;
mod link;
mod plastic_bar;
mod point_cracks;
mod pressure;
mod quadrature;
mod solid;
#[cfg(test)]
mod tests;

pub use band::{Band, BandCellResponse, BandCellState, BandCut, Bulk};
pub use bar::{BarResponse, Strain};
pub use condense::MODES;
pub use continuum::{Continuum, ContinuumPoint};
pub use crack_law::{CrackFormulation, CrackLaw};
pub use embedded_crack::EmbeddedCrack;
pub use facet::{FacetShares, facet_shares, weighted_facet_shares};
pub use geometry::{
    Geometry, Hex8, Hex20, Hex27, IntegrationPoint, Quad4, Quad8, Quad9, Tet4, Tet10, Tri3, Tri6, Wedge6,
};
pub use interface::{Interface, InterfacePoint};
pub use junction::{Junction, JunctionResponse};
pub use linear_cell::{LinearCell, MOST_NODES, Nodal};
pub use linear_jump::{Crossing, JumpBend, JumpMotion, LinearJump};
pub use link::{Facet, Freedoms, Link, NodeMotion, Section};
pub use plastic_bar::{PlasticBar, PlasticBarResponse};
pub use point_cracks::{PointCracks, PointCracksOutput, PointCracksTotals, PointSample};
pub use pressure::add_load_stiffness;
pub use solid::{Simplex, Solid, SolidSample};

//! The Voronoi cells of the nodes of a mesh, cut off at its boundary.
//!
//! The mesh need not be a Delaunay mesh. Each simplex is shared out among the few nodes that *claim* it: its
//! corners, and every node whose cell comes in through one of its sides. Cells thus spread through the material
//! and never across a void. They also agree on both faces of every side, so they meet on bisectors only, and each
//! is closed.

mod absorption;
mod borders;
mod cells;
mod claims;
mod domain;
mod error;
mod facets;
mod outlines;
mod patches;
mod plane;
mod polygon;
mod view;

pub use error::TessellationError;

use crate::{Adjacency, Mesh};
use cells::CellSums;
use domain::Domain;
use outlines::Outlines;

type Vector = nalgebra::Vector3<f64>;

/// The cells of all nodes of a mesh, and the surfaces that bound them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tessellation {
    /// One for each node of the mesh.
    pub cells: Vec<Cell>,
    /// One for each pair of neighbouring nodes, sorted by `nodes`. None has an area that is mere round-off.
    pub facets: Vec<Facet>,
    /// The parts of the boundary, sorted by simplex, side and node.
    pub borders: Vec<Border>,
    facet_outlines: Outlines,
    border_outlines: Outlines,
}

/// The part of the body that belongs to one node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    /// The node itself or, if it is absorbed, the node in whose cell it lies.
    pub owner: u32,
    /// The volume, or the area in two dimensions. It is 0 for an absorbed node.
    pub volume: f64,
    /// The centre of the volume, or the place of an absorbed node.
    pub centroid: [f64; 3],
    /// The second moments of the volume about the node: xx, yy, zz, xy, yz, xz.
    pub moments: [f64; 6],
}

/// The surface between two cells. It lies on the bisector of their nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Facet {
    /// The two nodes, rising.
    pub nodes: [u32; 2],
    /// The area, or the length in two dimensions.
    pub area: f64,
    /// The centre of the area.
    pub centroid: [f64; 3],
    /// The second moments of the area about the centroid: xx, yy, zz, xy, yz, xz.
    pub moments: [f64; 6],
    /// The cell of the mesh that holds the centroid or, if that is in a void, the nearest that the facet crosses.
    pub simplex: u32,
}

/// The part of one side on the boundary of the mesh that belongs to one node's cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Border {
    /// The cell of the mesh.
    pub simplex: u32,
    /// Its side, as an index into [`Shape::facets`](crate::Shape::facets).
    pub side: u32,
    /// The node, which need not be a corner of the side.
    pub node: u32,
    /// The area, or the length in two dimensions.
    pub area: f64,
    /// The centre of the area.
    pub centroid: [f64; 3],
}

impl Tessellation {
    /// Tessellates a mesh of `tri3` at constant z, or of `tet4`. `adjacency` is that of all its cells, in order.
    ///
    /// Supports act on nodes, so a face of the body should belong to the nodes that lie on it. A node is therefore
    /// *absorbed*, and gets no cell, if it is inside the body and its cell would reach the boundary, or if it is on
    /// one face and its cell would reach another across an edge sharper than 30°. Nodes on sharp edges and corners
    /// are kept, except for two that all but coincide and whose cells would meet round the front of a slit. Where
    /// the body is one cell thick and its two faces are meshed differently, nodes own parts of the face opposite.
    ///
    /// The result does not depend on the number of threads.
    pub fn new(mesh: &Mesh, adjacency: &Adjacency) -> Result<Self, TessellationError> {
        let domain = Domain::new(mesh, adjacency)?;
        let claims = absorption::settle(&domain)?;
        let mut sums = CellSums::new(&domain);
        let (facets, facet_outlines) = facets::build(&domain, &claims, &mut sums);
        let (borders, border_outlines) = borders::build(&domain, &claims, &mut sums);
        let cells = sums.into_cells(&claims)?;
        Ok(Self { cells, facets, borders, facet_outlines, border_outlines })
    }

    /// The shape of a facet: a segment in two dimensions, and a convex polygon in three.
    ///
    /// There are several only if the boundary splits the facet, or cuts into it so that it is not convex.
    pub fn facet_outlines(&self, facet: usize) -> impl Iterator<Item = &[[f64; 3]]> {
        self.facet_outlines.of(facet)
    }

    /// Calls `visit` with each node that has a cell, and the shape of that cell for viewing.
    ///
    /// In two dimensions that is a counter-clockwise polygon, or several if the cell is pinched. In three it is a
    /// set of points, whose convex hull overfills a cell that is not convex.
    pub fn cell_outlines(&self, mesh: &Mesh, visit: impl FnMut(u32, &[[f64; 3]])) {
        view::visit_cells(self, mesh, visit);
    }
}

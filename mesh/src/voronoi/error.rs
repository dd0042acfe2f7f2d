//! Why a mesh has no tessellation.

use crate::{Label, Shape};

/// Why the Voronoi cells of a mesh cannot be built. Nodes and cells are named by their labels.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TessellationError {
    /// There is nothing to tessellate.
    #[error("the mesh has no cells; a lattice needs a mesh of tri3 or of tet4")]
    Empty,
    /// A cell is not a linear simplex of the mesh's dimension.
    #[error("cell {cell} is a {shape}, but a lattice needs only tri3 or only tet4; mesh the body with those")]
    Shape {
        /// The cell.
        cell: Label,
        /// Its shape.
        shape: Shape,
    },
    /// A coordinate is infinite or not a number.
    #[error("node {node} is at {at:?}, which is not a place; correct its coordinates")]
    NotFinite {
        /// The node.
        node: Label,
        /// Its coordinates.
        at: [f64; 3],
    },
    /// A mesh of triangles does not have constant z.
    #[error(
        "node {node} at {at:?} is off the plane z = {z} of the first node; mesh the body in the xy plane"
    )]
    OffPlane {
        /// The node.
        node: Label,
        /// Its coordinates.
        at: [f64; 3],
        /// The z of the first node.
        z: f64,
    },
    /// A node is a corner of no cell.
    #[error("node {node} at {at:?} belongs to no cell; remove it from the mesh")]
    UnusedNode {
        /// The node.
        node: Label,
        /// Its coordinates.
        at: [f64; 3],
    },
    /// A cell has no area or volume.
    #[error("cell {cell} at {at:?} is flat; remesh there, or let the mesher optimise the mesh")]
    Flat {
        /// The cell.
        cell: Label,
        /// Its centroid.
        at: [f64; 3],
    },
    /// Two cells lie on the same face of a side that they share.
    #[error("cells {} and {} overlap at {at:?}; remove the double cell, or remesh there", cells[0], cells[1])]
    Overlap {
        /// The cells.
        cells: [Label; 2],
        /// The centroid of the first.
        at: [f64; 3],
    },
    /// A cell is far longer than the distance between the nodes beside it.
    #[error(
        "cell {cell} at {at:?} runs past more than {limit} nodes; remesh there with cells that are less slender"
    )]
    Slender {
        /// The cell.
        cell: Label,
        /// Its centroid.
        at: [f64; 3],
        /// The most nodes that may compete for one cell.
        limit: usize,
    },
    /// The surfaces found for a node do not enclose a volume.
    #[error(
        "the Voronoi cell of node {node} at {at:?} does not close, as the mesh is nearly degenerate there; \
         remesh round that node"
    )]
    Open {
        /// The node.
        node: Label,
        /// Its coordinates.
        at: [f64; 3],
    },
}

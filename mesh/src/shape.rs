//! The shapes of cells and the order of their nodes.

use std::fmt;

/// The shape of a cell, named for its number of nodes.
///
/// Nodes are in VTK's order: corners, then the middles of edges, of faces and of the cell.
/// [`reference_nodes`](Self::reference_nodes) gives the place of each. A cell is *positive* if its map from those
/// places keeps the orientation: a face runs counter-clockwise, and so does the base of a solid when it is seen
/// from the other corners. A [`Mesh`](crate::Mesh) may hold cells of either sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// A single node.
    Point1,
    /// A straight line.
    Line2,
    /// A quadratic line: its ends, then its middle.
    Line3,
    /// A linear triangle.
    Tri3,
    /// A quadratic triangle.
    Tri6,
    /// A bilinear quadrilateral.
    Quad4,
    /// A serendipity quadrilateral.
    Quad8,
    /// A biquadratic quadrilateral.
    Quad9,
    /// A linear tetrahedron.
    Tet4,
    /// A quadratic tetrahedron.
    Tet10,
    /// A trilinear hexahedron.
    Hex8,
    /// A serendipity hexahedron.
    Hex20,
    /// A triquadratic hexahedron.
    Hex27,
    /// A linear triangular prism.
    Wedge6,
}

use Shape::*;

const LINE: [[f64; 3]; 3] = [[-1., 0., 0.], [1., 0., 0.], [0., 0., 0.]];

#[rustfmt::skip]
const TRIANGLE: [[f64; 3]; 6] = [
    [0., 0., 0.], [1., 0., 0.], [0., 1., 0.],
    [0.5, 0., 0.], [0.5, 0.5, 0.], [0., 0.5, 0.],
];

#[rustfmt::skip]
const QUADRILATERAL: [[f64; 3]; 9] = [
    [-1., -1., 0.], [1., -1., 0.], [1., 1., 0.], [-1., 1., 0.],
    [0., -1., 0.], [1., 0., 0.], [0., 1., 0.], [-1., 0., 0.],
    [0., 0., 0.],
];

#[rustfmt::skip]
const TETRAHEDRON: [[f64; 3]; 10] = [
    [0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.],
    [0.5, 0., 0.], [0.5, 0.5, 0.], [0., 0.5, 0.],
    [0., 0., 0.5], [0.5, 0., 0.5], [0., 0.5, 0.5],
];

#[rustfmt::skip]
const HEXAHEDRON: [[f64; 3]; 27] = [
    [-1., -1., -1.], [1., -1., -1.], [1., 1., -1.], [-1., 1., -1.],
    [-1., -1., 1.], [1., -1., 1.], [1., 1., 1.], [-1., 1., 1.],
    [0., -1., -1.], [1., 0., -1.], [0., 1., -1.], [-1., 0., -1.],
    [0., -1., 1.], [1., 0., 1.], [0., 1., 1.], [-1., 0., 1.],
    [-1., -1., 0.], [1., -1., 0.], [1., 1., 0.], [-1., 1., 0.],
    [-1., 0., 0.], [1., 0., 0.], [0., -1., 0.], [0., 1., 0.], [0., 0., -1.], [0., 0., 1.],
    [0., 0., 0.],
];

#[rustfmt::skip]
const WEDGE: [[f64; 3]; 6] = [
    [0., 0., -1.], [1., 0., -1.], [0., 1., -1.],
    [0., 0., 1.], [1., 0., 1.], [0., 1., 1.],
];

const TRIANGLE_EDGES: [[usize; 3]; 3] = [[1, 2, 4], [2, 0, 5], [0, 1, 3]];
const QUADRILATERAL_EDGES: [[usize; 3]; 4] = [[0, 1, 4], [1, 2, 5], [2, 3, 6], [3, 0, 7]];
const TETRAHEDRON_FACES: [[usize; 6]; 4] =
    [[1, 2, 3, 5, 9, 8], [0, 3, 2, 7, 9, 6], [0, 1, 3, 4, 8, 7], [0, 2, 1, 6, 5, 4]];
const HEXAHEDRON_FACES: [[usize; 9]; 6] = [
    [0, 4, 7, 3, 16, 15, 19, 11, 20],
    [1, 2, 6, 5, 9, 18, 13, 17, 21],
    [0, 1, 5, 4, 8, 17, 12, 16, 22],
    [3, 7, 6, 2, 19, 14, 18, 10, 23],
    [0, 3, 2, 1, 11, 10, 9, 8, 24],
    [4, 5, 6, 7, 12, 13, 14, 15, 25],
];

impl Shape {
    /// Every shape, by rising dimension.
    pub const ALL: [Shape; 14] =
        [Point1, Line2, Line3, Tri3, Tri6, Quad4, Quad8, Quad9, Tet4, Tet10, Hex8, Hex20, Hex27, Wedge6];

    /// The name that model files use.
    pub const fn name(self) -> &'static str {
        match self {
            Point1 => "point1",
            Line2 => "line2",
            Line3 => "line3",
            Tri3 => "tri3",
            Tri6 => "tri6",
            Quad4 => "quad4",
            Quad8 => "quad8",
            Quad9 => "quad9",
            Tet4 => "tet4",
            Tet10 => "tet10",
            Hex8 => "hex8",
            Hex20 => "hex20",
            Hex27 => "hex27",
            Wedge6 => "wedge6",
        }
    }

    /// The shape of that [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Shape> {
        Self::ALL.into_iter().find(|shape| shape.name() == name)
    }

    /// 0 for a point, 1 for a line, 2 for a face and 3 for a solid.
    pub const fn dimension(self) -> usize {
        match self {
            Point1 => 0,
            Line2 | Line3 => 1,
            Tri3 | Tri6 | Quad4 | Quad8 | Quad9 => 2,
            Tet4 | Tet10 | Hex8 | Hex20 | Hex27 | Wedge6 => 3,
        }
    }

    /// The number of nodes.
    pub const fn node_count(self) -> usize {
        match self {
            Point1 => 1,
            Line2 => 2,
            Line3 | Tri3 => 3,
            Quad4 | Tet4 => 4,
            Tri6 | Wedge6 => 6,
            Quad8 | Hex8 => 8,
            Quad9 => 9,
            Tet10 => 10,
            Hex20 => 20,
            Hex27 => 27,
        }
    }

    /// The number of corners, which are the first nodes.
    pub const fn corner_count(self) -> usize {
        match self {
            Point1 => 1,
            Line2 | Line3 => 2,
            Tri3 | Tri6 => 3,
            Quad4 | Quad8 | Quad9 | Tet4 | Tet10 => 4,
            Wedge6 => 6,
            Hex8 | Hex20 | Hex27 => 8,
        }
    }

    /// The corners of each end, edge or face that bounds the cell.
    ///
    /// In a positive cell they are ordered so that normals point outward: the cell is to the left of an edge, and
    /// a face runs counter-clockwise seen from outside. Facet `i` of a triangle or tetrahedron is opposite node `i`.
    pub const fn facets(self) -> &'static [&'static [usize]] {
        match self {
            Point1 => &[],
            Line2 | Line3 => &[&[0], &[1]],
            Tri3 | Tri6 => &[&[1, 2], &[2, 0], &[0, 1]],
            Quad4 | Quad8 | Quad9 => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
            Tet4 | Tet10 => &[&[1, 2, 3], &[0, 3, 2], &[0, 1, 3], &[0, 2, 1]],
            Hex8 | Hex20 | Hex27 => {
                &[&[0, 4, 7, 3], &[1, 2, 6, 5], &[0, 1, 5, 4], &[3, 7, 6, 2], &[0, 3, 2, 1], &[4, 5, 6, 7]]
            }
            Wedge6 => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
        }
    }

    /// The shape of one of the [`facets`](Self::facets), and all its nodes in that shape's order.
    #[inline]
    pub fn side(self, facet: usize) -> (Shape, &'static [usize]) {
        match self {
            Tri6 => (Line3, &TRIANGLE_EDGES[facet]),
            Quad8 | Quad9 => (Line3, &QUADRILATERAL_EDGES[facet]),
            Tet10 => (Tri6, &TETRAHEDRON_FACES[facet]),
            Hex20 => (Quad8, &HEXAHEDRON_FACES[facet][..8]),
            Hex27 => (Quad9, &HEXAHEDRON_FACES[facet]),
            _ => {
                let corners = self.facets()[facet];
                ([Point1, Line2, Tri3, Quad4][corners.len() - 1], corners)
            }
        }
    }

    /// Whether there are nodes between the corners.
    pub const fn is_quadratic(self) -> bool {
        self.node_count() > self.corner_count()
    }

    /// The place of each node in the reference cell: the unit triangle or tetrahedron, and -1 to 1 along any
    /// other axis.
    pub fn reference_nodes(self) -> &'static [[f64; 3]] {
        let family: &[[f64; 3]] = match self {
            Point1 => &[[0.; 3]],
            Line2 | Line3 => &LINE,
            Tri3 | Tri6 => &TRIANGLE,
            Quad4 | Quad8 | Quad9 => &QUADRILATERAL,
            Tet4 | Tet10 => &TETRAHEDRON,
            Hex8 | Hex20 | Hex27 => &HEXAHEDRON,
            Wedge6 => &WEDGE,
        };
        &family[..self.node_count()]
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

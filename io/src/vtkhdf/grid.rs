//! Points and cells as VTK stores them.

use serde::{Deserialize, Serialize};
use snapback_mesh::{Mesh, Shape};

/// The geometry that the fields of a step lie on. The default is empty.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    pub(super) points: Vec<[f64; 3]>,
    pub(super) connectivity: Vec<i64>,
    /// Where each cell begins in `connectivity`, and where the last one ends.
    pub(super) offsets: Vec<i64>,
    pub(super) types: Vec<u8>,
}

impl Default for Grid {
    fn default() -> Self {
        Self { points: Vec::new(), connectivity: Vec::new(), offsets: vec![0], types: Vec::new() }
    }
}

impl Grid {
    /// All nodes of a mesh, with the given cells in that order.
    pub fn from_mesh(mesh: &Mesh, cells: &[u32]) -> Self {
        let mut grid = Self { points: mesh.points().to_vec(), ..Self::default() };
        for &cell in cells {
            grid.push(cell_type(mesh.shape(cell)), mesh.nodes(cell).iter().map(|&node| node.into()));
        }
        grid
    }

    /// Adds a cell with points of its own: one for a vertex, two for a segment, or more around a polygon.
    pub fn add_polygon(&mut self, points: &[[f64; 3]]) {
        const EMPTY: u8 = 0;
        const POLYGON: u8 = 7;
        let cell_type = match points.len() {
            0 => EMPTY,
            1 => cell_type(Shape::Point1),
            2 => cell_type(Shape::Line2),
            3 => cell_type(Shape::Tri3),
            4 => cell_type(Shape::Quad4),
            _ => POLYGON,
        };
        self.add_apart(cell_type, points);
    }

    /// Adds a solid cell with points of its own: their convex hull.
    pub fn add_hull(&mut self, points: &[[f64; 3]]) {
        const CONVEX_POINT_SET: u8 = 41;
        self.add_apart(CONVEX_POINT_SET, points);
    }

    fn add_apart(&mut self, cell_type: u8, points: &[[f64; 3]]) {
        let first = self.points.len() as i64;
        self.points.extend_from_slice(points);
        self.push(cell_type, first..self.points.len() as i64);
    }

    fn push(&mut self, cell_type: u8, points: impl Iterator<Item = i64>) {
        self.connectivity.extend(points);
        self.offsets.push(self.connectivity.len() as i64);
        self.types.push(cell_type);
    }
}

/// The numbers of `vtkCellType.h`.
pub(crate) fn cell_type(shape: Shape) -> u8 {
    match shape {
        Shape::Point1 => 1,
        Shape::Line2 => 3,
        Shape::Line3 => 21,
        Shape::Tri3 => 5,
        Shape::Tri6 => 22,
        Shape::Quad4 => 9,
        Shape::Quad8 => 23,
        Shape::Quad9 => 28,
        Shape::Tet4 => 10,
        Shape::Tet10 => 24,
        Shape::Hex8 => 12,
        Shape::Hex20 => 25,
        Shape::Hex27 => 29,
        Shape::Wedge6 => 13,
        other => unreachable!("{other} is missing from this table, which a test checks against `Shape::ALL`"),
    }
}

//! Gmsh's numbers for the shapes of cells, and its order of their nodes.

use snapback_mesh::Shape;

use super::cursor::{Cursor, Result};

/// Reads the number of an element type.
#[inline]
pub(super) fn read_shape(cursor: &mut Cursor) -> Result<Shape> {
    Ok(match cursor.integer("an element type")? {
        1 => Shape::Line2,
        2 => Shape::Tri3,
        3 => Shape::Quad4,
        4 => Shape::Tet4,
        5 => Shape::Hex8,
        6 => Shape::Wedge6,
        8 => Shape::Line3,
        9 => Shape::Tri6,
        10 => Shape::Quad9,
        11 => Shape::Tet10,
        12 => Shape::Hex27,
        15 => Shape::Point1,
        16 => Shape::Quad8,
        17 => Shape::Hex20,
        other => return refuse(cursor, other),
    })
}

fn refuse(cursor: &Cursor, number: i32) -> Result<Shape> {
    let (kind, cure) = match number {
        7 | 14 | 19 => ("a pyramid", "mesh without recombining the faces that border tetrahedra"),
        13 | 18 => ("a second-order wedge", "mesh with `-order 1`, or with tetrahedra or hexahedra"),
        20..=33 | 36..=66 | 71..=75 | 79..=83 | 90..=132 | 137 => {
            ("of third or higher order", "mesh with `-order 1` or `-order 2`")
        }
        _ => return cursor.damaged(format!("element type {number} is not known")),
    };
    cursor.fail(format!("element type {number} is {kind}, which is not supported"), cure)
}

/// For each node that Gmsh lists, its place in [`Shape`]'s order. `None` where the two orders agree.
pub(super) fn node_places(shape: Shape) -> Option<&'static [usize]> {
    const HEXAHEDRON: [usize; 27] =
        [0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 16, 9, 17, 10, 18, 19, 12, 15, 13, 14, 24, 22, 20, 21, 23, 25, 26];
    match shape {
        Shape::Tet10 => Some(&[0, 1, 2, 3, 4, 5, 6, 7, 9, 8]),
        Shape::Hex20 | Shape::Hex27 => Some(&HEXAHEDRON),
        _ => None,
    }
}

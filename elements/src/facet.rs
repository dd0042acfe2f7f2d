//! Consistent nodal shares of a load on the side of a solid cell.

use snapback_materials::tensor::Vector;

use crate::geometry::box_functions;

/// The integrals of each corner's shape function over a facet. Unused corners hold zero.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct FacetShares {
    /// Each corner's share of the length or area.
    pub measures: [f64; 4],
    /// Each corner's share of the area vector, which points to the right of an edge and out of a face whose
    /// corners run anticlockwise.
    pub normals: [Vector; 4],
}

/// Integrates over an edge in the xy plane (2 corners), a triangle (3) or a quadrilateral (4).
pub fn facet_shares(corners: &[Vector]) -> FacetShares {
    let mut shares = FacetShares::default();
    let mut add = |corner: usize, normal: Vector| {
        shares.measures[corner] += normal.norm();
        shares.normals[corner] += normal;
    };
    match *corners {
        [a, b] => (0..2).for_each(|corner| add(corner, (b - a).cross(&Vector::z()) / 2.0)),
        [a, b, c] => (0..3).for_each(|corner| add(corner, (b - a).cross(&(c - a)) / 6.0)),
        _ => {
            for point in 0..4 {
                let (values, slopes) = box_functions::<4, 2>(point);
                let along =
                    |axis: usize| corners.iter().zip(&slopes).map(|(x, s)| x * s[axis]).sum::<Vector>();
                let normal = along(0).cross(&along(1));
                (0..4).for_each(|corner| add(corner, normal * values[corner]));
            }
        }
    }
    shares
}

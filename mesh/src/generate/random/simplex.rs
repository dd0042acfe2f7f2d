//! Predicates and measures of segments, triangles and tetrahedra.

use robust::{Coord, Coord3D};

use crate::generate::Point;

fn plane(point: &Point) -> Coord<f64> {
    Coord { x: point.x, y: point.y }
}

fn space(point: &Point) -> Coord3D<f64> {
    Coord3D { x: point.x, y: point.y, z: point.z }
}

/// The signed area in the x-y plane, or the signed volume. The sign is exact.
#[inline]
pub(super) fn measure<const N: usize>(corners: &[Point; N]) -> f64 {
    match corners.as_slice() {
        [a, b, c] => robust::orient2d(plane(a), plane(b), plane(c)) / 2.0,
        // `robust` orients tetrahedra the other way round.
        [a, b, c, d] => robust::orient3d(space(b), space(a), space(c), space(d)) / 6.0,
        _ => unreachable!("a cell has 3 or 4 corners"),
    }
}

/// Whether the point is strictly inside the circumball of a positively oriented cell. The answer is exact.
#[inline]
pub(super) fn encloses<const N: usize>(corners: &[Point; N], point: &Point) -> bool {
    match corners.as_slice() {
        [a, b, c] => robust::incircle(plane(a), plane(b), plane(c), plane(point)) > 0.0,
        [a, b, c, d] => robust::insphere(space(b), space(a), space(c), space(d), space(point)) > 0.0,
        _ => unreachable!("a cell has 3 or 4 corners"),
    }
}

/// The signed measure, and the square of that of the regular cell with the same longest edge.
#[inline]
fn measure_and_ideal<const N: usize>(corners: &[Point; N]) -> (f64, f64) {
    let mut longest = 0.0;
    for to in 1..N {
        for from in 0..to {
            let square = (corners[to] - corners[from]).norm_squared();
            longest = if square > longest { square } else { longest };
        }
    }
    let normal = (corners[1] - corners[0]).cross(&(corners[2] - corners[0]));
    match corners.get(3) {
        None => (normal.z / 2.0, longest * longest * (3.0 / 16.0)),
        Some(apex) => {
            (normal.dot(&(apex - corners[0])) * (1.0 / 6.0), longest * longest * longest * (1.0 / 72.0))
        }
    }
}

/// The measure over that of the regular cell with the same longest edge: 1 at best, and 0 for a flat cell.
pub(super) fn quality<const N: usize>(corners: &[Point; N]) -> f64 {
    let (measure, ideal) = measure_and_ideal(corners);
    measure / ideal.sqrt()
}

/// Whether the [`quality`] is below a positive limit, found without a root.
#[inline]
pub(super) fn is_flatter<const N: usize>(corners: &[Point; N], limit: f64) -> bool {
    let (measure, ideal) = measure_and_ideal(corners);
    measure * measure.abs() < limit * limit * ideal
}

pub(super) fn centroid(corners: &[Point]) -> Point {
    // Summing differences keeps a coordinate that all corners share exact.
    corners[0] + corners.iter().map(|corner| corner - corners[0]).sum::<Point>() / corners.len() as f64
}

#[derive(Clone, Copy)]
pub(super) struct Ball {
    pub centre: Point,
    pub radius: f64,
}

impl Ball {
    /// The smallest ball with these 2, 3 or 4 points on its surface.
    pub fn through(corners: &[Point]) -> Self {
        let edge = |corner: usize| corners[corner] - corners[0];
        let offset = match corners.len() {
            2 => edge(1) / 2.0,
            3 => {
                let (a, b) = (edge(1), edge(2));
                let normal = a.cross(&b);
                (b * a.norm_squared() - a * b.norm_squared()).cross(&normal) / (2.0 * normal.norm_squared())
            }
            _ => {
                let (a, b, c) = (edge(1), edge(2), edge(3));
                let sum = b.cross(&c) * a.norm_squared()
                    + c.cross(&a) * b.norm_squared()
                    + a.cross(&b) * c.norm_squared();
                sum / (2.0 * a.dot(&b.cross(&c)))
            }
        };
        Self { centre: corners[0] + offset, radius: offset.norm() }
    }

    pub fn contains(&self, point: &Point) -> bool {
        (point - self.centre).norm_squared() < self.radius * self.radius
    }
}

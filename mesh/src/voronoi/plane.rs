//! Figures in a plane, or on a line in two dimensions, and their integrals.

use nalgebra::{Matrix3, Vector2};

use super::Vector;

/// A point in the coordinates of a [`Plane`]. On a line its second coordinate is 0.
pub(super) type Flat = Vector2<f64>;

/// A plane with axes of its own. Places are relative to a node.
pub(super) struct Plane {
    origin: Vector,
    /// The first runs counter-clockwise round what is behind a line, which has no second.
    axes: [Vector; 2],
}

/// The integrals over a figure in a plane.
pub(super) struct Figure {
    pub area: f64,
    /// The centroid, relative to the node.
    pub centroid: Vector,
    /// The second moments about the centroid.
    pub moments: Matrix3<f64>,
}

impl Plane {
    /// The plane through `origin`, which should be in the figure so that a small one keeps its digits.
    pub fn new(dimension: usize, origin: Vector, normal: Vector) -> Self {
        let axes = if dimension == 2 {
            [Vector::z().cross(&normal), Vector::zeros()]
        } else {
            let first = Vector::ith(normal.iamin(), 1.).cross(&normal).normalize();
            [first, normal.cross(&first)]
        };
        Self { origin, axes }
    }

    #[inline]
    pub fn flatten(&self, point: Vector) -> Flat {
        let arm = point - self.origin;
        Flat::new(arm.dot(&self.axes[0]), arm.dot(&self.axes[1]))
    }

    #[inline]
    pub fn lift(&self, point: Flat) -> Vector {
        self.origin + self.axes[0] * point.x + self.axes[1] * point.y
    }

    /// The integrals over segments or convex polygons that may run either way round.
    pub fn integrate<'a>(&self, pieces: impl Iterator<Item = &'a [Flat]>) -> Figure {
        let products = |point: Flat| Vector::new(point.x * point.x, point.y * point.y, point.x * point.y);
        let (mut area, mut first, mut second) = (0., Flat::zeros(), Vector::zeros());
        for piece in pieces {
            if let &[a, b] = piece {
                let length = (b.x - a.x).abs();
                area += length;
                first += (a + b) * (length / 2.);
                second += (products(a) + products(b) + products(a + b)) * (length / 6.);
                continue;
            }
            for pair in piece[1..].windows(2) {
                let (a, b, c) = (piece[0], pair[0], pair[1]);
                let (triangle, sum) = ((b - a).perp(&(c - a)).abs() / 2., a + b + c);
                area += triangle;
                first += sum * (triangle * (1. / 3.));
                second += (products(a) + products(b) + products(c) + products(sum)) * (triangle * (1. / 12.));
            }
        }
        let centre = if area > 0. { first / area } else { first };
        let central = second - products(centre) * area;
        let [u, v] = self.axes;
        let moments =
            (u * central.x + v * central.z) * u.transpose() + (u * central.z + v * central.y) * v.transpose();
        Figure { area, centroid: self.lift(centre), moments }
    }
}

/// The entries xx, yy, zz, xy, yz and xz.
pub(super) fn entries(moments: &Matrix3<f64>) -> [f64; 6] {
    [moments.m11, moments.m22, moments.m33, moments.m12, moments.m23, moments.m13]
}

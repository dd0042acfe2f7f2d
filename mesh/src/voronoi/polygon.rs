//! Convex polygons and segments inside a simplex, in barycentric coordinates.
//!
//! A point on a side has a weight that is exactly 0, so the corner opposite has no say in what happens there. The
//! two simplices that share the side then cut it alike, without exact arithmetic.

use nalgebra::Vector4;

/// The part of a simplex where one node is nearer than another.
#[derive(Clone, Copy)]
pub(super) struct HalfSpace {
    /// At each corner, the squared distance from the one node less that from the other.
    pub excess: Vector4<f64>,
    /// Whether the bisector itself belongs to it, as it does for the lower of the two nodes.
    pub is_closed: bool,
}

impl HalfSpace {
    /// A bit for each corner of the simplex that is in it.
    #[inline]
    pub fn corners_held(&self, dimension: usize) -> u8 {
        (0..=dimension).fold(0, |set, corner| set | u8::from(self.holds(self.excess[corner])) << corner)
    }

    #[inline]
    fn holds(&self, excess: f64) -> bool {
        excess < 0. || (excess == 0. && self.is_closed)
    }
}

/// A convex polygon in a tetrahedron or a segment in a triangle, with room to cut it.
#[derive(Default)]
pub(super) struct Polygon {
    points: Vec<Vector4<f64>>,
    spare: Vec<Vector4<f64>>,
}

impl Polygon {
    pub fn points(&self) -> &[Vector4<f64>] {
        &self.points
    }

    /// Becomes a whole side of the simplex.
    #[inline]
    pub fn set_side(&mut self, dimension: usize, side: usize) {
        self.points.clear();
        self.points.extend((0..=dimension).filter(|&corner| corner != side).map(unit));
    }

    /// Becomes the section of the simplex by the plane that bounds `half`, and tells whether there is any.
    #[inline]
    pub fn set_section(&mut self, dimension: usize, half: &HalfSpace) -> bool {
        let edges: &[[usize; 2]] = match (dimension, half.corners_held(dimension)) {
            (2, 0b001 | 0b110) => &[[0, 1], [0, 2]],
            (2, 0b010 | 0b101) => &[[1, 0], [1, 2]],
            (2, 0b100 | 0b011) => &[[2, 0], [2, 1]],
            (3, 0b0001 | 0b1110) => &[[0, 1], [0, 2], [0, 3]],
            (3, 0b0010 | 0b1101) => &[[1, 0], [1, 2], [1, 3]],
            (3, 0b0100 | 0b1011) => &[[2, 0], [2, 1], [2, 3]],
            (3, 0b1000 | 0b0111) => &[[3, 0], [3, 1], [3, 2]],
            (3, 0b0011 | 0b1100) => &[[0, 2], [0, 3], [1, 3], [1, 2]],
            (3, 0b0101 | 0b1010) => &[[0, 1], [0, 3], [2, 3], [2, 1]],
            (3, 0b1001 | 0b0110) => &[[0, 1], [0, 2], [3, 2], [3, 1]],
            _ => return false,
        };
        self.points.clear();
        let on_edge = |&[a, b]: &[usize; 2]| crossing((unit(a), half.excess[a]), (unit(b), half.excess[b]));
        self.points.extend(edges.iter().map(on_edge));
        true
    }

    /// Keeps the part in `half`, and tells whether there is any.
    #[inline]
    pub fn clip(&mut self, half: &HalfSpace) -> bool {
        let inside = self.points.iter().filter(|point| half.holds(half.excess.dot(point))).count();
        if inside == 0 {
            self.points.clear();
        } else if inside < self.points.len() {
            self.cut(half);
        }
        inside > 0
    }

    fn cut(&mut self, half: &HalfSpace) {
        let weigh = |point: Vector4<f64>| (point, half.excess.dot(&point));
        if let [first, second] = self.points[..] {
            let (first, second) = (weigh(first), weigh(second));
            self.points[usize::from(half.holds(first.1))] = crossing(first, second);
            return;
        }
        self.spare.clear();
        let mut previous = weigh(self.points[self.points.len() - 1]);
        for &point in &self.points {
            let current = weigh(point);
            if half.holds(previous.1) != half.holds(current.1) {
                self.spare.push(crossing(previous, current));
            }
            if half.holds(current.1) {
                self.spare.push(point);
            }
            previous = current;
        }
        std::mem::swap(&mut self.points, &mut self.spare);
    }

    /// The share that it covers of the side on which it lies.
    pub fn share_of_side(&self, dimension: usize, side: usize) -> f64 {
        let [u, v] = [1, 2].map(|step| (side + step) % (dimension + 1));
        match &self.points[..] {
            [] => 0.,
            [first, second] => (first[u] - second[u]).abs(),
            [first, others @ ..] => {
                let triangle = |pair: &[Vector4<f64>]| {
                    let (a, b) = (pair[0] - first, pair[1] - first);
                    a[u] * b[v] - a[v] * b[u]
                };
                others.windows(2).map(triangle).sum::<f64>().abs()
            }
        }
    }
}

#[inline]
fn unit(corner: usize) -> Vector4<f64> {
    const UNITS: [[f64; 4]; 4] = [[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.], [0., 0., 0., 1.]];
    UNITS[corner].into()
}

/// Where a linear function vanishes between two points at which it has these values.
#[inline]
fn crossing((first, a): (Vector4<f64>, f64), (second, b): (Vector4<f64>, f64)) -> Vector4<f64> {
    (first * b - second * a) * (b - a).recip()
}

//! The planes on which a material can form a band: those where its acoustic tensor `n · C · n` is singular.
//!
//! It takes any tangent. The search starts in the principal planes of the stress, where an isotropic law has its minima.

use nalgebra::{Matrix3, Matrix6x3};

use crate::tensor::{Moduli, Vector, Voigt, as_matrix, largest_principal, symmetric_product};

/// The samples in a quarter of a principal plane.
const SAMPLES: usize = 9;
/// In radians: the longest and the shortest turn of a descent, and the spacing of its differences.
const LONGEST_TURN: f64 = 0.1;
const SHORTEST_TURN: f64 = 1e-7;
const PROBE: f64 = 1e-4;
const MOST_TURNS: usize = 60;
/// Ratios this close are equal.
const TIE: f64 = 1e-9;

/// The acoustic tensor of one tangent, for all normals.
#[derive(Debug, Clone, Copy)]
pub struct Acoustic {
    tangent: Moduli,
    elastic_determinant: f64,
    stress: Voigt,
    dimension: usize,
}

impl Acoustic {
    /// `elastic` must be isotropic. In two dimensions the normals stay in the xy plane.
    pub fn new(tangent: Moduli, elastic: &Moduli, stress: &Voigt, dimension: usize) -> Self {
        let elastic_determinant = determinant(elastic, &Vector::x(), dimension);
        Self { tangent, elastic_determinant, stress: *stress, dimension }
    }

    /// The determinant for a unit normal, over that of the elastic material. A band can form at 0 and below.
    pub fn ratio(&self, normal: &Vector) -> f64 {
        determinant(&self.tangent, normal, self.dimension) / self.elastic_determinant
    }

    /// The least ratio, and the two normals that have it, which mirror each other and may be the same.
    pub fn weakest(&self) -> (f64, [Vector; 2]) {
        let first = largest_principal(&self.stress, self.dimension).1;
        let planes = if self.dimension == 2 {
            [(first, Vector::z().cross(&first)); 3]
        } else {
            let axes = as_matrix(&self.stress).symmetric_eigen().eigenvectors;
            [(0, 1), (0, 2), (1, 2)].map(|(a, b)| (axes.column(a).into_owned(), axes.column(b).into_owned()))
        };
        let mut best = (f64::INFINITY, first, first);
        for (a, b) in planes.iter().take(2 * self.dimension - 3) {
            for sample in 0..SAMPLES {
                let angle = (sample as f64 + 0.5) / SAMPLES as f64 * std::f64::consts::FRAC_PI_2;
                let normal = a * angle.cos() + b * angle.sin();
                let ratio = self.ratio(&normal);
                if ratio < best.0 - TIE {
                    best = (ratio, normal, *a);
                }
            }
        }
        let (normal, axis) = (self.nearest(&best.1), best.2);
        (self.ratio(&normal), [normal, 2.0 * normal.dot(&axis) * axis - normal])
    }

    /// The minimum that descent from this unit normal leads to.
    pub fn nearest(&self, start: &Vector) -> Vector {
        let mut normal = *start;
        for _ in 0..MOST_TURNS {
            let helper = if self.dimension == 2 { Vector::z() } else { Vector::ith(normal.iamin(), 1.0) };
            let first = helper.cross(&normal).normalize();
            let turned = |way: &Vector, angle: f64| (normal + way * angle).normalize();
            let probe = |way: &Vector| [PROBE, -PROBE].map(|angle| self.ratio(&turned(way, angle)));
            let ways = [first, normal.cross(&first)];
            let fall = |way: &Vector| way * (probe(way)[1] - probe(way)[0]);
            let downhill: Vector = ways.iter().take(self.dimension - 1).map(fall).sum();
            let way = downhill.try_normalize(1e-15).unwrap_or(first);
            let (here, [ahead, behind]) = (self.ratio(&normal), probe(&way));
            let (slope, curvature) = (0.5 * (behind - ahead), ahead + behind - 2.0 * here);
            let mut angle = match curvature {
                curvature if curvature > 1e-14 => (PROBE * slope / curvature).min(LONGEST_TURN),
                _ => LONGEST_TURN,
            };
            while angle >= SHORTEST_TURN && self.ratio(&turned(&way, angle)) >= here - 1e-15 {
                angle *= 0.25;
            }
            if angle < SHORTEST_TURN || angle.is_nan() {
                break;
            }
            normal = turned(&way, angle);
        }
        normal
    }
}

fn determinant(moduli: &Moduli, normal: &Vector, dimension: usize) -> f64 {
    let strains =
        Matrix6x3::from_columns(&[0, 1, 2].map(|axis| symmetric_product(normal, &Vector::ith(axis, 1.0))));
    let tensor: Matrix3<f64> = strains.transpose() * moduli * strains;
    if dimension == 2 { tensor.m11 * tensor.m22 - tensor.m12 * tensor.m21 } else { tensor.determinant() }
}

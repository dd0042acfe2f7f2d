//! The solid with any law at its Gauss points, at small strain or with large rotations.
//!
//! With large rotations it is total Lagrangian: Green's strain and the second Piola-Kirchhoff stress on the undeformed
//! cell. Small strain is the same with the deformation gradient taken as the identity.

use nalgebra::{Matrix3, SMatrix, SVector};
use snapback_materials::StressResponse;
use snapback_materials::tensor::{Vector, Voigt, as_matrix, symmetric_product};

use crate::geometry::Geometry;

/// Those of a `hex27`.
const MOST_UNKNOWNS: usize = 81;

/// One cell. `motion` is always the displacements of its nodes, node by node.
#[derive(Debug, Clone)]
pub struct Continuum {
    dimension: usize,
    is_turning: bool,
    /// Of each point, thickness included.
    volumes: Vec<f64>,
    /// Of each node's function, point by point.
    gradients: Vec<Vector>,
}

/// The deformed state of one Gauss point.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct ContinuumPoint {
    /// The undeformed volume that it stands for.
    pub volume: f64,
    /// The small strain, or Green's.
    pub strain: Voigt,
    deformation: Matrix3<f64>,
}

impl Continuum {
    /// The cell with these nodes, and the places of its points. `thickness` is 1 in 3D.
    pub fn new<G: Geometry<N>, const N: usize>(
        nodes: &[Vector; N],
        thickness: f64,
        is_turning: bool,
    ) -> (Self, Vec<Vector>) {
        let (mut volumes, mut gradients, mut places) = (Vec::new(), Vec::new(), Vec::new());
        G::integrate(nodes, |point| {
            volumes.push(point.measure.abs() * thickness);
            gradients.extend(point.gradients);
            places.push(nodes.iter().zip(point.values).map(|(node, value)| node * value).sum());
        });
        (Self { dimension: G::DIMENSION, is_turning, volumes, gradients }, places)
    }

    fn gradients(&self) -> impl Iterator<Item = &[Vector]> {
        self.gradients.chunks_exact(self.gradients.len() / self.volumes.len())
    }

    /// Its points under this motion.
    pub fn points<'a>(&'a self, motion: &'a [f64]) -> impl Iterator<Item = ContinuumPoint> + 'a {
        self.gradients().zip(&self.volumes).map(move |(gradients, &volume)| {
            let mut slope = Matrix3::zeros();
            for (gradient, moved) in gradients.iter().zip(motion.chunks_exact(self.dimension)) {
                // Taken about one node, so that a large translation costs no digits.
                let moved =
                    Vector::from_fn(|axis, _| moved.get(axis).map_or(0.0, |value| value - motion[axis]));
                slope += moved * gradient.transpose();
            }
            let (mut twice, mut deformation) = (slope + slope.transpose(), Matrix3::identity());
            if self.is_turning {
                twice += slope.transpose() * slope;
                deformation += slope;
            }
            let strain = Voigt::new(
                0.5 * twice.m11,
                0.5 * twice.m22,
                0.5 * twice.m33,
                twice.m12,
                twice.m23,
                twice.m13,
            );
            ContinuumPoint { volume, strain, deformation }
        })
    }

    /// Adds the forces, their row-major tangent and the gradient of the dissipation, for a law that is given each point
    /// with its number. `None` if the law has no answer.
    pub fn respond(
        &self,
        motion: &[f64],
        sums: [&mut [f64]; 3],
        law: &mut dyn FnMut(usize, &ContinuumPoint) -> Option<StressResponse>,
    ) -> Option<()> {
        if self.dimension == 2 {
            self.respond_with::<2, 3>([0, 1, 3], motion, sums, law)
        } else {
            self.respond_with::<3, 6>([0, 1, 2, 3, 4, 5], motion, sums, law)
        }
    }

    /// `kept` are the components of strain that a motion in `D` dimensions has.
    fn respond_with<const D: usize, const S: usize>(
        &self,
        kept: [usize; S],
        motion: &[f64],
        [forces, tangent, dissipation_gradient]: [&mut [f64]; 3],
        law: &mut dyn FnMut(usize, &ContinuumPoint) -> Option<StressResponse>,
    ) -> Option<()> {
        let size = motion.len();
        let keep = |all: &Voigt| SVector::<f64, S>::from_fn(|component, _| all[kept[component]]);
        let mut rates = [SVector::<f64, S>::zeros(); MOST_UNKNOWNS];
        for (index, (point, gradients)) in self.points(motion).zip(self.gradients()).enumerate() {
            let response = law(index, &point)?;
            for (unknown, rate) in rates[..size].iter_mut().enumerate() {
                let dragged = point.deformation.row(unknown % D).transpose();
                *rate = keep(&symmetric_product(&dragged, &gradients[unknown / D]));
            }
            let moduli =
                SMatrix::<f64, S, S>::from_fn(|row, column| response.tangent[(kept[row], kept[column])]);
            let (stress, dissipating) = (keep(&response.stress), keep(&response.dissipation_gradient));
            let prestress = as_matrix(&response.stress);
            for (unknown, row) in tangent.chunks_exact_mut(size).take(size).enumerate() {
                let weighted = rates[unknown] * point.volume;
                forces[unknown] += weighted.dot(&stress);
                dissipation_gradient[unknown] += weighted.dot(&dissipating);
                let stiffness = moduli.tr_mul(&weighted);
                row.iter_mut().zip(&rates).for_each(|(entry, rate)| *entry += stiffness.dot(rate));
                if self.is_turning {
                    let pull = prestress * gradients[unknown / D] * point.volume;
                    let alike = row[unknown % D..].iter_mut().step_by(D);
                    alike.zip(gradients).for_each(|(entry, gradient)| *entry += pull.dot(gradient));
                }
            }
        }
        Some(())
    }

    /// Overwrites `rates` with the derivative by the motion of what has this derivative by a point's small strain.
    pub fn pull_back(&self, point: usize, by_strain: &Voigt, rates: &mut [f64]) {
        let gradients = self.gradients().nth(point).unwrap_or_default();
        for (gradient, rates) in gradients.iter().zip(rates.chunks_exact_mut(self.dimension)) {
            rates.copy_from_slice(&(as_matrix(by_strain) * gradient).as_slice()[..self.dimension]);
        }
    }

    /// Cauchy's stress, from the answer of the law at a point.
    pub fn true_stress(&self, point: &ContinuumPoint, response: &StressResponse) -> Voigt {
        let mut deformation = point.deformation;
        if self.is_turning && self.dimension == 2 {
            deformation.m33 = (1.0 + 2.0 * response.strain[2]).max(f64::EPSILON).sqrt();
        }
        let stress =
            deformation * as_matrix(&response.stress) * deformation.transpose() / deformation.determinant();
        Voigt::new(stress.m11, stress.m22, stress.m33, stress.m12, stress.m23, stress.m13)
    }
}

impl ContinuumPoint {
    /// Whether the motion has turned it inside out, which Green's strain cannot tell.
    pub fn is_inverted(&self) -> bool {
        self.deformation.determinant() <= 0.0
    }
}

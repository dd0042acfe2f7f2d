//! Small-strain solid elements.

use nalgebra::Matrix3;
use snapback_materials::tensor::{Moduli, Vector, Voigt, symmetric_product, traction};

use crate::geometry::{Geometry, Tet4, Tri3};

/// The stress and energy of one cell.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct SolidSample {
    /// The stress, averaged over the cell.
    pub stress: Voigt,
    /// The strain energy of the cell.
    pub energy: f64,
}

/// The isotropic linear elastic solid, in any cell shape and with its nodes in either direction.
#[derive(Debug, Clone, Copy)]
pub struct Solid {
    moduli: Moduli,
    thickness: f64,
}

impl Solid {
    /// `moduli` must be isotropic. `thickness` is 1 in 3D.
    pub fn new(moduli: Moduli, thickness: f64) -> Self {
        Self { moduli, thickness }
    }

    /// The elastic stiffness of the material.
    pub fn moduli(&self) -> &Moduli {
        &self.moduli
    }

    /// The depth of a plane cell.
    pub fn thickness(&self) -> f64 {
        self.thickness
    }

    /// Overwrites `matrix` with the stiffness: row-major, with each node's displacements together.
    #[inline]
    pub fn stiffness<G: Geometry<N>, const N: usize>(&self, corners: &[Vector; N], matrix: &mut [f64]) {
        let dimension = G::DIMENSION;
        let size = N * dimension;
        let matrix = &mut matrix[..size * size];
        // Isotropy needs only the integrals of gradient ⊗ gradient: a tenth of the work of BᵀDB.
        let mut products = [[Matrix3::<f64>::zeros(); N]; N];
        G::integrate(corners, |point| {
            for (a, row) in products.iter_mut().enumerate() {
                let weighted = point.gradients[a] * point.measure.abs();
                for (product, gradient) in row.iter_mut().zip(&point.gradients).take(a + 1) {
                    *product += weighted * gradient.transpose();
                }
            }
        });
        let (lame, shear) = (self.moduli[(0, 1)] * self.thickness, self.moduli[(3, 3)] * self.thickness);
        for (a, row) in products.iter().enumerate() {
            for (b, product) in row.iter().enumerate().take(a + 1) {
                let diagonal = shear * product.trace();
                for i in 0..dimension {
                    for j in 0..dimension {
                        let entry = lame * product[(i, j)] + shear * product[(j, i)];
                        let entry = if i == j { entry + diagonal } else { entry };
                        matrix[(a * dimension + i) * size + b * dimension + j] = entry;
                        matrix[(b * dimension + j) * size + a * dimension + i] = entry;
                    }
                }
            }
        }
    }

    /// The mean stress and the strain energy under these nodal displacements.
    #[inline(always)]
    pub fn sample<G: Geometry<N>, const N: usize>(
        &self,
        corners: &[Vector; N],
        displacements: &[Vector; N],
    ) -> SolidSample {
        // This runs over the whole mesh at every step, so it is written out for an isotropic material.
        let (lame, shear) = (self.moduli[(0, 1)], self.moduli[(3, 3)]);
        let lateral = if G::DIMENSION == 2 { self.moduli[(2, 0)] } else { lame };
        let (mut sum, mut measure) = (SolidSample::default(), 0.0);
        G::integrate(corners, |point| {
            let slope = |i: usize, j: usize| {
                let term = |node: usize| displacements[node][i] * point.gradients[node][j];
                if i.max(j) < G::DIMENSION { (1..N).fold(term(0), |sum, node| sum + term(node)) } else { 0.0 }
            };
            let [xx, yy, zz] = [slope(0, 0), slope(1, 1), slope(2, 2)];
            let [xy, yz, xz] =
                [slope(0, 1) + slope(1, 0), slope(1, 2) + slope(2, 1), slope(0, 2) + slope(2, 0)];
            let (dilation, weight) = (xx + yy + zz, point.measure.abs());
            let normal = |lame: f64, strain: f64| lame * dilation + 2.0 * shear * strain;
            let stress = Voigt::new(
                normal(lame, xx),
                normal(lame, yy),
                normal(lateral, zz),
                shear * xy,
                shear * yz,
                shear * xz,
            );
            let work =
                stress[0] * xx + stress[1] * yy + stress[2] * zz + shear * (xy * xy + yz * yz + xz * xz);
            sum.energy += 0.5 * self.thickness * weight * work;
            sum.stress = if N == G::DIMENSION + 1 { stress } else { sum.stress + stress * weight };
            measure += weight;
        });
        SolidSample {
            stress: if N == G::DIMENSION + 1 { sum.stress } else { sum.stress / measure },
            energy: sum.energy,
        }
    }

    /// Overwrites `matrix` with the consistent mass, laid out as the stiffness is.
    pub fn mass<G: Geometry<N>, const N: usize>(
        &self,
        corners: &[Vector; N],
        density: f64,
        matrix: &mut [f64],
    ) {
        let (dimension, size) = (G::DIMENSION, N * G::DIMENSION);
        matrix[..size * size].fill(0.0);
        G::integrate(corners, |point| {
            for (a, b) in (0..N).flat_map(|a| (0..N).map(move |b| (a, b))) {
                // The one point of a simplex is too few for a product, whose mean has a closed form.
                let product = if N == dimension + 1 {
                    f64::from(1 + u8::from(a == b)) / (N * (N + 1)) as f64
                } else {
                    point.values[a] * point.values[b]
                };
                let mass = density * self.thickness * point.measure.abs() * product;
                (0..dimension)
                    .for_each(|axis| matrix[(a * dimension + axis) * size + b * dimension + axis] += mass);
            }
        });
    }

    /// Each node's share of the cell's volume, for body forces.
    pub fn volume_shares<G: Geometry<N>, const N: usize>(&self, corners: &[Vector; N]) -> [f64; N] {
        let mut shares = [0.0; N];
        G::integrate(corners, |point| {
            for (share, value) in shares.iter_mut().zip(point.values) {
                *share += value * point.measure.abs() * self.thickness;
            }
        });
        shares
    }

    /// Each node's share of the cell's volume, for a lumped mass. All are positive.
    ///
    /// The [`Self::volume_shares`] of a quadratic cell can be zero or negative at its corners. So its volume is
    /// shared as the diagonal of its consistent mass is, after Hinton, Rock and Zienkiewicz.
    pub fn lumped_shares<G: Geometry<N>, const N: usize>(&self, nodes: &[Vector; N]) -> [f64; N] {
        if !G::SHAPE.is_quadratic() {
            return self.volume_shares::<G, N>(nodes);
        }
        let (mut diagonal, mut measure) = ([0.0; N], 0.0);
        G::integrate(nodes, |point| {
            for (entry, value) in diagonal.iter_mut().zip(point.values) {
                *entry += value * value * point.measure.abs();
            }
            measure += point.measure.abs();
        });
        let scale = measure * self.thickness / diagonal.iter().sum::<f64>();
        diagonal.map(|entry| entry * scale)
    }
}

#[inline]
pub(crate) fn strain(gradients: &[Vector], displacements: &[Vector]) -> Voigt {
    gradients.iter().zip(displacements).map(|(gradient, moved)| symmetric_product(gradient, moved)).sum()
}

/// A triangle or tetrahedron: one strain for the whole cell, under any material tangent.
#[derive(Debug, Clone, Copy)]
pub struct Simplex {
    corners: [Vector; 4],
    gradients: [Vector; 4],
    dimension: usize,
    measure: f64,
    thickness: f64,
}

impl Simplex {
    /// A triangle from 3 corners, or a tetrahedron from 4. `thickness` is 1 in 3D.
    ///
    /// # Panics
    /// With any other number of corners.
    pub fn new(points: &[Vector], thickness: f64) -> Self {
        let (mut corners, mut gradients, mut measure) = ([Vector::zeros(); 4], [Vector::zeros(); 4], 0.0);
        corners[..points.len()].copy_from_slice(points);
        match *points {
            [a, b, c] => Tri3::integrate(&[a, b, c], |point| {
                gradients[..3].copy_from_slice(&point.gradients);
                measure = point.measure.abs();
            }),
            [_, _, _, _] => Tet4::integrate(&corners, |point| {
                gradients = point.gradients;
                measure = point.measure.abs();
            }),
            _ => panic!("a simplex has 3 or 4 corners, not {}", points.len()),
        }
        Self { corners, gradients, dimension: points.len() - 1, measure, thickness }
    }

    /// 2 for a triangle, 3 for a tetrahedron.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The positions of the nodes.
    pub fn corners(&self) -> &[Vector] {
        &self.corners[..=self.dimension]
    }

    /// The gradient of each node's shape function.
    pub fn gradients(&self) -> &[Vector] {
        &self.gradients[..=self.dimension]
    }

    /// The volume, thickness included.
    pub fn volume(&self) -> f64 {
        self.measure * self.thickness
    }

    /// The edge of the regular simplex of equal area or volume.
    pub fn size(&self) -> f64 {
        if self.dimension == 2 {
            (4.0 * self.measure / 3.0_f64.sqrt()).sqrt()
        } else {
            (6.0 * 2.0_f64.sqrt() * self.measure).cbrt()
        }
    }

    /// The strain under these nodal displacements.
    pub fn strain(&self, displacements: &[Vector]) -> Voigt {
        strain(self.gradients(), displacements)
    }

    /// The nodal forces that balance a stress. A triangle leaves the fourth zero.
    pub fn forces(&self, stress: &Voigt) -> [Vector; 4] {
        self.gradients.map(|gradient| traction(stress, &gradient) * self.volume())
    }

    /// Overwrites `matrix` with the stiffness for any moduli, laid out as in [`Solid::stiffness`].
    pub fn stiffness(&self, moduli: &Moduli, matrix: &mut [f64]) {
        let dimension = self.dimension;
        let size = (dimension + 1) * dimension;
        for (b, gradient) in self.gradients().iter().enumerate() {
            for j in 0..dimension {
                let forces = self.forces(&(moduli * symmetric_product(gradient, &Vector::ith(j, 1.0))));
                for (a, force) in forces.iter().enumerate().take(dimension + 1) {
                    for i in 0..dimension {
                        matrix[(a * dimension + i) * size + b * dimension + j] = force[i];
                    }
                }
            }
        }
    }
}

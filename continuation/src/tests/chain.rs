//! A chain of unit springs and masses with its first node held, as equations of motion.

use nalgebra::{DMatrix, DVector};

use crate::{Dynamics, Failure, Instant, Prescribed};

pub struct Chain {
    pub mass: DMatrix<f64>,
    masses: Vec<f64>,
    stiffness: DMatrix<f64>,
    stiffnesses: Vec<f64>,
    inverse: DMatrix<f64>,
    /// Of the first node: the velocity with which it starts, and its acceleration.
    pub drive: (f64, f64),
    /// The stretch at which the last spring starts to soften, and that at which it carries nothing.
    pub softening: Option<(f64, f64)>,
    largest_stretch: f64,
    pub stable_step: f64,
    pub factorisations: usize,
}

impl Chain {
    /// Each spring has a mass of 1, of which `coupling` is off the diagonal: 1/6 is consistent, and 0 lumped.
    pub fn new(springs: usize, coupling: f64) -> Self {
        let assemble = |own: f64, other: f64| {
            let mut matrix = DMatrix::zeros(springs + 1, springs + 1);
            for spring in 0..springs {
                let mut block = matrix.view_mut((spring, spring), (2, 2));
                block += DMatrix::from_row_slice(2, 2, &[own, other, other, own]);
            }
            matrix
        };
        let (mass, stiffness) = (assemble(0.5 - coupling, coupling), assemble(1.0, -1.0));
        Self {
            masses: mass.diagonal().as_slice().to_vec(),
            stiffnesses: stiffness.diagonal().as_slice().to_vec(),
            inverse: DMatrix::zeros(0, 0),
            mass,
            stiffness,
            drive: (0.0, 0.0),
            softening: None,
            largest_stretch: 0.0,
            stable_step: 1.0,
            factorisations: 0,
        }
    }

    /// The stretch of the last spring, its secant stiffness, and the energy that it has dissipated.
    pub fn last_spring(&self, displacements: &[f64]) -> (f64, f64, f64) {
        let &[.., near, far] = displacements else { unreachable!("a chain has a spring") };
        let Some((onset, end)) = self.softening else { return (far - near, 1.0, 0.0) };
        let largest = self.largest_stretch.max(far - near).clamp(onset, end);
        let force = onset * (end - largest) / (end - onset);
        (far - near, force / largest, 0.5 * end * (onset - force))
    }
}

fn multiply(matrix: &DMatrix<f64>, vector: &[f64], product: &mut [f64]) {
    product.copy_from_slice((matrix * DVector::from_column_slice(vector)).as_slice());
}

impl Dynamics for Chain {
    fn held(&self) -> &[usize] {
        &[0]
    }

    fn prescribed(&self, from: f64, to: f64) -> Vec<Prescribed> {
        let (velocity, acceleration) = self.drive;
        let displacement = (velocity + 0.5 * acceleration * to) * to;
        vec![Prescribed {
            displacement,
            mean_velocity: velocity + 0.5 * acceleration * (from + to),
            acceleration,
        }]
    }

    fn external_forces(&self, _: f64, forces: &mut [f64]) {
        forces.fill(0.0);
    }

    fn internal_forces(&mut self, displacements: &[f64], forces: &mut [f64]) -> Result<(), Failure> {
        multiply(&self.stiffness, displacements, forces);
        let (stretch, secant, _) = self.last_spring(displacements);
        let [.., near, far] = forces else { unreachable!("a chain has a spring") };
        *near += (1.0 - secant) * stretch;
        *far -= (1.0 - secant) * stretch;
        Ok(())
    }

    fn internal_energy(&mut self, displacements: &[f64]) -> f64 {
        let intact: f64 = displacements.windows(2).map(|pair| 0.5 * (pair[1] - pair[0]).powi(2)).sum();
        let (stretch, secant, dissipated) = self.last_spring(displacements);
        intact - 0.5 * (1.0 - secant) * stretch * stretch + dissipated
    }

    fn masses(&self) -> &[f64] {
        &self.masses
    }

    fn stiffnesses(&self) -> &[f64] {
        &self.stiffnesses
    }

    fn stable_step(&self) -> f64 {
        self.stable_step
    }

    fn factorise(&mut self, mass_factor: f64) -> Result<(), Failure> {
        let free = (&self.stiffness + mass_factor * &self.mass).remove_row(0).remove_column(0);
        self.inverse = free.try_inverse().unwrap().insert_row(0, 0.0).insert_column(0, 0.0);
        self.factorisations += 1;
        Ok(())
    }

    fn substitute(&self, rhs: &mut [f64]) {
        let given = rhs.to_vec();
        multiply(&self.inverse, &given, rhs);
    }

    fn multiply_tangent(&self, displacements: &[f64], forces: &mut [f64]) {
        multiply(&self.stiffness, displacements, forces);
    }

    fn multiply_mass(&self, accelerations: &[f64], forces: &mut [f64]) {
        multiply(&self.mass, accelerations, forces);
    }

    fn factorisation_price(&self) -> usize {
        20
    }

    fn gauge(&self, instant: &Instant) -> f64 {
        instant.displacements[instant.displacements.len() - 1]
    }

    fn commit(&mut self, displacements: &[f64]) -> Result<(), Failure> {
        self.largest_stretch = self.largest_stretch.max(self.last_spring(displacements).0);
        Ok(())
    }
}

//! A linear cell whose points run a stress-strain law, with the mean dilation of the cell at each (B-bar).

use snapback_materials::tensor::{Moduli, Vector, Voigt, symmetric_product};
use snapback_materials::{Growth, Inelastic, LocalFailure};

use super::{BandCellResponse, BandCellState, MOST_NODES};
use crate::geometry::Geometry;

/// The shape functions of a `tri3`, `quad4`, `tet4` or `hex8` at its quadrature points.
#[derive(Debug, Clone)]
pub struct Bulk {
    corners: [Vector; MOST_NODES],
    gradients: [[Vector; MOST_NODES]; MOST_NODES],
    mean_gradients: [Vector; MOST_NODES],
    volumes: [f64; MOST_NODES],
    nodes: usize,
    points: usize,
    dimension: usize,
    shares_dilation: bool,
}

impl Bulk {
    /// `thickness` is 1 in 3D. `shares_dilation` asks for B-bar, which plane stress has no need of.
    ///
    /// # Panics
    /// With more than 8 nodes or points.
    pub fn new<G: Geometry<N>, const N: usize>(
        corners: &[Vector; N],
        thickness: f64,
        shares_dilation: bool,
    ) -> Self {
        let none = [Vector::zeros(); MOST_NODES];
        let mut bulk = Self {
            corners: none,
            gradients: [none; MOST_NODES],
            mean_gradients: none,
            volumes: [0.0; MOST_NODES],
            nodes: N,
            points: 0,
            dimension: G::DIMENSION,
            shares_dilation: shares_dilation && N > G::DIMENSION + 1,
        };
        bulk.corners[..N].copy_from_slice(corners);
        G::integrate(corners, |point| {
            bulk.gradients[bulk.points][..N].copy_from_slice(&point.gradients);
            bulk.volumes[bulk.points] = point.measure.abs() * thickness;
            bulk.points += 1;
        });
        for node in 0..N {
            let sum: Vector = bulk.points().map(|(point, volume)| bulk.gradients[point][node] * volume).sum();
            bulk.mean_gradients[node] = sum / bulk.volume();
        }
        bulk
    }

    /// The volume, thickness included.
    pub fn volume(&self) -> f64 {
        self.volumes[..self.points].iter().sum()
    }

    /// The mean gradient of each node's shape function.
    pub fn mean_gradients(&self) -> &[Vector] {
        &self.mean_gradients[..self.nodes]
    }

    /// The volume of each quadrature point, with the gradients there.
    pub fn quadrature(&self) -> impl Iterator<Item = (f64, &[Vector])> {
        self.points().map(|(point, volume)| (volume, &self.gradients[point][..self.nodes]))
    }

    /// Overwrites the row-major `matrix` with the stiffness for these moduli.
    pub fn stiffness(&self, moduli: &Moduli, matrix: &mut [f64]) {
        matrix[..self.size().pow(2)].fill(0.0);
        self.points().for_each(|(point, _)| self.add_stiffness(point, moduli, matrix));
    }

    /// The mean stress and the energy of an elastic cell, and the largest `load` of the stress at any point.
    pub fn at_rest(
        &self,
        moduli: &Moduli,
        motion: &[f64],
        load: impl Fn(&Voigt) -> f64,
    ) -> (Voigt, f64, f64) {
        let (mut sum, mut energy, mut largest) = (Voigt::zeros(), 0.0, 0.0);
        for (point, volume) in self.points() {
            let strain = self.strain(point, motion);
            let stress = moduli * strain;
            (sum, energy) = (sum + stress * volume, energy + 0.5 * volume * stress.dot(&strain));
            largest = load(&stress).max(largest);
        }
        (sum / self.volume(), energy, largest)
    }

    /// The response of a cell without a band.
    pub fn respond(
        &self,
        law: &Inelastic,
        committed: &BandCellState,
        motion: &[f64],
        rule: Growth,
        response: &mut BandCellResponse,
    ) -> Result<(), LocalFailure> {
        response.reset(committed, self.size());
        for (point, volume) in self.points() {
            let before = &committed.bulk[point];
            let (at, tangent, growth_gradient) = law.respond(before, &self.strain(point, motion), rule)?;
            let (work, work_rate) = law.fracture_work(at.state.opening);
            for unknown in 0..self.size() {
                let strain = self.unit_strain(point, unknown) * volume;
                response.forces[unknown] += strain.dot(&at.stress);
                response.work_gradient[unknown] += work_rate * strain.dot(&growth_gradient);
            }
            self.add_stiffness(point, &tangent, &mut response.tangent);
            response.state.bulk[point] = at.state;
            response.stress += at.stress * (volume / self.volume());
            response.stored += volume * at.stored;
            response.dissipated += volume * at.state.dissipated;
            response.work += volume * (work - law.fracture_work(before.opening).0);
            response.utilisation = response.utilisation.max(at.utilisation);
        }
        Ok(())
    }

    pub(super) fn corners(&self) -> &[Vector] {
        &self.corners[..self.nodes]
    }

    pub(super) fn dimension(&self) -> usize {
        self.dimension
    }

    pub(super) fn size(&self) -> usize {
        self.nodes * self.dimension
    }

    /// The index and the volume of each point.
    pub(super) fn points(&self) -> impl Iterator<Item = (usize, f64)> {
        self.volumes[..self.points].iter().copied().enumerate()
    }

    /// The strain at a point when one unknown moves by 1.
    pub(super) fn unit_strain(&self, point: usize, unknown: usize) -> Voigt {
        let (node, axis) = (unknown / self.dimension, unknown % self.dimension);
        let gradient = &self.gradients[point][node];
        let mut strain = symmetric_product(gradient, &Vector::ith(axis, 1.0));
        if self.shares_dilation {
            strain
                .fixed_rows_mut::<3>(0)
                .add_scalar_mut((self.mean_gradients[node][axis] - gradient[axis]) / 3.0);
        }
        strain
    }

    pub(super) fn strain(&self, point: usize, motion: &[f64]) -> Voigt {
        (0..self.size()).map(|unknown| self.unit_strain(point, unknown) * motion[unknown]).sum()
    }

    fn add_stiffness(&self, point: usize, moduli: &Moduli, matrix: &mut [f64]) {
        let (size, mut strains) = (self.size(), [Voigt::zeros(); 3 * MOST_NODES]);
        (0..size).for_each(|unknown| strains[unknown] = self.unit_strain(point, unknown));
        for (row, strain) in matrix.chunks_exact_mut(size).zip(&strains[..size]) {
            let forces = moduli.tr_mul(strain) * self.volumes[point];
            row.iter_mut().zip(&strains).for_each(|(entry, other)| *entry += forces.dot(other));
        }
    }
}

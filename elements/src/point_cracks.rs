//! A solid cell in which each quadrature point has a crack of its own.
//!
//! Mosler and Meschke, "3D modelling of strong discontinuities in elastoplastic solids: fixed and rotating
//! localization formulations", 2003, section 4.1. The plane of a crack passes through its point and splits the nodes.
//! The cell gives the law the mean gradient of the shape functions on one side, equation 37.
//!
//! The paper leaves three cases open. A node in the plane counts half. A gradient is turned to within 45° of its
//! normal, beyond which the openings may not be unique. And it keeps a least length, which only a badly
//! distorted cell needs.

use snapback_materials::tensor::{Vector, Voigt, symmetric_product, traction};
use snapback_materials::{LocalFailure, Rankine, RankineState, Update};

use crate::geometry::{Geometry, IntegrationPoint};
use crate::solid::{Solid, strain};

/// A node this share of the cell's extent from a plane lies in it.
const IN_PLANE: f64 = 1e-6;
/// The least area per volume of a crack, times the cell's extent along its normal.
const LEAST_AREA: f64 = 0.1;

/// One cell, with its nodes moved.
pub struct PointCracks<'a, const N: usize> {
    /// The bulk.
    pub solid: &'a Solid,
    /// The law of every point.
    pub law: Rankine,
    /// The places of the nodes.
    pub corners: [Vector; N],
    /// Their displacements.
    pub moved: [Vector; N],
}

/// Where a cell puts its response. The slices are laid out as in [`Solid::stiffness`], and start at zero.
pub struct PointCracksOutput<'a> {
    /// One for each quadrature point.
    pub states: &'a mut Vec<RankineState>,
    /// The internal forces.
    pub forces: &'a mut [f64],
    /// Their derivative by the displacements.
    pub tangent: &'a mut [f64],
    /// The derivative of the dissipated energy.
    pub dissipation_gradient: &'a mut [f64],
}

/// What a cell has in all.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct PointCracksTotals {
    /// The elastic energy.
    pub stored: f64,
    /// The energy dissipated since it was whole.
    pub dissipated: f64,
    /// The largest utilisation of a point.
    pub utilisation: f64,
}

/// A quadrature point, for the results.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct PointSample {
    /// Where it is.
    pub place: Vector,
    /// How far it has moved.
    pub moved: Vector,
    /// The volume that it stands for.
    pub volume: f64,
    /// Its stress.
    pub stress: Voigt,
    /// Its history.
    pub state: RankineState,
}

impl<const N: usize> PointCracks<'_, N> {
    /// The energy and the utilisation of a cell that has never cracked.
    pub fn at_rest<G: Geometry<N>>(&self) -> (f64, f64) {
        let (mut energy, mut utilisation) = (0.0, 0.0);
        G::integrate(&self.corners, |point| {
            let strain = strain(&point.gradients, &self.moved);
            let stress = self.solid.moduli() * strain;
            energy += 0.5 * self.volume(point) * stress.dot(&strain);
            utilisation = self.law.demand(&stress).max(utilisation);
        });
        (energy, utilisation)
    }

    /// Visits each point. `states` may be empty if none has cracked.
    pub fn sample<G: Geometry<N>>(&self, states: &[RankineState], mut visit: impl FnMut(PointSample)) {
        let mut states = states.iter().copied();
        G::integrate(&self.corners, |point| {
            let state = states.next().unwrap_or_default();
            visit(PointSample {
                place: interpolate(point, &self.corners),
                moved: interpolate(point, &self.moved),
                volume: self.volume(point),
                stress: self.law.stress(&state, &strain(&point.gradients, &self.moved)),
                state,
            });
        });
    }

    /// The response from the `committed` states, which may be empty if the cell has never been loaded.
    pub fn respond<G: Geometry<N>>(
        &self,
        committed: &[RankineState],
        update: Update,
        output: PointCracksOutput,
    ) -> Result<PointCracksTotals, LocalFailure> {
        let PointCracksOutput { states, forces, tangent, dissipation_gradient } = output;
        let (dimension, means) = (G::DIMENSION, self.mean_gradients::<G>());
        self.solid.stiffness::<G, N>(&self.corners, tangent);
        states.clear();
        let (mut totals, mut outcome) = (PointCracksTotals::default(), Ok(()));
        G::integrate(&self.corners, |point| {
            let (strain, volume) = (strain(&point.gradients, &self.moved), self.volume(point));
            let split = |normal: &Vector| self.split(&means, &interpolate(point, &self.corners), normal);
            let before = committed.get(states.len()).copied().unwrap_or_default();
            let Ok(response) = self.law.respond(&before, &strain, split, update) else {
                outcome = Err(LocalFailure);
                return;
            };
            states.push(response.state);
            totals.stored +=
                0.5 * volume * response.stress.dot(&(strain - Voigt::from(response.state.jump_strain)));
            totals.dissipated += volume * response.state.dissipated;
            totals.utilisation = totals.utilisation.max(response.utilisation);

            let add_forces = |stress: &Voigt, entries: &mut [f64], stride: usize| {
                for (node, gradient) in point.gradients.iter().enumerate() {
                    let force = traction(stress, gradient) * volume;
                    (0..dimension)
                        .for_each(|axis| entries[(node * dimension + axis) * stride] += force[axis]);
                }
            };
            add_forces(&response.stress, forces, 1);
            let Some(change) = response.moduli_change else { return };
            add_forces(&response.dissipation_gradient, dissipation_gradient, 1);
            for column in 0..N * dimension {
                let unit = symmetric_product(
                    &point.gradients[column / dimension],
                    &Vector::ith(column % dimension, 1.0),
                );
                add_forces(&(change * unit), &mut tangent[column..], N * dimension);
            }
        });
        outcome.map(|()| totals)
    }

    fn volume(&self, point: &IntegrationPoint<N>) -> f64 {
        point.measure.abs() * self.solid.thickness()
    }

    fn mean_gradients<G: Geometry<N>>(&self) -> [Vector; N] {
        let (mut sums, mut measure) = ([Vector::zeros(); N], 0.0);
        G::integrate(&self.corners, |point| {
            sums.iter_mut()
                .zip(&point.gradients)
                .for_each(|(sum, gradient)| *sum += point.measure * gradient);
            measure += point.measure;
        });
        sums.map(|sum| sum / measure)
    }

    /// The gradient of the crack through `place`.
    fn split(&self, means: &[Vector; N], place: &Vector, normal: &Vector) -> Vector {
        let levels = self.corners.map(|corner| normal.dot(&(corner - place)));
        let extent = levels.into_iter().fold(0.0, f64::max) - levels.into_iter().fold(0.0, f64::min);
        // The gradients of all nodes add up to nothing, so weights of a half either way do for one and none.
        let weight =
            |level: f64| if level.abs() <= IN_PLANE * extent { 0.0 } else { 0.5_f64.copysign(level) };
        let gradient: Vector = means.iter().zip(levels).map(|(mean, level)| weight(level) * mean).sum();
        let across = gradient.dot(normal).max(LEAST_AREA / extent);
        across * normal + (gradient - gradient.dot(normal) * normal).cap_magnitude(across)
    }
}

fn interpolate<const N: usize>(point: &IntegrationPoint<N>, values: &[Vector; N]) -> Vector {
    values.iter().zip(point.values).map(|(value, weight)| weight * value).sum()
}

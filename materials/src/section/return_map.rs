//! Associative plasticity in three forces: the implicit return to a convex surface, with its consistent tangent.
//!
//! The surface lives in the space of `(force - centre) / (capacity × radius)`. Each radius may grow, and each centre
//! move, with the plastic strain of its own force. The unknowns are the multiplier and the *reliefs*: what plastic
//! strain takes off each force in this step, over its capacity.

use nalgebra::{Matrix3, Matrix4, Matrix4x3, Vector4};

use super::{DEAD_BAND, LEAST_STIFFNESS, SectionResponse, SectionState, elastic_energy};
use crate::tensor::Vector;
use crate::{LocalFailure, Update};

const TOLERANCE: f64 = 1e-13;
const MOST_ITERATIONS: usize = 40;
const MOST_HALVINGS: usize = 12;
/// If Newton's method fails from afar, it follows the trial forces outwards in this many stages.
const STAGES: [usize; 3] = [1, 8, 64];

/// A function of a point of that space, with its first and second derivatives.
pub(super) struct Level {
    pub value: f64,
    pub gradient: Vector,
    pub hessian: Matrix3<f64>,
}

pub(super) trait Surface {
    /// Whether it depends on the size of the moment, and so has an edge where there is none.
    const HAS_EDGE: bool;

    /// Zero on the surface. With an edge, it is the face on which the moment has the sign of `side`.
    fn level(&self, point: &Vector, side: f64) -> Level;

    /// The factor by which a point lies beyond the surface.
    fn gauge(&self, point: &Vector) -> f64;

    /// The radius of a force after this much plastic strain, and its derivative.
    fn radius(&self, force: usize, travelled: f64) -> (f64, f64);
}

/// A surface with its scales, for one step.
pub(super) struct Plasticity<'s, S> {
    pub surface: &'s S,
    pub moduli: Vector,
    pub capacities: Vector,
    /// That of a section which has not yielded.
    pub centre: Vector,
    /// How far the centre moves per plastic strain, over the elastic modulus.
    pub kinematic: f64,
}

/// The return from one trial state.
struct Return<'a, S> {
    law: &'a Plasticity<'a, S>,
    travelled: Vector,
    /// From the centre, over the capacities.
    trial: Vector,
    is_on_edge: bool,
}

struct Linearised {
    residual: Vector4<f64>,
    jacobian: Matrix4<f64>,
    by_trial: Matrix4x3<f64>,
    point: Vector,
}

impl<S: Surface> Plasticity<'_, S> {
    /// Moves `state` on from the committed one.
    pub fn respond(
        &self,
        strains: &Vector,
        update: Update,
        state: &mut SectionState,
    ) -> Result<SectionResponse, LocalFailure> {
        let Self { moduli, capacities, kinematic, .. } = self;
        let mut response = SectionResponse::elastic(moduli, state.elastic_forces(moduli, strains));
        let (mut plastic, travelled) = (Vector::from(state.plastic), Vector::from(state.travelled));
        let back = |plastic: &Vector| *kinematic * moduli.component_mul(plastic);
        let trial = (response.forces - self.centre - back(&plastic)).component_div(capacities);
        let radii = Vector::from_fn(|force, _| self.surface.radius(force, travelled[force]).0);
        response.utilisation = self.surface.gauge(&trial.component_div(&radii));
        if update != Update::Frozen && response.utilisation > 1.0 + DEAD_BAND {
            let outset = trial / response.utilisation;
            let mut solutions =
                STAGES.into_iter().map(|stages| self.follow(travelled, [outset, trial], stages));
            let (reliefs, rates) = solutions.find_map(|solution| solution).ok_or(LocalFailure)?;
            let flow = reliefs.component_mul(capacities).component_div(moduli);
            let before = Vector::from(state.forces) - back(&plastic);
            plastic += flow;
            response.forces -= reliefs.component_mul(capacities);
            response.tangent -= Matrix3::from_fn(|row, column| {
                (1.0 - LEAST_STIFFNESS) * capacities[row] * rates[(row, column)] * moduli[column]
                    / capacities[column]
            });
            state.dissipated += 0.5 * (before + response.forces - back(&plastic)).dot(&flow);
            (state.plastic, state.travelled) = (plastic.into(), (travelled + flow.abs()).into());
        }
        response.stored = elastic_energy(moduli, &response.forces) + 0.5 * back(&plastic).dot(&plastic);
        response.dissipated = state.dissipated;
        Ok(response)
    }

    /// The reliefs, and their derivatives by the trial forces. The stages only supply better first guesses.
    fn follow(
        &self,
        travelled: Vector,
        [from, to]: [Vector; 2],
        stages: usize,
    ) -> Option<(Vector, Matrix3<f64>)> {
        let mut solution: Option<(Vector4<f64>, Linearised)> = None;
        let (mut unknowns, mut reached) = (Vector4::zeros(), from);
        for stage in 1..=stages {
            let trial = to + (from - to) * (1.0 - (stage as f64 / stages as f64).powi(2));
            let face = Return { law: self, travelled, trial, is_on_edge: false };
            let guess = face.guess(&reached, &unknowns);
            solution =
                face.solve(guess).filter(|(_, found)| !S::HAS_EDGE || found.point.z * face.side() >= 0.0);
            if S::HAS_EDGE && solution.is_none() {
                // The flow must lie between the normals of the two faces.
                let edge = Return { is_on_edge: true, ..face };
                solution = edge.solve(guess).filter(|(unknowns, _)| edge.is_between_faces(unknowns));
            }
            unknowns = solution.as_ref()?.0;
            reached = trial - (1.0 + self.kinematic) * unknowns.xyz();
        }
        let (unknowns, found) = solution?;
        let rates = -(found.jacobian.try_inverse()? * found.by_trial);
        Some((unknowns.xyz(), rates.fixed_rows::<3>(0).into()))
    }

    /// How much of a relief a unit of flow gives, without units.
    fn weights(&self) -> Vector {
        let weights = self.moduli.component_div(&self.capacities.component_mul(&self.capacities));
        weights / weights.max()
    }
}

impl<S: Surface> Return<'_, S> {
    fn side(&self) -> f64 {
        1.0_f64.copysign(self.trial.z)
    }

    /// The radii after these reliefs, and their derivatives by the size of each.
    fn radii(&self, reliefs: &Vector) -> (Vector, Vector) {
        let (mut radii, mut rates) = (Vector::zeros(), Vector::zeros());
        for force in 0..3 {
            let strain = self.law.capacities[force] / self.law.moduli[force];
            let (radius, rate) =
                self.law.surface.radius(force, self.travelled[force] + strain * reliefs[force].abs());
            (radii[force], rates[force]) = (radius, strain * rate);
        }
        (radii, rates)
    }

    /// Returns to the forces that an earlier solution has reached.
    fn guess(&self, on_surface: &Vector, earlier: &Vector4<f64>) -> Vector4<f64> {
        let (radii, _) = self.radii(&earlier.xyz());
        let reliefs = (self.trial - on_surface) / (1.0 + self.law.kinematic);
        let normal = self.law.surface.level(&on_surface.component_div(&radii), self.side()).gradient;
        reliefs.push(
            reliefs.component_mul(&radii).dot(&normal)
                / self.law.weights().component_mul(&normal).dot(&normal),
        )
    }

    fn is_between_faces(&self, unknowns: &Vector4<f64>) -> bool {
        (unknowns.z * self.radii(&unknowns.xyz()).0.z).abs()
            <= (1.0 + 1e-9) * unknowns.w * self.law.weights().z
    }

    fn linearise(&self, unknowns: &Vector4<f64>) -> Linearised {
        let (reliefs, multiplier, weights) = (unknowns.xyz(), unknowns.w, self.law.weights());
        let ((radii, growth), shrink) = (self.radii(&reliefs), 1.0 + self.law.kinematic);
        let point = (self.trial - shrink * reliefs).component_div(&radii);
        let Level { value, gradient, hessian } = self.law.surface.level(&point, self.side());
        let mut by_point = Matrix4x3::from_fn(|row, column| match row {
            3 => gradient[column],
            _ => -multiplier * weights[row] * hessian[(row, column)],
        });
        let flow = weights.component_mul(&gradient);
        let mut residual = (reliefs.component_mul(&radii) - multiplier * flow).push(value);
        let mut jacobian = Matrix4::from_diagonal(&(radii + reliefs.abs().component_mul(&growth)).push(0.0));
        jacobian.set_column(3, &(-flow).push(0.0));
        if self.is_on_edge {
            residual.z = point.z;
            jacobian.fill_row(2, 0.0);
            by_point.set_row(2, &Vector::z().transpose());
        }
        for force in 0..3 {
            let by_relief = -(shrink + point[force] * growth[force].copysign(reliefs[force]));
            let column = by_point.column(force) / radii[force];
            by_point.set_column(force, &column);
            jacobian.set_column(force, &(jacobian.column(force) + by_relief * column));
        }
        Linearised { residual, jacobian, by_trial: by_point, point }
    }

    fn solve(&self, mut unknowns: Vector4<f64>) -> Option<(Vector4<f64>, Linearised)> {
        let (mut here, tolerance) = (self.linearise(&unknowns), TOLERANCE * self.trial.amax().max(1.0));
        for _ in 0..MOST_ITERATIONS {
            // Measured through the inverse, the rows need no weights.
            let inverse = here.jacobian.try_inverse()?;
            let step = inverse * here.residual;
            let is_negligible = |step: Vector4<f64>| {
                step.xyz().amax() <= tolerance && step.w.abs() <= tolerance.max(1e-9 * unknowns.w)
            };
            if is_negligible(step) {
                return (unknowns.w >= 0.0).then_some((unknowns - step, here));
            }
            (unknowns, here) = (0..MOST_HALVINGS as i32).find_map(|halvings| {
                let next = unknowns - 0.5_f64.powi(halvings) * step;
                let there = self.linearise(&next);
                let left = inverse * there.residual;
                (left.norm() < step.norm() || is_negligible(left)).then_some((next, there))
            })?;
        }
        None
    }
}

//! Trial states anywhere, by their whole unknowns and load factor, and Newton's method to round-off among them.

use serde::{Deserialize, Serialize};

use super::eigen::{ROUGH_MODE, inverse_images, irregular_motion, round_off, softest_modes};
use super::{Watched, retry};
use crate::increment::Increment;
use crate::problem::{Failure, Linearisation};
use crate::tangent::KeptTangent;
use crate::vector::{add_scaled, dot};

const MOST_ITERATIONS: usize = 14;
/// The correction that is not worth making, over the extent of the path.
const TOLERANCE: f64 = 1e-11;

/// What takes the units out of lengths and stiffnesses.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Scales {
    /// One over the root of the largest entry of each row of the first tangent. Zero marks a held unknown.
    pub rows: Vec<f64>,
    /// Makes the load factor count as much in a length as the unknowns do at the start.
    weight: f64,
    /// The stiffness along the path, and the logarithm of the determinant, at the start.
    pub stiffness: f64,
    pub log_determinant: f64,
    start: Increment,
    /// The farthest that the path has been from its start.
    pub extent: f64,
}

impl Scales {
    pub fn new(problem: &mut impl Watched, kept: &mut Option<KeptTangent>) -> Result<Self, Failure> {
        problem.evaluate(&Increment::of_load_factor(problem.size(), 0.0), Linearisation::Frozen)?;
        let held = problem.derivatives()?.held.to_vec();
        let tangent = KeptTangent::renew(kept, problem)?;
        let scale = |row: usize| {
            let largest = tangent.matrix().row(row).1.iter().fold(0.0, |most, entry| entry.abs().max(most));
            if held.get(row) == Some(&true) { 0.0 } else { largest.max(f64::MIN_POSITIVE).sqrt().recip() }
        };
        let rows = (0..problem.size()).map(scale).collect();
        let (log_determinant, mut rate) = (tangent.factor().log_determinant(), tangent.column().to_vec());
        tangent.solve(&mut rate)?;
        let weight = Some(dot(&rate, &rate)).filter(|&weight| weight > 0.0).unwrap_or(1.0);
        let stiffness = dot(&rate, tangent.column()) / weight;
        let mut scales =
            Self { rows, weight, stiffness, log_determinant, start: Increment::default(), extent: 0.0 };
        scales.start = scales.free_part(problem.committed());
        Ok(scales)
    }

    fn free_part(&self, mut state: Increment) -> Increment {
        let held = state.unknowns.iter_mut().zip(&self.rows).filter(|(_, scale)| **scale == 0.0);
        held.for_each(|(value, _)| *value = 0.0);
        state
    }

    pub fn reach_out(&mut self, at: &Increment) {
        self.extent = self.extent.max(self.distance(at, &self.start));
    }

    pub fn dot(&self, a: &Increment, b: &Increment) -> f64 {
        dot(&a.unknowns, &b.unknowns) + self.weight * a.load_factor * b.load_factor
    }

    pub fn norm(&self, vector: &Increment) -> f64 {
        self.dot(vector, vector).sqrt()
    }

    /// The most that a function with this gradient changes over a unit of length.
    pub fn steepness(&self, gradient: &Increment) -> f64 {
        (gradient.squared_unknowns() + gradient.load_factor.powi(2) / self.weight).sqrt()
    }

    pub fn distance(&self, a: &Increment, b: &Increment) -> f64 {
        self.norm(&a.minus(b))
    }

    pub fn unit(&self, vector: &Increment) -> Increment {
        vector.scaled(self.norm(vector).recip())
    }

    /// The row whose product with a vector is the length of that along `heading`.
    pub fn normal(&self, heading: &Increment) -> Increment {
        let unit = self.unit(heading);
        Increment { load_factor: self.weight * unit.load_factor, ..unit }
    }
}

pub(super) struct Probe<'a, P> {
    pub problem: &'a mut P,
    kept: &'a mut Option<KeptTangent>,
    pub scales: &'a mut Scales,
    pub committed: Increment,
    /// Of the last factor. A solve may exchange that for one which cannot tell.
    pub unstable_modes: usize,
}

impl<'a, P: Watched> Probe<'a, P> {
    /// Does some work, and leaves the committed state as the trial state.
    pub fn visit<T>(
        problem: &'a mut P,
        kept: &'a mut Option<KeptTangent>,
        scales: &'a mut Scales,
        work: impl FnOnce(&mut Self) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let committed = scales.free_part(problem.committed());
        let mut probe = Self { problem, kept, scales, committed, unstable_modes: 0 };
        let outcome = work(&mut probe);
        probe.evaluate(&probe.committed.clone())?;
        probe.problem.observe()?;
        outcome
    }

    pub fn size(&self) -> usize {
        self.scales.rows.len()
    }

    /// Returns the residual over the problem's own tolerance.
    pub fn evaluate(&mut self, at: &Increment) -> Result<f64, Failure> {
        let error = self.problem.evaluate(&at.minus(&self.committed), Linearisation::Frozen)?.error;
        if error.is_nan() { retry("the residual is not a number") } else { Ok(error) }
    }

    /// Like [`Self::evaluate`], and makes that state's the [`Self::tangent`].
    pub fn factorise(&mut self, at: &Increment) -> Result<f64, Failure> {
        let error = self.evaluate(at)?;
        let tangent = KeptTangent::renew(self.kept, self.problem)?;
        self.unstable_modes = tangent
            .factor()
            .negative_pivots()
            .ok_or_else(|| Failure::Fatal("the tangent is not symmetric, so it has no inertia".to_owned()))?;
        Ok(error)
    }

    pub fn tangent(&self) -> &KeptTangent {
        self.kept.as_ref().expect("a state has been factorised")
    }

    /// Solves the tangent, bordered by the derivative by the load factor and by `row`.
    pub fn solve(&mut self, row: &Increment, mut rhs: Increment) -> Result<Increment, Failure> {
        self.kept.as_mut().expect("a state has been factorised").solve_with_row(row, &mut rhs)?;
        Ok(rhs)
    }

    /// Minus the residual of the trial state.
    pub fn imbalance(&self) -> Increment {
        Increment { unknowns: self.problem.residual().iter().map(|force| -force).collect(), load_factor: 0.0 }
    }

    /// Near a bifurcation, even the round-off of the forces on the softest modes would push the state off its path.
    fn drop_round_off(&self, at: &Increment, forces: &mut [f64]) {
        // One inverse iteration is much cheaper than the modes, and tells whether any is soft enough to matter.
        let soft = inverse_images(self.tangent(), &[irregular_motion(0, &self.scales.rows)]).concat();
        let softer = inverse_images(self.tangent(), std::slice::from_ref(&soft)).concat();
        let drift = round_off(self.tangent().matrix(), &softer, &at.unknowns) / dot(&soft, &soft).sqrt();
        if drift <= TOLERANCE * self.scales.extent {
            return;
        }
        for (_, mode) in softest_modes(self.tangent(), &self.scales.rows, &[&[], &[]], ROUGH_MODE) {
            let force = dot(forces, &mode);
            if force.abs() <= round_off(self.tangent().matrix(), &mode, &at.unknowns) {
                add_scaled(forces, -force, &mode);
            }
        }
    }

    /// Finds equilibrium in the plane through `at` across `heading`, under any further `force`. It is left factorised.
    pub fn correct(
        &mut self,
        mut at: Increment,
        heading: &Increment,
        force: Option<&Increment>,
    ) -> Result<Increment, Failure> {
        let (normal, mut previous) = (self.scales.normal(heading), f64::INFINITY);
        for iteration in 0..MOST_ITERATIONS {
            let error = self.factorise(&at)?;
            let mut imbalance = self.imbalance();
            force.inspect(|force| imbalance.add_scaled(1.0, force));
            if error <= 1.0 {
                self.drop_round_off(&at, &mut imbalance.unknowns);
            }
            let correction = self.solve(&normal, imbalance)?;
            let size = self.scales.norm(&correction);
            // In a slender body, the round-off of the residual alone may be a larger correction than the tolerance.
            let is_noise = iteration > 1 && size > 0.5 * previous && (error <= 1.0 || force.is_some());
            if size <= TOLERANCE * self.scales.extent || is_noise {
                return Ok(at);
            }
            at.add_scaled(1.0, &correction);
            previous = size;
        }
        retry("the iterations do not converge")
    }
}

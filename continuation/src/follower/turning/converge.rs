//! Iterations on a factor that is kept for as long as they gain.

use super::super::LANDING_TOLERANCE;
use crate::corrector::{Corrector, Trial};
use crate::increment::Increment;
use crate::locate::Point;
use crate::problem::{Failure, Linearisation, Problem};

/// A state whose residual is this many tolerances has the unstable modes of the one that it converges to. If a mode
/// that the residual excites had the wrong sign, the iterations would not gain, and the count would be made again.
const NEARLY_RIGHT: f64 = 1e4;
/// An iteration that leaves more than this share of the residual calls for a new factor.
const SLOW: f64 = 0.5;
const MOST_ITERATIONS: usize = 30;
const MOST_FACTORS: usize = 6;
const MOST_LANDINGS: usize = 10;

impl<P: Problem> Corrector<'_, P> {
    /// Finds equilibrium in the plane with this normal, and the number of its unstable modes if that can be known.
    pub(super) fn converge(
        &mut self,
        guess: Increment,
        normal: &Increment,
    ) -> Result<(Trial, Option<usize>), Failure> {
        self.iterate(guess, normal, false)
    }

    fn iterate(
        &mut self,
        guess: Increment,
        normal: &Increment,
        mut is_counted: bool,
    ) -> Result<(Trial, Option<usize>), Failure> {
        let mut trial = self.evaluate(guess, Linearisation::Frozen)?;
        let (mut modes, mut factors, mut is_slow) = (None, 0, false);
        for _ in 0..MOST_ITERATIONS {
            let error = trial.evaluation.error;
            let is_near = error <= NEARLY_RIGHT;
            let is_fresh = is_slow && error > 1.0 || is_near && !is_counted;
            if is_fresh {
                if factors == MOST_FACTORS {
                    break;
                }
                (modes, factors, is_counted) = (self.problem.keep_tangent(), factors + 1, is_near);
            }
            // Forecasts magnify what the tolerance leaves, and near a bifurcation that would act as an imperfection. So
            // every new factor makes a correction.
            if error <= 1.0 && !is_fresh {
                return Ok((trial, modes));
            }
            match self.improve(&trial.increment, normal) {
                Err(failure) if is_fresh || matches!(failure, Failure::Fatal(_)) => return Err(failure),
                Ok((next, _)) if is_fresh || next.evaluation.error < error => {
                    (is_slow, trial) = (next.evaluation.error > SLOW * error, next);
                }
                _ => {
                    (is_slow, trial) = (true, self.evaluate(trial.increment, Linearisation::Frozen)?);
                }
            }
        }
        Err(Failure::Retry("the iterations do not converge".to_owned()))
    }

    /// The state one iteration from a guess, and the correction that leads there.
    pub(super) fn correct_once(
        &mut self,
        guess: Increment,
        normal: &Increment,
    ) -> Result<(Trial, Increment), Failure> {
        let trial = self.evaluate(guess, Linearisation::Frozen)?;
        self.improve(&trial.increment, normal)
    }

    /// The same from the trial state, which has this increment.
    fn improve(&mut self, increment: &Increment, normal: &Increment) -> Result<(Trial, Increment), Failure> {
        let unknowns = self.problem.residual().iter().map(|force| -force).collect();
        let mut correction = Increment { unknowns, load_factor: 0.0 };
        self.iterations += 1;
        self.problem.solve_kept(normal, &mut correction)?;
        Ok((self.evaluate(increment.plus(1.0, &correction), Linearisation::Frozen)?, correction))
    }

    /// Factorises at the committed state, and returns its tangent, whose product with `normal` is 1.
    pub(super) fn keep_committed_tangent(&mut self, normal: &Increment) -> Result<Increment, Failure> {
        self.evaluate(Increment::of_load_factor(self.problem.size(), 0.0), Linearisation::Frozen)?;
        self.problem.keep_tangent();
        self.iterations += 1;
        self.kept_tangent(normal)
    }

    /// Whether the load factor rises along the kept tangent, on the way through the plane with this normal.
    pub(super) fn is_rising(&mut self, normal: &Increment) -> Result<bool, Failure> {
        Ok(self.kept_tangent(normal)?.load_factor > 0.0)
    }

    fn kept_tangent(&mut self, normal: &Increment) -> Result<Increment, Failure> {
        let mut tangent = Increment::of_load_factor(self.problem.size(), 1.0);
        self.problem.solve_kept(normal, &mut tangent)?;
        Ok(tangent)
    }

    /// Moves a point a little along the path until `excess` vanishes, by the secant method. `rate` is about the change
    /// of that over `slope`.
    pub(super) fn slide(
        &mut self,
        mut point: Point,
        (slope, mut rate): (&Increment, f64),
        normal: &Increment,
        excess: impl Fn(&Point) -> f64,
    ) -> Result<Point, Failure> {
        for _ in 0..MOST_LANDINGS {
            let (before, iterations) = (excess(&point), self.iterations);
            if before.abs() <= LANDING_TOLERANCE {
                return Ok(point);
            }
            let shift = -before / rate;
            if shift.is_nan() || shift.abs() > 0.5 {
                break;
            }
            let (trial, _) = self.iterate(point.trial.increment.plus(shift, slope), normal, true)?;
            point = self.observe(trial)?;
            // A correction also removes what the tolerance had left, which would spoil the rate of a short move.
            if self.iterations == iterations || shift.abs() > 1e-3 {
                rate = (excess(&point) - before) / shift;
            }
        }
        Err(Failure::Retry("the goal could not be located".to_owned()))
    }
}

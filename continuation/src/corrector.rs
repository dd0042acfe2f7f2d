//! Iterations from a predictor back to the path.

use serde::{Deserialize, Serialize};

use crate::constraint::Constraint;
use crate::increment::Increment;
use crate::problem::{Evaluation, Failure, Linearisation, Problem};

const NEWTON_ITERATIONS: usize = 20;
/// The first iterations may raise the residual while they find out which points load and which unload.
const FREE_ITERATIONS: usize = 3;
const BACKTRACKS: usize = 4;
const SECANT_ITERATIONS: usize = 25;

/// A trial state.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Trial {
    pub increment: Increment,
    pub evaluation: Evaluation,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    /// Newton's method on frozen history, during which nothing grows.
    Frozen,
    /// Newton's method.
    Newton,
    /// Up to this many rounds of secant iterations, which cannot cycle between loading and unloading, each
    /// followed by a try of Newton's method.
    Secant(usize),
}

/// A problem, with the count of the linear solves spent on it.
pub(crate) struct Corrector<'a, P> {
    pub problem: &'a mut P,
    pub iterations: usize,
    /// Whether anything grew in the last correction.
    pub grew: bool,
}

impl<'a, P: Problem> Corrector<'a, P> {
    pub fn new(problem: &'a mut P) -> Self {
        Self { problem, iterations: 0, grew: false }
    }

    /// Finds equilibrium, then lets cracks grow and finds it again until they rest.
    pub fn correct(
        &mut self,
        predictor: Increment,
        constraint: &Constraint,
        method: Method,
    ) -> Result<Trial, Failure> {
        let (mut increment, mut constraint) = (predictor, constraint.clone());
        self.grew = false;
        loop {
            self.problem.lift(&mut increment);
            if self.grew && matches!(constraint, Constraint::Dissipation(_)) {
                // More now counts towards the dissipation, which is no reason to move.
                let evaluation = self.problem.evaluate(&increment, Linearisation::Consistent)?;
                constraint = constraint.through(evaluation.dissipation);
            }
            let constraint = &constraint;
            let trial = match method {
                Method::Frozen => return self.newton(increment, constraint, Linearisation::Frozen),
                Method::Newton => self.newton(increment, constraint, Linearisation::Consistent)?,
                Method::Secant(rounds) => self.secant_then_newton(increment, constraint, rounds)?,
            };
            if !self.problem.grow()? {
                return Ok(trial);
            }
            (increment, self.grew) = (trial.increment, true);
        }
    }

    /// The direction of loading with frozen history, scaled so that `row · tangent = 1`.
    pub fn tangent(&mut self, row: &Increment) -> Result<Increment, Failure> {
        let size = self.problem.size();
        self.problem.evaluate(&Increment::of_load_factor(size, 0.0), Linearisation::Frozen)?;
        let mut tangent = Increment::of_load_factor(size, 1.0);
        self.iterations += 1;
        self.problem.solve(row, &mut tangent)?;
        Ok(tangent)
    }

    pub fn evaluate(&mut self, increment: Increment, linearisation: Linearisation) -> Result<Trial, Failure> {
        let evaluation = self.problem.evaluate(&increment, linearisation)?;
        if !evaluation.error.is_finite() {
            return Err(Failure::Retry("the residual is not finite".to_owned()));
        }
        Ok(Trial { increment, evaluation })
    }

    fn newton(
        &mut self,
        start: Increment,
        constraint: &Constraint,
        linearisation: Linearisation,
    ) -> Result<Trial, Failure> {
        let mut trial = self.evaluate(start, linearisation)?;
        let (mut least_error, mut is_stuck) = (f64::INFINITY, false);
        for iteration in 0..NEWTON_ITERATIONS {
            if converged(&trial, constraint) {
                return Ok(trial);
            }
            let correction = self.correction(&trial, constraint)?;
            if self.problem.is_plastic() && linearisation != Linearisation::Frozen {
                is_stuck |= trial.evaluation.error > 0.9 * least_error;
                least_error = least_error.min(trial.evaluation.error);
                trial = self.search(&trial, &correction, constraint, linearisation, is_stuck)?;
                continue;
            }
            let may_worsen = iteration < FREE_ITERATIONS || constraint.error(&trial.evaluation) > 1.0;
            let mut share = 1.0;
            for backtrack in 0..=BACKTRACKS {
                let mut increment = trial.increment.clone();
                increment.add_scaled(share, &correction);
                let next = self.evaluate(increment, linearisation)?;
                if may_worsen || backtrack == BACKTRACKS || next.evaluation.error < trial.evaluation.error {
                    trial = next;
                    break;
                }
                share *= 0.5;
            }
        }
        if converged(&trial, constraint) {
            return Ok(trial);
        }
        Err(Failure::Retry("the iterations do not converge".to_owned()))
    }

    fn secant_then_newton(
        &mut self,
        mut increment: Increment,
        constraint: &Constraint,
        rounds: usize,
    ) -> Result<Trial, Failure> {
        let (mut round, mut before) = (0, None::<Evaluation>);
        loop {
            let mut trial = self.evaluate(increment, Linearisation::Secant)?;
            for _ in 0..SECANT_ITERATIONS {
                if converged(&trial, constraint) {
                    return Ok(trial);
                }
                let correction = self.correction(&trial, constraint)?;
                if self.problem.is_plastic() {
                    trial = self.search(&trial, &correction, constraint, Linearisation::Secant, true)?;
                    continue;
                }
                trial.increment.add_scaled(1.0, &correction);
                trial = self.evaluate(trial.increment, Linearisation::Secant)?;
            }
            // Where no equilibrium exists, the residual stays put and nothing more breaks.
            let Evaluation { error, dissipation, .. } = trial.evaluation;
            let advances = before
                .replace(trial.evaluation)
                .is_none_or(|before| error < 0.7 * before.error || dissipation > 1.0001 * before.dissipation);
            increment = trial.increment;
            round += 1;
            match self.newton(increment.clone(), constraint, Linearisation::Consistent) {
                Err(Failure::Retry(_)) if round < rounds && advances => {}
                outcome => return outcome,
            }
        }
    }

    fn correction(&mut self, trial: &Trial, constraint: &Constraint) -> Result<Increment, Failure> {
        let (row, shortfall) = constraint
            .linearise(self.problem, &trial.evaluation)
            .ok_or_else(|| Failure::Retry("nothing dissipates".to_owned()))?;
        let unknowns = self.problem.residual().iter().map(|force| -force).collect();
        let mut correction = Increment { unknowns, load_factor: shortfall };
        self.iterations += 1;
        self.problem.solve(&row, &mut correction)?;
        Ok(correction)
    }
}

fn converged(trial: &Trial, constraint: &Constraint) -> bool {
    trial.evaluation.error <= 1.0 && constraint.error(&trial.evaluation) <= 1.0
}

//! The correctors.
//!
//! The two-step method and normal flow follow the listing of Souza, Doná and Silva, "Two-step incremental procedure
//! associated with the normal flow technique applied to trusses", 2022, with three departures. The probe keeps its load
//! factor and the second load factor comes from the second solve, as in their equations. And a short correction ends the
//! iterations only if the residual is small too, since otherwise it accepts states that are far from equilibrium.

use super::inverse::{Inverse, Line};
use super::method::{IntervalEnd, Iteration, NormalFlow, PathMethod, Sizing};
use super::rule::{Row, Rule, nested_interval, point_lines, unmet};
use super::traceable::{Measure, Metric, Traceable};
use crate::corrector::Trial;
use crate::increment::Increment;
use crate::problem::{Failure, Linearisation};
use crate::vector::{dot, norm};

/// A residual that has grown by this factor does not come back.
const DIVERGENCE: f64 = 1e10;
/// The longest correction over the predictor, for the rules that put no bound on a step themselves.
const LONGEST_CORRECTION: f64 = 0.5;
/// A line search ends once the residual does this share of its first work on the correction.
const SLACK: f64 = 0.5;
const SEARCHES: usize = 4;
const RELAXATIONS: usize = 12;
/// Steps that are free to shrink give up after this many iterations with no gain.
const PATIENCE: usize = 7;
/// The bounds on the share of its residual that an inexact solve leaves.
const FORCING: [f64; 2] = [1e-6, 0.1];

/// A state in equilibrium.
pub(super) struct Corrected {
    pub trial: Trial,
    /// The iterations that it took, whole and up to where the tolerance was crossed.
    pub count: usize,
    pub fractional_count: f64,
}

/// A problem during one step, with the count of the iterations spent on it.
pub(super) struct Solver<'a, P> {
    pub problem: &'a mut P,
    pub method: PathMethod,
    pub metric: Metric,
    pub inverse: Inverse,
    pub linearisation: Linearisation,
    pub iterations: usize,
}

impl<'a, P: Traceable> Solver<'a, P> {
    pub fn new(problem: &'a mut P, method: PathMethod, metric: Metric, mut inverse: Inverse) -> Self {
        inverse.extras = problem.extra_factors();
        Self { problem, method, metric, inverse, linearisation: Linearisation::Frozen, iterations: 0 }
    }

    pub fn zero(&self) -> Increment {
        Increment::of_load_factor(self.metric.size + self.inverse.extras.len(), 0.0)
    }

    pub fn evaluate(&mut self, increment: Increment) -> Result<Trial, Failure> {
        let evaluation = self.problem.evaluate(&increment, self.linearisation)?;
        if evaluation.error.is_finite() {
            Ok(Trial { increment, evaluation })
        } else {
            Err(Failure::Retry("the residual is not finite".to_owned()))
        }
    }

    /// The direction of the path at the trial state, either way. `across` is a row that it has a product with.
    pub fn tangent(&mut self, across: &Increment) -> Result<Increment, Failure> {
        if self.method.is_monolithic {
            self.read_column()?;
            let mut tangent = Increment::of_load_factor(self.metric.size, 1.0);
            self.problem.solve(across, &mut tangent)?;
            return Ok(tangent);
        }
        self.inverse.renew(self.problem)?;
        let zero = self.zero();
        Ok(self.inverse.line(&zero.unknowns[..self.metric.size], &zero)?.along)
    }

    pub fn read_column(&mut self) -> Result<(), Failure> {
        self.problem.derivatives()?.column.clone_into(&mut self.inverse.column);
        Ok(())
    }

    /// Finds equilibrium in at least `least` iterations, then lets cracks grow and finds it again until they rest.
    pub fn correct(&mut self, predictor: Increment, rule: &Rule, least: usize) -> Result<Corrected, Failure> {
        let mut corrected = self.iterate(predictor, rule, least)?;
        while self.linearisation != Linearisation::Frozen && self.problem.grow()? {
            let trial = self.evaluate(corrected.trial.increment)?;
            self.inverse.is_current = false;
            // More now counts towards the dissipation, which is no reason to move.
            let through = Rule::Dissipation(trial.evaluation.dissipation);
            // The load curve cannot tell that from what the other cracks release, so the points stand in for it.
            let rule = if matches!(rule, Rule::Dissipation(_) | Rule::Release(..)) { &through } else { rule };
            corrected.trial = self.iterate(trial.increment, rule, 0)?.trial;
        }
        Ok(corrected)
    }

    /// Improves a guess on the tangent of unloading, which cannot cycle between loading and unloading points.
    pub fn relax(&mut self, mut guess: Increment, rule: &Rule) -> Result<Increment, Failure> {
        self.linearisation = Linearisation::Secant;
        for _ in 0..RELAXATIONS {
            let trial = self.evaluate(guess)?;
            (self.inverse.is_current, self.iterations) = (false, self.iterations + 1);
            guess = trial.increment.plus(1.0, &self.correction(&trial, rule, (0, FORCING[1]))?);
        }
        (self.linearisation, self.inverse.is_current) = (Linearisation::Consistent, false);
        Ok(guess)
    }

    fn iterate(&mut self, start: Increment, rule: &Rule, least: usize) -> Result<Corrected, Failure> {
        let longest = LONGEST_CORRECTION * self.metric.length(&start);
        let mut trial = self.evaluate(start)?;
        let ceiling = DIVERGENCE * trial.evaluation.error.max(1.0);
        let (mut before, mut error) = (1.0, self.error(&trial, rule, f64::INFINITY));
        let (mut forcing, mut best) = (FORCING[1], (f64::INFINITY, 0));
        for count in 0..=self.method.most_iterations {
            if error <= 1.0 && count >= least {
                // The error falls by factors, so the crossing is interpolated in its logarithm.
                let unused =
                    if before > 1.0 { error.max(1e-16).ln() / (error.max(1e-16) / before).ln() } else { 1.0 };
                return Ok(Corrected { trial, count, fractional_count: (count as f64 - unused).max(0.0) });
            }
            if count > 0 && error < 0.9 * best.0 {
                best = (error, count);
            }
            let has_stalled = self.method.sizing == Sizing::Curve && count >= best.1 + PATIENCE;
            if has_stalled || count == self.method.most_iterations || trial.evaluation.error > ceiling {
                break;
            }
            self.iterations += 1;
            let residual = self.problem.residual().to_vec();
            let may_search = self.method.line_search && rule.error(self.problem, &self.metric, &trial) <= 1.0;
            let mut correction = self.correction(&trial, rule, (count, forcing))?;
            let length = self.metric.length(&correction);
            if matches!(rule, Rule::OrthogonalResidual | Rule::MinimalResidual) && length > longest {
                correction = correction.scaled(longest / length);
            }
            let next = if may_search {
                self.search(&trial.increment, &correction, &residual)?
            } else {
                self.evaluate(trial.increment.plus(1.0, &correction))?
            };
            let taken = next.increment.minus(&trial.increment);
            (before, error, trial) = (error, self.error(&next, rule, self.metric.length(&taken)), next);
            // Eisenstat and Walker's second choice.
            forcing = (0.9 * (error / before).powi(2)).clamp(FORCING[0], FORCING[1]);
            if error > 1.0 && matches!(self.method.iteration, Iteration::Broyden | Iteration::Bfgs) {
                let change =
                    self.problem.residual().iter().zip(residual).map(|(new, old)| new - old).collect();
                self.inverse.update(self.method.iteration, &taken, change)?;
            }
        }
        Err(Failure::Retry("the iterations do not converge".to_owned()))
    }

    /// Of equilibrium and constraint together, after a correction of this length. They are met at 1 and below.
    fn error(&self, trial: &Trial, rule: &Rule, corrected: f64) -> f64 {
        let own = trial.evaluation.error;
        let balance = self.method.tolerance.map_or(own, |tolerance| {
            let by_residual = norm(self.problem.residual()) / (tolerance * norm(&self.inverse.column));
            by_residual.min(own.max(corrected / (tolerance * self.metric.length(&trial.increment))))
        });
        balance.max(rule.error(self.problem, &self.metric, trial))
    }

    fn correction(
        &mut self,
        trial: &Trial,
        rule: &Rule,
        (count, forcing): (usize, f64),
    ) -> Result<Increment, Failure> {
        let (iteration, increment) = (self.method.iteration, &trial.increment);
        if self.method.is_monolithic {
            let linear = rule.linearise(self.problem, &self.metric, trial, &self.inverse.column);
            let Row { row, shortfall } = linear.expect("a method with no row has been refused");
            let unknowns = self.problem.residual().iter().map(|force| -force).collect();
            let mut correction = Increment { unknowns, load_factor: shortfall };
            self.problem.solve(&row, &mut correction)?;
            return Ok(correction);
        }
        let is_due = match iteration {
            Iteration::Newton | Iteration::TwoStep => true,
            // At 0, 2, 5, 9 and so on.
            Iteration::Shamanskii => (8 * count + 9).isqrt().pow(2) == 8 * count + 9,
            _ => false,
        };
        let line = if is_due || !self.inverse.is_current {
            self.inverse.renew(self.problem)?;
            self.inverse.line(self.problem.residual(), increment)?
        } else if iteration == Iteration::Inexact {
            self.inverse.inexact_line(self.problem, increment, forcing)?
        } else {
            self.inverse.line(self.problem.residual(), increment)?
        };
        let row = rule.linearise(self.problem, &self.metric, trial, &self.inverse.column);
        let first = self.on_line(rule, (increment, row.as_ref()), &line)?;
        if iteration != Iteration::TwoStep {
            return Ok(first);
        }
        let back = Increment { load_factor: 0.0, ..first.scaled(-1.0) };
        let probe = self.evaluate(increment.plus(1.0, &back))?;
        let mut line = self.inverse.line(self.problem.residual(), &probe.increment)?;
        if self.method.normal_flow == Some(NormalFlow::Printed) {
            return Ok(self.on_line(rule, (increment, row.as_ref()), &line)?.plus(1.0, &back));
        }
        // The constraint is put on the sum of the two steps. For a plane that is the same as on each.
        line.base.add_scaled(1.0, &back);
        self.on_line(rule, (increment, row.as_ref()), &line)
    }

    fn on_line(
        &mut self,
        rule: &Rule,
        at: (&Increment, Option<&Row>),
        line: &Line,
    ) -> Result<Increment, Failure> {
        if let (&Rule::Points(measure, size), (increment, None)) = (rule, at) {
            return self.at_interval_end((measure, size), increment, line);
        }
        let meeting = |rule: &Rule, at| {
            let change = rule.pick(&self.metric, at, line)?;
            Ok::<_, Failure>(line.base.plus(change, &line.along))
        };
        match self.method.normal_flow {
            None => meeting(rule, at),
            Some(NormalFlow::Consistent) => meeting(&Rule::Trajectory, (at.0, None)),
            Some(NormalFlow::Printed) => Ok(Increment {
                load_factor: meeting(rule, at)?.load_factor,
                ..meeting(&Rule::Trajectory, (at.0, None))?
            }),
        }
    }

    /// The correction that brings the largest measure of a point to `size`. It may leave another trial state.
    fn at_interval_end(
        &mut self,
        (measure, size): (Measure, f64),
        increment: &Increment,
        Line { base, along }: &Line,
    ) -> Result<Increment, Failure> {
        // `base` alone grows without bound at a limit point, and is no place to linearise at.
        let shortest = base.plus(-self.metric.dot(base, along) / self.metric.dot(along, along), along);
        let lines = point_lines(self.problem, measure, &increment.plus(1.0, &shortest), along);
        let mut best = (f64::INFINITY, None);
        for end in nested_interval(&lines, size).into_iter().flatten().filter(|end| end.is_finite()) {
            let correction = shortest.plus(end, along);
            let cost = match self.method.interval_end {
                None | Some(IntervalEnd::Correction) => end.abs(),
                Some(IntervalEnd::Angle) => self.metric.angle(increment, &increment.plus(1.0, &correction)),
                Some(IntervalEnd::Residual) => match self.evaluate(increment.plus(1.0, &correction)) {
                    Err(Failure::Retry(_)) => continue,
                    reached => reached.map(|_| norm(self.problem.residual()))?,
                },
            };
            if cost <= best.0 {
                best = (cost, Some(correction));
            }
        }
        best.1.ok_or_else(unmet)
    }

    /// Goes along a correction to where the residual does little work on it, by the secant method.
    fn search(
        &mut self,
        from: &Increment,
        correction: &Increment,
        residual: &[f64],
    ) -> Result<Trial, Failure> {
        let (first, mut share) = (dot(&correction.unknowns, residual), 1.0);
        let mut best = (f64::INFINITY, share);
        for _ in 0..SEARCHES {
            let trial = self.evaluate(from.plus(share, correction))?;
            let (work, left) =
                (dot(&correction.unknowns, self.problem.residual()), norm(self.problem.residual()));
            // Where the tangent is indefinite, the first work can vanish by chance.
            if work.abs() <= SLACK * first.abs() || left <= SLACK * norm(residual) {
                return Ok(trial);
            }
            if left < best.0 {
                best = (left, share);
            }
            let root = share * first / (first - work);
            share = if root > 0.0 { root.clamp(0.1, 2.0) } else { 0.5 * share };
        }
        self.evaluate(from.plus(best.1, correction))
    }
}

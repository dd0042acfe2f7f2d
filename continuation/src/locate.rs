//! Finding the state inside a step at which a quantity reaches a value.

use serde::{Deserialize, Serialize};

use crate::constraint::Constraint;
use crate::corrector::{Corrector, Method, Trial};
use crate::increment::Increment;
use crate::problem::{Failure, Observation, Problem};

const MOST_TRIES: usize = 30;

/// An observed state in equilibrium.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Point {
    pub trial: Trial,
    pub observation: Observation,
}

impl<P: Problem> Corrector<'_, P> {
    pub fn observe(&mut self, trial: Trial) -> Result<Point, Failure> {
        Ok(Point { trial, observation: self.problem.observe()? })
    }

    /// Finds and observes equilibrium with frozen history, at the load factor of a guess.
    pub fn settle(&mut self, guess: Increment) -> Result<Point, Failure> {
        let trial = self.correct(guess, &Constraint::of_load_factor(), Method::Frozen)?;
        self.observe(trial)
    }

    /// Finds a zero of `excess` between two points where its signs differ, and leaves it as the trial state.
    ///
    /// This is regula falsi with the Illinois correction. Once the ends are close, the state between them is
    /// in equilibrium as it stands, so the zero is found far more finely than the residual's tolerance.
    pub fn locate(
        &mut self,
        ends: [Point; 2],
        constraint: &Constraint,
        method: Method,
        excess: impl Fn(&Point) -> f64,
        tolerance: f64,
    ) -> Result<Point, Failure> {
        let [mut kept, mut latest] = ends.map(|point| (excess(&point), point));
        for _ in 0..MOST_TRIES {
            let share = latest.0 / (latest.0 - kept.0);
            self.problem.lift(&mut kept.1.trial.increment);
            self.problem.lift(&mut latest.1.trial.increment);
            let (from, to) = (&latest.1.trial, &kept.1.trial);
            let mut predictor = from.increment.scaled(1.0 - share);
            predictor.add_scaled(share, &to.increment);
            let dissipation = (1.0 - share) * from.evaluation.dissipation + share * to.evaluation.dissipation;

            let trial = self.correct(predictor, &constraint.through(dissipation), method)?;
            let point = self.observe(trial)?;
            let value = excess(&point);
            if value.abs() <= tolerance {
                return Ok(point);
            }
            if (value < 0.0) == (latest.0 < 0.0) {
                kept.0 *= 0.5;
            } else {
                kept = latest;
            }
            latest = (value, point);
        }
        Err(Failure::Retry("a point inside the step could not be located".to_owned()))
    }
}

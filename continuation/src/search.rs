//! How far to go along a correction of a plastic problem.
//!
//! A point that unloads is far stiffer than its plastic tangent says, so a whole correction may pass the least energy
//! by far. And where softening has made the state unstable, it leads uphill, and Newton's method goes round in circles.

use crate::constraint::Constraint;
use crate::corrector::{Corrector, Trial};
use crate::increment::Increment;
use crate::problem::{Failure, Linearisation, Problem};

/// The search ends where the work of the residual on the correction is within these shares of its first size. It would
/// rather stop beyond the least energy, where the tangent knows of the unloading.
const SLOPES: [f64; 2] = [-0.05, 0.5];
const MOST_TRIES: usize = 12;
const EXTENSION: f64 = 3.0;
/// A residual below this many tolerances says nothing of a correction that has yet to meet its constraint.
const SMALL_ERROR: f64 = 100.0;

impl<P: Problem> Corrector<'_, P> {
    /// With `descends`, and under a fixed displacement, it goes downhill whichever way the correction points.
    pub fn search(
        &mut self,
        from: &Trial,
        correction: &Increment,
        constraint: &Constraint,
        linearisation: Linearisation,
        descends: bool,
    ) -> Result<Trial, Failure> {
        let work =
            |problem: &P| correction.unknowns.iter().zip(problem.residual()).map(|(a, b)| a * b).sum::<f64>();
        let (first, descends) = (work(self.problem), descends && matches!(constraint, Constraint::Plane(_)));
        let sense = if descends && first > 0.0 { -1.0 } else { 1.0 };
        let is_downhill = sense * first < 0.0
            && (constraint.error(&from.evaluation) <= 1.0 || from.evaluation.error > SMALL_ERROR);
        let (mut short, mut long, mut share, mut tries) = ((0.0, -1.0), None, 1.0, 0);
        loop {
            let mut increment = from.increment.clone();
            increment.add_scaled(sense * share, correction);
            let trial = self.evaluate(increment, linearisation);
            let slope = if trial.is_ok() { sense * work(self.problem) / first.abs() } else { f64::INFINITY };
            let least = match long {
                Some(_) => SLOPES[0],
                None if descends => -SLOPES[1],
                None => f64::NEG_INFINITY,
            };
            if !is_downhill || (least..SLOPES[1]).contains(&slope) || tries == MOST_TRIES {
                return trial;
            }
            if slope < 0.0 {
                short = (share, slope)
            } else {
                long = Some((share, slope))
            }
            let between = |long: (f64, f64)| {
                short.0 + (long.0 - short.0) * (short.1 / (short.1 - long.1)).clamp(0.1, 0.5)
            };
            (share, tries) = (long.map_or(EXTENSION * share, between), tries + 1);
        }
    }
}

//! What path-following needs to know of a set of equations.

use serde::{Deserialize, Serialize};

use crate::curve::Response;
use crate::increment::Increment;

/// How an evaluation treats history.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Linearisation {
    /// History evolves, and the tangent is the derivative of the residual.
    Consistent,
    /// History evolves, but the tangent is that of unloading.
    Secant,
    /// History that softens keeps its committed value.
    Frozen,
}

/// Why a trial state could not be evaluated or solved for.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// Another step may succeed.
    #[error("{0}")]
    Retry(String),
    /// No step will. The text says why and what to do.
    #[error("{0}")]
    Fatal(String),
}

/// What every trial state yields.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Evaluation {
    /// The size of the residual over its tolerance: equilibrium holds at 1 and below.
    pub error: f64,
    /// The energy that softening has dissipated since the committed state.
    ///
    /// What the latest [`Problem::grow`] has added does not count yet. It may be overloaded from the start, and
    /// would then meet any small target on its own, with the rest of the body unloaded.
    pub dissipation: f64,
    /// The point on the load curve.
    pub response: Response,
}

/// What a state in equilibrium yields, at a cost that may be much higher than that of an evaluation.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Observation {
    /// With frozen history: the largest ratio of a load to the limit at which something would dissipate,
    /// grow or nucleate.
    pub onset: f64,
    /// The largest ratio of a load to the limit at which [`Problem::nucleate`] acts.
    pub nucleation: f64,
    /// The quantity that [`crate::Goal::Gauge`] watches.
    pub gauge: f64,
    /// How far what the load curve does not show, such as a temperature, has bent since the committed state, over
    /// what is allowed. It grows with the square of the step.
    #[serde(skip)]
    pub bend: f64,
    /// The step over the one that would end on the first event which no step may pass, or less than 1 if it has none.
    #[serde(skip)]
    pub overrun: f64,
}

/// Equations `residual(unknowns, load factor) = 0`, with a committed state and a trial state.
///
/// The provided methods suit equations without history.
pub trait Problem {
    /// The number of unknowns. It may grow in [`Self::grow`] and [`Self::nucleate`].
    fn size(&self) -> usize;

    /// Makes the committed state plus `increment` the trial state.
    fn evaluate(
        &mut self,
        increment: &Increment,
        linearisation: Linearisation,
    ) -> Result<Evaluation, Failure>;

    /// The residual of the trial state.
    fn residual(&self) -> &[f64];

    /// Overwrites `rhs` with the solution of the trial state's bordered system, whose rows are the
    /// derivatives of the residual by unknowns and load factor, and then `row`.
    fn solve(&mut self, row: &Increment, rhs: &mut Increment) -> Result<(), Failure>;

    /// The gradient of the displacement of the load curve.
    fn displacement_gradient(&self) -> Increment;

    /// Looks closely at the trial state, which is in equilibrium.
    fn observe(&mut self) -> Result<Observation, Failure>;

    /// Accepts the trial state, which has been observed.
    ///
    /// The problem may go over to another set of unknowns here, which must differ in size.
    fn commit(&mut self);

    /// The gradient of the trial state's dissipation.
    fn dissipation_gradient(&self) -> Increment {
        Increment::of_load_factor(self.size(), 0.0)
    }

    /// Whether the load factor is only a clock, so that it cannot fall and a flat load curve is no collapse.
    fn is_timed(&self) -> bool {
        false
    }

    /// Whether history hardens before it softens. [`Evaluation::dissipation`] then counts only softening, and what
    /// has just nucleated has the tangent of softening in the committed state, while all else has that of unloading.
    fn is_plastic(&self) -> bool {
        false
    }

    /// Whether the tangent of unloading can lose its definiteness.
    fn may_buckle(&self) -> bool {
        false
    }

    /// The number of negative eigenvalues of the trial state's tangent, which is that of unloading, if it is known.
    fn unstable_modes(&mut self) -> Option<usize> {
        None
    }

    /// The same as [`Self::unstable_modes`], but the factor is kept for [`Self::solve_kept`].
    fn keep_tangent(&mut self) -> Option<usize> {
        self.unstable_modes()
    }

    /// Like [`Self::solve`], but it may use the tangent that was kept, or a later one, in place of the trial state's.
    fn solve_kept(&mut self, row: &Increment, rhs: &mut Increment) -> Result<(), Failure> {
        self.solve(row, rhs)
    }

    /// After a commit: the load has done this much more work along its curve than along the chord of the step.
    fn add_work(&mut self, _work: f64) {}

    /// The gradient of the observed gauge. Only [`crate::Control::Gauge`] asks for it, and needs it to be constant.
    fn gauge_gradient(&self) -> Increment {
        self.displacement_gradient()
    }

    /// Loads and displacements this small mean nothing yet, given what the body already carries.
    fn least_scale(&self) -> Response {
        Response::default()
    }

    /// Extends existing cracks as the trial state demands, and tells whether anything changed.
    fn grow(&mut self) -> Result<bool, Failure> {
        Ok(false)
    }

    /// Starts one new crack if the observed trial state demands it, and tells whether it did.
    fn nucleate(&mut self) -> Result<bool, Failure> {
        Ok(false)
    }

    /// Under [`crate::Control::Teeth`]: lets the points that were most critical at the last commit fall to their next
    /// secant, if they had reached their limit. A rollback undoes that.
    fn break_teeth(&mut self) {}

    /// Undoes what has grown or nucleated since the last commit.
    fn rollback(&mut self) {}

    /// Extends an increment that was made when there were fewer unknowns.
    fn lift(&self, _increment: &mut Increment) {}
}

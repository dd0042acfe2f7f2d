//! How far a path has come towards its goal, whichever method takes the steps.

use serde::{Deserialize, Serialize};

use crate::curve::{Curve, Response};
use crate::follower::{Control, Stop};
use crate::goal::{Goal, has_dropped};

/// Far above what any path has needed; it only guarantees an end.
pub(crate) const MOST_STEPS: usize = 20_000;

/// The committed part of a path.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Journey {
    pub(crate) control: Control,
    pub(crate) goal: Goal,
    pub(crate) curve: Curve,
    pub(crate) first_gauge: f64,
    pub(crate) gauge: f64,
    pub(crate) load_factor: f64,
    /// Committed steps, without and with substeps.
    steps: usize,
    commits: usize,
    finished: bool,
}

impl Journey {
    pub(crate) fn new(control: Control, goal: Goal, curve: Curve, gauge: f64) -> Self {
        let finished = goal == Goal::Gauge(gauge) || goal == Goal::Steps(0);
        Self {
            control,
            goal,
            curve,
            first_gauge: gauge,
            gauge,
            load_factor: 0.0,
            steps: 0,
            commits: 0,
            finished,
        }
    }

    /// Whether the goal has been reached.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// Heads for this goal from now on, if it is the same or a later one under the same control. Tells whether it is.
    pub fn extend(&mut self, control: Control, goal: Goal) -> bool {
        let keeps_steps = !matches!(control, Control::Gauge(_));
        if keeps_steps && self.control.agrees_with(control) && goal.lies_beyond(self.goal, self.first_gauge) {
            self.goal = goal;
            self.finished &= matches!(goal, Goal::LoadDrop(share) if self.has_dropped(share));
        }
        self.control.agrees_with(control) && self.goal == goal
    }

    /// The largest load so far.
    pub fn peak_load(&self) -> f64 {
        self.curve.peak
    }

    /// A rough share of the way to the goal.
    pub fn progress(&self) -> f64 {
        if self.finished {
            return 1.0;
        }
        self.goal.progress(self.load_factor, [self.first_gauge, self.gauge], &self.curve, self.steps)
    }

    pub(crate) fn may_go_on(&self) -> Result<(), Stop> {
        let most = MOST_STEPS.max(4 * self.goal.planned_steps(self.control));
        if self.commits < most { Ok(()) } else { Err(Stop::TooManySteps) }
    }

    /// Under [`Control::Load`], the load factor at which the next step that is reported ends.
    pub(crate) fn next_multiple(&self) -> Option<f64> {
        let Control::Load(increment) = self.control else { return None };
        Some((self.steps + 1) as f64 * increment)
    }

    /// The same for the gauge, under [`Control::Gauge`].
    pub(crate) fn next_gauge(&self) -> Option<f64> {
        let (Control::Gauge(count), Goal::Gauge(target)) = (self.control, self.goal) else { return None };
        let left = count.saturating_sub(self.steps + 1) as f64 / count as f64;
        Some(target - left * (target - self.first_gauge))
    }

    /// Negative before this value of the gauge and positive beyond it, without units.
    pub(crate) fn gauge_excess(&self, gauge: f64, target: f64) -> f64 {
        let way = target - self.first_gauge;
        (gauge - target) / way.abs().max(target.abs()).copysign(way)
    }

    /// Books a committed step. `at_goal` tells whether it has landed on a load factor or gauge that is the goal.
    pub(crate) fn record(
        &mut self,
        load_change: f64,
        end: Response,
        gauge: f64,
        at_goal: bool,
        is_substep: bool,
    ) {
        self.load_factor += load_change;
        self.curve.extend(end);
        self.gauge = gauge;
        self.commits += 1;
        self.steps += usize::from(!is_substep);
        self.finished = match self.goal {
            Goal::LoadFactor(_) | Goal::Gauge(_) => at_goal,
            Goal::LoadDrop(share) => !is_substep && self.has_dropped(share),
            Goal::Steps(count) => self.steps >= count,
        };
    }

    fn has_dropped(&self, share: f64) -> bool {
        has_dropped(self.curve.end.load, self.curve.peak, share)
    }
}

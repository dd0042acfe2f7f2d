//! The first guess of a step, and the constraint that goes with it.
//!
//! The quadratic predictor is that of Sokół and Witkowski, "Some experiences in the equilibrium path determination", 1996.

use super::Tracer;
use super::correct::Solver;
use super::method::{PathConstraint, Predictor, Sizing};
use super::rule::{Rule, nested_interval, point_lines, released};
use super::traceable::{Measure, Traceable};
use crate::curve::Response;
use crate::follower::StepKind;
use crate::increment::Increment;
use crate::problem::{Failure, Linearisation};

/// A state this close to the onset of softening is at it.
const AT_ONSET: f64 = 1.0 - 1e-6;
/// The share of a step by which the state is pushed on, so that what is about to soften shows its tangent of loading.
const NUDGE: f64 = 1e-4;
/// Below this share of the work, dissipation is too weak to steer by.
const WEAK: f64 = 0.005;
/// Only the end of a step tells which points have loaded. With more damage than this at a point, its neighbours go on
/// softening after they should have unloaded, which the load curve does not show as a bend. It is the first step
/// of Rastiello, Oliveira and Millard.
const MOST_DAMAGE: f64 = 0.1;

pub(super) struct Plan {
    pub predictor: Increment,
    pub rule: Rule,
    /// In the constraint's terms. `None` where arc length stands in for a constraint that has no hold.
    pub size: Option<f64>,
    pub kind: StepKind,
    /// The direction of the load curve.
    pub heading: Response,
    pub dissipates: bool,
}

/// How the size of a step grows with its length.
enum Growth {
    Linear(f64),
    /// The factors on the length and on its square.
    Quadratic(f64, f64),
    /// The largest of these lines.
    Largest(Vec<[f64; 2]>),
}

impl Growth {
    fn size(&self, length: f64) -> f64 {
        match self {
            Self::Linear(rate) => rate * length,
            Self::Quadratic(rate, bend) => (rate + bend * length) * length,
            Self::Largest(lines) => {
                lines.iter().map(|[value, slope]| value + slope * length).fold(0.0, f64::max)
            }
        }
    }

    fn length(&self, size: f64) -> f64 {
        match self {
            Self::Linear(rate) => size / rate,
            Self::Quadratic(rate, bend) => 2.0 * size / (rate + (rate * rate + 4.0 * bend * size).sqrt()),
            Self::Largest(lines) => nested_interval(lines, size).map_or(f64::NAN, |[_, high]| high),
        }
    }
}

impl Tracer {
    /// Plans this share of the next step.
    pub(super) fn plan<P: Traceable>(&self, solver: &mut Solver<P>, share: f64) -> Result<Plan, Failure> {
        let (direction, dissipation) = self.direction(solver)?;
        let (problem, metric, constraint) = (&*solver.problem, &self.metric, self.method.constraint);
        let heading = Response {
            load: problem.load_gradient().dot(&direction),
            displacement: problem.displacement_gradient().dot(&direction),
        };
        let (start, dissipates) = (self.journey.curve.end, dissipation > 0.0);
        let (growth, normal) = self.growth(problem, &direction, heading, dissipation);
        let has_hold = match (constraint, &growth) {
            (PathConstraint::LocalDissipation | PathConstraint::GlobalDissipation, &Growth::Linear(rate)) => {
                rate.min(dissipation) > WEAK * (start.load * heading.displacement).abs()
            }
            _ => !constraint.needs_dissipation() || dissipates && growth.size(self.arc) > 0.0,
        };
        if !has_hold {
            let predictor = direction.scaled(share * self.arc);
            let rule = Rule::Plane(metric.row(&predictor));
            return Ok(Plan { predictor, rule, size: None, kind: StepKind::ArcLength, heading, dissipates });
        }

        let mut size = self.size.unwrap_or_else(|| growth.size(self.arc));
        if self.method.sizing == Sizing::Curve && self.first_size.is_some() {
            size = size.min(growth.size(2.0 * self.arc));
        }
        if self.method.sizing == Sizing::Curve && matches!(constraint, PathConstraint::Points(_)) {
            let damages = self.largest(problem, Measure::Damage, &direction);
            let longest = damages.length(MOST_DAMAGE);
            if longest.is_finite() {
                size = size.min(growth.size(longest));
            }
        }
        let size = share * size.min(self.method.largest_step.unwrap_or(f64::INFINITY));
        let length = growth.length(size);
        if !(length.is_finite() && length > 0.0) {
            return Err(Failure::Retry("what the control measures does not grow along the path".to_owned()));
        }
        let mut predictor = direction.scaled(length);
        if self.method.predictor == Predictor::Quadratic && self.is_smooth {
            let last = metric.length(&self.heading);
            let bend = direction.scaled(last).minus(&self.heading);
            let curved = predictor.plus((length / last).powi(2), &bend);
            predictor = match &normal {
                Some(normal) => curved.scaled(normal.dot(&predictor) / normal.dot(&curved)),
                None => metric.with_length(&curved, length),
            };
        }
        let (rule, kind) = match constraint {
            PathConstraint::UpdatedPlane => (Rule::UpdatedPlane, StepKind::ArcLength),
            PathConstraint::Spherical | PathConstraint::Cylindrical => {
                (Rule::Sphere(size), StepKind::ArcLength)
            }
            PathConstraint::OrthogonalTrajectory => (Rule::Trajectory, StepKind::ArcLength),
            PathConstraint::OrthogonalResidual => (Rule::OrthogonalResidual, StepKind::ArcLength),
            PathConstraint::MinimalResidual => (Rule::MinimalResidual, StepKind::ArcLength),
            PathConstraint::Points(measure) => (Rule::Points(measure, size), StepKind::Points),
            PathConstraint::LocalDissipation => (Rule::Dissipation(size), StepKind::Dissipation),
            PathConstraint::GlobalDissipation => (Rule::Release(start, size), StepKind::Dissipation),
            _ => match normal {
                Some(normal) => (Rule::Plane(normal), StepKind::Displacement),
                None => (Rule::Plane(metric.row(&predictor)), StepKind::ArcLength),
            },
        };
        Ok(Plan { predictor, rule, size: Some(size), kind, heading, dissipates })
    }

    /// The unit vector that the path leaves along, and the rate of dissipation on it.
    fn direction<P: Traceable>(&self, solver: &mut Solver<P>) -> Result<(Increment, f64), Failure> {
        let metric = &self.metric;
        solver.inverse.is_current = false;
        solver.linearisation = Linearisation::Frozen;
        if self.has_dissipated || self.here.onset >= AT_ONSET {
            let nudge = metric.with_length(&self.heading, NUDGE * self.arc);
            if self.here.nucleation >= AT_ONSET {
                solver.evaluate(nudge.clone())?;
                solver.problem.observe()?;
                solver.problem.nucleate()?;
            }
            solver.linearisation = Linearisation::Consistent;
            solver.evaluate(nudge.clone())?;
            if !self.has_dissipated && solver.problem.grow()? {
                solver.evaluate(nudge)?;
            }
        } else {
            solver.evaluate(solver.zero())?;
        }
        let direction = if self.method.predictor == Predictor::Secant && self.is_smooth {
            if self.method.tolerance.is_some() || self.method.is_monolithic {
                solver.read_column()?;
            }
            self.heading.clone()
        } else {
            solver.tangent(&metric.row(&self.heading))?
        };
        // At a sharp snap-back the path turns by more than a right angle, and only the dissipation tells the way on.
        let dissipation = solver.problem.dissipation_gradient().dot(&direction);
        let way = if dissipation != 0.0 { dissipation } else { metric.dot(&direction, &self.heading) };
        let factor = metric.length(&direction).recip().copysign(way);
        Ok((direction.scaled(factor), dissipation * factor))
    }

    /// How the largest measure of a point grows along a unit direction.
    fn largest(&self, problem: &impl Traceable, measure: Measure, direction: &Increment) -> Growth {
        let nudge = NUDGE * self.arc;
        let mut lines = point_lines(problem, measure, &direction.scaled(nudge), direction);
        lines.iter_mut().for_each(|[value, slope]| *value = (*value - *slope * nudge).min(0.0));
        Growth::Largest(lines)
    }

    /// How the constraint's size grows along a unit direction, and the row of a constraint that holds a displacement.
    fn growth(
        &self,
        problem: &impl Traceable,
        direction: &Increment,
        heading: Response,
        dissipation: f64,
    ) -> (Growth, Option<Increment>) {
        let along = |normal: Increment| (Growth::Linear(normal.dot(direction).abs()), Some(normal));
        let (start, metric) = (self.journey.curve.end, &self.metric);
        match self.method.constraint {
            PathConstraint::Variable => {
                let moves = direction.unknowns[..metric.size].iter().map(|change| change.abs()).enumerate();
                let mut normal = Increment::of_load_factor(metric.size, 0.0);
                match moves.max_by(|a, b| a.1.total_cmp(&b.1)) {
                    Some((unknown, change)) if change > 0.0 => normal.unknowns[unknown] = 1.0,
                    _ => normal.load_factor = metric.load_length,
                }
                along(normal)
            }
            PathConstraint::Steered => along(problem.steered_gradient()),
            PathConstraint::ConstantWork => {
                // Without their signs, so that the step stays finite where the load passes through zero.
                let [rate, bend] =
                    [start.load, 0.5 * heading.load].map(|load| (load * heading.displacement).abs());
                (Growth::Quadratic(rate, bend), Some(problem.displacement_gradient()))
            }
            PathConstraint::Points(measure) if measure.is_summed() => {
                let lines = point_lines(problem, measure, &direction.scaled(NUDGE * self.arc), direction);
                (Growth::Linear(lines.iter().map(|[_, slope]| slope).sum()), None)
            }
            PathConstraint::Points(measure) => (self.largest(problem, measure, direction), None),
            PathConstraint::LocalDissipation => (Growth::Linear(dissipation), None),
            PathConstraint::GlobalDissipation => (Growth::Linear(released(start, heading)), None),
            _ => (Growth::Linear(1.0), None),
        }
    }
}

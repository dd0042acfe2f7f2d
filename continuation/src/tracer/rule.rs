//! The constraint of one step, as the corrector meets it.
//!
//! The geometric ones are those of Kouhia, "Computational techniques for the non-linear analysis of structures", 2009,
//! section 2.1.2. Those on points, and the nested intervals, are from Rastiello, Oliveira and Millard, "Path-following
//! methods for unstable structural responses induced by strain softening: a critical review", 2022. Only the ends of
//! the interval meet the constraint, so the choice is between those two.

use super::inverse::Line;
use super::traceable::{Measure, Metric, Traceable};
use crate::corrector::Trial;
use crate::curve::Response;
use crate::increment::Increment;
use crate::problem::Failure;
use crate::vector::dot;

/// The share of its size to which a step meets its constraint.
const TOLERANCE: f64 = 1e-7;
/// Looser for energies, which are small differences of large ones.
const ENERGY_TOLERANCE: f64 = 1e-4;

#[derive(Debug, Clone)]
pub(super) enum Rule {
    /// Corrections have no product with this row.
    Plane(Increment),
    UpdatedPlane,
    /// With its radius.
    Sphere(f64),
    Trajectory,
    OrthogonalResidual,
    MinimalResidual,
    Points(Measure, f64),
    Dissipation(f64),
    /// The area that the load curve sweeps from this point on.
    Release(Response, f64),
}

/// A correction's product with `row` must be `shortfall`.
pub(super) struct Row {
    pub row: Increment,
    pub shortfall: f64,
}

/// The energy that a chord from `start` releases, if unloading follows the secant.
pub(super) fn released(start: Response, chord: Response) -> f64 {
    0.5 * (start.load * chord.displacement - chord.load * start.displacement)
}

/// Each point's measure after `increment`, and its slope along a direction.
pub(super) fn point_lines(
    problem: &impl Traceable,
    measure: Measure,
    increment: &Increment,
    along: &Increment,
) -> Vec<[f64; 2]> {
    let mut lines = Vec::new();
    problem.visit_points(measure, increment, &mut |point| lines.push([point.value, point.slope(along)]));
    lines
}

/// The interval on which no line exceeds `size`, unless it is empty.
pub(super) fn nested_interval(lines: &[[f64; 2]], size: f64) -> Option<[f64; 2]> {
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    for &[value, slope] in lines {
        if slope > 0.0 {
            high = high.min((size - value) / slope);
        } else if slope < 0.0 {
            low = low.max((size - value) / slope);
        } else if value > size {
            return None;
        }
    }
    (low <= high).then_some([low, high])
}

pub(super) fn unmet() -> Failure {
    Failure::Retry("no load factor meets the constraint".to_owned())
}

impl Rule {
    /// How far the trial state is from meeting it: it is met at 1 and below.
    pub fn error(&self, problem: &impl Traceable, metric: &Metric, trial: &Trial) -> f64 {
        let (share, tolerance) = match *self {
            Self::Sphere(radius) => (metric.length(&trial.increment) / radius, TOLERANCE),
            Self::Points(measure, size) => {
                let mut reached = 0.0_f64;
                problem.visit_points(measure, &trial.increment, &mut |point| {
                    reached =
                        if measure.is_summed() { reached + point.value } else { reached.max(point.value) };
                });
                (reached / size, TOLERANCE)
            }
            Self::Dissipation(size) => (trial.evaluation.dissipation / size, ENERGY_TOLERANCE),
            Self::Release(start, size) => {
                (released(start, trial.evaluation.response - start) / size, ENERGY_TOLERANCE)
            }
            _ => return 0.0,
        };
        (share - 1.0).abs() / tolerance
    }

    /// Its linear form at the trial state, if it has one. `column` is the residual's derivative by the load factor.
    pub fn linearise(
        &self,
        problem: &impl Traceable,
        metric: &Metric,
        trial: &Trial,
        column: &[f64],
    ) -> Option<Row> {
        let Trial { increment, evaluation } = trial;
        let balancing = |weights: &[f64]| {
            let change = -dot(weights, problem.residual()) / dot(weights, column);
            (Increment::of_load_factor(metric.size, 1.0), change)
        };
        let (row, shortfall) = match *self {
            Self::Plane(ref normal) => (normal.clone(), 0.0),
            Self::UpdatedPlane => (metric.row(increment), 0.0),
            Self::Sphere(radius) => {
                (metric.row(increment), 0.5 * (radius * radius - metric.dot(increment, increment)))
            }
            Self::OrthogonalResidual => balancing(&increment.unknowns),
            Self::MinimalResidual => balancing(column),
            Self::Points(measure, size) if measure.is_summed() => {
                let (mut row, mut shortfall) = (Increment::of_load_factor(metric.size, 0.0), size);
                problem.visit_points(measure, increment, &mut |point| {
                    point.rates.iter().for_each(|&(unknown, rate)| row.unknowns[unknown] += rate);
                    row.load_factor += point.load_rate;
                    shortfall -= point.value;
                });
                (row, shortfall)
            }
            Self::Dissipation(size) => (problem.dissipation_gradient(), size - evaluation.dissipation),
            Self::Release(start, size) => {
                let row = problem.displacement_gradient().scaled(0.5 * start.load);
                let row = row.plus(-0.5 * start.displacement, &problem.load_gradient());
                (row, size - released(start, evaluation.response - start))
            }
            Self::Trajectory | Self::Points(..) => return None,
        };
        Some(Row { row, shortfall })
    }

    /// Unless it is on a largest value: the change of the load factor that meets it on a line of corrections to `increment`.
    pub fn pick(
        &self,
        metric: &Metric,
        (increment, row): (&Increment, Option<&Row>),
        Line { base, along }: &Line,
    ) -> Result<f64, Failure> {
        let squared = metric.dot(along, along);
        let shortest = -metric.dot(base, along) / squared;
        let change = match (self, row) {
            (Self::Sphere(radius), _) => {
                let end = increment.plus(1.0, base);
                let middle = -metric.dot(&end, along) / squared;
                let nearest = metric.length(&end.plus(middle, along));
                let half = ((radius * radius - nearest * nearest) / squared).sqrt();
                // The root that turns the step least.
                middle + half.copysign(metric.dot(increment, along))
            }
            (_, Some(Row { row, shortfall })) => (shortfall - row.dot(base)) / row.dot(along),
            _ => shortest,
        };
        if change.is_finite() { Ok(change) } else { Err(unmet()) }
    }

    /// The rule for this share of a step, if the step has a size that the corrector keeps.
    pub fn shortened(&self, share: f64) -> Option<Self> {
        match *self {
            Self::Points(measure, size) => Some(Self::Points(measure, share * size)),
            Self::Dissipation(size) => Some(Self::Dissipation(share * size)),
            Self::Release(start, size) => Some(Self::Release(start, share * size)),
            _ => None,
        }
    }
}

//! Measures on finished runs the quantities that a `[verify]` table names.

use snapback::{History, Outcome, Status};
use snapback_io::{Crossing, Expectation, Hinge, Quantity};

use super::{cracks, stability};

/// A finite number, or the reason why there is none.
pub type Measured = Result<f64, String>;

/// `runs` holds one run, or for a spread all that are compared.
pub fn measure(expectation: &Expectation, runs: &[&Outcome], reference: Option<&Outcome>) -> Measured {
    let values =
        runs.iter().map(|run| measure_run(expectation, run, reference)).collect::<Result<Vec<_>, _>>()?;
    let value = match (&expectation.quantity, reference) {
        (Quantity::PeakSpread(_), _) => (largest(&values) - smallest(&values)) / smallest(&values).abs(),
        (quantity, Some(reference)) if !quantity.is_gap() => {
            values[0] / measure_run(expectation, reference, None)?
        }
        _ => values[0],
    };
    if value.is_finite() { Ok(value) } else { Err("not a number".to_owned()) }
}

fn measure_run(expectation: &Expectation, run: &Outcome, reference: Option<&Outcome>) -> Measured {
    let history = history_of(run, expectation)?;
    match &expectation.quantity {
        Quantity::Peak(name) | Quantity::PeakSpread(name) => Ok(largest(&column(&history, name)?)),
        Quantity::Last(name) => Ok(column(&history, name)?[history.steps().len() - 1]),
        Quantity::Change(name) => column(&history, name).map(|values| values[values.len() - 1] - values[0]),
        Quantity::Value { column: name, at, level, crossing } => {
            interpolate(&column(&history, at)?, &column(&history, name)?, *level, *crossing)
                .ok_or_else(|| "never reached".to_owned())
        }
        Quantity::Total(name) => Ok(column(&history, name)?[1..].iter().sum()),
        Quantity::Mean(name) => {
            Ok(column(&history, name)?[1..].iter().sum::<f64>() / (history.steps().len() - 1) as f64)
        }
        Quantity::Falls(name, share) => Ok(count_falls(&column(&history, name)?, *share) as f64),
        Quantity::CurveGap(y, x) => {
            let other = history_of(reference.ok_or("nothing to compare with")?, expectation)?;
            let scales = [size(&column(&other, x)?), size(&column(&other, y)?)];
            let curve = |history: &History| -> Result<Vec<[f64; 2]>, String> {
                let points = column(history, x)?.into_iter().zip(column(history, y)?);
                Ok(points.map(|(x, y)| [x / scales[0], y / scales[1]]).collect())
            };
            let (own, other) = (curve(&history)?, curve(&other)?);
            Ok(farthest(&own, &other).max(farthest(&other, &own)))
        }
        Quantity::Cracks(quantity, filter) => cracks::measure(*quantity, filter, run, reference),
        Quantity::Stability(quantity) => stability::measure(quantity, expectation.branch, run),
        Quantity::Hinges(mode) => {
            Ok(Hinge::log(&history).iter().filter(|hinge| mode.is_none_or(|mode| hinge.mode == mode)).count()
                as f64)
        }
        Quantity::Onset { name, mode, hinge } => {
            let mut hinges =
                Hinge::log(&history).into_iter().filter(|hinge| mode.is_none_or(|mode| hinge.mode == mode));
            let hinge = hinges.nth(hinge - 1).ok_or("no such hinge")?;
            Ok(match (hinge.monitors.get(name), name.as_str()) {
                (Some(&value), _) => value,
                (_, "x") => hinge.point[0],
                (_, "y") => hinge.point[1],
                _ => hinge.load_factor,
            })
        }
        Quantity::Imbalance => Ok(history.imbalance_share()),
    }
}

fn history_of(run: &Outcome, &Expectation { stage, branch, .. }: &Expectation) -> Result<History, String> {
    if run.summary.status != Status::Completed {
        return Err("stopped early".to_owned());
    }
    if let Some(branch) = branch {
        return Ok(run.history.branch(branch).ok_or("no such branch")?);
    }
    let history = stage.map_or_else(|| run.history.clone(), |stage| run.history.stage(stage));
    if history.steps().is_empty() { Err("no such stage".to_owned()) } else { Ok(history) }
}

fn column(history: &History, name: &str) -> Result<Vec<f64>, String> {
    let values = history.column(name).ok_or("no such column")?;
    if values.iter().all(|value| value.is_finite()) { Ok(values) } else { Err("not a number".to_owned()) }
}

pub fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

pub fn smallest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}

fn size(values: &[f64]) -> f64 {
    largest(values).max(-smallest(values))
}

/// A fall has ended once the values have risen again by as much as counts.
fn count_falls(values: &[f64], share: f64) -> usize {
    let (least, mut extreme, mut is_falling, mut falls) = (share * size(values), values[0], false, 0);
    for &value in values {
        let retreat = if is_falling { value - extreme } else { extreme - value };
        if retreat > least {
            is_falling = !is_falling;
            falls += usize::from(is_falling);
        }
        if retreat > least || retreat < 0.0 {
            extreme = value;
        }
    }
    falls
}

/// The largest distance from a point to the other curve. Points beyond its end have nothing to be compared with.
fn farthest(points: &[[f64; 2]], curve: &[[f64; 2]]) -> f64 {
    let distance = |&point: &[f64; 2]| {
        let to_segments =
            curve.windows(2).map(|ends| nearest_on_segment(point, ends[0], ends[1])).enumerate();
        match to_segments.min_by(|a, b| a.1.0.total_cmp(&b.1.0)) {
            Some((segment, (_, 1.0))) if segment + 2 == curve.len() => 0.0,
            Some((_, (distance, _))) => distance,
            None => f64::INFINITY,
        }
    };
    points.iter().map(distance).fold(0.0, f64::max)
}

/// The distance to the nearest point of a segment, and the share of the way at which that lies.
pub fn nearest_on_segment<const N: usize>(point: [f64; N], from: [f64; N], to: [f64; N]) -> (f64, f64) {
    let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
        (0..N).map(|axis| term(point[axis] - from[axis], to[axis] - from[axis])).sum()
    };
    let share =
        (sum(&|offset, way| offset * way) / sum(&|_, way| way * way).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (sum(&|offset, way| (offset - share * way).powi(2)).sqrt(), share)
}

/// The value of `y` where `x` crosses `level`, on straight lines between the steps.
fn interpolate(x: &[f64], y: &[f64], level: f64, crossing: Crossing) -> Option<f64> {
    // A stage that ends on the level does so only to the solver's tolerance, and may fall just short.
    let slack = 1e-6 * (largest(x) - smallest(x));
    let on_step = |step: usize| ((x[step] - level).abs() <= slack).then_some(y[step]);
    let after_step = |step: usize| {
        let share = (level - x[step]) / (x.get(step + 1)? - x[step]);
        (0.0..=1.0).contains(&share).then(|| y[step] + share * (y[step + 1] - y[step]))
    };
    let mut crossings = (0..x.len()).filter_map(|step| after_step(step).or_else(|| on_step(step)));
    match crossing {
        Crossing::First => crossings.next(),
        Crossing::Last => crossings.next_back(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ripples_are_no_falls() {
        let values = [0.0, 10.0, 9.5, 9.8, 5.0, 5.5, 4.0, 8.0, 6.0];
        assert_eq!([0.01, 0.1, 0.3, 0.7].map(|share| count_falls(&values, share)), [4, 2, 1, 0]);
    }

    #[test]
    fn a_gap_is_measured_where_both_curves_are() {
        let (short, long) = ([[0.0, 0.0], [2.0, 0.0]], [[0.0, 0.0], [1.0, 0.25], [9.0, 7.0]]);
        assert_eq!(farthest(&long, &short), 0.25);
    }

    #[test]
    fn a_snap_back_is_read_on_the_branch_that_is_asked_for() {
        let (x, y) = ([0.0, 4.0, 1.0, 1.0, 3.0 - 1e-9], [0.0, 8.0, 2.0, 1.0, 0.0]);
        assert_eq!(interpolate(&x, &y, 2.0, Crossing::First), Some(4.0));
        assert!((interpolate(&x, &y, 2.0, Crossing::Last).unwrap() - 0.5).abs() < 1e-8);
        assert_eq!(interpolate(&x, &y, 1.0, Crossing::Last), Some(1.0));
        assert_eq!(interpolate(&x, &y, 3.0, Crossing::Last), Some(0.0));
        assert_eq!(interpolate(&x, &y, 4.1, Crossing::First), None);
    }
}

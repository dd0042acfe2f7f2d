//! Measures on finished runs the quantities that a `[verify]` table names.

use snapback::{History, Outcome, Status};
use snapback_io::{Crossing, Quantity};
use snapback_model::CrackFacet;

/// A finite number, or the reason why there is none.
pub type Measured = Result<f64, String>;

/// `runs` holds one run, or for a spread all that are compared.
pub fn measure(quantity: &Quantity, stage: Option<usize>, runs: &[&Outcome]) -> Measured {
    let values = runs.iter().map(|run| measure_run(quantity, stage, run)).collect::<Result<Vec<_>, _>>()?;
    let value = match quantity {
        Quantity::PeakSpread(_) => (largest(&values) - smallest(&values)) / smallest(&values).abs(),
        _ => values[0],
    };
    if value.is_finite() { Ok(value) } else { Err("not a number".to_owned()) }
}

fn measure_run(quantity: &Quantity, stage: Option<usize>, run: &Outcome) -> Measured {
    if run.summary.status != Status::Completed {
        return Err("stopped early".to_owned());
    }
    let history = stage.map_or_else(|| run.history.clone(), |stage| run.history.stage(stage));
    if history.steps().is_empty() {
        return Err("no such stage".to_owned());
    }
    match quantity {
        Quantity::Peak(name) | Quantity::PeakSpread(name) => Ok(largest(&column(&history, name)?)),
        Quantity::Last(name) => Ok(column(&history, name)?[history.steps().len() - 1]),
        Quantity::Value { column: name, at, level, crossing } => {
            interpolate(&column(&history, at)?, &column(&history, name)?, *level, *crossing)
                .ok_or_else(|| "never reached".to_owned())
        }
        Quantity::CrackCount => Ok(run.summary.cracks as f64),
        Quantity::CrackExtent(axis) => {
            let points = run.fields.facets.iter().flat_map(|facet| &facet.points);
            let along: Vec<f64> = points.map(|point| point[*axis]).collect();
            if along.is_empty() { Err("no crack".to_owned()) } else { Ok(largest(&along) - smallest(&along)) }
        }
        Quantity::CrackSlope(axis) => {
            let places: Vec<_> = run.fields.facets.iter().map(weighted_place).collect();
            let to_x = slope(&places).ok_or("no crack")?;
            Ok(if *axis == 0 { to_x } else { 90.0 - to_x })
        }
        Quantity::Imbalance => Ok(history.imbalance_share()),
    }
}

fn column(history: &History, name: &str) -> Result<Vec<f64>, String> {
    let values = history.column(name).ok_or("no such column")?;
    if values.iter().all(|value| value.is_finite()) { Ok(values) } else { Err("not a number".to_owned()) }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

fn smallest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}

/// A piece of crack counts by the square of its jump, so that hairline cracks all round do not hide the main one.
fn weighted_place(facet: &CrackFacet) -> ([f64; 2], f64) {
    let mean =
        |axis: usize| facet.points.iter().map(|point| point[axis]).sum::<f64>() / facet.points.len() as f64;
    ([mean(0), mean(1)], facet.opening.powi(2) + facet.sliding.powi(2))
}

/// The angle between x and the line of least squares through weighted places, from 0 to 90 degrees.
fn slope(places: &[([f64; 2], f64)]) -> Option<f64> {
    let sum = |term: &dyn Fn(f64, f64) -> f64| {
        places.iter().map(|&([x, y], weight)| weight * term(x, y)).sum::<f64>()
    };
    let total = Some(sum(&|_, _| 1.0)).filter(|&total| total > 0.0)?;
    let (middle_x, middle_y) = (sum(&|x, _| x) / total, sum(&|_, y| y) / total);
    let skew = sum(&|x, y| 2.0 * (x - middle_x) * (y - middle_y));
    let stretch = sum(&|x, y| (x - middle_x).powi(2) - (y - middle_y).powi(2));
    Some(0.5 * skew.atan2(stretch).abs().to_degrees())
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
    fn a_slope_is_that_of_the_wide_crack() {
        let line = [0.0, 1.0, 4.0].map(|along: f64| ([7.0 - along, 3f64.sqrt() * along], 1.0 + along));
        assert!((slope(&[&line[..], &[([50.0, 0.0], 1e-9)]].concat()).unwrap() - 60.0).abs() < 1e-3);
        assert_eq!(slope(&[]), None);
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

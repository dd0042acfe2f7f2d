//! Measures on finished runs the quantities that a `[verify]` table names.

use snapback::{History, Outcome, Status};
use snapback_io::{Crossing, Quantity};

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
    fn a_snap_back_is_read_on_the_branch_that_is_asked_for() {
        let (x, y) = ([0.0, 4.0, 1.0, 1.0, 3.0 - 1e-9], [0.0, 8.0, 2.0, 1.0, 0.0]);
        assert_eq!(interpolate(&x, &y, 2.0, Crossing::First), Some(4.0));
        assert!((interpolate(&x, &y, 2.0, Crossing::Last).unwrap() - 0.5).abs() < 1e-8);
        assert_eq!(interpolate(&x, &y, 1.0, Crossing::Last), Some(1.0));
        assert_eq!(interpolate(&x, &y, 3.0, Crossing::Last), Some(0.0));
        assert_eq!(interpolate(&x, &y, 4.1, Crossing::First), None);
    }
}

//! Derivatives of the tangent in a direction, by central differences whose step the tangent itself chooses.

use snapback_solver_core::Matrix;

use super::probe::Probe;
use super::{Watched, attempt};
use crate::increment::Increment;
use crate::problem::Failure;

/// The share by which the tangent changes over a step, at most and at least.
const CHANGE: f64 = 3e-4;
const LEAST_CHANGE: f64 = 1e-6;
/// The largest second difference over the first, unless that means too small a change.
const BEND: f64 = 1e-3;
const MOST_TRIES: usize = 16;

pub(super) struct Variation {
    pub first: Matrix,
    pub second: Matrix,
    /// The first derivative of the derivative by the load factor.
    pub column: Vec<f64>,
}

impl<P: Watched> Probe<'_, P> {
    /// The tangent at `at` less the factorised one, and the derivative by the load factor there.
    fn change(&mut self, at: &Increment) -> Result<(Matrix, Vec<f64>), Failure> {
        self.evaluate(at)?;
        let derivatives = self.problem.derivatives()?;
        let (mut matrix, column) = (derivatives.matrix.clone(), derivatives.column.to_vec());
        matrix.add_scaled(-1.0, self.tangent().matrix());
        Ok((matrix, column))
    }

    /// The largest entry, without units.
    fn magnitude(&self, matrix: &Matrix) -> f64 {
        let rows = &self.scales.rows;
        let entries = (0..rows.len()).flat_map(|row| {
            let (columns, values) = matrix.row(row);
            columns.iter().zip(values).map(move |(&column, value)| value * rows[row] * rows[column as usize])
        });
        entries.map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
    }

    /// The multiple of `direction` over which the tangent changes by about this share. `at` is factorised.
    pub fn reach(&mut self, at: &Increment, direction: &Increment, share: f64) -> Result<f64, Failure> {
        let guess = share * self.scales.extent / self.scales.norm(direction);
        let (mut step, mut before) = (if guess.is_normal() { guess } else { share }, None::<(f64, f64)>);
        for _ in 0..MOST_TRIES {
            let changed = attempt(self.change(&at.plus(step, direction)))?;
            let size = changed.map(|(matrix, _)| self.magnitude(&matrix)).filter(|size| size.is_finite());
            let size = size.unwrap_or(f64::MAX);
            if (0.7..1.4).contains(&(size / share)) {
                break;
            }
            let power = before.map(|(short, small)| (size / small).ln() / (step / short).ln());
            let power = power.filter(|power| power.is_finite()).map_or(1.0, |power| power.clamp(1.0, 4.0));
            before = Some((step, size));
            step *= (share / size).powf(power.recip()).clamp(1e-3, 1e3);
        }
        Ok(step)
    }

    /// `at` is factorised.
    pub fn variation(&mut self, at: &Increment, direction: &Increment) -> Result<Variation, Failure> {
        let mut step = self.reach(at, direction, CHANGE)?;
        let mut tries = 1..MOST_TRIES;
        loop {
            let (ahead, column_ahead) = self.change(&at.plus(step, direction))?;
            let (behind, column_behind) = self.change(&at.plus(-step, direction))?;
            let blend = |forward: f64, backward: f64| {
                let mut sum = Matrix::zeros(ahead.pattern());
                sum.add_scaled(forward, &ahead);
                sum.add_scaled(backward, &behind);
                sum
            };
            let (first, second) = (blend(0.5 / step, -0.5 / step), blend(step.powi(-2), step.powi(-2)));
            let is_straight = step * self.magnitude(&second) <= BEND * self.magnitude(&first);
            if is_straight || self.magnitude(&ahead) < LEAST_CHANGE || tries.next().is_none() {
                let column =
                    column_ahead.iter().zip(column_behind).map(|(a, b)| 0.5 * (a - b) / step).collect();
                return Ok(Variation { first, second, column });
            }
            step *= 0.25;
        }
    }
}

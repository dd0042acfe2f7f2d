//! Bordered systems, solved by block elimination and corrected by a Krylov method.
//!
//! Block elimination alone loses accuracy where the matrix is singular, as at a limit point, although the
//! bordered system is regular there (Govaerts and Pryce 1990). Used as a preconditioner it does not, and the
//! same iteration repairs replaced pivots and lets an old factor serve a matrix that has since changed.

mod gmres;
mod reuse;

pub(crate) use reuse::{ReusePolicy, factorisation_cost};

use crate::SolveError;
use crate::dense::{add_scaled, dot, norm};
use crate::error::require_finite;

/// The backward error at which iteration stops, and the largest that is returned as a solution.
const ROUND_OFF: f64 = 1e-14;
const ACCEPTABLE: f64 = 1e-10;
/// Only a singular matrix leaves this share of the right-hand side at a small backward error.
const UNSOLVED_SHARE: f64 = 1e-2;
const REFINEMENT_ITERATIONS: usize = 40;

/// The last row and column of the matrix `[K column; rowᵀ corner]`.
#[derive(Clone, Copy, Debug)]
pub struct Border<'a> {
    /// The last column, without the corner.
    pub column: &'a [f64],
    /// The last row, without the corner.
    pub row: &'a [f64],
    /// The last diagonal entry.
    pub corner: f64,
}

impl Border<'_> {
    pub(crate) fn check(&self, size: usize, rhs: &[f64], rhs_corner: f64) -> Result<(), SolveError> {
        let vectors = [self.column, self.row, rhs];
        assert!(vectors.iter().all(|vector| vector.len() == size), "the vectors must match the matrix");
        vectors.into_iter().chain([&[self.corner, rhs_corner][..]]).try_for_each(require_finite)
    }
}

/// A matrix `K` and the factor of a matrix `M` close to it.
pub(crate) trait System {
    /// Factors that make `K` dimensionless when applied to both its rows and its columns.
    fn scale(&self) -> &[f64];

    /// About the norm of the scaled `K`.
    fn scaled_norm(&self) -> f64;

    /// `y = K x`.
    fn multiply(&self, x: &[f64], y: &mut [f64]);

    /// Applies `M⁻¹` to column-major vectors.
    fn substitute(&self, vectors: &mut [f64]);

    /// Adds `(K - M) x` to `y` and returns true, if that is much cheaper than multiplying by `K`.
    fn add_difference(&self, _x: &[f64], _y: &mut [f64]) -> bool {
        false
    }
}

/// How hard to try.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    /// The factor is the matrix's own: refine to round-off.
    Full,
    /// The factor is old: reach this residual, relative to the right-hand side, within this many iterations.
    Limited { iterations: usize, tolerance: f64 },
}

pub(crate) struct Solution {
    /// The unknowns of the matrix, then that of the border.
    values: Vec<f64>,
    pub backward_error: f64,
    pub iterations: usize,
}

impl Solution {
    /// Copies out the unknowns of the matrix and returns that of the border.
    pub fn write_to(&self, x: &mut [f64]) -> f64 {
        x.copy_from_slice(&self.values[..x.len()]);
        self.values[x.len()]
    }
}

/// The backward error of `x` as a solution of `K x = rhs`, if it is at round-off.
pub(crate) fn error_if_accurate(system: &impl System, rhs: &[f64], x: &[f64]) -> Option<f64> {
    let scale = system.scale();
    let mut residual = vec![0.0; x.len()];
    system.multiply(x, &mut residual);
    add_scaled(&mut residual, -1.0, rhs);
    let [residual, rhs] = [&residual, rhs].map(|forces| norm(&times(forces, scale)));
    let error = ratio(residual, system.scaled_norm() * norm(&over(x, scale)) + rhs);
    (error <= ROUND_OFF && residual <= UNSOLVED_SHARE * rhs).then_some(error)
}

/// Solves `[K column; rowᵀ corner] solution = [rhs; rhs_corner]`. [`SolveError::Inaccurate`] means that a
/// better factor might succeed.
pub(crate) fn solve(
    system: &impl System,
    border: Border,
    rhs: &[f64],
    rhs_corner: f64,
    effort: Effort,
) -> Result<Solution, SolveError> {
    let (budget, tolerance) = match effort {
        Effort::Full => (REFINEMENT_ITERATIONS, 0.0),
        Effort::Limited { iterations, tolerance } => (iterations, tolerance),
    };
    let (bordered, mut values) = Bordered::new(system, border, rhs, rhs_corner)?;
    let rhs = [rhs, &[rhs_corner]].concat();
    let rhs_norm = norm(&times(&rhs, &bordered.row_scale));
    let (mut iterations, mut previous) = (0, f64::INFINITY);
    // An old factor's first answer will need correcting, so its residual need not be a true one.
    let mut shortcut = matches!(effort, Effort::Limited { .. });
    loop {
        let (mut residual, exact) = bordered.multiply(&values, shortcut.then_some(&rhs));
        residual.iter_mut().zip(&rhs).for_each(|(value, rhs)| *value = rhs - *value);
        let residual = times(&residual, &bordered.row_scale);
        let (left, scaled) = (norm(&residual), over(&values, &bordered.column_scale));
        let reference = system.scaled_norm().max(1.0) * norm(&scaled) + rhs_norm;
        let target = f64::max(tolerance * rhs_norm, ROUND_OFF * reference);
        shortcut = false;
        if left > target && left < 0.5 * previous && iterations < budget {
            let step = |direction: &[f64]| bordered.krylov_step(direction);
            iterations += gmres::correct(&mut values, residual, 0.5 * target, budget - iterations, step);
            previous = left;
        } else if exact {
            let backward_error = ratio(left, reference);
            let refined = matches!(effort, Effort::Full) && backward_error <= ACCEPTABLE;
            return if !(reference.is_finite() && (left <= target || refined)) {
                Err(SolveError::Inaccurate { backward_error })
            } else if left > UNSOLVED_SHARE * rhs_norm {
                Err(SolveError::Singular { unknown: largest_entry(&scaled) })
            } else {
                Ok(Solution { values, backward_error, iterations })
            };
        }
    }
}

/// A system with its border, on vectors that end with the border's unknown.
struct Bordered<'a, S> {
    system: &'a S,
    border: Border<'a>,
    /// `M⁻¹ column`, and the pivot that eliminating `M` leaves in the corner.
    response: Vec<f64>,
    pivot: f64,
    row_scale: Vec<f64>,
    column_scale: Vec<f64>,
}

impl<'a, S: System> Bordered<'a, S> {
    /// Also returns the first approximation to the solution, which shares a pass over the factor.
    fn new(
        system: &'a S,
        border: Border<'a>,
        rhs: &[f64],
        rhs_corner: f64,
    ) -> Result<(Self, Vec<f64>), SolveError> {
        let (size, scale) = (rhs.len(), system.scale());
        let mut first = [rhs, border.column].concat();
        system.substitute(&mut first);
        let response = first.split_off(size);
        let pivot = border.corner - dot(border.row, &response);
        if pivot == 0.0 {
            return Err(SolveError::Singular { unknown: size });
        }
        // The border is scaled to unit length. What it leaves open is settled by the corner, and for a border
        // that is all corner by the right-hand side.
        let [column, row] = [border.column, border.row].map(|vector| norm(&times(vector, scale)));
        let corner = border.corner.abs();
        let last_row = match (column > 0.0, row > 0.0) {
            (true, _) => row.hypot(corner / column).recip(),
            (false, true) => row.recip(),
            (false, false) => {
                Some(norm(&times(rhs, scale)) / rhs_corner.abs()).filter(|f| f.is_normal()).unwrap_or(1.0)
            }
        };
        let last_column = if column > 0.0 { column.recip() } else { (corner * last_row).recip() };
        let [row_scale, column_scale] = [last_row, last_column].map(|last| [scale, &[last]].concat());
        let bordered = Self { system, border, response, pivot, row_scale, column_scale };
        first.push(rhs_corner);
        bordered.eliminate_border(&mut first);
        Ok((bordered, first))
    }

    /// Completes a solve with the bordered `M`, after `M⁻¹` has been applied to all but the last entry.
    fn eliminate_border(&self, vector: &mut [f64]) {
        let (x, last) = vector.split_at_mut(self.response.len());
        last[0] = (last[0] - dot(self.border.row, x)) / self.pivot;
        add_scaled(x, -last[0], &self.response);
    }

    /// The product with the bordered `K`, and whether it was multiplied out. It need not be when the product
    /// with the bordered `M` is known to be `image`.
    fn multiply(&self, vector: &[f64], image: Option<&[f64]>) -> (Vec<f64>, bool) {
        let size = self.response.len();
        let (x, last) = (&vector[..size], vector[size]);
        let mut product = image.map_or_else(|| vec![0.0; size + 1], <[f64]>::to_vec);
        if image.is_some() && self.system.add_difference(x, &mut product[..size]) {
            return (product, false);
        }
        self.system.multiply(x, &mut product[..size]);
        add_scaled(&mut product[..size], last, self.border.column);
        product[size] = dot(self.border.row, x) + self.border.corner * last;
        (product, true)
    }

    /// The correction that the preconditioner proposes for a scaled residual, and its true scaled effect.
    fn krylov_step(&self, direction: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let forces = over(direction, &self.row_scale);
        let mut correction = forces.clone();
        self.system.substitute(&mut correction[..self.response.len()]);
        self.eliminate_border(&mut correction);
        let effect = times(&self.multiply(&correction, Some(&forces)).0, &self.row_scale);
        (correction, effect)
    }
}

fn times(vector: &[f64], scale: &[f64]) -> Vec<f64> {
    vector.iter().zip(scale).map(|(value, scale)| value * scale).collect()
}

fn over(vector: &[f64], scale: &[f64]) -> Vec<f64> {
    vector.iter().zip(scale).map(|(value, scale)| value / scale).collect()
}

/// A zero residual is no error, even for a zero right-hand side.
fn ratio(residual: f64, reference: f64) -> f64 {
    if residual == 0.0 { 0.0 } else { residual / reference }
}

pub(crate) fn largest_entry(vector: &[f64]) -> usize {
    (0..vector.len()).max_by(|&a, &b| vector[a].abs().total_cmp(&vector[b].abs())).unwrap_or(0)
}

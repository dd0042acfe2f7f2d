//! Block eigensolvers on a factorised symmetric tangent. A block finds repeated eigenvalues, which one vector cannot.

use nalgebra::{DMatrix, DVector};
use snapback_solver_core::Matrix;

use crate::tangent::KeptTangent;
use crate::vector::{add_scaled, dot};

/// Vectors beyond those that are wanted, so that a close neighbour does not slow those down.
pub(super) const GUARDS: usize = 2;
/// The residual of a mode that is good enough for a test function, and of one that is reported.
pub(super) const ROUGH_MODE: f64 = 1e-2;
pub(super) const EXACT_MODE: f64 = 1e-9;
const MOST_SWEEPS: usize = 25;
/// A vector of which orthogonalisation leaves less than this share is round-off.
const DEPENDENT: f64 = 1e-13;

pub(super) fn product(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; vector.len()];
    matrix.multiply(vector, &mut product);
    product
}

pub(super) fn energy(matrix: &Matrix, vector: &[f64]) -> f64 {
    dot(vector, &product(matrix, vector))
}

/// The round-off to expect in `left · matrix right`.
pub(super) fn round_off(matrix: &Matrix, left: &[f64], right: &[f64]) -> f64 {
    let term = |(row, factor): (usize, &f64)| {
        let (columns, values) = matrix.row(row);
        let sizes = columns.iter().zip(values).map(|(&column, value)| (value * right[column as usize]).abs());
        (factor * sizes.sum::<f64>()).powi(2)
    };
    2.0 * f64::EPSILON * left.iter().enumerate().map(term).sum::<f64>().sqrt()
}

pub(super) fn combination(vectors: &[Vec<f64>], factors: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; vectors[0].len()];
    vectors.iter().zip(factors).for_each(|(vector, &factor)| add_scaled(&mut sum, factor, vector));
    sum
}

/// Takes out the parts along an orthonormal basis.
pub(super) fn project_off(vector: &mut [f64], basis: &[Vec<f64>]) {
    basis.iter().for_each(|other| add_scaled(vector, -dot(vector, other), other));
}

/// Adds what is new in a vector to a basis that is orthonormal in `metric`, or plainly so. Tells whether anything was.
pub(super) fn extend_basis(basis: &mut Vec<Vec<f64>>, mut vector: Vec<f64>, metric: Option<&Matrix>) -> bool {
    let weighted = |vector: &[f64]| metric.map_or_else(|| vector.to_vec(), |metric| product(metric, vector));
    let mut dual = weighted(&vector);
    let before = dot(&vector, &dual).sqrt();
    for _ in 0..2 {
        basis.iter().for_each(|other| add_scaled(&mut vector, -dot(&dual, other), other));
        dual = weighted(&vector);
    }
    let left = dot(&vector, &dual).sqrt();
    let is_new = left > DEPENDENT * before;
    basis.extend(is_new.then(|| vector.iter().map(|value| value / left).collect()));
    is_new
}

/// Values between -1 and 1 that share no symmetry with any body, and are the same in every run.
pub(super) fn irregular(seed: usize) -> impl Iterator<Item = f64> {
    let mut state = (seed as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    std::iter::repeat_with(move || {
        state = (state ^ (state >> 29)).wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
    })
}

/// An irregular vector that is zero where `rows` is, at the held unknowns.
pub(super) fn irregular_motion(seed: usize, rows: &[f64]) -> Vec<f64> {
    rows.iter().zip(irregular(seed)).map(|(&scale, value)| if scale > 0.0 { value } else { 0.0 }).collect()
}

/// The symmetric matrix of the products of a basis with its images.
pub(super) fn projection(basis: &[Vec<f64>], images: &[Vec<f64>]) -> DMatrix<f64> {
    let products =
        DMatrix::from_fn(basis.len(), basis.len(), |row, column| dot(&basis[row], &images[column]));
    (products.transpose() + products) * 0.5
}

/// The eigenpairs of a small symmetric matrix, by falling `rank`. There are none if it is not finite.
pub(super) fn eigenpairs(matrix: DMatrix<f64>, rank: fn(f64) -> f64) -> Vec<(f64, DVector<f64>)> {
    let is_fit = !matrix.is_empty() && matrix.iter().all(|entry| entry.is_finite());
    let Some(eigen) = is_fit.then(|| matrix.try_symmetric_eigen(f64::EPSILON, 100_000)).flatten() else {
        return Vec::new();
    };
    let vectors = eigen.eigenvectors.column_iter().map(|vector| vector.into_owned());
    let mut pairs: Vec<_> = eigen.eigenvalues.iter().copied().zip(vectors).collect();
    pairs.sort_by(|a, b| rank(b.0).total_cmp(&rank(a.0)));
    pairs
}

/// Applies the inverse of the tangent to all vectors in one pass over its factor.
pub(super) fn inverse_images(tangent: &KeptTangent, vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut block = vectors.concat();
    if !block.is_empty() {
        tangent.factor().apply_inverse(&mut block);
    }
    block.chunks(tangent.matrix().size()).map(<[f64]>::to_vec).collect()
}

/// The eigenpairs nearest to zero, one for each guess, which may be empty. The vectors are orthonormal.
///
/// This is subspace iteration. It projects the inverse, since the Ritz values of an indefinite matrix itself may lie near
/// zero by cancellation.
pub(super) fn softest_modes(
    tangent: &KeptTangent,
    rows: &[f64],
    guesses: &[&[f64]],
    tolerance: f64,
) -> Vec<(f64, Vec<f64>)> {
    let block = (guesses.len() + GUARDS).min(rows.iter().filter(|&&scale| scale > 0.0).count());
    let mut vectors: Vec<Vec<f64>> =
        guesses.iter().filter(|guess| !guess.is_empty()).map(|guess| guess.to_vec()).collect();
    let mut values = Vec::new();
    for sweep in 0..MOST_SWEEPS {
        let mut basis = Vec::new();
        let fresh = (0..2 * block).map(|index| irregular_motion(2 * sweep * block + index, rows));
        for vector in vectors.drain(..).chain(fresh) {
            if basis.len() == block {
                break;
            }
            extend_basis(&mut basis, vector, None);
        }
        let images = inverse_images(tangent, &basis);
        let mut is_converged = sweep > 0;
        values.clear();
        for (index, (value, mix)) in eigenpairs(projection(&basis, &images), f64::abs).into_iter().enumerate()
        {
            let (mut miss, image) =
                (combination(&basis, mix.as_slice()), combination(&images, mix.as_slice()));
            add_scaled(&mut miss, -value.recip(), &image);
            is_converged &= index >= guesses.len() || dot(&miss, &miss).sqrt() <= tolerance;
            values.push(value.recip());
            vectors.push(image);
        }
        if is_converged {
            break;
        }
    }
    let mut modes = Vec::new();
    for mut vector in vectors.into_iter().take(guesses.len()) {
        let largest = vector
            .iter()
            .copied()
            .fold(0.0, |most: f64, value| if value.abs() > most.abs() { value } else { most });
        vector.iter_mut().for_each(|value| *value /= largest);
        extend_basis(&mut modes, vector, None);
    }
    values.into_iter().zip(modes).collect()
}

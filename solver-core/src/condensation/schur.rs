//! The zone's stiffness `S = G⁻¹`, grown by bordering.
//!
//! It is kept with the lower triangular `V` for which `S = Vᵀ V`, the inverse of Cholesky's factor of `G`. New
//! unknowns only append rows to `V`, so its leading block is the `V` of every earlier zone. Updating `S` from
//! `S` itself would be shorter, but loses twice the digits.

use faer::{Accum, Mat, MatRef};

use super::triangle::Triangle;
use crate::dense::{add_scaled, dot, inverse_cholesky_factor, parallel_product};

#[derive(Default)]
pub(super) struct Schur {
    pub stiffness: Triangle,
    root: Triangle,
}

impl Schur {
    pub fn size(&self) -> usize {
        self.root.size()
    }

    /// Appends the unknowns whose columns of `G` are given, or names one of them that depends on the others.
    pub fn extend(&mut self, compliance: MatRef<f64>) -> Result<(), usize> {
        let (old, (size, count)) = (self.size(), compliance.shape());
        let (coupling, own) = compliance.split_at_row(old);
        let projected = self.root.times(coupling);
        let mut remainder = own.to_owned();
        parallel_product(remainder.as_mut(), Accum::Add, -1.0, projected.transpose(), projected.as_ref());
        let corner = inverse_cholesky_factor(remainder)?;

        // The new rows of `V`, as columns.
        let mut rows = Mat::zeros(size, count);
        let reactions = self.root.transposed_times(projected.as_ref());
        parallel_product(
            rows.get_mut(..old, ..),
            Accum::Replace,
            -1.0,
            reactions.as_ref(),
            corner.transpose(),
        );
        rows.get_mut(old.., ..).copy_from(corner.transpose());
        self.root.grow(size);
        for row in old..size {
            self.root.row_mut(row).copy_from_slice(&rows.col_as_slice(row - old)[..=row]);
        }
        self.stiffness.grow(size);
        self.stiffness.add_outer_product(rows.as_ref());
        Ok(())
    }

    /// Replaces the forces on the unknowns from `kept` on by their equivalent on the earlier ones. What is
    /// left in their place is for [`Schur::release`].
    pub fn condense(&self, kept: usize, forces: &mut [f64]) {
        for index in (kept..self.size()).rev() {
            let row = self.root.row(index);
            let amplitude = forces[index] / row[index];
            add_scaled(&mut forces[..index], -amplitude, &row[..index]);
            forces[index] = amplitude;
        }
    }

    /// Given the values of the first `kept` unknowns, finds the others from what [`Schur::condense`] left in
    /// their place, which is zero if no force acts on them.
    pub fn release(&self, kept: usize, values: &mut [f64]) {
        for index in kept..self.size() {
            let row = self.root.row(index);
            values[index] = (values[index] - dot(&row[..index], &values[..index])) / row[index];
        }
    }
}

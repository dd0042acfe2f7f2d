//! Jumps with any number of components: solving for them, and passing from one number to another.

use nalgebra::SMatrix;

use super::{CohesiveResponse, CohesiveState, JumpMatrix};

/// Gaussian elimination with partial pivoting. `None` unless the solution is finite.
#[inline]
pub(super) fn solve<const N: usize, const M: usize>(
    mut matrix: JumpMatrix<N>,
    mut loads: SMatrix<f64, N, M>,
) -> Option<SMatrix<f64, N, M>> {
    for pivot in 0..N {
        let size = |row: usize| matrix[(row, pivot)].abs();
        let largest = (pivot + 1..N).fold(pivot, |best, row| if size(row) > size(best) { row } else { best });
        matrix.swap_rows(pivot, largest);
        loads.swap_rows(pivot, largest);
        for row in pivot + 1..N {
            let factor = matrix[(row, pivot)] / matrix[(pivot, pivot)];
            (pivot + 1..N).for_each(|column| matrix[(row, column)] -= factor * matrix[(pivot, column)]);
            (0..M).for_each(|column| loads[(row, column)] -= factor * loads[(pivot, column)]);
        }
    }
    for row in (0..N).rev() {
        for column in 0..M {
            let known: f64 = (row + 1..N).map(|later| matrix[(row, later)] * loads[(later, column)]).sum();
            loads[(row, column)] = (loads[(row, column)] - known) / matrix[(row, row)];
        }
    }
    loads.iter().all(|entry| entry.is_finite()).then_some(loads)
}

impl<const N: usize> CohesiveState<N> {
    /// A crack that has been this wide, and is now shut.
    pub fn after_opening(largest_opening: f64) -> Self {
        Self { largest_opening, ..Self::default() }
    }

    /// The same with the last components dropped, or with more that are zero.
    #[inline]
    pub fn resized<const M: usize>(&self) -> CohesiveState<M> {
        CohesiveState {
            largest_opening: self.largest_opening,
            jump: std::array::from_fn(|component| self.jump.get(component).copied().unwrap_or(0.0)),
            friction_work: self.friction_work,
        }
    }
}

impl<const N: usize> CohesiveResponse<N> {
    /// The same with the last components dropped, or with more that are zero.
    #[inline]
    pub fn resized<const M: usize>(&self) -> CohesiveResponse<M> {
        CohesiveResponse {
            state: self.state.resized(),
            jump: resized(&self.jump),
            traction: resized(&self.traction),
            compliance: resized(&self.compliance),
            contact: self.contact,
            stored_energy: self.stored_energy,
            fracture_work: self.fracture_work,
            fracture_work_gradient: resized(&self.fracture_work_gradient),
            utilisation: self.utilisation,
        }
    }
}

#[inline(always)]
fn resized<const R: usize, const C: usize, const S: usize, const D: usize>(
    matrix: &SMatrix<f64, R, C>,
) -> SMatrix<f64, S, D> {
    let mut resized = SMatrix::zeros();
    for column in 0..C.min(D) {
        (0..R.min(S)).for_each(|row| resized[(row, column)] = matrix[(row, column)]);
    }
    resized
}

/// Stores a vector or square matrix as its entries, and reads one of fewer components too.
pub(super) mod padded {
    use nalgebra::SMatrix;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer};

    pub use crate::tensor::entries::serialize;

    pub fn deserialize<'de, D: Deserializer<'de>, const R: usize, const C: usize>(
        deserializer: D,
    ) -> Result<SMatrix<f64, R, C>, D::Error> {
        let entries = Vec::<f64>::deserialize(deserializer)?;
        let rows = if C == 1 { entries.len() } else { entries.len().isqrt() };
        if rows > R || C > 1 && rows * rows != entries.len() {
            return Err(Error::invalid_length(entries.len(), &"one number for each entry"));
        }
        let entry =
            |row, column| if row < rows && column < rows { entries[column * rows + row] } else { 0.0 };
        Ok(SMatrix::from_fn(entry))
    }
}

/// The same for an array.
pub(super) mod array {
    use serde::{Deserializer, Serializer};

    pub fn serialize<S: Serializer, const N: usize>(
        array: &[f64; N],
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(array)
    }

    pub fn deserialize<'de, D: Deserializer<'de>, const N: usize>(
        deserializer: D,
    ) -> Result<[f64; N], D::Error> {
        super::padded::deserialize::<D, N, 1>(deserializer).map(Into::into)
    }
}

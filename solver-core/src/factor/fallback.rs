//! The last resort when pivoting inside blocks was not enough: faer's LU with partial pivoting over whole
//! columns. It is serial and fills far more, but is stable for any matrix.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par};

use crate::Matrix;

/// Added to the equilibrated diagonal, so that an exactly singular matrix with a regular border still has a
/// factor to iterate with.
const SHIFT: f64 = 16.0 * f64::EPSILON;

pub(crate) struct PivotedLu {
    symbolic: SymbolicLu<usize>,
    numeric: NumericLu<usize, f64>,
    scale: Vec<f64>,
}

impl PivotedLu {
    /// Factorises `matrix` equilibrated by `scale`; `None` if memory runs out.
    pub fn new(matrix: &Matrix, scale: &[f64]) -> Option<Self> {
        let (size, rows) = (matrix.size(), &matrix.pattern().rows);
        let indices: Vec<usize> = rows.items.iter().map(|&index| index as usize).collect();
        let scaled_column = |column: usize| {
            indices[rows.range(column)].iter().map(move |&row| {
                matrix.entry(row, column) * scale[row] * scale[column]
                    + if row == column { SHIFT } else { 0.0 }
            })
        };
        let values: Vec<f64> = (0..size).flat_map(scaled_column).collect();
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &rows.offsets, None, &indices);
        let symbolic = factorize_symbolic_lu(pattern, Default::default()).ok()?;
        let mut numeric = NumericLu::new();
        let need = symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(need).ok()?;
        let (scaled, stack) = (SparseColMatRef::new(pattern, &values), MemStack::new(&mut scratch));
        symbolic.factorize_numeric_lu(&mut numeric, scaled, Par::Seq, stack, Default::default()).ok()?;
        Some(Self { symbolic, numeric, scale: scale.to_vec() })
    }

    /// Overwrites column-major right-hand sides with their solutions.
    pub fn substitute(&self, vectors: &mut [f64]) {
        let (size, count) = (self.scale.len(), vectors.len() / self.scale.len());
        let rescale = |vectors: &mut [f64]| {
            vectors.iter_mut().zip(self.scale.iter().cycle()).for_each(|(value, scale)| *value *= scale);
        };
        rescale(vectors);
        let mut scratch = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(count, Par::Seq));
        LuRef::new_unchecked(&self.symbolic, &self.numeric).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(vectors, size, count),
            Par::Seq,
            MemStack::new(&mut scratch),
        );
        rescale(vectors);
    }
}

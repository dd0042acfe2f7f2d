//! Sparse matrices on a fixed pattern, and their assembly from elements.

mod assembler;
mod lists;
mod matrix;
mod pattern;

pub use assembler::Assembler;
pub(crate) use lists::{Lists, split_at_offsets};
pub use matrix::{Matrix, Symmetry};
pub use pattern::Pattern;

//! Sparse assembly, ordering, factorisation and bordered solves.
//!
//! An [`Assembler`] builds a [`Pattern`] once and fills a [`Matrix`] on it. An [`Analysis`] orders the
//! pattern once, and a [`Factor`] holds the numbers. Newton's method solves through a [`SparseSolver`], or
//! through a [`Condensation`] when only a small zone of the matrix changes. A [`PartialFactor`] serves a
//! zone that is too large to be dense, and a [`KrylovSolver`] a matrix that is too large to factorise.
//!
//! Parallel work runs on the current rayon pool. It is cut up by problem size alone and summed in a fixed
//! order, so every result has the same bits on any number of threads. Every threshold applies to an
//! equilibrated matrix, so none depends on physical units.

mod analysis;
mod archive;
mod condensation;
mod dense;
mod error;
mod factor;
mod iterative;
mod krylov;
mod memory;
mod profile;
mod slender;
mod sparse;
mod sparse_solver;

pub use analysis::Analysis;
pub use archive::Archive;
pub use condensation::Condensation;
pub use error::SolveError;
pub use factor::{Factor, PartialFactor};
pub use iterative::Border;
pub use krylov::{Accuracy, Change, Changes, KrylovMethod, KrylovSolver, Preconditioner};
pub use memory::{available_memory_bytes, peak_memory_bytes, release_freed_memory};
pub use profile::{Phase, PhaseTotals, Profile, Span};
pub use sparse::{Assembler, Matrix, Pattern, Symmetry};
pub use sparse_solver::SparseSolver;

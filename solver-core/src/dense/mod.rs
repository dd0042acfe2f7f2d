//! Dense kernels: the partial factorisation of a front and substitution with it.
//!
//! Every matrix is factorised as `L S Uᵀ`, where `L` and `U` are block lower triangular and `S` holds signs.
//! A symmetric matrix has `U = L`, which is Cholesky's factor if all signs are positive. An unsymmetric one
//! is kept as two lower triangles, its own and its transpose's, so one set of kernels serves both. Diagonal
//! blocks are stored inverted, which absorbs their pivoting and turns triangular solves into products.

mod elimination;
mod pivot;
mod pool;
mod product;
mod simd;
pub(crate) mod small;
mod strip;
mod substitution;
mod tile;
mod trapezoid;
mod update;
mod vector;

pub(crate) use elimination::{Panel, eliminate};
pub(crate) use pivot::Pivots;
pub(crate) use pool::Pool;
pub(crate) use product::{inverse_cholesky_factor, parallel_product};
pub(crate) use simd::{Simd, vectorised};
pub(crate) use trapezoid::{Strip, Trapezoid};
pub(crate) use update::Update;
pub(crate) use vector::{add_combination, add_scaled, dot, dot_and_add_scaled, norm};

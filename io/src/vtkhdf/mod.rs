//! Time series for ParaView, in version 2.0 of the VTKHDF format.
//!
//! ```no_run
//! # use snapback_io::vtkhdf::{Field, Grid, Series};
//! # fn write(mesh: &snapback_mesh::Mesh, cells: &[u32], moved: &[[f64; 3]], energy: &[f64]) -> std::io::Result<()> {
//! let mut series = Series::fixed("results.vtkhdf".as_ref(), &Grid::from_mesh(mesh, cells))?;
//! series.append(0.5, &[Field::vectors("displacement", moved)], &[Field::scalars("dissipation", energy)])?;
//! series.close()
//! # }
//! ```

mod contents;
mod field;
mod geometry;
mod grid;
mod hdf5;
mod series;

pub use field::{Field, Number};
pub use grid::Grid;
pub(crate) use grid::cell_type;
pub(crate) use series::Bookmark;
pub use series::Series;

//! Model files and meshes in, results out.

mod csv_table;
mod gmsh;
mod matrix_market;
mod mesh_file;
mod model_file;
mod results;
pub mod text;
pub mod vtkhdf;
mod write_error;

pub use matrix_market::{MatrixFileError, read_matrix, write_matrix};
pub use mesh_file::{MeshFileError, read_mesh};
pub use model_file::{Crossing, Expectation, ModelFile, ModelFileError, Quantity, Target, Verification};
pub use results::{EnergyLedger, Frames, History, ResultsFolder, Seconds, Status, Summary};
pub use write_error::WriteError;

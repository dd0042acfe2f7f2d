//! Model files and meshes in, results out.

mod gmsh;
mod mesh_file;
pub mod text;
pub mod vtkhdf;

pub use mesh_file::{MeshFileError, read_mesh};

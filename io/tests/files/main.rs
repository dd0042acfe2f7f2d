//! Meshes and text in, time series out.

mod gmsh;
mod gmsh_corpus;
mod gmsh_errors;
mod gmsh_mutations;
mod samples;
mod series;
mod text;

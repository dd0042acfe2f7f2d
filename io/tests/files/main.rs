//! Meshes and text in, time series out.

mod abaqus;
mod abaqus_errors;
mod corpus;
mod gmsh;
mod gmsh_errors;
mod mutations;
mod samples;
mod series;
mod text;

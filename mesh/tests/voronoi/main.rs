//! Voronoi cells against closed forms, and against the identities that make a lattice pass the patch test.

mod closed_forms;
mod errors;
mod grids;
mod identities;
mod irregular;
mod outlines;
mod voids;

use proptest::test_runner::{Config, RngSeed};
use snapback_mesh::voronoi::{Tessellation, TessellationError};
use snapback_mesh::{Adjacency, Mesh};

type Vector = nalgebra::Vector3<f64>;

fn seeded() -> Config {
    Config { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn adjacency(mesh: &Mesh) -> Adjacency {
    Adjacency::new(mesh, &(0..mesh.cell_count() as u32).collect::<Vec<_>>())
}

fn tessellate(mesh: &Mesh) -> Result<Tessellation, TessellationError> {
    Tessellation::new(mesh, &adjacency(mesh))
}

fn point(mesh: &Mesh, node: u32) -> Vector {
    mesh.points()[node as usize].into()
}

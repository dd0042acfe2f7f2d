//! Generated meshes against closed forms and against searches by brute force.

mod bodies;
mod fibres;
mod random;

use nalgebra::Vector3;
use proptest::test_runner::{Config, RngSeed};
use snapback_mesh::Mesh;

type Point = Vector3<f64>;

fn seeded(cases: u32) -> Config {
    // A smaller seed is no simpler, so nothing is shrunk.
    Config {
        cases,
        max_shrink_iters: 0,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

fn point(mesh: &Mesh, node: u32) -> Point {
    mesh.points()[node as usize].into()
}

fn corners(mesh: &Mesh, cell: u32) -> Vec<Point> {
    mesh.nodes(cell).iter().map(|&node| point(mesh, node)).collect()
}

fn cells(mesh: &Mesh, dimension: usize) -> impl Iterator<Item = u32> {
    (0..mesh.cell_count() as u32).filter(move |&cell| mesh.shape(cell).dimension() == dimension)
}

fn on_threads(count: usize, generate: impl Fn() -> Mesh + Send) -> Mesh {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(generate)
}

#[track_caller]
fn assert_same_cells(mesh: &Mesh, other: &Mesh) {
    let all = 0..mesh.cell_count();
    assert_eq!(mesh.cell_count(), other.cell_count());
    assert!(mesh.connectivity(all.clone()) == other.connectivity(all) && mesh.sets() == other.sets());
}

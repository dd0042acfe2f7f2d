//! Meshes that have no tessellation, and how they are named.

use snapback_mesh::voronoi::TessellationError;
use snapback_mesh::{Mesh, Shape};

use crate::grids::Grid;
use crate::{Vector, tessellate};

#[track_caller]
fn assert_refused(mesh: &Mesh, words: &[&str]) {
    let message = tessellate(mesh).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

fn changed(counts: &[usize], change: impl FnOnce(&mut Grid)) -> Mesh {
    let mut grid = Grid::new(counts);
    change(&mut grid);
    grid.mesh()
}

#[test]
fn only_simplices_are_taken() {
    assert_eq!(tessellate(&Mesh::default()).unwrap_err(), TessellationError::Empty);
    let mut mesh = Grid::new(&[1, 1]).mesh();
    mesh.add_cell(77, Shape::Quad4, &[0, 1, 2, 3]).unwrap();
    assert_refused(&mesh, &["cell 77 is a quad4"]);
}

#[test]
fn a_bad_node_is_named() {
    for counts in [&[2, 2][..], &[2, 2, 2]] {
        for value in [f64::NAN, f64::INFINITY] {
            assert_refused(&changed(counts, |grid| grid.points[2].y = value), &["node 103", "not a place"]);
        }
    }
    assert_refused(&changed(&[1, 1], |grid| grid.points[2].z = 0.01), &["node 103", "off the plane"]);
    assert_refused(&changed(&[1, 1], |grid| grid.points.push(Vector::x())), &["node 105", "no cell"]);
}

#[test]
fn a_bad_cell_is_named() {
    for counts in [&[1, 1][..], &[1, 1, 1]] {
        assert_refused(&changed(counts, |grid| grid.points[1] = grid.points[0]), &["cell 201", "flat"]);
        let doubled = changed(counts, |grid| grid.simplices.push(grid.simplices[0].clone()));
        assert_refused(&doubled, &["cells 20", "overlap"]);
    }
    let folded = changed(&[1, 1], |grid| grid.points[1] = Vector::new(0.2, 0.6, 0.));
    assert_refused(&folded, &["cells 201 and 202 overlap"]);
}

#[test]
fn a_cell_that_runs_past_too_many_nodes_is_named() {
    // All nodes of a disc are on its rim, so all their cells meet in the triangle that holds its centre.
    let on_rim = |node| (node as f64 * 0.01).sin_cos();
    let points = (0..=512).map(on_rim).map(|(y, x)| Vector::new(x, y, 0.)).collect();
    let row = |step: usize| (0..512).step_by(2 * step).map(move |at| vec![at, at + step, at + 2 * step]);
    let disc = Grid { points, simplices: (0..9).flat_map(|level| row(1 << level)).collect() };
    assert_refused(&disc.mesh(), &["cell ", "runs past"]);
}

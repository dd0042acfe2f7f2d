//! Meshes that are far from Delaunay meshes, in any units and anywhere.

use nalgebra::Rotation3;
use proptest::prelude::*;

use crate::grids::{Grid, within_faces};
use crate::identities::{area_vector, checked};
use crate::{Vector, point, seeded, tessellate};

fn boxes() -> impl Strategy<Value = Vec<usize>> {
    prop_oneof![prop::collection::vec(1..14usize, 2), prop::collection::vec(1..6usize, 3)]
}

/// From none, through the noise that a mesher leaves in a structured mesh, to nearly flat simplices.
pub fn jitters() -> impl Strategy<Value = f64> {
    prop_oneof![Just(0.), (-16.0..-3.0).prop_map(|power| 10f64.powf(power)), 0.0..0.7, 0.3..0.7]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_box_keeps_the_nodes_on_its_edges(counts in boxes(), seed: u64, reach in jitters()) {
        let is_free = within_faces(&counts);
        let mesh = Grid::new(&counts).jitter(seed, reach, &is_free).mesh();
        for (node, cell) in (0..).zip(checked(&mesh).cells) {
            let faces = (0..counts.len()).filter(|&axis| !is_free(point(&mesh, node), axis)).count();
            prop_assert!(faces < 2 || cell.owner == node);
        }
    }

    #[test]
    fn stretched_cells_close(counts in boxes(), seed: u64, reach in jitters(), powers in [-1.5..1.5, -1.5..1.5]) {
        let factors = Vector::new(10f64.powf(powers[0]), 10f64.powf(powers[1]), 1.);
        let grid = Grid::new(&counts).jitter(seed, reach, within_faces(&counts));
        checked(&grid.map(|point| point.component_mul(&factors)).mesh());
    }

    /// Supports act on nodes, so the patch test needs this. Only a thin body must let a node reach through it.
    #[test]
    fn a_face_belongs_to_its_own_nodes_or_those_opposite(
        seed: u64, reach in 0.2..0.7, powers in [0.4..3.0, 0.4..3.0, 0.4..3.0],
    ) {
        let counts = [4, 4, 4];
        let grade = |point: Vector| Vector::from_fn(|axis, _| (point[axis] / 4.).powf(powers[axis]) * 4.);
        let mesh = Grid::new(&counts).map(grade).jitter(seed, reach, within_faces(&counts)).mesh();
        for border in checked(&mesh).borders {
            let axis = area_vector(&mesh, border.simplex, border.side as usize).iamax();
            prop_assert!(!within_faces(&counts)(point(&mesh, border.node), axis), "{border:?}");
        }
    }

    #[test]
    fn graded_cells_close(counts in boxes(), seed: u64, reach in jitters(), growth in 1.1..2.5f64) {
        let grid = Grid::new(&counts).map(|point| point.map(|x| (growth.powf(x) - 1.) / (growth - 1.)));
        checked(&grid.jitter(seed, reach, |_, _| true).mesh());
    }

    #[test]
    fn a_rough_boundary_closes(counts in boxes(), seed: u64, reach in jitters()) {
        checked(&Grid::new(&counts).jitter(seed, reach, |_, _| true).mesh());
    }

    #[test]
    fn a_curved_wall_closes(counts in boxes(), seed: u64, reach in jitters(), wall in 0.02..1.0) {
        let bend = |point: Vector| {
            let (radius, angle) = (8. + wall * point.y, point.x * 0.1);
            Vector::new(radius * angle.cos(), radius * angle.sin(), point.z)
        };
        let grid = Grid::new(&counts);
        checked(&grid.map(bend).jitter(seed, reach * wall, |_, _| true).mesh());
    }

    #[test]
    fn a_thin_plate_keeps_the_nodes_on_both_faces(
        dimension in 2..4usize, layers in 1..4usize, seed: u64, reach in 0.0..0.2, power in -4.0..-0.5,
    ) {
        let counts = &[layers, 6, 5][..dimension];
        let grid = Grid::new(counts).jitter(seed, reach * 10f64.powf(power), within_faces(counts));
        let mesh = grid.clone().map(|point| Vector::new(point.x * 10f64.powf(power), point.y, point.z)).mesh();
        for (cell, point) in checked(&mesh).cells.iter().zip(&grid.points) {
            prop_assert!(cell.volume > 0. || within_faces(counts)(*point, 0), "{point:?} is absorbed");
        }
    }

    #[test]
    fn a_turned_grid_closes_in_any_units_and_anywhere(
        counts in boxes(), seed: u64, reach in jitters(), unit in -9..9, distance in 0..8,
        angles in [0.0..6.0, 0.0..6.0],
    ) {
        let tilt = if counts.len() == 3 { angles[0] } else { 0. };
        let turn = Rotation3::from_euler_angles(tilt, 0., angles[1]);
        let place = |point| (turn * point + Vector::new(1., -0.7, 0.3) * 10f64.powi(distance)) * 10f64.powi(unit);
        checked(&Grid::new(&counts).jitter(seed, reach, within_faces(&counts)).map(place).mesh());
    }

    /// In a convex body nothing hides one node from another, so the cells are those of the textbook.
    #[test]
    fn no_node_is_nearer_to_a_facet_than_its_own(counts in boxes(), seed: u64, reach in jitters()) {
        let mesh = Grid::new(&counts).jitter(seed, reach, within_faces(&counts)).mesh();
        let tessellation = tessellate(&mesh).unwrap();
        for (index, facet) in tessellation.facets.iter().enumerate() {
            for &corner in tessellation.facet_outlines(index).flatten() {
                let distance = |node: u32| (point(&mesh, node) - Vector::from(corner)).norm();
                let nearest = tessellation.cells.iter().map(|cell| distance(cell.owner)).fold(f64::MAX, f64::min);
                prop_assert!(distance(facet.nodes[0]) < nearest + 1e-5);
            }
        }
    }
}

#[test]
fn the_bits_do_not_depend_on_the_threads() {
    for counts in [&[80, 60][..], &[12, 11, 11]] {
        let grid = Grid::with(counts, |[x, y, _]| x != 5 || y > 4);
        let mesh = grid.jitter(1, 0.5, within_faces(counts)).mesh();
        let [one, five] = [1, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| tessellate(&mesh).unwrap())
        });
        assert!(one.cells == five.cells && one.facets == five.facets && one.borders == five.borders);
        assert!((0..one.facets.len()).all(|facet| one.facet_outlines(facet).eq(five.facet_outlines(facet))));
    }
}

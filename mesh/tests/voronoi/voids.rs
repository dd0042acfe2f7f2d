//! Notches, slits, holes and separate pieces, across which no cell may reach.

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use snapback_mesh::Mesh;

use crate::grids::{Grid, within_faces};
use crate::identities::checked;
use crate::irregular::jitters;
use crate::{Vector, point, seeded};

/// A box that is cut along x = 3 from y = 0 to y = 3, and opened by `width` along the cut.
fn notched(dimension: usize, seed: u64, reach: f64, width: f64) -> (Mesh, Vec<bool>) {
    let counts = &[6, 6, 4][..dimension];
    let is_free = |point: Vector, axis: usize| {
        within_faces(counts)(point, axis) && (point.x != 3. || axis == 2 || (axis == 1 && point.y != 3.))
    };
    let whole = Grid::new(counts);
    let mut grid = whole.clone().slit(|point| point.x == 3. && point.y < 3., |centroid| centroid.x > 3.);
    let is_copy = |node: usize| node >= whole.points.len();
    let is_right = (0..).zip(&grid.points).map(|(node, point)| is_copy(node) || point.x > 3.).collect();
    let moved = whole.clone().jitter(seed, reach, is_free);
    for (node, point) in grid.points.iter_mut().enumerate() {
        *point = moved.points[whole.points.iter().position(|original| original == point).unwrap()];
        point.x += if is_copy(node) { width } else { 0. };
    }
    (grid.mesh(), is_right)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_link_bridges_a_slit(
        dimension in 2..4usize, seed: u64, reach in jitters(),
        width in prop_oneof![Just(0.), (-15.0..-3.0).prop_map(|power| 10f64.powf(power))],
    ) {
        let (mesh, is_right) = notched(dimension, seed, reach, width);
        for facet in checked(&mesh).facets {
            let [first, second] = facet.nodes.map(|node| point(&mesh, node));
            if first.y.max(second.y) < 3. && is_right[facet.nodes[0] as usize] != is_right[facet.nodes[1] as usize] {
                // Only cells that meet in the material ahead of the front may be linked, and never twins.
                prop_assert!(facet.centroid[1] > 2., "{first:?} is linked to {second:?}");
                prop_assert!((first - second).norm() > 1e-2, "{first:?} is linked to {second:?}");
            }
        }
    }

    /// The front leans over the lips where they meet the surface, so that the cells of their nodes get round it.
    #[test]
    fn no_link_joins_the_lips_of_a_slanting_slit(slant in 0.5..4.0, power in -12.0..-3.5) {
        let grid = Grid::new(&[4, 4, 3]).slit(|point| point.x == 2. && point.y < 2., |centroid| centroid.x > 2.);
        let mut grid = grid.map(|point| Vector::new(point.x, point.y - slant * point.z, point.z));
        grid.points[100..].iter_mut().for_each(|copy| copy.x += 10f64.powf(power));
        let mesh = grid.mesh();
        for facet in checked(&mesh).facets {
            let [first, second] = facet.nodes.map(|node| point(&mesh, node));
            prop_assert!((first - second).norm() > 0.1, "{first:?} is linked to {second:?}");
        }
    }

    #[test]
    fn a_sponge_closes(dimension in 2..4usize, seed: u64, reach in jitters(), solid in 0.4..0.95) {
        let counts = if dimension == 2 { &[12, 12][..] } else { &[5, 4, 4] };
        let mut random = Pcg64::seed_from_u64(seed);
        let grid = Grid::with(counts, |cube| cube == [0; 3] || random.random_bool(solid));
        checked(&grid.jitter(seed, reach, |_, _| true).mesh());
    }

    #[test]
    fn a_thin_notch_closes(dimension in 2..4usize, seed: u64, reach in jitters(), power in -6.0..0.0) {
        let counts = &[7, 6, 3][..dimension];
        let is_free = |point: Vector, axis| {
            within_faces(counts)(point, axis) && (axis > 0 || (point.x - 3.5).abs() > 1.)
        };
        let narrow = |x: f64| x - (x - 3.).clamp(0., 1.) * (1. - 10f64.powf(power));
        let grid = Grid::with(counts, |[x, y, _]| x != 3 || y > 2);
        let grid = grid.jitter(seed, reach * 10f64.powf(power), is_free);
        checked(&grid.map(|point| Vector::new(narrow(point.x), point.y, point.z)).mesh());
    }

    #[test]
    fn pieces_that_touch_stay_apart(dimension in 2..4usize, seed: u64, reach in jitters()) {
        let counts = &[6, 4, 3][..dimension];
        let grid = Grid::new(counts).slit(|point| point.x == 2., |centroid| centroid.x > 2.);
        let whole = Grid::new(counts).points.len();
        let is_right: Vec<bool> = (0..).zip(&grid.points).map(|(node, point)| node >= whole || point.x > 2.).collect();
        let is_free = |point: Vector, axis| within_faces(counts)(point, axis) && (axis > 0 || point.x != 2.);
        let tessellation = checked(&grid.jitter(seed, reach, is_free).mesh());
        for facet in &tessellation.facets {
            prop_assert_eq!(is_right[facet.nodes[0] as usize], is_right[facet.nodes[1] as usize]);
        }
        let left = tessellation.cells.iter().zip(is_right).filter(|cell| !cell.1).map(|cell| cell.0.volume);
        prop_assert!((left.sum::<f64>() * 3. / counts.iter().product::<usize>() as f64 - 1.).abs() < 1e-10);
    }
}

//! The spatial order.

use snapback_mesh::spatial_order;

/// The nodes of a cube, scattered by a stride that is coprime with their number.
fn lattice(side: usize) -> Vec<[f64; 3]> {
    let count = side.pow(3);
    let point =
        |index: usize| [index % side, index / side % side, index / side / side].map(|step| step as f64);
    (0..count).map(|index| point(index * 1237 % count)).collect()
}

#[test]
fn it_finishes_each_block_of_space_before_the_next() {
    let points = lattice(16);
    let mut order = spatial_order(&points);
    for side in [2_usize, 4, 8] {
        let block = |&index: &u32| points[index as usize].map(|coordinate| coordinate as usize / side);
        assert!(order.chunks(side.pow(3)).all(|run| run.iter().all(|index| block(index) == block(&run[0]))));
    }
    order.sort_unstable();
    assert!(order.into_iter().eq(0..4096));
}

#[test]
fn it_depends_on_neither_units_nor_origin() {
    // With 17 nodes along a side, all lie on the borders between blocks.
    let points = lattice(17);
    for (scale, shift) in [(1e-3, 0.), (0.1, 0.7), (25.4, -1e3), (1e-30, 0.)] {
        let moved: Vec<_> =
            points.iter().map(|point| point.map(|coordinate| coordinate * scale + shift)).collect();
        assert!(spatial_order(&moved) == spatial_order(&points), "{scale} {shift}");
    }
}

#[test]
fn points_that_coincide_keep_their_order() {
    assert_eq!(spatial_order(&[[2.; 3]; 3]), [0, 1, 2]);
    assert!(spatial_order(&[]).is_empty());
}

//! Meshes that are far from Delaunay meshes, in any units and anywhere.

use proptest::prelude::*;

use crate::grids::{Grid, within_faces};
use crate::identities::checked;
use crate::{point, seeded};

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
}

//! The shapes that are shown for facets and cells.

use proptest::prelude::*;

use crate::grids::Grid;
use crate::identities::checked;
use crate::irregular::jitters;
use crate::{Vector, seeded};

#[test]
fn the_pieces_of_a_square_or_cube_are_joined() {
    for counts in [&[3, 3][..], &[3, 3, 2]] {
        let mesh = Grid::new(counts).mesh();
        let tessellation = checked(&mesh);
        for facet in 0..tessellation.facets.len() {
            let corners: Vec<usize> = tessellation.facet_outlines(facet).map(<[_]>::len).collect();
            assert_eq!(corners, [1 << (counts.len() - 1)]);
        }
        let mut inner = Vec::new();
        tessellation.cell_outlines(&mesh, |node, corners| {
            if tessellation.cells[node as usize].volume > 0.9 {
                inner.push(corners.len());
            }
        });
        assert_eq!(inner, [1 << counts.len(); 4]);
    }
}

#[test]
fn no_small_piece_is_lost_where_the_boundary_is_almost_flat() {
    let grid = Grid::new(&[5, 5, 5]).jitter(10143078522909437543, 7.329680829285603e-5, |_, _| true);
    checked(&grid.mesh());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn polygons_run_counter_clockwise_round_their_cells(seed: u64, reach in jitters()) {
        let grid = Grid::with(&[9, 8], |[x, y, _]| (x + 2 * y) % 5 != 0);
        let mesh = grid.jitter(seed, reach, |_, _| true).mesh();
        let tessellation = checked(&mesh);
        let mut areas = vec![0.; mesh.points().len()];
        tessellation.cell_outlines(&mesh, |node, corners| {
            let edges = corners.iter().zip(corners.iter().cycle().skip(1));
            areas[node as usize] += edges.map(|(&a, &b)| Vector::from(a).cross(&Vector::from(b)).z / 2.).sum::<f64>();
        });
        for (cell, area) in tessellation.cells.iter().zip(areas) {
            prop_assert!((cell.volume - area).abs() < 1e-5, "{area} is not {}", cell.volume);
        }
    }
}

//! Meshes whose Voronoi cells are known.

use crate::grids::Grid;
use crate::identities::checked;
use crate::{Vector, point};

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-12, "{found} is not {expected}");
}

#[test]
fn a_grid_gives_squares_or_cubes_and_no_diagonal_links() {
    for (counts, links) in [(&[4, 3][..], 31), (&[4, 3, 2], 133)] {
        let mesh = Grid::new(counts).mesh();
        let tessellation = checked(&mesh);
        // Each face of the box that passes through a place halves what is centred there.
        let share = |at: Vector| {
            let faces = (0..counts.len()).filter(|&axis| at[axis] == 0. || at[axis] == counts[axis] as f64);
            0.5f64.powi(faces.count() as i32)
        };
        for (node, cell) in (0..).zip(&tessellation.cells) {
            assert_near(cell.volume, share(point(&mesh, node)));
            (0..counts.len()).for_each(|axis| assert_near(cell.moments[axis], cell.volume / 12.));
        }
        assert_eq!(tessellation.facets.len(), links);
        for facet in &tessellation.facets {
            let [first, second] = facet.nodes.map(|node| point(&mesh, node));
            assert_near((second - first).norm(), 1.);
            assert_near(facet.area, share((first + second) / 2.));
            if facet.area > 0.9 {
                assert_near((Vector::from(facet.centroid) - (first + second) / 2.).norm(), 0.);
                for axis in 0..counts.len() {
                    assert_near(facet.moments[axis], (1. - (second - first)[axis].abs()) / 12.);
                }
            }
        }
    }
}

#[test]
fn a_triangular_lattice_gives_hexagons_whichever_diagonals_are_meshed() {
    let root = 3f64.sqrt();
    for shear in [-0.5, 0.5] {
        let grid = Grid::new(&[6, 6]);
        let centre = grid.points.iter().position(|&point| point == Vector::new(3., 3., 0.)).unwrap();
        let mesh = grid.map(|at| Vector::new(at.x + shear * at.y, at.y * root / 2., 0.)).mesh();
        let tessellation = checked(&mesh);
        let cell = tessellation.cells[centre];
        assert_near(cell.volume, root / 2.);
        assert_near(cell.moments[0], 5. * root / 144.);
        assert_near(cell.moments[1], 5. * root / 144.);
        let facets = tessellation.facets.iter().filter(|facet| facet.nodes.contains(&(centre as u32)));
        assert_eq!(facets.inspect(|facet| assert_near(facet.area, 1. / root)).count(), 6);
    }
}

#[test]
fn a_regular_simplex_is_shared_equally() {
    let triangle = vec![Vector::zeros(), Vector::x(), Vector::new(0.5, 0.75f64.sqrt(), 0.)];
    let tetrahedron = [[0., 0., 0.], [1., 1., 0.], [1., 0., 1.], [0., 1., 1.]].map(Vector::from).to_vec();
    for (points, links) in [(triangle, 3), (tetrahedron, 6)] {
        let count = points.len();
        for simplex in [(0..count).collect(), [1, 0].into_iter().chain(2..count).collect()] {
            let mesh = Grid { points: points.clone(), simplices: vec![simplex] }.mesh();
            let tessellation = checked(&mesh);
            assert_eq!(tessellation.facets.len(), links);
            tessellation
                .cells
                .iter()
                .for_each(|cell| assert_near(cell.volume, mesh.measure() / count as f64));
        }
    }
}

#[test]
fn an_inner_node_whose_cell_would_reach_the_boundary_is_absorbed() {
    let points = [[0., 0.], [1., 0.], [1., 1.], [0., 1.], [0.4, 0.1]].map(|[x, y]| Vector::new(x, y, 0.));
    let simplices = (0..4).map(|side| vec![side, (side + 1) % 4, 4]).collect();
    let cells = checked(&Grid { points: points.to_vec(), simplices }.mesh()).cells;
    cells[..4].iter().for_each(|cell| assert_near(cell.volume, 0.25));
    assert_eq!((cells[4].owner, cells[4].volume), (0, 0.));
}

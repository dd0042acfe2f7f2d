//! Random Delaunay meshes.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use proptest::prelude::*;
use snapback_mesh::Mesh;
use snapback_mesh::generate::{Corners, Hole, RandomMesh, Refinement};

use crate::bodies::*;
use crate::{Point, assert_same_cells, cells, corners, on_threads, point, seeded};

fn cube(dimension: usize, side: f64) -> RandomMesh {
    RandomMesh::new([vec![0.0; dimension], vec![side; dimension]], 1.0, 1)
}

/// The least and the greatest area or volume that a mesh of the body can have.
fn measure_range(plan: &RandomMesh) -> [f64; 2] {
    let [low, high] = &plan.corners;
    let clipped = |[from, to]: &Corners| -> f64 {
        (0..low.len()).map(|axis| to[axis].min(high[axis]) - from[axis].max(low[axis])).product()
    };
    let solid = clipped(&plan.corners) - plan.notches.iter().map(clipped).sum::<f64>();
    let holes = plan.holes.iter().map(|hole| match (low.len(), hole.axis) {
        (3, None) => 4.0 / 3.0 * PI * hole.radius.powi(3),
        (_, axis) => PI * hole.radius.powi(2) * axis.map_or(1.0, |axis| high[axis] - low[axis]),
    });
    // The facets of a hole are inscribed in it, and docs/meshes.md promises all but 8% of it.
    let holes: f64 = holes.sum();
    [(solid - holes) * (1.0 - 1e-12), (solid - 0.92 * holes) * (1.0 + 1e-12)]
}

fn mean_edge(mesh: &Mesh, counts: impl Fn(&Point) -> bool) -> f64 {
    let mut edges = BTreeSet::new();
    for nodes in cells(mesh, mesh.dimension()).map(|cell| mesh.nodes(cell)) {
        edges.extend(nodes.iter().flat_map(|&a| nodes.iter().filter(move |&&b| a < b).map(move |&b| (a, b))));
    }
    let ends = edges.iter().map(|&(a, b)| (point(mesh, a), point(mesh, b)));
    let lengths: Vec<f64> =
        ends.filter(|(a, b)| counts(&((a + b) / 2.0))).map(|(a, b)| (a - b).norm()).collect();
    lengths.iter().sum::<f64>() / lengths.len() as f64
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn cells_fill_the_body_and_leave_its_voids(dimension in 2..=3usize, seed in 0..1_000_000u64) {
        let plan = body(dimension, seed);
        let mesh = plan.generate().unwrap();
        let [least, greatest] = measure_range(&plan);
        prop_assert!((least..=greatest).contains(&mesh.measure()));
        assert_closed(&mesh);
        for cell in cells(&mesh, dimension) {
            let (corners, centroid) = (corners(&mesh, cell), mesh.centroid(cell).into());
            prop_assert!(signed_measure(&corners) > 0.0);
            for place in [centroid, circumcentre(&corners)] {
                prop_assert!(is_inside(&plan.corners, &place, -1e-6));
                prop_assert!(!plan.notches.iter().any(|notch| is_inside(notch, &place, 1e-6)));
                prop_assert!(plan.holes.iter().all(|hole| distance_from_core(hole, &place) > 0.9 * hole.radius));
            }
        }
    }

    #[test]
    fn cells_are_delaunay_and_faces_are_gabriel(dimension in 2..=3usize, seed in 0..1_000_000u64) {
        assert_empty_balls(&body(dimension, seed).generate().unwrap());
    }

    #[test]
    fn points_are_nodes_and_lines_are_edges(dimension in 2..=3usize, seed in 0..1_000_000u64) {
        let plan = body(dimension, seed);
        let mesh = plan.generate().unwrap();
        prop_assert!(plan.points.iter().all(|wanted| mesh.points().contains(&place(wanted).into())));
        for line in &plan.lines {
            let is_on_line = |corner: &Point| corner.xy() == place(&line[0]).xy();
            let on_line = |face| corners(&mesh, face).into_iter().filter(is_on_line).collect::<Vec<_>>();
            let edges = cells(&mesh, 2).map(on_line).filter(|ends| ends.len() == 2);
            // Each edge of the boundary has two faces.
            let length = edges.map(|ends| (ends[1] - ends[0]).norm()).sum::<f64>() / 2.0;
            prop_assert!((length - line[1][2]).abs() < 1e-12);
        }
    }

    #[test]
    fn units_do_not_change_the_cells(dimension in 2..=3usize, seed in 0..1_000_000u64, power in -9.0..9.0) {
        let plan = body(dimension, seed);
        assert_same_cells(&plan.generate().unwrap(), &scaled(&plan, 10f64.powf(power)).generate().unwrap());
    }
}

#[test]
fn units_do_not_change_the_cells_of_round_numbers() {
    for (dimension, side) in [(2, 10.0), (2, 40.0), (3, 5.0), (3, 7.0)] {
        let mut plan = cube(dimension, side);
        plan.notches
            .push([vec![2.0, -1.0, -1.0], vec![2.5, 3.0, 9.0]].map(|corner| corner[..dimension].to_vec()));
        plan.refine.push(Refinement::new([vec![2.0; dimension], vec![3.0; dimension]], 0.5));
        let mesh = plan.generate().unwrap();
        for factor in [1e-3, 0.1, 25.4, 1.0 / 3.0] {
            assert_same_cells(&mesh, &scaled(&plan, factor).generate().unwrap());
        }
    }
}

#[test]
fn crowded_bodies_are_meshed_alike_in_any_units() {
    let mut meshed = 0;
    for (dimension, seed) in (0..100).flat_map(|seed| [(2, seed), (3, seed)]) {
        let plan = crowded_body(dimension, seed);
        match plan.generate() {
            Ok(mesh) => {
                assert_closed(&mesh);
                assert_empty_balls(&mesh);
                assert_same_cells(&mesh, &scaled(&plan, 0.0254).generate().unwrap());
                meshed += 1;
            }
            Err(error) => assert!(error.key == ["notches"] || error.key == ["points", "0"], "{error}"),
        }
    }
    assert!(meshed > 140, "{meshed}");
}

#[test]
fn each_hole_of_a_porous_plate_is_a_set_on_its_circle() {
    let mut plan = cube(2, 30.0);
    let centres = (0..100).map(|index| [index % 10, index / 10].map(|step| 1.5 + 3.0 * f64::from(step)));
    plan.holes = centres.map(|centre| Hole::new(centre.to_vec(), 1.3, None)).collect();
    let mesh = plan.generate().unwrap();
    let [least, greatest] = measure_range(&plan);
    assert!((least..=greatest).contains(&mesh.measure()));
    assert_closed(&mesh);
    for (hole, number) in plan.holes.iter().zip(1..) {
        let nodes = &mesh.sets()[&format!("hole_{number}")].nodes;
        assert!(
            nodes.iter().all(|&node| (distance_from_core(hole, &point(&mesh, node)) - 1.3).abs() < 1e-12)
        );
    }
}

#[test]
fn threads_do_not_change_a_bit_but_the_seed_does() {
    for mut plan in [cube(2, 150.0), cube(3, 16.0)] {
        let mesh = on_threads(1, || plan.generate().unwrap());
        assert!(mesh == on_threads(3, || plan.generate().unwrap()));
        plan.seed += 1;
        assert!(mesh.points() != plan.generate().unwrap().points());
    }
}

#[test]
fn the_spacing_is_the_mean_edge_length() {
    for (dimension, side) in [(2, 40.0), (3, 12.0)] {
        let mut plan = cube(dimension, side);
        let mean = mean_edge(&plan.generate().unwrap(), |_| true);
        assert!((mean - 1.0).abs() < 0.02, "{mean}");

        let zone = [vec![1.0; dimension], vec![side / 3.0; dimension]];
        plan.refine.push(Refinement::new(zone.clone(), 0.3));
        let mesh = plan.generate().unwrap();
        let (fine, far) =
            (mean_edge(&mesh, |at| is_inside(&zone, at, 0.0)), mean_edge(&mesh, |at| at.x > 0.7 * side));
        assert!((fine / 0.3 - 1.0).abs() < 0.04 && (far - 1.0).abs() < 0.04, "{fine} {far}");
    }
}

#[test]
fn each_side_is_a_set_that_covers_it() {
    let sides = [6.0, 5.0, 4.0];
    let mesh = RandomMesh::new([vec![0.0; 3], sides.to_vec()], 1.0, 1).generate().unwrap();
    for (index, name) in ["left", "right", "bottom", "top", "back", "front"].into_iter().enumerate() {
        let (set, axis) = (&mesh.sets()[name], index / 2);
        assert!(set.nodes.iter().all(|&node| point(&mesh, node)[axis] == sides[axis] * (index % 2) as f64));
        let area: f64 = set.cells.iter().map(|&cell| mesh.cell_measure(cell)).sum();
        assert!((area - 120.0 / sides[axis]).abs() < 1e-12);
    }
}

#[test]
fn a_box_has_no_slivers() {
    let mesh = cube(3, 12.0).generate().unwrap();
    for corners in cells(&mesh, 3).map(|cell| corners(&mesh, cell)) {
        let longest =
            corners.iter().flat_map(|a| corners.iter().map(move |b| (a - b).norm())).fold(0.0, f64::max);
        // A regular tetrahedron has the volume edge³ / √72.
        assert!(signed_measure(&corners) > 0.02 * longest.powi(3) / 72f64.sqrt(), "{corners:?}");
    }
}

//! Random fibre networks.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use proptest::prelude::*;
use snapback_mesh::Mesh;
use snapback_mesh::generate::{Amount, FibreNetwork, Side};

use crate::{assert_same_cells, cells, corners, on_threads, point, seeded};

/// Fibres of one unit in a sheet of 5 by 3.
fn sheet(density: f64, seed: u64, unit: f64) -> FibreNetwork {
    let corners = [vec![-unit, 0.0], vec![4.0 * unit, 3.0 * unit]];
    FibreNetwork::new(corners, unit, Amount::Density(density / unit), seed)
}

fn neighbours(mesh: &Mesh) -> Vec<Vec<u32>> {
    let mut neighbours = vec![Vec::new(); mesh.points().len()];
    for nodes in cells(mesh, 1).map(|cell| mesh.nodes(cell)) {
        (0..2).for_each(|end| neighbours[nodes[end] as usize].push(nodes[1 - end]));
    }
    neighbours
}

fn reached_from(neighbours: &[Vec<u32>], start: &[u32]) -> usize {
    let (mut reached, mut stack) = (BTreeSet::new(), start.to_vec());
    while let Some(node) = stack.pop() {
        if reached.insert(node) {
            stack.extend(&neighbours[node as usize]);
        }
    }
    reached.len()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn every_node_carries_load_between_the_grips(density in 15.0..22.0, seed: u64, is_upright: bool) {
        let mut plan = sheet(density, seed, 1.0);
        let mut grips = [("left", 0, -1.0), ("right", 0, 4.0)];
        if is_upright {
            (plan.grips, grips) = (vec![Side::Bottom, Side::Top], [("bottom", 1, 0.0), ("top", 1, 3.0)]);
        }
        let mesh = plan.generate().unwrap();
        let (neighbours, nodes) = (neighbours(&mesh), 0..mesh.points().len() as u32);
        prop_assert_eq!(mesh.sets().len(), 2);
        for (name, axis, level) in grips {
            let on_side: Vec<u32> = nodes.clone().filter(|&node| point(&mesh, node)[axis] == level).collect();
            prop_assert_eq!(&mesh.sets()[name].nodes, &on_side);
            prop_assert_eq!(reached_from(&neighbours, &on_side), neighbours.len());
        }
        for (node, around) in nodes.zip(&neighbours) {
            prop_assert!(around.len() > 1 || mesh.sets().values().any(|set| set.nodes.contains(&node)));
            prop_assert_eq!(around.len(), BTreeSet::from_iter(around).len());
            let [x, y, z] = mesh.points()[node as usize];
            prop_assert!((-1.0..=4.0).contains(&x) && (0.0..=3.0).contains(&y) && z == 0.0);
        }
    }

    #[test]
    fn cells_cross_only_at_nodes_and_none_is_tiny(density in 15.0..22.0, seed: u64) {
        let mesh = sheet(density, seed, 1.0).generate().unwrap();
        // A hundredth of the mean distance between crossings, which is π / (2 density).
        let shortest = 0.01 * PI / (2.0 * density);
        let links: Vec<_> = cells(&mesh, 1).map(|cell| corners(&mesh, cell)).collect();
        for (index, link) in links.iter().enumerate() {
            prop_assert!((link[1] - link[0]).norm() >= shortest);
            for other in &links[..index] {
                // A merge may shift a link by about the shortest length.
                let straddles = |[a, b]: [&Vec<crate::Point>; 2]| {
                    let offset = |end: usize| (a[1] - a[0]).normalize().cross(&(b[end] - a[0])).z;
                    offset(0).min(offset(1)) < -2.0 * shortest && offset(0).max(offset(1)) > 2.0 * shortest
                };
                prop_assert!(!(straddles([link, other]) && straddles([other, link])));
            }
        }
    }

    #[test]
    fn division_keeps_the_length(seed: u64, longest in 0.02..0.3) {
        let mut plan = sheet(15.0, seed, 1.0);
        let whole = plan.generate().unwrap();
        plan.longest_element = Some(longest);
        let mesh = plan.generate().unwrap();
        let parts: f64 = cells(&whole, 1).map(|cell| (whole.cell_measure(cell) / longest).ceil()).sum();
        prop_assert_eq!(mesh.cell_count(), parts as usize);
        prop_assert!(cells(&mesh, 1).all(|cell| mesh.cell_measure(cell) <= longest * (1.0 + 1e-12)));
        prop_assert!((mesh.measure() / whole.measure() - 1.0).abs() < 1e-12);
    }

    #[test]
    fn neither_units_nor_threads_change_the_cells(seed: u64, power in -9.0..9.0) {
        let generate = |unit: f64| sheet(30.0, seed, unit).generate().unwrap();
        let mesh = on_threads(1, || generate(1.0));
        prop_assert!(mesh == on_threads(3, || generate(1.0)));
        assert_same_cells(&mesh, &generate(10f64.powf(power)));
    }
}

/// Two fibres of length L in an area S cross with the chance 2 L² / (π S), so n fibres have n² L² / (π S) crossings.
#[test]
fn a_dense_sheet_has_the_crossings_and_the_length_of_theory() {
    let (count, length, side) = (3800.0, 2.5, 18.0);
    let mesh =
        FibreNetwork::new([vec![0.0; 2], vec![side; 2]], length, Amount::Count(count), 1).generate().unwrap();
    let crossings = (count * length / side).powi(2) / PI;
    // Merging takes away 2% of the crossings, as each has two links of which 1% are too short.
    assert!((mesh.points().len() as f64 / (0.98 * crossings) - 1.0).abs() < 0.03, "{}", mesh.points().len());
    // Each fibre loses two dangling ends, each as long as the mean distance between crossings.
    let kept = length - 2.0 * count * length / (2.0 * crossings);
    assert!((mesh.measure() / (count * kept) - 1.0).abs() < 0.02, "{}", mesh.measure());

    let (mut quarters, total) = ([0.0; 4], mesh.measure());
    for ends in cells(&mesh, 1).map(|cell| corners(&mesh, cell)) {
        let link = ends[1] - ends[0];
        quarters[(4.0 * link.y.atan2(link.x).rem_euclid(PI) / PI) as usize % 4] += link.norm() / total;
    }
    assert!(quarters.iter().all(|share| (share - 0.25).abs() < 0.025), "{quarters:?}");
}

//! Random bodies to mesh, and the checks that every mesh of them must pass.

use std::collections::HashMap;

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use snapback_mesh::Mesh;
use snapback_mesh::generate::{Corners, Hole, RandomMesh, Refinement};

use crate::{Point, cells, corners, point};

/// A body of spacing 1. Notches lie in its left half and never meet, and a hole lies in its right half.
pub fn body(dimension: usize, seed: u64) -> RandomMesh {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let mut between = |low: f64, high: f64| random.random_range(low..high);
    let sides = [between(8.0, 12.0), between(5.0, 8.0), between(2.5, 4.0)];
    let [width, height, depth] = sides;
    let cut = |coordinates: [f64; 3]| coordinates[..dimension].to_vec();
    let mut plan = RandomMesh::new([cut([0.0; 3]), cut(sides)], 1.0, seed);

    for start in [0.1 * width, 0.3 * width] {
        let (x, gap) = (start + between(0.0, 0.5), 10f64.powf(between(-3.0, 0.0)));
        let [y, z] =
            [height, depth].map(|side| if between(0.0, 1.0) < 0.7 { -1.0 } else { between(0.0, 0.3) * side });
        if between(0.0, 1.0) < 0.7 {
            plan.notches.push([cut([x, y, z]), cut([x + gap, between(0.4, 0.9) * height, depth + 1.0])]);
        }
    }
    if between(0.0, 1.0) < 0.6 {
        let axis = (dimension == 3 && between(0.0, 1.0) < 0.5).then_some(2);
        plan.holes.push(Hole::new(cut([0.75 * width, height / 2.0, depth / 2.0]), between(0.5, 1.1), axis));
    }
    if between(0.0, 1.0) < 0.5 {
        let low = [between(0.0, width), between(0.0, height), between(0.0, depth)];
        plan.refine.push(Refinement::new([cut(low), cut(low.map(|low| low + 0.5))], between(0.4, 1.0)));
    }
    plan.points.push(cut([between(0.0, width), height, between(0.0, depth)]));
    plan.points.push(cut([0.55 * width, between(0.0, height), between(0.0, depth)]));
    if dimension == 3 {
        let x = between(0.0, width);
        plan.lines.push([vec![x, height, 0.0], vec![x, height, depth]]);
    }
    plan
}

/// A body whose notches and point have round coordinates, so that they overlap, touch and nearly touch.
/// The notches may cut it to pieces, and the point may lie in them.
pub fn crowded_body(dimension: usize, seed: u64) -> RandomMesh {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let mut pick = |choices: &[f64]| choices[random.random_range(0..choices.len())];
    let mut plan = RandomMesh::new([vec![0.0; dimension], vec![3.0; dimension]], 1.0, seed);
    let levels = [0.0, 0.0, 0.5, 0.99, 1.0, 1.001, 1.5, 2.0, 2.5];
    for _ in 0..3 {
        let low: Vec<f64> = (0..dimension).map(|_| pick(&levels)).collect();
        let high = low.iter().map(|low| low + pick(&[0.001, 0.01, 0.5, 1.0, 3.0])).collect();
        plan.notches.push([low, high]);
    }
    plan.points.push((0..dimension).map(|_| pick(&levels)).collect());
    plan
}

/// The same body in other units.
pub fn scaled(plan: &RandomMesh, factor: f64) -> RandomMesh {
    let mut plan = plan.clone();
    let boxes = plan.notches.iter_mut().chain(&mut plan.lines).chain([&mut plan.corners]);
    boxes.flatten().chain(&mut plan.points).flatten().for_each(|value| *value *= factor);
    for hole in &mut plan.holes {
        hole.centre.iter_mut().chain([&mut hole.radius]).for_each(|value| *value *= factor);
    }
    for zone in &mut plan.refine {
        zone.corners.iter_mut().flatten().chain([&mut zone.spacing]).for_each(|value| *value *= factor);
    }
    plan.spacing *= factor;
    plan
}

pub fn place(coordinates: &[f64]) -> Point {
    Point::from_fn(|axis, _| coordinates.get(axis).copied().unwrap_or(0.0))
}

pub fn is_inside([low, high]: &Corners, point: &Point, margin: f64) -> bool {
    (0..low.len()).all(|axis| low[axis] + margin < point[axis] && point[axis] < high[axis] - margin)
}

pub fn distance_from_core(hole: &Hole, point: &Point) -> f64 {
    let mut arm = point - place(&hole.centre);
    if let Some(axis) = hole.axis {
        arm[axis] = 0.0;
    }
    arm.norm()
}

/// The centre of the smallest ball through the corners: it is in their span, and as far from each as from the first.
pub fn circumcentre(corners: &[Point]) -> Point {
    let arms: Vec<Point> = corners[1..].iter().map(|corner| corner - corners[0]).collect();
    let products = DMatrix::from_fn(arms.len(), arms.len(), |i, j| arms[i].dot(&arms[j]));
    let halves = DVector::from_fn(arms.len(), |i, _| arms[i].norm_squared() / 2.0);
    let weights = products.lu().solve(&halves).unwrap();
    arms.iter().zip(&weights).fold(corners[0], |centre, (arm, &weight)| centre + arm * weight)
}

/// The signed area or volume of a cell.
pub fn signed_measure(corners: &[Point]) -> f64 {
    let normal = (corners[1] - corners[0]).cross(&(corners[2] - corners[0]));
    corners.get(3).map_or(normal.z / 2.0, |apex| normal.dot(&(apex - corners[0])) / 6.0)
}

/// The smallest ball around each cell and each face holds no node: the conditions of Delaunay and of Gabriel.
#[track_caller]
pub fn assert_empty_balls(mesh: &Mesh) {
    for cell in 0..mesh.cell_count() as u32 {
        let corners = corners(mesh, cell);
        let centre = circumcentre(&corners);
        let radius = (1.0 - 1e-6) * (corners[0] - centre).norm();
        let is_within = |&node: &u32| (point(mesh, node) - centre).norm_squared() < radius * radius;
        assert_eq!((0..mesh.points().len() as u32).find(is_within), None, "in the ball of {corners:?}");
    }
}

/// Each side belongs to two cells, or to one cell and a face that looks away from it.
#[track_caller]
pub fn assert_closed(mesh: &Mesh) {
    let sorted = |mut nodes: Vec<u32>| {
        nodes.sort_unstable();
        nodes
    };
    let mut apices: HashMap<Vec<u32>, Vec<u32>> = HashMap::new();
    for nodes in cells(mesh, mesh.dimension()).map(|cell| mesh.nodes(cell)) {
        for &apex in nodes {
            let side = nodes.iter().copied().filter(|&node| node != apex).collect();
            apices.entry(sorted(side)).or_default().push(apex);
        }
    }
    for face in cells(mesh, mesh.dimension() - 1) {
        let [apex] = apices.remove(&sorted(mesh.nodes(face).to_vec())).unwrap()[..] else {
            panic!("an inner face")
        };
        assert!(signed_measure(&[vec![point(mesh, apex)], corners(mesh, face)].concat()) > 0.0);
        assert!(mesh.sets().values().any(|set| set.cells.binary_search(&face).is_ok()));
    }
    assert!(apices.values().all(|apices| apices.len() == 2));
}

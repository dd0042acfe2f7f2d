//! Where a crack meets the boundary: it leaves a notch from the root, and never runs along a free face.
//!
//! Lengths here are in cell sizes.

use snapback_materials::tensor::Vector;

use super::NodeLevel;
use crate::body::{Body, Side};

/// sin 30°: the boundary is a notch where it is concave by more than this.
const NOTCH_TURN: f64 = 0.5;
/// A notch root this near the crack is taken to be on it.
const ROOT_CAPTURE: f64 = 0.3;
/// How far into the void the crack passes a root, and the least slope at which that is measured.
const ROOT_CLEARANCE: f64 = 0.05;
const LEAST_SLOPE: f64 = 0.1;
/// A face this near the crack, and at least this parallel to it, is moved to the material's side of it.
const FACE_CAPTURE: f64 = 0.5;
const FACE_ALIGNMENT: f64 = 0.6;
const FACE_CLEARANCE: f64 = 0.01;
const LEAST_AREA_SHARE: f64 = 0.4;
/// Levels nearer zero than this are positive, so that round-off cannot scatter a row of nodes on the crack.
const LEAST_LEVEL: f64 = 1e-6;

/// The crack near one node.
pub(crate) struct Plane {
    pub normal: Vector,
    pub size: f64,
}

/// The boundary at one node.
pub(crate) struct Corner {
    /// The mean outward normal, weighted by angle; zero at the tip of a slit.
    pub outward: Vector,
    pub is_notch: bool,
    /// In 3D, the concave edges.
    pub(super) along_root: Vec<RootEdge>,
}

/// A concave edge of the boundary, seen from one end.
pub(super) struct RootEdge {
    pub next: u32,
    /// From one flank of the notch to the other.
    pub across: Vector,
    /// Out of the notch, midway between its flanks.
    pub back: Vector,
}

fn boundary_at(body: &Body, node: u32) -> impl Iterator<Item = Side> + '_ {
    body.sides_at(node)
        .filter(|&side| body.across(side).is_none() && outline(body, side).len() >= body.dimension)
}

/// The corners of a side in their order, each once although a collapsed cell may repeat some.
fn outline(body: &Body, side: Side) -> Vec<u32> {
    let nodes: Vec<u32> = body.side_nodes(side).collect();
    (0..nodes.len())
        .filter(|&place| !nodes[..place].contains(&nodes[place]))
        .map(|place| nodes[place])
        .collect()
}

/// The corners that the edges of a side join to one of them.
fn spokes(body: &Body, side: Side, node: u32) -> Vec<u32> {
    let mut corners = outline(body, side);
    let place = corners.iter().position(|&corner| corner == node).unwrap_or(0);
    corners.rotate_left(place);
    let mut spokes = vec![corners[1], corners[corners.len() - 1]];
    spokes.dedup();
    spokes
}

fn area_vector(body: &Body, side: Side) -> Vector {
    body.side_shares(side).map(|(_, _, outward)| outward).sum()
}

impl Corner {
    /// `None` inside the body.
    pub fn at(body: &Body, node: u32) -> Option<Self> {
        let faces: Vec<(Vec<u32>, Vector)> = boundary_at(body, node)
            .map(|side| (spokes(body, side, node), area_vector(body, side).normalize()))
            .collect();
        let spoke = |other: u32| (body.point(other) - body.point(node)).normalize();
        let angle = |others: &[u32]| {
            if let [first, .., last] = *others { spoke(first).angle(&spoke(last)) } else { 1.0 }
        };
        let total: f64 = faces.iter().map(|(others, _)| angle(others)).sum();
        let outward = faces.iter().map(|(others, normal)| angle(others) * normal).sum::<Vector>() / total;

        let is_concave = |(first, normal): &(Vec<u32>, Vector),
                          (second, other_normal): &(Vec<u32>, Vector)| {
            // The faces meet at this node in 2D, and along an edge from it in 3D.
            let meet = body.dimension == 2 || second.iter().any(|other| first.contains(other));
            let Some(&far) = second.iter().find(|other| !first.contains(other)) else { return false };
            let turned = normal.dot(other_normal) < 0.0 || normal.cross(other_normal).norm() > NOTCH_TURN;
            meet && turned && spoke(far).dot(normal) > -LEAST_LEVEL
        };
        let (mut is_notch, mut along_root) = (false, Vec::new());
        for (index, face) in faces.iter().enumerate() {
            for other in faces[..index].iter().filter(|other| is_concave(face, other)) {
                is_notch = true;
                for &next in face.0.iter().filter(|node| other.0.contains(node)) {
                    let across = (face.1 - other.1).normalize();
                    let (back, flank) =
                        (across.cross(&spoke(next)), face.0.iter().map(|&node| spoke(node)).sum::<Vector>());
                    along_root.push(RootEdge { next, across, back: back * back.dot(&flank).signum() });
                }
            }
        }
        let outward = outward.try_normalize(1e-3).unwrap_or_default();
        (!faces.is_empty()).then_some(Self { outward, is_notch, along_root })
    }

    /// The level of this node when the crack passes just outside it.
    pub fn passing_level(&self, plane: &Plane) -> f64 {
        let slope = plane.normal.dot(&self.outward);
        ROOT_CLEARANCE * plane.size * if slope.abs() < LEAST_SLOPE { LEAST_SLOPE } else { -slope }
    }
}

/// The level that a node takes instead of `level`, and whether it is the root of the crack's notch.
fn adjust(body: &Body, plane: &Plane, node: u32, level: f64) -> (f64, bool) {
    let distance = level.abs() / plane.size;
    if let Some(corner) = (distance < FACE_CAPTURE).then(|| Corner::at(body, node)).flatten() {
        if corner.is_notch && distance < ROOT_CAPTURE {
            return (corner.passing_level(plane), true);
        }
        let slope = plane.normal.dot(&corner.outward);
        if slope.abs() > FACE_ALIGNMENT && level * slope > -LEAST_LEVEL * plane.size {
            return (-FACE_CLEARANCE * plane.size * slope.signum(), false);
        }
    }
    (if distance < LEAST_LEVEL { LEAST_LEVEL * plane.size } else { level }, false)
}

/// What to record for a node whose fitted level is `level`. `known` gives the levels that are set already.
pub(crate) fn settle(
    body: &Body,
    plane: &Plane,
    node: u32,
    level: f64,
    known: &dyn Fn(u32) -> Option<f64>,
) -> NodeLevel {
    let (level, is_root) = adjust(body, plane, node, level);
    NodeLevel { level, notch_share: is_root.then(|| real_area_share(body, plane, node, known)) }
}

/// The elements' areas run to the midpoints of cut edges, so about half a cell down the face of a sharp
/// notch. That false ligament would add several percent to the peak load; this is the share that is real.
fn real_area_share(body: &Body, plane: &Plane, root: u32, known: &dyn Fn(u32) -> Option<f64>) -> f64 {
    let placed = |node: u32| {
        let (level, is_root) =
            adjust(body, plane, node, plane.normal.dot(&(body.point(node) - body.point(root))));
        let level = known(node).unwrap_or(level);
        (if is_root { LEAST_LEVEL * level } else { level }, is_root)
    };
    // A face or cell with several roots is shared among them.
    let levels_and_roots = |nodes: &mut dyn Iterator<Item = u32>| {
        let (levels, roots): (Vec<f64>, Vec<bool>) = nodes.map(placed).unzip();
        (levels, roots.iter().filter(|&&is_root| is_root).count().max(1) as f64)
    };

    let mut false_area = 0.0;
    for side in boundary_at(body, root) {
        let (levels, roots) = levels_and_roots(&mut outline(body, side).into_iter());
        let above = body.side_shares(side).filter(|&(node, ..)| placed(node).0 > 0.0);
        let nodal_area: Vector = above.map(|(.., outward)| outward).sum();
        false_area +=
            (nodal_area - area_vector(body, side) * positive_share(&levels)).dot(&plane.normal) / roots;
    }
    let mut area = 0.0;
    for &cell in body
        .adjacency
        .around(root)
        .iter()
        .filter(|&&cell| body.is_tracked(cell) || body.part(cell).band.is_some())
    {
        let (levels, roots) = levels_and_roots(&mut body.mesh.nodes(cell).iter().copied());
        let (form, positive) =
            (body.linear_cell(cell), levels.iter().map(|&level| level > 0.0).collect::<Vec<_>>());
        area += form.volume() * form.parting_gradient(&positive).dot(&plane.normal) / roots;
    }
    if area > 0.0 { (1.0 - false_area / area).clamp(LEAST_AREA_SHARE, 1.0) } else { 1.0 }
}

/// The share of an edge or face on which a linear function with these nodal values is positive.
pub(crate) fn positive_share(levels: &[f64]) -> f64 {
    if levels.len() == 4 {
        let middle = levels.iter().sum::<f64>() / 4.0;
        return (0..4)
            .map(|edge| positive_share(&[levels[edge], levels[(edge + 1) % 4], middle]))
            .sum::<f64>()
            / 4.0;
    }
    let (positive, negative): (Vec<f64>, Vec<f64>) = levels.iter().partition(|&&level| level > 0.0);
    let tip = |lone: f64, others: &[f64]| others.iter().map(|other| lone / (lone - other)).product::<f64>();
    match (positive.as_slice(), negative.as_slice()) {
        ([], _) => 0.0,
        (&[lone], others) => tip(lone, others),
        (others, &[lone]) => 1.0 - tip(lone, others),
        _ => positive.len() as f64 / levels.len() as f64,
    }
}

//! Nodes that follow the faces or nodes that they lie on.

use nalgebra::{Matrix2, Matrix3x2, Vector2};
use rayon::prelude::*;
use snapback_materials::tensor::Vector;
use snapback_mesh::Shape;

use crate::body::{Body, Leaders};
use crate::description::Dof;
use crate::error::{InputError, Key, show_number};
use crate::setup::regions::Region;

/// The gap that two meshes of one curved surface may leave, as a share of the size of a face.
const LARGEST_GAP: f64 = 0.25;
/// Nodes closer than this share of the body's size are at the same place.
const SAME_PLACE: f64 = 1e-6;
const PROJECTION_ITERATIONS: usize = 8;

/// Something to be tied to: a face, or a node as a face of one point.
struct Target {
    shape: Shape,
    nodes: Vec<u32>,
    centre: Vector,
    radius: f64,
    /// How far from it a node may be.
    reach: f64,
}

pub(super) fn followers(
    key: &Key,
    body: &Body,
    tied: &Region,
    to: &Region,
    axes: &[Dof],
) -> Result<Vec<(usize, Leaders)>, InputError> {
    let targets = targets(body, to);
    let nodes: Vec<u32> =
        tied.nodes.iter().copied().filter(|node| to.nodes.binary_search(node).is_err()).collect();
    if nodes.is_empty() {
        return Err(key
            .at("tie")
            .error("all these nodes are in the set `to` as well, so nothing is tied; remove this"));
    }
    let found: Vec<_> = nodes.par_iter().map(|&node| nearest(body, &targets, &body.point(node))).collect();
    let mut followers = Vec::new();
    for (&node, found) in nodes.iter().zip(found) {
        let (target, weights) = found.ok_or_else(|| {
            let gaps = to.nodes.iter().map(|&other| (body.point(other) - body.point(node)).norm());
            key.at("tie").error(format!(
                "{} does not lie on the set `to`, whose nearest node is {} away; tie the smaller surface to the \
                 larger, or close the gap",
                body.show_node(node),
                show_number(gaps.fold(f64::INFINITY, f64::min))
            ))
        })?;
        for &dof in axes {
            let leaders =
                target.nodes.iter().map(|&leader| body.unknown(leader, dof)).zip(weights.iter().copied());
            followers.push((body.unknown(node, dof), leaders.collect()));
        }
    }
    Ok(followers)
}

fn targets(body: &Body, to: &Region) -> Vec<Target> {
    let target = |shape: Shape, nodes: Vec<u32>, least_reach: f64| {
        let centre = nodes.iter().map(|&node| body.point(node)).sum::<Vector>() / nodes.len() as f64;
        let radius = nodes.iter().map(|&node| (body.point(node) - centre).norm()).fold(0.0, f64::max);
        Target { shape, nodes, centre, radius, reach: least_reach.max(2.0 * LARGEST_GAP * radius) }
    };
    let faces = to.surface(body);
    if !faces.is_empty() {
        return faces
            .into_iter()
            .map(|side| target(body.side_shape(side), body.side_nodes(side).collect(), 0.0))
            .collect();
    }
    let [low, high] = body.mesh.bounds().map(Vector::from);
    let reach = if to.nodes.len() == 1 { f64::INFINITY } else { SAME_PLACE * (high - low).norm() };
    to.nodes.iter().map(|&node| target(Shape::Point1, vec![node], reach)).collect()
}

/// The nearest target within reach, and the weights of its nodes at its nearest point.
fn nearest<'a>(body: &Body, targets: &'a [Target], point: &Vector) -> Option<(&'a Target, Vec<f64>)> {
    let near = targets.iter().filter(|target| (target.centre - point).norm() <= target.radius + target.reach);
    let projected = near.map(|target| (target, project(body, target, point)));
    let reached = projected.filter(|(target, (gap, _))| *gap <= target.reach);
    reached.min_by(|(_, a), (_, b)| a.0.total_cmp(&b.0)).map(|(target, (_, weights))| (target, weights))
}

/// The gap to the nearest point of a target, and the weights of the nodes there.
fn project(body: &Body, target: &Target, point: &Vector) -> (f64, Vec<f64>) {
    let Foot { gap, at, .. } = nearest_on_face(body, target.shape, &target.nodes, point);
    (gap, target.shape.functions([at.x, at.y, 0.0]).map(|(value, _)| value).collect())
}

/// The point of a face that is nearest to another.
pub(crate) struct Foot {
    pub gap: f64,
    at: Vector2<f64>,
    /// Along the axes of the reference face.
    pub tangents: Matrix3x2<f64>,
}

pub(crate) fn nearest_on_face(body: &Body, shape: Shape, nodes: &[u32], point: &Vector) -> Foot {
    let is_triangle = matches!(shape, Shape::Tri3 | Shape::Tri6);
    let locate = |at: &Vector2<f64>| {
        let (mut gap, mut tangents) = (*point, Matrix3x2::zeros());
        for (&node, (value, slope)) in nodes.iter().zip(shape.functions([at.x, at.y, 0.0])) {
            gap -= value * body.point(node);
            tangents +=
                (body.point(node) - body.point(nodes[0])) * Vector2::new(slope[0], slope[1]).transpose();
        }
        (gap, tangents)
    };
    let mut at = Vector2::repeat(if is_triangle { 1.0 / 3.0 } else { 0.0 });
    for _ in 0..PROJECTION_ITERATIONS {
        let (gap, tangents) = locate(&at);
        let mut metric: Matrix2<f64> = tangents.transpose() * tangents;
        (shape.dimension()..2).for_each(|unused| metric[(unused, unused)] = 1.0);
        at += metric.try_inverse().unwrap_or_default() * tangents.transpose() * gap;
        at = at.map(|along| along.clamp(if is_triangle { 0.0 } else { -1.0 }, 1.0));
        if is_triangle {
            at /= at.sum().max(1.0);
        }
    }
    let (gap, tangents) = locate(&at);
    Foot { gap: gap.norm(), at, tangents }
}

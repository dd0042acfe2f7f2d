//! The root of a notch in 3D, which a crack leaves along its whole length.
//!
//! Under a skew notch the principal plane crosses the root. Cracks on that plane would form a row of steps, which
//! hook into each other. So one crack starts along the root, and twists as it grows away from it.

use snapback_materials::tensor::Vector;

use super::notch::{Corner, Plane, RootEdge};
use super::{Cracks, NodeLevel};
use crate::body::Body;

/// sin 55°: a root that is more skew to the principal plane is crossed, not followed.
const MOST_SKEW: f64 = 0.82;
/// sin 15°: the root is followed for as long as it stays this close to the plane of the crack.
const IN_PLANE: f64 = 0.26;
/// The least distance of the crack from a node behind the root, in cell sizes.
const FLANK_CLEARANCE: f64 = 0.02;

fn edges_at(body: &Body, node: u32) -> Vec<RootEdge> {
    Corner::at(body, node).map_or(Vec::new(), |corner| corner.along_root)
}

fn direction(body: &Body, from: u32, to: u32) -> Vector {
    (body.point(to) - body.point(from)).normalize()
}

/// The normal nearest to `normal` of a plane that holds the one of `edges` that is nearest to lying in it.
fn holding(edges: impl Iterator<Item = Vector>, normal: &Vector) -> Option<Vector> {
    let edge = edges.min_by(|a, b| a.dot(normal).abs().total_cmp(&b.dot(normal).abs()))?;
    (edge.dot(normal).abs() < MOST_SKEW).then(|| (normal - edge * edge.dot(normal)).normalize())
}

/// Turns the plane of a crack that starts at `first` into the root there, and returns the nodes along that root.
pub(super) fn follow_root(body: &Body, first: u32, corner: &Corner, plane: &mut Plane) -> Vec<u32> {
    let edges = corner.along_root.iter().map(|edge| direction(body, first, edge.next));
    let Some(normal) = holding(edges, &plane.normal) else { return Vec::new() };
    plane.normal = normal;
    let (mut root, mut visited) = (vec![first], 0);
    while let Some(&node) = root.get(visited) {
        for RootEdge { next, .. } in edges_at(body, node) {
            let can_crack = body.adjacency.around(next).iter().any(|&cell| body.is_tracked(cell));
            if can_crack && direction(body, node, next).dot(&normal).abs() < IN_PLANE && !root.contains(&next)
            {
                root.push(next);
            }
        }
        visited += 1;
    }
    root
}

impl Cracks {
    /// Puts the nodes of a root on the crack. Those behind it take the side of their flank, or a crack that leaves
    /// at an angle would also run backwards, down beside the notch.
    pub(super) fn take_root(&mut self, body: &Body, crack: usize, plane: &Plane, root: &[u32]) {
        for &node in root {
            let Some(edge) = edges_at(body, node).into_iter().find(|edge| root.contains(&edge.next)) else {
                continue;
            };
            for &cell in body.adjacency.around(node) {
                let flank = (body.centroid(cell) - body.point(node)).dot(&edge.across);
                let side = (flank * edge.across.dot(&plane.normal)).signum();
                for &other in body.mesh.nodes(cell) {
                    let way = body.point(other) - body.point(node);
                    let is_behind =
                        way.dot(&edge.back) > FLANK_CLEARANCE * plane.size && !root.contains(&other);
                    if is_behind && self.level(crack, other).is_none() {
                        let level = side * (side * way.dot(&plane.normal)).max(FLANK_CLEARANCE * plane.size);
                        self.set_level(crack, other, NodeLevel { level, notch_share: None });
                    }
                }
            }
        }
        for &node in root {
            if self.level(crack, node).is_none() {
                self.place_node(body, crack, plane, node, 0.0);
            }
        }
    }

    /// Keeps the root that a crack leaves from in the plane of its cells there.
    pub(super) fn along_root(&self, body: &Body, crack: usize, cell: u32, normal: Vector) -> Vector {
        let is_root =
            |node: &u32| self.cracks[crack].nodes.get(node).is_some_and(|known| known.notch_share.is_some());
        let edges = body.mesh.nodes(cell).iter().filter(|node| is_root(node)).flat_map(|&node| {
            edges_at(body, node)
                .into_iter()
                .map(|edge| edge.next)
                .filter(is_root)
                .map(move |next| direction(body, node, next))
        });
        holding(edges, &normal).unwrap_or(normal)
    }
}

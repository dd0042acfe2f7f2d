//! Cracks as geometry: chains of straight cuts, each across one cell.
//!
//! A crack that would pass close to a node goes through it. The short cuts round that node then have no length and
//! share one vertex, where otherwise they would bear the forces of whole cells on next to no area. Such a node counts
//! to the positive side. The tip remembers the line that it would have taken, so the mesh cannot lead it astray.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use snapback_materials::tensor::{Vector, entries};

use crate::body::{Body, Side};
use crate::cracks::{Corner, local_size};

/// A crack goes through a node that is this near, in cell sizes.
pub(super) const CAPTURE: f64 = 0.15;
/// A crack leaves the boundary only at an angle whose sine is above this.
const LEAST_ENTRY: f64 = 0.3;

/// Where a crack crosses the side between two nodes.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Vertex {
    pub positive: u32,
    pub negative: u32,
    /// The share of the way from `positive` to `negative`.
    pub share: f64,
}

impl Vertex {
    pub fn point(&self, body: &Body) -> Vector {
        body.point(self.positive).lerp(&body.point(self.negative), self.share)
    }
}

/// The piece of a crack in one cell.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Cut {
    pub cell: u32,
    pub crack: usize,
    pub vertices: [usize; 2],
    pub positive: [bool; 4],
    #[serde(with = "entries")]
    pub normal: Vector,
    /// The factor on its strength in shear, from the pressure under which it was made.
    pub shear_gain: f64,
}

/// The end of a crack, on a side of the cell ahead.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Tip {
    pub crack: usize,
    pub cell: u32,
    /// The positive and the negative node of that side.
    side: [u32; 2],
    vertex: usize,
    /// Where the tip would be if nodes did not capture it.
    #[serde(with = "entries")]
    pub point: Vector,
    #[serde(with = "entries")]
    pub normal: Vector,
    /// That of its next cut.
    pub shear_gain: f64,
    /// 1 if the positive side is on the left of the way ahead, else -1.
    hand: f64,
    /// Whether it has reached a node of the boundary, and has only the cells round that node left to cut.
    is_ending: bool,
}

impl Tip {
    pub fn heading(&self) -> Vector {
        -self.hand * left(&self.normal)
    }

    pub fn turn_to(&mut self, heading: &Vector) {
        self.normal = self.hand * left(heading);
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Paths {
    pub(super) vertices: Vec<Vertex>,
    pub(super) cuts: Vec<Cut>,
    /// The place in `cuts` of each cell that is cut.
    pub(super) places: BTreeMap<u32, usize>,
    pub(super) tips: Vec<Tip>,
}

pub(super) fn left(vector: &Vector) -> Vector {
    Vector::new(-vector.y, vector.x, 0.0)
}

impl Paths {
    pub(super) fn crack_count(&self) -> usize {
        self.cuts.iter().map(|cut| cut.crack + 1).max().unwrap_or(0)
    }

    pub(super) fn is_cut(&self, cell: u32) -> bool {
        self.places.contains_key(&cell)
    }

    /// A tip on a side of a cell, with a new vertex.
    pub(super) fn enter(
        &mut self,
        body: &Body,
        crack: usize,
        cell: u32,
        vertex: Vertex,
        heading: &Vector,
    ) -> Tip {
        let span = body.point(vertex.positive) - body.point(vertex.negative);
        let inward = body.centroid(cell) - body.point(vertex.negative);
        let hand = left(&inward).dot(&span).signum();
        self.vertices.push(vertex);
        Tip {
            crack,
            cell,
            side: [vertex.positive, vertex.negative],
            vertex: self.vertices.len() - 1,
            point: vertex.point(body),
            normal: hand * left(heading),
            shear_gain: 1.0,
            hand,
            is_ending: false,
        }
    }

    /// The tip that leaves the same vertex as a new one does, the other way.
    pub(super) fn opposite(body: &Body, tip: &Tip) -> Option<Tip> {
        Some(Tip { cell: beyond(body, tip.cell, tip.side)?, hand: -tip.hand, ..*tip })
    }

    /// Extends a crack by one cut that has a length, within the cells that it `may_cut`. Returns the new tip, unless
    /// the crack has ended.
    pub(super) fn extend(&mut self, body: &Body, mut tip: Tip, may_cut: &dyn Fn(u32) -> bool) -> Option<Tip> {
        let start = tip.vertex;
        while tip.vertex == start || tip.is_ending {
            if self.is_cut(tip.cell) || !may_cut(tip.cell) {
                return None;
            }
            tip = self.cross(body, tip)?;
        }
        Some(tip)
    }

    /// Cuts the cell ahead. Returns `None` if that reaches the boundary.
    fn cross(&mut self, body: &Body, tip: Tip) -> Option<Tip> {
        let nodes = body.mesh.nodes(tip.cell);
        let count = nodes.len();
        let first = nodes.iter().position(|&node| node == tip.side[0])?;
        let stride = if nodes[(first + 1) % count] == tip.side[1] { count - 1 } else { 1 };
        // The way round the cell from the positive node of the tip's side to its negative one.
        let round: Vec<usize> = (0..count).map(|step| (first + step * stride) % count).collect();

        let (here, reach) = (self.vertices[tip.vertex], CAPTURE * local_size(body, tip.cell));
        let is_on_node = here.share == 0.0;
        let is_ahead = |node: u32| tip.heading().dot(&(body.point(node) - here.point(body))) > reach;
        let level = |step: usize| {
            let node = nodes[round[step]];
            let level = tip.normal.dot(&(body.point(node) - tip.point));
            let is_passed = is_on_node && !is_ahead(node) && !is_ahead(tip.side[1]);
            match step {
                0 if is_on_node => 0.0,
                0 => level.max(reach),
                _ if step == count - 1 || tip.is_ending || is_passed => level.min(-reach),
                _ if level.abs() < reach && is_ahead(node) => 0.0,
                _ => level.abs().max(reach).copysign(level),
            }
        };
        let exit = (1..count).find(|&step| level(step) < 0.0)?;
        let side = [nodes[round[exit - 1]], nodes[round[exit]]];
        let mut next = Tip { side, ..tip };
        if exit > 1 || !is_on_node {
            let share = level(exit - 1) / (level(exit - 1) - level(exit));
            let vertex = Vertex { positive: side[0], negative: side[1], share };
            next.point += tip.heading() * tip.heading().dot(&(vertex.point(body) - tip.point));
            next.is_ending = share == 0.0 && Corner::at(body, side[0]).is_some();
            next.vertex = self.vertices.len();
            self.vertices.push(vertex);
        }

        let mut positive = [false; 4];
        round[..exit].iter().for_each(|&corner| positive[corner] = true);
        self.places.insert(tip.cell, self.cuts.len());
        let (Tip { cell, crack, normal, shear_gain, .. }, vertices) = (tip, [tip.vertex, next.vertex]);
        self.cuts.push(Cut { cell, crack, vertices, positive, normal, shear_gain });
        Some(Tip { cell: beyond(body, tip.cell, side)?, ..next })
    }
}

/// The cell on the other side of two neighbouring nodes of a cell.
fn beyond(body: &Body, cell: u32, nodes: [u32; 2]) -> Option<u32> {
    body.across(body.sides(cell).find(|&side| body.side_nodes(side).all(|node| nodes.contains(&node)))?)
}

/// The cell and the vertex by which a crack with this heading enters the body from a node of its boundary. `None` if
/// it would lead out of the body, or along its face.
pub(super) fn entry(body: &Body, node: u32, heading: &Vector) -> Option<(u32, Vertex)> {
    let faces = || body.sides_at(node).filter(|&side| body.across(side).is_none());
    let far_node = |side: Side| body.side_nodes(side).find(|&other| other != node).unwrap_or(node);
    let spoke = |side: Side| (body.point(far_node(side)) - body.point(node)).normalize();
    let inward_normal = |side: Side| {
        let normal = left(&spoke(side));
        normal * normal.dot(&(body.centroid(side.cell) - body.point(node))).signum()
    };
    // The faces of a slit have opposite normals, but both point away from the material.
    let inward: Vector = if Corner::at(body, node)?.is_notch {
        -faces().map(spoke).sum::<Vector>()
    } else {
        faces().map(inward_normal).sum()
    };
    let nearest = faces().max_by(|&a, &b| spoke(a).dot(heading).total_cmp(&spoke(b).dot(heading)))?;
    (inward.dot(heading) > LEAST_ENTRY * inward.norm())
        .then(|| (nearest.cell, Vertex { positive: node, negative: far_node(nearest), share: 0.0 }))
}

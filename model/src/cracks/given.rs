//! Cracks that the body has before any load. They have no cohesion, and are otherwise like any other.

use snapback_materials::tensor::Vector;

use super::cut_cell::Meeting;
use super::facets::crossings;
use super::{Crack, Cracks, Cut, CutCell, NodeLevel};
use crate::body::Body;

/// Nodes nearer to the crack than this share of the smallest cell are above it, whatever round-off says.
const ON_CRACK: f64 = 1e-6;

/// The place of a point against a surface.
pub(crate) struct Foot {
    /// The signed distance from the surface, which goes on beyond its rim.
    pub level: f64,
    pub normal: Vector,
    /// How far the nearest point of the surface is inside the rim.
    pub inside: f64,
}

/// The cells that a surface cuts, each with the levels of its nodes.
pub(crate) struct GivenCrack {
    cuts: Vec<(u32, Cut)>,
}

impl GivenCrack {
    /// A cell is cut if the middle of its cut is inside the rim, so the rim is right to half a cell either way.
    pub fn new(body: &Body, foot: &dyn Fn(&Vector) -> Foot) -> Self {
        let least =
            body.volumes.iter().copied().fold(f64::INFINITY, f64::min) / body.parts[0].solid.thickness();
        let least = ON_CRACK * least.powf(1.0 / body.dimension as f64);
        let level =
            |node: usize| Some(foot(&body.point(node as u32)).level).filter(|level| level.abs() > least);
        let levels: Vec<f64> = (0..body.node_count()).map(|node| level(node).unwrap_or(least)).collect();
        let cut = |cell: u32| {
            let nodes = body.mesh.nodes(cell);
            let is_above = |&node: &u32| levels[node as usize] > 0.0;
            if nodes.iter().all(is_above) || !nodes.iter().any(is_above) {
                return None;
            }
            let own: Vec<f64> = nodes.iter().map(|&node| levels[node as usize]).collect();
            let edges = crossings(body, cell, &own);
            let point =
                |&(above, below, share): &(u32, u32, f64)| body.point(above).lerp(&body.point(below), share);
            let middle = foot(&(edges.iter().map(point).sum::<Vector>() / edges.len() as f64));
            // Far from a bent line, the level also changes sign where the nearest stretch changes.
            let reach =
                nodes.iter().map(|&node| (body.point(node) - body.centroid(cell)).norm()).fold(0.0, f64::max);
            let is_cut = middle.inside > 10.0 * least && middle.level.abs() < reach;
            is_cut.then(|| (cell, Cut { is_given: true, ..Cut::new(own, &middle.normal) }))
        };
        Self { cuts: (0..body.cell_count() as u32).filter_map(cut).collect() }
    }

    pub fn cells(&self) -> impl Iterator<Item = u32> + '_ {
        self.cuts.iter().map(|&(cell, _)| cell)
    }
}

impl Cracks {
    pub(super) fn add_given(&mut self, body: &Body, given: &GivenCrack) {
        let crack = self.cracks.len();
        self.cracks.push(Crack { first_cell: given.cuts[0].0, ..Crack::default() });
        for (cell, cut) in &given.cuts {
            for (&node, &level) in body.mesh.nodes(*cell).iter().zip(&cut.levels) {
                self.set_level(crack, node, NodeLevel { level, notch_share: None });
            }
            let Some(earlier) = self.cells.get_mut(self.place[*cell as usize] as usize) else {
                self.insert(CutCell::new(body, crack, *cell, cut.clone()));
                continue;
            };
            let agreements =
                earlier.cut.levels.iter().zip(&cut.levels).filter(|(a, b)| *a * *b > 0.0).count();
            if agreements % cut.levels.len() != 0 {
                let meeting =
                    Meeting { crack, normal: cut.normal, factor: 1.0, is_given: true, is_committed: true };
                earlier.meet(body, meeting);
            }
        }
    }
}

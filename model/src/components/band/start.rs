//! Where a new band starts: where the bulk bifurcates, one at a time, clear of other bands and of point loads.

use snapback_continuation::Failure;
use snapback_materials::tensor::{Vector, largest_principal};

use super::state::BandState;
use super::{band_law, bulk, has_band_law};
use crate::components::View;
use crate::cracks::{
    CLEARANCE, Corner, NodeLevel, Plane, RIVAL_MARGIN, ROUND_OFF, TIE, farthest_from_grips, has_room,
    is_at_point_load,
};

/// How far from 1 the demand of a yielding cell is at an acoustic ratio of zero.
const BIFURCATION_SLOPE: f64 = 0.02;
/// The demand of one that is nowhere near.
const FAR: f64 = 0.6;
/// A yielding bulk cannot exceed its strength, so no margin keeps rivals from starting. A new band gets this many steps
/// to unload it instead, or until it has lost this share of its strength.
const HEAD_START: usize = 20;
const GROWN_UP: f64 = 0.1;

impl BandState<'_> {
    /// The largest ratio of a load to the level at which a band would start, and the cells that tie for it.
    pub(super) fn starts(&self, view: View) -> (f64, Vec<u32>) {
        let cells = self.bands.cells.iter().zip(&self.samples).filter(|&(&cell, _)| !self.is_cut(cell));
        let highest = cells.clone().map(|(_, sample)| sample.load).fold(0.0, f64::max);
        // A lesser demand is of no use to anyone, so a bound stands in for it.
        let mut largest = 0.5 * highest.min(1.0) / RIVAL_MARGIN;
        let mut suspects: Vec<(f64, u32)> = cells
            .filter(|(_, sample)| sample.load > largest)
            .map(|(&cell, sample)| (sample.load, cell))
            .collect();
        suspects.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let cut = self.actives.iter().filter(|active| active.cut.is_some());
        let middles: Vec<Vector> = cut.map(|active| self.body.centroid(active.cell)).collect();
        let (mut eligible, mut has_room, is_waiting) = (Vec::new(), None, self.has_young_band());
        for (load, cell) in suspects {
            if load < largest * (1.0 - TIE) {
                break;
            }
            let (middle, size) = (self.body.centroid(cell), self.bands.size(cell));
            let spacing = (CLEARANCE * size).max(band_law(self.body, cell).spacing);
            if middles.iter().any(|other| (other - middle).norm_squared() < spacing * spacing) {
                continue;
            }
            let demand = self.start_demand(cell, is_waiting);
            if demand >= largest * (1.0 - TIE)
                && !(self.is_at_point_load(view, cell)
                    && *has_room.get_or_insert_with(|| self.has_room(view)))
            {
                largest = largest.max(demand);
                eligible.push((demand, cell));
            }
        }
        let ties = eligible.into_iter().filter(|&(demand, _)| demand >= largest * (1.0 - TIE));
        (largest, ties.map(|(_, cell)| cell).collect())
    }

    /// Starts a band if the trial state calls for one, and tells whether it did.
    pub(super) fn start(&mut self, view: View) -> Result<bool, Failure> {
        let (body, (demand, ties)) = (self.body, self.starts(view));
        if demand < 1.0 - ROUND_OFF {
            return Ok(false);
        }
        let cell = farthest_from_grips(body, view.grips, &ties);
        self.smooth();
        let gradients = bulk(body, cell);
        let gradient_along = |way: &Vector| {
            let nodes = body.mesh.nodes(cell).iter().zip(gradients.mean_gradients());
            nodes.map(|(&node, gradient)| body.at_node(view.displacements, node) * gradient.dot(way)).sum()
        };
        let normal = band_law(body, cell).first_normal(
            &self.smoothed[self.element(cell)],
            body.dimension,
            gradient_along,
        );

        let distance = |origin: &Vector, node: u32| normal.dot(&(body.point(node) - origin));
        let settled = |(cell, origin): (u32, Vector)| {
            let level = |&node: &u32| self.settled(None, cell, &normal, node, distance(&origin, node));
            let levels: Vec<NodeLevel> = body.mesh.nodes(cell).iter().map(level).collect();
            let is_positive = |node: &NodeLevel| node.level > 0.0;
            (levels.iter().any(is_positive) && !levels.iter().all(is_positive)).then_some((cell, levels))
        };
        let middle = body.centroid(cell);
        // In a sliver along a free face, the rules of the boundary must give way.
        let plain = |&node: &u32| NodeLevel { level: distance(&middle, node), notch_share: None };
        let attempts = self.notch_starts(cell, &normal).into_iter().chain([(cell, middle)]);
        let (cell, levels) = attempts
            .filter_map(settled)
            .next()
            .unwrap_or_else(|| (cell, body.mesh.nodes(cell).iter().map(plain).collect()));

        let surface = self.surfaces.len();
        self.surfaces.push(Default::default());
        self.added.surfaces += 1;
        body.mesh
            .nodes(cell)
            .iter()
            .zip(levels)
            .for_each(|(&node, level)| self.set_level(surface, node, level));
        self.enter(surface, cell, &normal, view.displacements).map(|()| true)
    }

    fn has_young_band(&self) -> bool {
        let mut newest = self
            .actives
            .iter()
            .filter(|active| active.cut.is_some_and(|cut| cut.0 + 1 == self.surfaces.len()));
        self.added.surfaces > 0
            || !self.surfaces.is_empty()
                && self.age < HEAD_START
                && newest.all(|active| active.damage() < GROWN_UP)
    }

    /// At most the cell's load.
    fn start_demand(&self, cell: u32, is_waiting: bool) -> f64 {
        let (sample, band) = (&self.samples[self.element(cell)], band_law(self.body, cell));
        if band.law.yields_in_bulk() {
            if sample.load < FAR || is_waiting {
                return sample.load.min(FAR);
            }
            let ratio = band.law.acoustic(&sample.stress, self.body.dimension).weakest().0.max(0.0);
            let nearness = 1.0 + BIFURCATION_SLOPE * (1.0 - (ratio / band.tolerance).sqrt());
            return sample.load.min(nearness.max(FAR));
        }
        if self.surfaces.is_empty() {
            return sample.load;
        }
        // Compression along a band lowers the limit of the bulk beside it, but not that of the band.
        let tension =
            largest_principal(&sample.stress, self.body.dimension).0 / band.law.softening().strength();
        sample.load.min(tension) / RIVAL_MARGIN
    }

    fn is_at_point_load(&self, view: View, cell: u32) -> bool {
        let strength = band_law(self.body, cell).law.softening().strength();
        is_at_point_load(
            self.body,
            view.grips,
            view.forces,
            cell,
            self.samples[self.element(cell)].load * strength,
        )
    }

    /// In a model of a few cells none is clear of the point loads, and all may start a band.
    fn has_room(&self, view: View) -> bool {
        has_room(self.body, view.grips, |cell| has_band_law(self.body, cell))
    }

    /// For a cell at the root of a notch: the cells there, most loaded first, with a point just outside the root.
    fn notch_starts(&self, cell: u32, normal: &Vector) -> Vec<(u32, Vector)> {
        let (body, plane) = (self.body, Plane { normal: *normal, size: self.bands.size(cell) });
        let mut starts = Vec::new();
        for &node in body.mesh.nodes(cell) {
            let Some(corner) = Corner::at(body, node).filter(|corner| corner.is_notch) else { continue };
            let origin = body.point(node) - corner.passing_level(&plane) * normal;
            let free = body
                .adjacency
                .around(node)
                .iter()
                .filter(|&&other| has_band_law(body, other) && !self.is_cut(other));
            starts.extend(free.map(|&other| (other, origin)));
        }
        let load = |start: &(u32, Vector)| self.samples[self.element(start.0)].load;
        starts.sort_by(|a, b| load(b).total_cmp(&load(a)));
        starts
    }
}

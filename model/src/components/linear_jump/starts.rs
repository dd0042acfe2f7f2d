//! Where a new crack starts: one at a time, clear of other cracks and of point loads.
//!
//! The root of a notch is a tip already, so a crack enters there as early as it enters any cell ahead of it.

use rayon::prelude::*;
use snapback_materials::tensor::{Vector, normal_stress};

use super::growth::{critical_normals, on_plane};
use super::paths::{Paths, Vertex, entry, left};
use super::state::{Jumps, NEARLY};
use crate::components::View;
use crate::cracks::{
    Corner, RIVAL_MARGIN, TIE, crack_spacing, farthest_from_grips, has_room, is_at_point_load,
};
use crate::stresses::intact_stress;

/// Cells with less demand than this are not asked whether they are clear.
const SCREEN: f64 = 0.5;

impl Jumps<'_> {
    /// The largest ratio of a stress to the level at which a crack would start, and the cells that tie for it.
    pub fn sites_in_demand(&self, view: View) -> (f64, Vec<u32>) {
        let (body, blueprint) = (self.body, self.blueprint);
        // The tips of the teeth stand above the strength.
        let ripple = 1.0 + 0.5 * self.tooth_share.unwrap_or(0.0);
        let margin = if self.paths.cuts.is_empty() { 1.0 } else { RIVAL_MARGIN * ripple };
        let demand = |&(cell, is_at_notch): &(u32, bool)| {
            let (rules, insertion) = blueprint.growth_rules(body, cell)?;
            let stress = intact_stress(body, view.displacements, cell);
            let radius = (0.25 * (stress[0] - stress[1]).powi(2) + stress[3].powi(2)).sqrt();
            let utilisation = rules.initiation.critical_plane(0.5 * (stress[0] + stress[1]), radius).0;
            // Beside a far larger compression, a tension is round-off.
            let is_real = utilisation * rules.law.softening().strength() > TIE * stress.amax();
            is_real.then(|| (utilisation / if is_at_notch { insertion } else { margin }, utilisation, cell))
        };
        let mut suspects: Vec<(f64, f64, u32)> =
            blueprint.sites.par_iter().with_min_len(4096).filter_map(demand).collect();
        let mut largest =
            suspects.iter().map(|site| site.0).filter(|&demand| demand < SCREEN).fold(0.0, f64::max);
        suspects.retain(|site| site.0 >= SCREEN && !self.paths.is_cut(site.2));
        suspects.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.2.cmp(&b.2)));

        let (centres, mut best): (Vec<Vector>, _) =
            (self.paths.cuts.iter().map(|cut| body.centroid(cut.cell)).collect(), Vec::new());
        let mut is_roomy = None;
        for (demand, utilisation, cell) in suspects {
            let Some(rules) = blueprint.rules(body, cell).filter(|_| demand >= largest * (1.0 - TIE)) else {
                break;
            };
            let softening = rules.law.softening();
            let (spacing, middle) = (crack_spacing(body, cell, softening), body.centroid(cell));
            let is_clear = centres.iter().all(|centre| (centre - middle).norm_squared() >= spacing * spacing)
                && !(is_at_point_load(
                    body,
                    view.grips,
                    view.forces,
                    cell,
                    utilisation * softening.strength(),
                ) && *is_roomy
                    .get_or_insert_with(|| has_room(body, view.grips, |cell| self.may_grow_into(cell))));
            if is_clear {
                largest = largest.max(demand);
                best.push(cell);
            }
        }
        (largest, best)
    }

    /// Starts a crack if the stresses call for one, and tells whether it did.
    pub fn start_crack(&mut self, view: View) -> bool {
        let (body, blueprint, (demand, best)) = (self.body, self.blueprint, self.sites_in_demand(view));
        if demand < NEARLY {
            return false;
        }
        let cell = farthest_from_grips(body, view.grips, &best);
        let Some(rules) = blueprint.rules(body, cell) else { return false };
        let stress =
            self.neighbourhood(cell, &body.centroid(cell)).mean(|cell| self.stress(view.displacements, cell));
        let (normal, crack) = (critical_normals(&rules.initiation, &stress)[0], self.paths.crack_count());

        let mut tip =
            if let Some((first, vertex, heading)) = self.boundary_start(view.displacements, cell, &normal) {
                self.paths.enter(body, crack, first, vertex, &heading)
            } else {
                let Some(vertex) = self.inner_start(cell, &normal) else { return false };
                let heading = (body.centroid(cell) - vertex.point(body)).normalize();
                let tip = self.paths.enter(body, crack, cell, vertex, &heading);
                self.paths.tips.extend(Paths::opposite(body, &tip));
                tip
            };
        let (pressure, shear) = on_plane(&stress, &normal);
        tip.shear_gain = rules.initiation.gain_from_pressure(pressure, shear);
        let next = self.paths.extend(body, tip, &|cell| blueprint.growth_rules(body, cell).is_some());
        self.paths.tips.extend(next);
        self.add_segments();
        true
    }

    /// The way in from the cell's root of a notch, or else from its most stressed node on the boundary.
    fn boundary_start(
        &self,
        displacements: &[f64],
        cell: u32,
        normal: &Vector,
    ) -> Option<(u32, Vertex, Vector)> {
        let body = self.body;
        let tension = |node: u32| {
            let around = body.adjacency.around(node);
            let stresses =
                around.iter().map(|&cell| normal_stress(&self.stress(displacements, cell), normal));
            stresses.sum::<f64>() / around.len() as f64
        };
        let way_in = |&node: &u32| {
            let headings = [left(normal), -left(normal)];
            let way = headings.into_iter().find_map(|heading| {
                entry(body, node, &heading).map(|(cell, vertex)| (cell, vertex, heading))
            })?;
            (self.may_grow_into(way.0) && !self.paths.is_cut(way.0)).then_some((
                Corner::at(body, node)?.is_notch,
                tension(node),
                way,
            ))
        };
        let ways = body.mesh.nodes(cell).iter().filter_map(way_in);
        // The first of those that tie wins, so that round-off does not choose.
        let best = ways.reduce(|best, next| {
            let is_better = if next.0 == best.0 { next.1 > best.1 + TIE * best.1.abs() } else { next.0 };
            if is_better { next } else { best }
        });
        best.map(|(_, _, way)| way)
    }

    /// Where a plane through the middle of the cell crosses a side, as far from its nodes as may be.
    fn inner_start(&self, cell: u32, normal: &Vector) -> Option<Vertex> {
        let body = self.body;
        let level = |node: u32| normal.dot(&(body.point(node) - body.centroid(cell)));
        let crossings = body.sides(cell).filter_map(|side| {
            let mut nodes = body.side_nodes(side);
            let (positive, negative) = (nodes.next()?, nodes.next()?);
            let share = level(positive) / (level(positive) - level(negative));
            (0.0..=1.0).contains(&share).then_some(Vertex {
                positive,
                negative,
                share: share.clamp(0.1, 0.9),
            })
        });
        let is_better =
            |next: &Vertex, best: &Vertex| (next.share - 0.5).abs() < (best.share - 0.5).abs() - TIE;
        crossings.reduce(|best, next| if is_better(&next, &best) { next } else { best })
    }
}

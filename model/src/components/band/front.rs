//! Growth: which cells ahead of a band it enters, and which cells wake because their bulk is about to yield.

use snapback_continuation::Failure;
use snapback_elements::BandCut;
use snapback_materials::tensor::{Vector, normal_stress, traction};

use super::ends::real_area_share;
use super::state::BandState;
use super::{band_law, has_band_law};
use crate::cracks::{ADMISSION, Corner, NodeLevel, Plane, ROUND_OFF, TIE, settle};
use crate::description::BandNormal;

/// The share of the yield stress at which a band enters a cell. Earlier, the flow would not have found its direction.
const YIELD_ADMISSION: f64 = 0.95;
/// The share of the yield stress at which a cell wakes, so that most are awake a step before they are needed.
const WAKING: f64 = 0.8;
/// In cell sizes: a band that has left the root of a notch takes the next node of that root from this far.
const ROOT_REACH: f64 = 0.7;
/// A band advances by this many layers of cells on one solution of the levels.
const LAYERS_PER_SOLVE: usize = 4;

/// A cell without a band across a cut side.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    surface: usize,
    cell: u32,
}

impl BandState<'_> {
    /// The largest ratio of a stress to the level at which a band would advance.
    pub(super) fn front_onset(&mut self) -> f64 {
        let candidates = self.candidates(self.actives.iter().map(|active| active.cell));
        if !candidates.is_empty() {
            self.smooth();
        }
        candidates.iter().map(|&candidate| self.demand(candidate).0).fold(0.0, f64::max)
    }

    /// Lets the bands enter all cells that call for it, and tells whether there were any.
    pub(super) fn advance(&mut self, displacements: &[f64]) -> Result<bool, Failure> {
        let (before, mut fields) = (self.added.entered.len(), vec![None; self.surfaces.len()]);
        let mut candidates = self.candidates(self.actives.iter().map(|active| active.cell));
        for layer in 1_usize.. {
            if candidates.is_empty() {
                break;
            }
            self.smooth();
            let admit = |&candidate: &Candidate| {
                let (demand, heading) = self.demand(candidate);
                (demand >= 1.0 - ROUND_OFF || self.is_due(candidate))
                    .then(|| (candidate, self.steer(candidate.cell, &heading)))
            };
            let admitted: Vec<(Candidate, Vector)> = candidates.iter().filter_map(admit).collect();
            let first = self.added.entered.len();
            for (Candidate { surface, cell }, normal) in admitted {
                // Two bands may have reached the same cell.
                if self.is_cut(cell) {
                    continue;
                }
                for &node in self.body.mesh.nodes(cell) {
                    if !self.surfaces[surface].contains_key(&node) {
                        let field = match &fields[surface] {
                            Some(field) => field,
                            None => &*fields[surface].insert(self.solve_levels(surface)?),
                        };
                        let level = self.settled(Some(surface), cell, &normal, node, field[node as usize]);
                        self.set_level(surface, node, level);
                    }
                }
                self.enter(surface, cell, &normal, displacements)?;
            }
            if layer.is_multiple_of(LAYERS_PER_SOLVE) {
                fields.fill(None);
            }
            if self.added.entered.len() == first {
                break;
            }
            candidates = self.candidates(self.actives.iter().map(|active| active.cell));
        }
        Ok(self.added.entered.len() > before)
    }

    /// Wakes the cells that are near to yielding, once one of them needs it, and tells whether it did.
    pub(super) fn wake_yielding(&mut self, displacements: &[f64]) -> Result<bool, Failure> {
        let cells = self.bands.cells.iter().zip(&self.samples).map(|(&cell, sample)| (cell, sample.load));
        let near = |&(cell, load): &(u32, f64)| {
            load >= WAKING && self.active(cell).is_none() && band_law(self.body, cell).law.yields_in_bulk()
        };
        let near: Vec<(u32, f64)> = cells.filter(near).collect();
        let is_needed = near.iter().any(|&(_, load)| load >= 1.0 - ROUND_OFF);
        for (cell, _) in near.into_iter().filter(|_| is_needed) {
            self.update(cell, displacements, |_| {})?;
        }
        Ok(is_needed)
    }

    /// The level that a node takes instead of `level`, where the boundary asks for that.
    pub(super) fn settled(
        &self,
        surface: Option<usize>,
        cell: u32,
        normal: &Vector,
        node: u32,
        level: f64,
    ) -> NodeLevel {
        let (body, plane) = (self.body, Plane { normal: *normal, size: self.bands.size(cell) });
        let known = |other: u32| self.surfaces[surface?].get(&other);
        let is_at_root = |other: &u32| known(*other).is_some_and(|known| known.notch_share.is_some());
        // The root of a notch in 3D is a line, which may curve away faster than the normals do.
        let follows_root = body.dimension == 3
            && level.abs() < ROOT_REACH * plane.size
            && body.mesh.nodes(cell).iter().any(is_at_root)
            && Corner::at(body, node).is_some_and(|corner| corner.is_notch);
        let settled = settle(body, &plane, node, if follows_root { 0.0 } else { level }, &|other| {
            Some(known(other)?.level)
        });
        // A slanted band leaves through a free face. Moving it along that face would only shorten it.
        let is_slanted = band_law(body, cell).normal == BandNormal::Acoustic && settled.notch_share.is_none();
        if is_slanted && level.abs() > TIE * plane.size {
            NodeLevel { level, notch_share: None }
        } else {
            settled
        }
    }

    pub(super) fn set_level(&mut self, surface: usize, node: u32, level: NodeLevel) {
        self.surfaces[surface].insert(node, level);
        self.added.levels.push((surface, node));
    }

    /// Cuts a cell whose nodes have levels of both signs.
    pub(super) fn enter(
        &mut self,
        surface: usize,
        cell: u32,
        normal: &Vector,
        displacements: &[f64],
    ) -> Result<(), Failure> {
        let (body, law) = (self.body, band_law(self.body, cell));
        let known: Vec<NodeLevel> =
            body.mesh.nodes(cell).iter().map(|node| self.surfaces[surface][node]).collect();
        let shares: Vec<f64> = known.iter().filter_map(|node| node.notch_share).collect();
        let area_share = match shares.len() {
            0 if law.normal == BandNormal::Acoustic && !law.is_unsymmetric => {
                real_area_share(body, cell, normal, |node| self.surfaces[surface][&node].level)
            }
            0 => 1.0,
            count => shares.iter().sum::<f64>() / count as f64,
        };
        let cut = BandCut {
            levels: std::array::from_fn(|node| known.get(node).map_or(0.0, |node| node.level)),
            normal: *normal,
            area_share,
            width: self.bands.width(body, cell),
            is_unsymmetric: law.is_unsymmetric,
            opens: law.normal == BandNormal::Principal,
        };
        self.added.entered.push(cell);
        self.update(cell, displacements, |active| active.enter(body, surface, cut))
    }

    fn candidates(&self, cells: impl Iterator<Item = u32>) -> Vec<Candidate> {
        let (body, mut candidates) = (self.body, Vec::new());
        for (from, (surface, cut)) in cells.filter_map(|cell| Some((cell, self.active(cell)?.cut.as_ref()?)))
        {
            for side in body.sides(from) {
                let Some(cell) = body.across(side).filter(|&cell| !self.is_cut(cell)) else { continue };
                let corners = body.mesh.shape(from).facets()[side.index];
                let is_positive = |corner: &usize| cut.levels[*corner] > 0.0;
                if corners.iter().any(is_positive)
                    && !corners.iter().all(is_positive)
                    && has_band_law(body, cell)
                {
                    candidates.push(Candidate { surface: *surface, cell });
                }
            }
        }
        candidates.sort_unstable();
        candidates.dedup();
        candidates
    }

    /// The stress over the level that admits the band, and the normal that the band arrives with.
    fn demand(&self, Candidate { surface, cell }: Candidate) -> (f64, Vector) {
        let (body, element, band) = (self.body, self.element(cell), band_law(self.body, cell));
        let touching = body.mesh.nodes(cell).iter().flat_map(|&node| body.adjacency.around(node));
        let weighted = |&other: &u32| {
            let active = self.active(other)?;
            Some(active.cut.as_ref().filter(|cut| cut.0 == surface)?.1.normal * active.band()?.area())
        };
        let heading = touching.filter_map(weighted).sum::<Vector>().normalize();
        let (own, smoothed) = (&self.samples[element], &self.smoothed[element]);
        if band.law.yields_in_bulk() {
            return (own.load.max(band.law.load(smoothed)) / YIELD_ADMISSION, heading);
        }
        let traction = traction(&own.stress, &heading);
        let stress = (traction - heading * traction.dot(&heading).min(0.0))
            .norm()
            .max(normal_stress(smoothed, &heading));
        (stress / (ADMISSION * band.law.softening().strength()), heading)
    }

    /// Whether the band's place in the cell is settled already, or the cell lies on the notch that the band leaves
    /// from, all of which must go to that one band.
    fn is_due(&self, Candidate { surface, cell }: Candidate) -> bool {
        let mut levels = self.body.mesh.nodes(cell).iter().map(|node| self.surfaces[surface].get(node));
        levels.clone().all(|level| level.is_some())
            || levels.any(|level| level.is_some_and(|level| level.notch_share.is_some()))
    }
}

//! Growth: which intact cells ahead of a crack it enters, and in which direction.
//!
//! The crack turns to relieve the shear on its present plane. Where the stress along it rivals that across
//! it, as at the tip in bending, any slight turn causes more shear, and a fine mesh would curl the crack up.
//! So there it keeps its direction, unless the shear is large.

use std::collections::HashMap;

use rayon::prelude::*;
use snapback_materials::tensor::{Vector, Voigt, largest_principal, normal_stress, traction};

use super::neighbourhood::Neighbourhood;
use super::{Cracks, CutCell};
use crate::body::Body;
use crate::stresses::Stresses;

/// The share of the strength at which a crack enters a cell, so that its law is in place before it opens. Stress
/// varies so much from cell to cell that at 0.95 one cell often shields an overloaded one behind it, which puts a
/// tooth in the load curve. Paths differ little between the two.
pub(crate) const ADMISSION: f64 = 0.6;
/// What path-following lands on as 1 may be this far below it.
pub(crate) const ROUND_OFF: f64 = 1e-7;
/// The least tension that shear is measured against, as a share of the strength.
const LEAST_TENSION: f64 = 0.5;
/// The crack turns fully where tension and shear across it exceed the stress along it by this share.
const CLEAR_CONTRAST: f64 = 0.3;
/// And only where the tension across it is this share of the strength.
const CLEAR_TENSION: f64 = 0.7;
/// The mean pressure, over the largest shear, between which a front goes over to squaring up to it.
const PRESSED: [f64; 2] = [0.1, 0.4];
/// Beyond this contrast the pressure is clearly along the crack, as in a strut, and the crack follows it.
const SQUARING_CONTRAST: f64 = 0.5;
/// The stress of bending is this many times higher at the edge of a cell than at its quadrature points.
const TO_EDGE: f64 = 1.732;
/// tan 30°, the sharpest turn from one cell to the next.
pub(crate) const SHARPEST_TURN: f64 = 0.577;

/// A cell that a crack may enter: an intact one across a cut side, or a cut one that may become a junction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    cell: u32,
    crack: usize,
}

/// The cells ahead of all cracks.
pub(crate) struct Front {
    candidates: Vec<Candidate>,
    /// Kept for as long as a cell is a candidate, which is usually many steps.
    neighbourhoods: HashMap<u32, Neighbourhood>,
    seen: Vec<bool>,
}

impl Front {
    pub fn new(body: &Body) -> Self {
        Self { candidates: Vec::new(), neighbourhoods: HashMap::new(), seen: vec![false; body.cell_count()] }
    }

    /// Finds the front of the cracks as they are now.
    pub fn update(&mut self, body: &Body, cracks: &Cracks) {
        self.candidates.clear();
        for cut in cracks.cells.iter().filter(|cut| cut.law.is_tracked()) {
            if cut.may_lock() {
                self.candidates.push(Candidate { cell: cut.cell, crack: cut.crack });
            }
            for side in body.sides(cut.cell) {
                let Some(cell) = body.across(side) else { continue };
                let beyond = cracks.get(cell);
                for (crack, _) in cut.passages() {
                    if beyond.is_some_and(|other| other.crack == crack || other.junction.is_some()) {
                        continue;
                    }
                    // The crack parts two nodes of this side that nothing parts in the cell beyond.
                    let groups = body.side_nodes(side).fold([[false; 2]; 2], |mut groups, node| {
                        let is_above = |crack: usize| usize::from(cracks.level(crack, node) > Some(0.0));
                        groups[beyond.map_or(0, |other| is_above(other.crack))][is_above(crack)] = true;
                        groups
                    });
                    if groups.contains(&[true; 2]) && body.is_tracked(cell) {
                        self.candidates.push(Candidate { cell, crack });
                    }
                }
            }
        }
        self.candidates.sort_unstable();
        self.candidates.dedup();
        // A cell that was cut since the last commit may be a candidate again after a rollback.
        self.neighbourhoods.retain(|&cell, _| cracks.place[cell as usize] as usize >= cracks.committed.cells);
        for &Candidate { cell, .. } in
            self.candidates.iter().filter(|candidate| cracks.is_intact(candidate.cell))
        {
            self.neighbourhoods.entry(cell).or_insert_with(|| Neighbourhood::new(body, cell, &mut self.seen));
        }
    }

    /// The cells whose stress [`Self::onset`] and [`Self::advance`] read, with repeats.
    pub fn watched_cells(&self) -> impl Iterator<Item = u32> + '_ {
        let watched =
            |cell| self.neighbourhoods.get(cell).map_or(std::slice::from_ref(cell), |around| &around.cells);
        self.candidates.iter().flat_map(move |candidate| watched(&candidate.cell)).copied()
    }

    /// The largest ratio of a stress to the level at which a crack would advance.
    pub fn onset(&self, body: &Body, cracks: &Cracks, stresses: &Stresses, displacements: &[f64]) -> f64 {
        let demands = self.candidates.par_iter().with_min_len(16);
        demands
            .map(|&candidate| self.demand(body, cracks, stresses, displacements, candidate).0)
            .reduce(|| 0.0, f64::max)
    }

    /// Lets the cracks enter the candidates that call for it, and tells whether there were any.
    pub fn advance(
        &self,
        body: &Body,
        cracks: &mut Cracks,
        stresses: &Stresses,
        displacements: &[f64],
    ) -> bool {
        let admit = |&candidate: &Candidate| {
            let (demand, heading) = self.demand(body, cracks, stresses, displacements, candidate);
            if !cracks.is_intact(candidate.cell) {
                return (demand >= 1.0 - ROUND_OFF).then_some((candidate, heading));
            }
            let admitted = demand >= 1.0 - ROUND_OFF || is_due(body, cracks, candidate);
            let normal = admitted.then(|| self.steer(body, cracks, stresses, candidate, &heading))?;
            Some((candidate, cracks.along_root(body, candidate.crack, candidate.cell, normal)))
        };
        let admitted: Vec<(Candidate, Vector)> =
            self.candidates.par_iter().with_min_len(16).filter_map(admit).collect();
        let known = cracks.cells.len();
        for &(Candidate { cell, crack }, normal) in &admitted {
            // Two cracks may have reached the same cell. The second is then a candidate for a junction next time.
            let place = cracks.place[cell as usize] as usize;
            if cracks.is_intact(cell) {
                cracks.extend_levels(body, crack, cell, &normal);
                cracks.cut(body, crack, cell, &normal);
                let cut = cracks.cells.last_mut().expect("it has just been cut");
                // For want of tension the crack has kept out, however high the shear.
                let least = LEAST_TENSION * cut.law.softening().strength();
                if cut.law.is_symmetric() && normal_stress(&stresses[cell], &normal) < least {
                    cut.withstand(body, displacements);
                }
            } else if place < known && cracks.cells[place].junction.is_none() {
                cracks.join(body, crack, cell, &normal, &stresses[cell]);
            }
        }
        !admitted.is_empty()
    }

    /// The stress on the crack's present plane over the level that admits it, and that plane's normal.
    fn demand(
        &self,
        body: &Body,
        cracks: &Cracks,
        stresses: &Stresses,
        displacements: &[f64],
        candidate: Candidate,
    ) -> (f64, Vector) {
        let Candidate { cell, crack } = candidate;
        let touching = body.mesh.nodes(cell).iter().flat_map(|&node| body.adjacency.around(node));
        let weighted =
            |cut: &CutCell| Some(cut.element.area() * cut.passages().find(|passage| passage.0 == crack)?.1);
        let heading = touching.filter_map(|&other| weighted(cracks.get(other)?)).sum::<Vector>().normalize();

        let Some(law) = body.crack_law(cell) else { return (0.0, heading) };
        let peak = |measure: &dyn Fn(&Voigt) -> f64| {
            peak(body, cracks, displacements, cell, measure).max(measure(&stresses[cell]))
        };
        if let Some(cut) = cracks.get(cell) {
            let tension = peak(&|stress| largest_principal(stress, body.dimension).0);
            return (tension / cut.junction_admission(crack), heading);
        }
        let own = law.equivalent_traction(&traction(&stresses[cell], &heading), &heading);
        let mean = normal_stress(&stresses[cell], &heading);
        // With no friction to hold it, a crack would slide on through a compressed zone long before that has to part.
        let pressure = if law.is_symmetric() { (-mean).max(0.0) } else { 0.0 };
        let own =
            (own - pressure).max(mean + TO_EDGE * (peak(&|stress| normal_stress(stress, &heading)) - mean));
        let smoothed = normal_stress(&self.neighbourhoods[&cell].mean(|cell| stresses[cell]), &heading);
        (own.max(smoothed) / (ADMISSION * law.softening().strength()), heading)
    }

    fn steer(
        &self,
        body: &Body,
        cracks: &Cracks,
        stresses: &Stresses,
        Candidate { cell, crack }: Candidate,
        heading: &Vector,
    ) -> Vector {
        let Some(law) = body.crack_law(cell) else { return *heading };
        let stress = self.neighbourhoods[&cell].mean(|cell| stresses[cell]);
        // The tip of a given crack must still be free to grow a wing.
        let mut touching = body.mesh.nodes(cell).iter().flat_map(|&node| body.adjacency.around(node));
        let may_square = !touching.any(|&other| cracks.get(other).is_some_and(|cut| cut.cut.is_given));
        let strength = law.softening().strength();
        // Near the neutral axis of a beam there is little but shear, which would lay the crack flat. But in 3D a front
        // needs that shear to twist, and a crack that a bar holds together does lean over, since the beam still carries shear.
        let fades = may_square && body.dimension == 2 && !cracks.is_reinforced(body, crack);
        let pull = (normal_stress(&stress, heading) / (CLEAR_TENSION * strength)).clamp(0.0, 1.0);
        steer_by_share(&stress, heading, strength, may_square, if fades { pull } else { 1.0 })
    }

    /// The smoothed stress at any cell that can crack.
    pub(super) fn smoothed(&mut self, body: &Body, stress: impl Fn(u32) -> Voigt, cell: u32) -> Voigt {
        Neighbourhood::new(body, cell, &mut self.seen).mean(stress)
    }
}

/// The largest `measure` of the stress at the points of a cell that has several. The last quadrilateral of a
/// ligament in bending has no mean stress, however far it is bent.
fn peak(
    body: &Body,
    cracks: &Cracks,
    displacements: &[f64],
    cell: u32,
    measure: &dyn Fn(&Voigt) -> f64,
) -> f64 {
    let (nodes, mut peak) = (body.mesh.nodes(cell), f64::NEG_INFINITY);
    if nodes.len() > body.dimension + 1 {
        let form = body.linear_cell(cell);
        let whole = || form.nodal(|node| body.at_node(displacements, nodes[node]));
        let motion = cracks.get(cell).map_or_else(whole, |cut| cut.elastic_motion(body, displacements));
        form.visit_stresses(&motion, |stress| peak = peak.max(measure(&stress)));
    }
    peak
}

/// Whether the crack's place in the cell is settled already, or the cell lies on the notch that the crack
/// leaves from, all of which must go to that one crack.
fn is_due(body: &Body, cracks: &Cracks, Candidate { cell, crack }: Candidate) -> bool {
    let mut levels = body.mesh.nodes(cell).iter().map(|node| cracks.cracks[crack].nodes.get(node));
    levels.clone().all(|level| level.is_some())
        || levels.any(|level| level.is_some_and(|level| level.notch_share.is_some()))
}

/// The normal that a crack with the normal `heading` takes under a smoothed stress.
pub(crate) fn steer(stress: &Voigt, heading: &Vector, strength: f64, may_square: bool) -> Vector {
    steer_by_share(stress, heading, strength, may_square, 1.0)
}

/// The same with only this `share` of the turn towards tension.
fn steer_by_share(stress: &Voigt, heading: &Vector, strength: f64, may_square: bool, share: f64) -> Vector {
    let traction = traction(stress, heading);
    let tension = traction.dot(heading);
    let scale = tension.max(LEAST_TENSION * strength);
    let turn = (traction - tension * heading) / scale;
    let Some(sideways) = turn.try_normalize(0.0) else { return *heading };
    let contrast = (tension - normal_stress(stress, &sideways)) / scale;
    // Compression along the crack would swing it beyond the principal plane, further each time.
    let opening =
        share * turn * ((contrast + turn.norm()) / CLEAR_CONTRAST).clamp(0.0, 1.0) / contrast.max(1.0);
    // A curved or twisting crack reaches the compressed side of a beam askew. Turning towards tension would make it split
    // that side lengthwise, so there it squares up to the pressure instead, and can become a hinge.
    let pressure = (0.5 * contrast - tension / scale) / (0.5 * contrast).hypot(turn.norm());
    let is_pressed = may_square && contrast < SQUARING_CONTRAST;
    let pressed =
        if is_pressed { ((pressure - PRESSED[0]) / (PRESSED[1] - PRESSED[0])).clamp(0.0, 1.0) } else { 0.0 };
    let turn = opening.lerp(&(-turn / contrast.abs().max(1.0)), pressed);
    (heading + turn.cap_magnitude(SHARPEST_TURN)).normalize()
}

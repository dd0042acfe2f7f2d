//! Where a new crack starts: at the largest principal stress, one at a time, clear of other cracks and of
//! point loads.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use snapback_materials::tensor::{Vector, Voigt, largest_principal, normal_stress};

use super::company::{CLEARANCE, Company, is_beside};
use super::front::{Front, ROUND_OFF};
use super::junction::LOCKED_STRENGTH;
use super::neighbourhood::local_size;
use super::notch::{Corner, Plane};
use super::root::follow_root;
use super::{Crack, Cracks};
use crate::body::Body;
use crate::components::Component;
use crate::setup::loads::Grips;
use crate::stresses::{Survey, trial_stress};

/// The stress, over the strength, that starts a crack in a piece that has one already. The stress round a
/// process zone is close to the strength, and must not start a swarm of rivals.
pub(crate) const RIVAL_MARGIN: f64 = 1.05;
/// The same for a piece without a crack, while another piece has one.
const LATER_MARGIN: f64 = 1.002;
/// The same for a cell that lies between two cracks, and too near them for that, or beside a softening interface.
const BRIDGE_MARGIN: f64 = 1.5;
/// A point force counts if it is this share of what a cell's side carries at the cell's stress.
const SIGNIFICANT_FORCE: f64 = 0.05;
/// Demands this close are equal, and only round-off tells them apart.
pub(crate) const TIE: f64 = 1e-6;

/// The state of the body that a search reads.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a, 'm> {
    pub body: &'a Body,
    pub grips: &'a Grips,
    pub displacements: &'a [f64],
    pub survey: &'a Survey,
    /// The external force on every unknown.
    pub forces: &'a [f64],
    pub components: &'a [Box<dyn Component + 'm>],
}

impl Scene<'_, '_> {
    fn stress(&self, cracks: &Cracks, cell: u32) -> Voigt {
        trial_stress(self.body, cracks, self.displacements, cell)
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Starts {
    /// Which connected piece of crackable material each cell is in; filled when a first crack starts.
    pieces: Vec<u32>,
    /// Cells that were found too near a committed crack, as they will always be. Only a bridge or a wedge breaks there.
    shadowed: Vec<bool>,
    /// Whether any cell is clear of the point loads. In a model of a few cells none is, and all may crack.
    has_room: Option<bool>,
    /// The cells that tie for the largest demand, after [`Self::demand`].
    best: Vec<u32>,
}

impl Starts {
    pub fn new(body: &Body) -> Self {
        Self {
            pieces: Vec::new(),
            shadowed: vec![false; body.cell_count()],
            has_room: None,
            best: Vec::new(),
        }
    }

    /// The largest ratio of a stress to the level at which a crack would start there.
    pub fn demand(&mut self, scene: Scene, cracks: &Cracks) -> f64 {
        let Scene { body, survey, .. } = scene;
        if self.pieces.is_empty() && !cracks.cracks.is_empty() {
            self.pieces = pieces(body);
        }
        let cracked_pieces: Vec<u32> =
            cracks.cracks.iter().map(|crack| self.pieces[crack.first_cell as usize]).collect();
        let margin = |cell: usize| match cracked_pieces.as_slice() {
            [] => 1.0,
            pieces if pieces.contains(&self.pieces[cell]) => RIVAL_MARGIN,
            _ => LATER_MARGIN,
        };

        // An interface that softens has a process zone, as a crack does.
        let mut softening = Vec::new();
        for component in scene.components {
            component.visit_softening(&mut |middle| softening.push(middle));
        }

        let has_bridges = cracks.cracks.len() > 1;
        let rank = |&(cell, bound): &(u32, f64)| {
            let strength = body.crack_law(cell).filter(|law| law.is_tracked())?.softening().strength();
            let is_shadowed = self.shadowed[cell as usize];
            let margin = if is_shadowed { BRIDGE_MARGIN } else { margin(cell as usize) };
            ((has_bridges || !is_shadowed) && cracks.is_intact(cell)).then_some((
                bound / (strength * margin),
                strength,
                cell,
            ))
        };
        let mut suspects: Vec<(f64, f64, u32)> = survey.suspects.iter().filter_map(rank).collect();
        suspects.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.2.cmp(&b.2)));
        let (mut largest, mut eligible) = (survey.screened, Vec::new());
        let margins: Vec<f64> = suspects.iter().map(|&(.., cell)| margin(cell as usize)).collect();
        for ((bound, strength, cell), margin) in suspects.into_iter().zip(margins) {
            if bound < largest * (1.0 - TIE) {
                break;
            }
            let stress = largest_principal(&scene.stress(cracks, cell), body.dimension).0;
            // Beside a far larger compression, a tension is round-off.
            let counts = |margin: f64| {
                let demand = stress / (strength * margin);
                (demand > TIE * bound && demand >= largest * (1.0 - TIE)).then_some(demand)
            };
            let least_margin = if self.shadowed[cell as usize] { BRIDGE_MARGIN } else { margin };
            let demand = counts(least_margin).and_then(|_| match self.company(body, cracks, cell) {
                Company::Alone if is_beside(body, cell, &softening) => counts(BRIDGE_MARGIN),
                Company::Alone => counts(margin),
                Company::Bridge => counts(BRIDGE_MARGIN),
                Company::Wedge => counts(LOCKED_STRENGTH),
                Company::Crack => None,
            });
            if let Some(demand) = demand.filter(|_| self.is_clear_of_loads(scene, cell, stress)) {
                largest = largest.max(demand);
                eligible.push((demand, cell));
            }
        }
        self.best = eligible
            .iter()
            .filter(|(demand, _)| *demand >= largest * (1.0 - TIE))
            .map(|&(_, cell)| cell)
            .collect();
        largest
    }

    /// Starts a crack if the stresses call for one, and tells whether it did.
    pub fn start(&mut self, scene: Scene, cracks: &mut Cracks, front: &mut Front) -> bool {
        let body = scene.body;
        if self.demand(scene, cracks) < 1.0 - ROUND_OFF {
            return false;
        }
        let cell = farthest_from_grips(body, scene.grips, &self.best);
        if self.pieces.is_empty() {
            self.pieces = pieces(body);
        }
        let company = self.company(body, cracks, cell);
        // The cells round a wedge are cracked, and say nothing of its stress.
        let stress = match company {
            Company::Wedge => scene.stress(cracks, cell),
            _ => front.smoothed(body, |cell| scene.stress(cracks, cell), cell),
        };
        let normal = largest_principal(&stress, body.dimension).1;
        let mut plane = Plane { normal, size: local_size(body, cell) };
        let corner = boundary_corner(scene, cracks, cell, &normal);
        let root =
            corner.as_ref().map_or(Vec::new(), |(node, corner)| follow_root(body, *node, corner, &mut plane));
        let normal = plane.normal;
        let crack = cracks.cracks.len();
        let is_link = matches!(company, Company::Bridge | Company::Wedge);
        cracks.cracks.push(Crack { first_cell: cell, is_link, ..Crack::default() });

        let middle = body.centroid(cell);
        let attempts = corner
            .and_then(|(node, corner)| boundary_start(scene, cracks, node, &corner, &plane))
            .into_iter()
            .chain([(cell, middle)]);
        for (cell, origin) in attempts {
            let level = |node: u32| normal.dot(&(body.point(node) - origin));
            let nodes = body.mesh.nodes(cell);
            let settled =
                |node: &u32| super::notch::settle(body, &plane, *node, level(*node), &|_| None).level > 0.0;
            if nodes.iter().any(settled) && !nodes.iter().all(settled) {
                nodes.iter().for_each(|&node| cracks.place_node(body, crack, &plane, node, level(node)));
                cracks.cut(body, crack, cell, &normal);
                if company == Company::Wedge {
                    cracks
                        .cells
                        .last_mut()
                        .expect("it has just been cut")
                        .withstand(body, scene.displacements);
                }
                cracks.take_root(body, crack, &plane, &root);
                return true;
            }
        }
        // The cell is a sliver along a free face, so the rules of the boundary must give way.
        for &node in body.mesh.nodes(cell) {
            let level = normal.dot(&(body.point(node) - middle));
            let level = if level == 0.0 { f64::MIN_POSITIVE } else { level };
            cracks.set_level(crack, node, super::NodeLevel { level, notch_share: None });
        }
        cracks.cut(body, crack, cell, &normal);
        true
    }

    fn company(&mut self, body: &Body, cracks: &Cracks, cell: u32) -> Company {
        let (company, lasts) =
            cracks.company(body, cell, |other| self.pieces[other as usize] == self.pieces[cell as usize]);
        self.shadowed[cell as usize] |= lasts;
        company
    }

    fn is_clear_of_loads(
        &mut self,
        Scene { body, grips, forces, .. }: Scene,
        cell: u32,
        stress: f64,
    ) -> bool {
        !is_at_point_load(body, grips, forces, cell, stress)
            || !*self.has_room.get_or_insert_with(|| has_room(body, grips, |cell| body.is_tracked(cell)))
    }
}

/// A point that pulls would tear out at a load that falls to nothing as the mesh is refined.
pub(crate) fn is_at_point_load(body: &Body, grips: &Grips, forces: &[f64], cell: u32, stress: f64) -> bool {
    let (part, size, middle) = (body.part(cell), local_size(body, cell), body.centroid(cell));
    let side_force = stress * part.solid.thickness() * size.powi(body.dimension as i32 - 1);
    grips.concentrated.iter().any(|&node| {
        (body.point(node) - middle).norm() < CLEARANCE * size
            && body.at_node(forces, node).norm() > SIGNIFICANT_FORCE * side_force
    })
}

/// In a uniform stress every cell ties, and the grips are where the real stress would be least uniform.
pub(crate) fn farthest_from_grips(body: &Body, grips: &Grips, cells: &[u32]) -> u32 {
    let distance = |&cell: &u32| {
        let middle = body.centroid(cell);
        let to = |&node: &u32| (body.point(node) - middle).norm_squared();
        grips.nodes.iter().map(to).fold(f64::INFINITY, f64::min)
    };
    let distances: Vec<f64> = cells.par_iter().map(distance).collect();
    let farthest = distances.iter().copied().fold(0.0, f64::max);
    let ties = cells.iter().zip(distances).filter(|(_, distance)| *distance >= farthest * (1.0 - TIE));
    ties.map(|(&cell, _)| cell).min_by_key(|&cell| body.mesh.cell_label(cell)).expect("a demand has a cell")
}

/// Whether any cell that `can_crack` is clear of the point loads.
pub(crate) fn has_room(body: &Body, grips: &Grips, can_crack: impl Fn(u32) -> bool) -> bool {
    (0..body.cell_count() as u32).filter(|&cell| can_crack(cell)).any(|cell| {
        let clearance = CLEARANCE * local_size(body, cell);
        grips.concentrated.iter().all(|&node| (body.point(node) - body.centroid(cell)).norm() >= clearance)
    })
}

/// The intact cells at a node that a crack can enter.
fn open<'a>(body: &'a Body, cracks: &'a Cracks, node: u32) -> impl Iterator<Item = u32> + 'a {
    body.adjacency
        .around(node)
        .iter()
        .copied()
        .filter(|&cell| body.is_tracked(cell) && cracks.is_intact(cell))
}

/// The first of those that tie wins, so that round-off does not choose.
fn beats(challenger: f64, holder: f64) -> bool {
    challenger > holder + TIE * holder.abs()
}

/// For a cell on the boundary: its notch root, or else its most stressed node there.
fn boundary_corner(scene: Scene, cracks: &Cracks, cell: u32, normal: &Vector) -> Option<(u32, Corner)> {
    let body = scene.body;
    let tension = |cell: u32| normal_stress(&scene.stress(cracks, cell), normal);
    let nodal_tension = |node: u32| {
        open(body, cracks, node).map(tension).sum::<f64>() / open(body, cracks, node).count() as f64
    };
    let corners = body.mesh.nodes(cell).iter().filter_map(|&node| Some((node, Corner::at(body, node)?)));
    corners.reduce(|best, next| {
        let same_kind = next.1.is_notch == best.1.is_notch;
        let better =
            if same_kind { beats(nodal_tension(next.0), nodal_tension(best.0)) } else { next.1.is_notch };
        if better { next } else { best }
    })
}

/// A point just outside a boundary node, and the most stressed cell there that a plane through the point cuts.
fn boundary_start(
    scene: Scene,
    cracks: &Cracks,
    node: u32,
    corner: &Corner,
    plane: &Plane,
) -> Option<(u32, Vector)> {
    let body = scene.body;
    let tension = |cell: u32| normal_stress(&scene.stress(cracks, cell), &plane.normal);
    let origin = body.point(node) - corner.passing_level(plane) * plane.normal;
    let is_cut = |&cell: &u32| {
        let positive = |&node: &u32| plane.normal.dot(&(body.point(node) - origin)) > 0.0;
        body.mesh.nodes(cell).iter().any(positive) && !body.mesh.nodes(cell).iter().all(positive)
    };
    let first = open(body, cracks, node)
        .filter(is_cut)
        .reduce(|best, next| if beats(tension(next), tension(best)) { next } else { best })?;
    Some((first, origin))
}

fn pieces(body: &Body) -> Vec<u32> {
    let mut pieces = vec![u32::MAX; body.cell_count()];
    for seed in 0..body.cell_count() as u32 {
        let mut stack = vec![seed];
        while let Some(cell) = stack.pop() {
            if pieces[cell as usize] == u32::MAX && body.is_tracked(cell) {
                pieces[cell as usize] = seed;
                stack.extend(body.sides(cell).filter_map(|side| body.across(side)));
            }
        }
    }
    pieces
}

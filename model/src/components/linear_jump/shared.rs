//! The rules of the default cracks, for plane cells of any shape. [`crate::cracks`] gives their reasons.

use std::collections::BTreeSet;

use snapback_materials::Softening;
use snapback_materials::tensor::{Vector, Voigt, normal_stress, traction};

use crate::body::Body;
use crate::setup::loads::Grips;

pub(super) const RIVAL_MARGIN: f64 = 1.05;
pub(super) const TIE: f64 = 1e-6;
pub(super) const SHARPEST_TURN: f64 = 0.577;
const CLEARANCE: f64 = 3.0;
const CRACK_SPACING: f64 = 0.1;
const SIGNIFICANT_FORCE: f64 = 0.05;
const RADIUS: f64 = 1.5;
const REACH: f64 = 2.5;
const LEAST_TENSION: f64 = 0.5;
const CLEAR_CONTRAST: f64 = 0.3;
const NOTCH_TURN: f64 = 0.5;
/// The square of the edge of a regular triangle, over its area.
const TRIANGLE: f64 = 2.31;

pub(super) struct Corner {
    pub is_notch: bool,
}

impl Corner {
    pub fn at(body: &Body, node: u32) -> Option<Self> {
        let mut faces = body.sides_at(node).filter(|&side| body.across(side).is_none());
        let (first, second) = (faces.next()?, faces.next()?);
        let outward = |side| body.side_shares(side).map(|share| share.2).sum::<Vector>().normalize();
        let spoke = body.point(body.side_nodes(second).find(|&other| other != node)?) - body.point(node);
        let (normal, other) = (outward(first), outward(second));
        let turned = normal.dot(&other) < 0.0 || normal.cross(&other).norm() > NOTCH_TURN;
        Some(Self { is_notch: turned && spoke.normalize().dot(&normal) > -1e-6 })
    }
}

pub(super) fn local_size(body: &Body, cell: u32) -> f64 {
    let around = body.mesh.nodes(cell).iter().flat_map(|&node| body.adjacency.around(node));
    let square = |cell: u32| {
        body.volumes[cell as usize] * if body.mesh.nodes(cell).len() == 3 { TRIANGLE } else { 1.0 }
    };
    let (sum, count) = around.fold((0.0, 0.0), |(sum, count), &other| (sum + square(other), count + 1.0));
    (sum / count / body.part(cell).solid.thickness()).sqrt()
}

pub(super) struct Neighbourhood(Vec<(u32, f64)>);

impl Neighbourhood {
    pub fn round(body: &Body, centre: u32, middle: &Vector, admits: impl Fn(u32) -> bool) -> Self {
        let radius = RADIUS * local_size(body, centre);
        let spread = |cell: u32| (body.centroid(cell) - middle).norm() / radius;
        let (mut seen, mut pending) = (BTreeSet::from([centre]), vec![centre]);
        while let Some(cell) = pending.pop() {
            let others = body.sides(cell).filter_map(|side| body.across(side));
            pending.extend(
                others.filter(|&other| spread(other) <= REACH && admits(other) && seen.insert(other)),
            );
        }
        let weight = |cell: u32| body.volumes[cell as usize] * (-0.5 * spread(cell).powi(2)).exp();
        Self(seen.into_iter().map(|cell| (cell, weight(cell))).collect())
    }

    pub fn cells(&self) -> impl Iterator<Item = u32> + '_ {
        self.0.iter().map(|&(cell, _)| cell)
    }

    pub fn mean(&self, stress: impl Fn(u32) -> Voigt) -> Voigt {
        let sum: f64 = self.0.iter().map(|(_, weight)| weight).sum();
        self.0.iter().map(|&(cell, weight)| stress(cell) * (weight / sum)).sum()
    }
}

pub(super) fn steer(stress: &Voigt, heading: &Vector, strength: f64) -> Vector {
    let pull = traction(stress, heading);
    let (tension, scale) = (pull.dot(heading), pull.dot(heading).max(LEAST_TENSION * strength));
    let turn = (pull - tension * heading) / scale;
    let Some(sideways) = turn.try_normalize(0.0) else { return *heading };
    let contrast = (tension - normal_stress(stress, &sideways)) / scale;
    let share = ((contrast + turn.norm()) / CLEAR_CONTRAST).clamp(0.0, 1.0) / contrast.max(1.0);
    (heading + (share * turn).cap_magnitude(SHARPEST_TURN)).normalize()
}

pub(super) fn crack_spacing(body: &Body, cell: u32, softening: &Softening) -> f64 {
    let length = body.part(cell).young * softening.characteristic_opening() / softening.strength();
    (CLEARANCE * local_size(body, cell)).max(CRACK_SPACING * length)
}

fn near_points<'a>(body: &'a Body, grips: &'a Grips, cell: u32) -> impl Iterator<Item = u32> + 'a {
    let (middle, clearance) = (body.centroid(cell), CLEARANCE * local_size(body, cell));
    grips.concentrated.iter().copied().filter(move |&node| (body.point(node) - middle).norm() < clearance)
}

pub(super) fn is_at_point_load(body: &Body, grips: &Grips, forces: &[f64], cell: u32, stress: f64) -> bool {
    let least = SIGNIFICANT_FORCE * stress * body.part(cell).solid.thickness() * local_size(body, cell);
    near_points(body, grips, cell).any(|node| body.at_node(forces, node).norm() > least)
}

pub(super) fn has_room(body: &Body, grips: &Grips, admits: impl Fn(u32) -> bool) -> bool {
    (0..body.cell_count() as u32).any(|cell| admits(cell) && near_points(body, grips, cell).next().is_none())
}

pub(super) fn farthest_from_grips(body: &Body, grips: &Grips, cells: &[u32]) -> u32 {
    let distance = |cell: u32| {
        let squares = grips.nodes.iter().map(|&node| (body.point(node) - body.centroid(cell)).norm_squared());
        squares.fold(f64::INFINITY, f64::min)
    };
    let least = cells.iter().map(|&cell| distance(cell)).fold(0.0, f64::max) * (1.0 - TIE);
    let ties = cells.iter().copied().filter(|&cell| distance(cell) >= least);
    ties.min_by_key(|&cell| body.mesh.cell_label(cell)).expect("a demand has a cell")
}

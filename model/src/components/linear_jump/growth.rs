//! Growth: when a tip crosses the cell ahead, and in which direction.

use std::collections::HashSet;

use snapback_continuation::Failure;
use snapback_materials::Initiation;
use snapback_materials::tensor::{Vector, Voigt, largest_principal, traction};

use super::paths::{Tip, left};
use super::state::{Jumps, NEARLY};
use crate::cracks::{Neighbourhood, SHARPEST_TURN, local_size, steer};

/// The vertices that one start or advance may need.
const MOST_NEW_VERTICES: usize = 2;
/// A tip keeps its direction while this share of the strength presses across its plane nearby. It is then closing in on
/// a hinge, under which it would turn aside and never part the body.
const HINGE_PRESSURE: f64 = 0.5;

impl Jumps<'_> {
    pub fn may_grow_into(&self, cell: u32) -> bool {
        self.blueprint.growth_rules(self.body, cell).is_some()
    }

    pub fn check_pool(&self) -> Result<(), Failure> {
        let is_spent = self.paths.vertices.len() + MOST_NEW_VERTICES > self.blueprint.pool.len();
        if is_spent && !self.blueprint.sites.is_empty() {
            return Err(Failure::Fatal(format!(
                "the cracks have used all {} nodes that were set aside for their jumps; end the stage sooner, or use \
                 another `formulation`",
                self.blueprint.pool.len()
            )));
        }
        Ok(())
    }

    /// The cells round a point of a cell.
    pub fn neighbourhood(&self, cell: u32, point: &Vector) -> Neighbourhood {
        let mut seen = HashSet::from([cell]);
        Neighbourhood::round(self.body, cell, point, |cell| self.may_grow_into(cell) && seen.insert(cell))
    }

    /// The largest ratio of a stress to the level at which a crack would advance.
    pub fn tip_demand(&self, displacements: &[f64]) -> f64 {
        let demands = self.paths.tips.iter().filter_map(|tip| self.look_ahead(displacements, tip));
        demands.map(|(demand, _)| demand).fold(0.0, f64::max)
    }

    /// Lets each tip that calls for it cross one cell, and tells whether any did.
    pub fn advance_tips(&mut self, displacements: &[f64]) -> Result<bool, Failure> {
        let (body, blueprint, before) = (self.body, self.blueprint, self.paths.cuts.len());
        for tip in std::mem::take(&mut self.paths.tips) {
            self.check_pool()?;
            let next = match self.look_ahead(displacements, &tip) {
                Some((demand, turned)) if demand >= NEARLY => {
                    self.paths.extend(body, turned, &|cell| blueprint.growth_rules(body, cell).is_some())
                }
                ahead => ahead.map(|_| tip),
            };
            self.paths.tips.extend(next);
        }
        self.add_segments();
        Ok(self.paths.cuts.len() > before)
    }

    /// The stress ahead of a tip over the level that lets it advance, and the tip as it would then set out. `None` if
    /// another crack or material stops it.
    fn look_ahead(&self, displacements: &[f64], tip: &Tip) -> Option<(f64, Tip)> {
        let (rules, insertion) =
            self.blueprint.growth_rules(self.body, tip.cell).filter(|_| !self.paths.is_cut(tip.cell))?;
        let (initiation, strength) = (&rules.initiation, rules.law.softening().strength());
        let ahead = tip.point + 0.5 * local_size(self.body, tip.cell) * tip.heading();
        let (around, stress) =
            (self.neighbourhood(tip.cell, &ahead), |cell| self.stress(displacements, cell));
        let smoothed = around.mean(stress);
        let utilisation = |stress: &Voigt| {
            let (normal, shear) = on_plane(stress, &tip.normal);
            initiation.utilisation(normal, shear)
        };
        let demand = utilisation(&stress(tip.cell)).max(utilisation(&smoothed)) / insertion;
        let mut turned = *tip;
        if demand < NEARLY {
            return Some((demand, turned));
        }

        let [first, second] = critical_normals(initiation, &smoothed);
        let is_pressed = |cell| on_plane(&stress(cell), &tip.normal).0 < -HINGE_PRESSURE * strength;
        if first != second {
            let is_first = first.dot(&tip.normal).abs() >= second.dot(&tip.normal).abs();
            let nearer = if is_first { first } else { second };
            let turn =
                (nearer.dot(&tip.heading()) / nearer.dot(&tip.normal)).clamp(-SHARPEST_TURN, SHARPEST_TURN);
            turned.normal = (tip.normal + turn * tip.heading()).normalize();
        } else if !around.cells.iter().copied().any(is_pressed) {
            turned.normal = steer(&smoothed, &tip.normal, strength, false);
        }
        let (normal, shear) = on_plane(&smoothed, &turned.normal);
        turned.shear_gain = initiation.gain_from_pressure(normal, shear);
        Some((demand, turned))
    }
}

/// The normal stress and the shear on a plane.
pub(super) fn on_plane(stress: &Voigt, normal: &Vector) -> (f64, f64) {
    let traction = traction(stress, normal);
    (traction.dot(normal), traction.dot(&left(normal)))
}

/// The normals of the two planes on which a stress is most critical. They are one unless it fails in shear.
pub(super) fn critical_normals(initiation: &Initiation, stress: &Voigt) -> [Vector; 2] {
    let ((largest, direction), centre) = (largest_principal(stress, 2), 0.5 * (stress[0] + stress[1]));
    let angle = initiation.critical_plane(centre, largest - centre).1;
    [1.0, -1.0].map(|sense| angle.cos() * direction + sense * angle.sin() * left(&direction))
}

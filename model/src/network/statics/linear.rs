//! The body before anything softens: two solutions give its whole path.

use serde::{Deserialize, Serialize};
use snapback_continuation::descent::{add_scaled, dot};
use snapback_materials::Reserve;

use super::Statics;
use crate::error::{Key, RunError};

const ONSET_TOLERANCE: f64 = 1e-13;
/// Loads that leave every link unharmed at this many times their size never harm one.
const FARTHEST: f64 = 1e30;

/// The displacements, and the sideways strains of the cells.
type Solution = [Vec<f64>; 2];

#[derive(Serialize, Deserialize)]
pub(super) struct Linear {
    /// At a load factor of 0, and per load factor.
    start: Solution,
    rate: Solution,
    /// The load factor at which the first link reaches its strength.
    pub onset: f64,
}

impl Statics<'_> {
    /// Prepares a stage.
    pub(super) fn solve_intact(&mut self) -> Result<(), RunError> {
        let rate = if self.state.joints.is_linear() {
            let mut prescribed = vec![0.0; self.drive.motion.len()];
            self.drive.prescribe(0.0, &mut prescribed);
            let start = self.solve_linear(&self.drive.held_forces.clone(), prescribed)?;
            let rate = self.solve_linear(&self.stage.loading.forces, self.drive.motion.clone())?;
            let displacements = rate[0].clone();
            self.linear = Some(Linear { start, rate, onset: f64::INFINITY });
            let onset = if self.state.model.can_crack() { self.find_onset() } else { f64::INFINITY };
            self.linear.iter_mut().for_each(|linear| linear.onset = onset);
            self.move_linearly(0.0);
            displacements
        } else {
            self.elastic_rate(Vec::new())
        };
        let conjugate = self.drive.conjugate(&rate);
        self.slope = if self.drive.moves() { conjugate.abs() } else { conjugate.abs().recip() };
        Ok(())
    }

    /// Makes the point of the path at this load factor the trial state.
    pub(super) fn move_linearly(&mut self, load_factor: f64) {
        let Linear { start, rate, .. } = self.linear.as_ref().expect("the body is linear");
        let [mut displacements, mut strains] = start.clone();
        add_scaled(&mut displacements, load_factor, &rate[0]);
        add_scaled(&mut strains, load_factor, &rate[1]);
        self.state.joints.set_strains(&strains);
        (self.trial.displacements, self.trial.load_factor, self.trial.reserve) =
            (displacements, load_factor, 0.0);
        self.evaluate();
    }

    /// `displacements` holds the prescribed values. Each pass corrects the rest for the latest sideways strains.
    fn solve_linear(&mut self, forces: &[f64], mut displacements: Vec<f64>) -> Result<Solution, RunError> {
        let Self { state, tangent, drive, effort, .. } = self;
        let mut residual = vec![0.0; forces.len()];
        state.joints.set_strains(&vec![0.0; state.joints.strains().len()]);
        if dot(forces, forces) + dot(&displacements, &displacements) > 0.0 {
            let pass = |joints: &mut super::Joints| {
                // The second time makes up for the rounding of a factor that is poorly conditioned.
                for _ in 0..if joints.strains().is_empty() { 2 } else { 1 } {
                    joints.evaluate(&displacements, Reserve::NONE, false);
                    joints.internal_forces(&mut residual);
                    add_scaled(&mut residual, -1.0, forces);
                    drive.held.iter().for_each(|held| residual[held.unknown] = 0.0);
                    tangent.factor.solve(&mut residual);
                    add_scaled(&mut displacements, -1.0, &residual);
                    effort.solves += 1;
                }
                joints.evaluate(&displacements, Reserve::NONE, false);
            };
            state.joints.iterate_strains(pass).map_err(|_| {
                Key::new("materials").error(
                    "the lattice's correction for Poisson's ratio does not converge; lower `poisson`, use cells that \
                     are less stretched, or write element = \"solid\"",
                )
            })?;
        }
        Ok([displacements, state.joints.strains().to_vec()])
    }

    /// The largest utilisation is convex in the load factor, so a secant that keeps to one side closes in on it.
    fn find_onset(&mut self) -> f64 {
        let mut excess = |load_factor: f64| {
            self.move_linearly(load_factor);
            (load_factor, self.state.joints.utilisations.iter().fold(0.0, |a: f64, &b| a.max(b)) - 1.0)
        };
        let (mut below, mut above) = (excess(0.0), excess(1.0));
        while above.1 < 0.0 {
            if above.0 > FARTHEST {
                return f64::INFINITY;
            }
            (below, above) = (above, excess(1e3 * above.0));
        }
        for _ in 0..200 {
            if below.1 >= -ONSET_TOLERANCE || above.0 - below.0 <= ONSET_TOLERANCE * above.0 {
                break;
            }
            let next = excess(below.0 + (above.0 - below.0) * below.1 / (below.1 - above.1));
            if next.1 > ONSET_TOLERANCE {
                above = next;
            } else {
                (below, above.1) = (next, 0.5 * above.1);
            }
        }
        below.0
    }
}

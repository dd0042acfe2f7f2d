//! The energy of a zone's motion under the bound on its dissipation, and the search for its least along a line.

use snapback_continuation::descent::{add_scaled, dot, line_search};
use snapback_solver_core::Phase;

use super::Descent;

/// The logarithm of the reserve stays within these.
const LARGEST_RESERVE: f64 = 30.0;
pub(super) const SMALLEST_RESERVE: f64 = -0.5;
/// The reserve is found to this share of the error.
const RESERVE_SLACK: f64 = 0.02;
const MOST_PASSES: usize = 60;
/// A smaller rise of the energy, as a share of the body's, may be due to that slack.
const ENERGY_NOISE: f64 = 1e-6;

impl Descent<'_> {
    /// Moves along a direction to where the energy is least, and returns the step.
    pub(super) fn search(&mut self, direction: &[f64], first_slope: f64, residual: &mut Vec<f64>) -> f64 {
        let (start, first_energy, size) = (self.motion.clone(), self.links_energy, residual.len());
        let (outside_slope, outside_curvature) =
            (dot(&start[size..], direction), dot(&direction[size..], direction));
        line_search(first_slope, |step| {
            self.motion.copy_from_slice(&start);
            add_scaled(&mut self.motion, step, direction);
            *residual = self.evaluate();
            // Beyond a link that it has broken, the slope is flat again however far the step has overshot.
            let rise =
                self.links_energy - first_energy + step * (outside_slope + 0.5 * step * outside_curvature);
            if rise > ENERGY_NOISE * self.aim.energy { f64::INFINITY } else { dot(residual, direction) }
        })
    }

    /// The residual of the motion, under the reserve that keeps it within its dissipation.
    pub(super) fn evaluate(&mut self) -> Vec<f64> {
        self.profile.time(Phase::Assembly, || {
            let (target, least) =
                (self.aim.dissipation, if self.is_capped() { SMALLEST_RESERVE } else { 0.0 });
            let (mut low, mut high, mut reserve) =
                (f64::NEG_INFINITY, LARGEST_RESERVE, self.reserve.max(least));
            let slack = (RESERVE_SLACK * self.error).clamp(1e-13, 1e-3);
            for pass in 0..MOST_PASSES {
                let [stored, dissipation, rate] =
                    self.zone.respond(self.joints, Some(&self.motion[..]).filter(|_| pass == 0), reserve);
                (self.reserve, self.dissipation) = (reserve, dissipation);
                let surcharge = if reserve == 0.0 { 0.0 } else { reserve.exp_m1() * (dissipation - target) };
                self.links_energy = stored + dissipation + surcharge;
                *(if dissipation > target { &mut low } else { &mut high }) = reserve;
                let next = reserve + (target - dissipation) / rate;
                if high <= least || (next - reserve).abs() <= slack || high - low <= slack {
                    break;
                }
                reserve = match next.max(least) {
                    next if next > low && next < high && rate < 0.0 => next,
                    _ if low < least => least,
                    _ => 0.5 * (low + high),
                };
            }
            self.zone.residual(self.joints, &self.motion)
        })
    }
}

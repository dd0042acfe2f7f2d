//! The first state of each branch that leaves a bifurcation.

use nalgebra::DVector;

use super::eigen::{energy, irregular_motion};
use super::probe::Probe;
use super::reduction::Reduction;
use super::search::Crossing;
use super::station::Station;
use super::{Watched, attempt};
use crate::increment::Increment;
use crate::problem::Failure;
use crate::vector::dot;

/// The share by which the tangent changes over the first step.
const FIRST_CHANGE: f64 = 0.02;
/// Factors on that step, in the order of trying. A longer one helps where the tangent stays nearly singular.
const LENGTHS: [f64; 7] = [1.0, 0.25, 0.06, 4.0, 0.015, 0.004, 0.001];
/// The amplitude at which derivatives are taken, over that of the first step.
const CLOSE: f64 = 0.1;
/// How far along the path an imperfection moves the first state, over its amplitude.
const IMPERFECTION: f64 = 0.1;

/// How a path is left at a simple bifurcation. At a multiple one it is always by reduction.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Switching {
    /// Solves the equations of the amplitudes of the modes.
    #[default]
    Reduction,
    /// Steps along the mode.
    Mode,
    /// Steps along the other root of the quadratic equation for the tangents.
    BifurcationEquation,
    /// Takes one step under a further load in the shape of the mode, and then removes that load.
    Imperfection,
}

pub(super) struct Departure {
    pub station: Station,
    pub derivatives: Option<[f64; 2]>,
}

impl<P: Watched> Probe<'_, P> {
    /// In an order that does not depend on the basis of the modes. There are none if every try has failed.
    pub fn departures(
        &mut self,
        crossing: &Crossing,
        switching: Switching,
    ) -> Result<Vec<Departure>, Failure> {
        let Some(mode) = crossing.point.modes.first() else { return Ok(Vec::new()) };
        self.factorise(&crossing.at)?;
        let reduction = Reduction::new(self, crossing)?;
        let mode = Increment { unknowns: mode.clone(), load_factor: 0.0 };
        let reach = self.reach(&crossing.at, &mode, FIRST_CHANGE)?;
        let mut best: Vec<Departure> = Vec::new();
        for length in LENGTHS {
            let Some((found, expected)) = attempt(self.depart(&reduction, switching, length * reach))? else {
                continue;
            };
            let is_complete = found.len() == expected && expected > 0;
            if found.len() > best.len() {
                best = found;
            }
            if is_complete {
                break;
            }
        }
        let yardstick = irregular_motion(0, &self.scales.rows);
        let rank = |departure: &Departure| dot(&departure.station.at.unknowns, &yardstick);
        best.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        Ok(best)
    }

    /// Those that succeed at this amplitude, and how many were tried.
    fn depart(
        &mut self,
        reduction: &Reduction,
        switching: Switching,
        amplitude: f64,
    ) -> Result<(Vec<Departure>, usize), Failure> {
        let Crossing { at: origin, heading, .. } = reduction.crossing;
        self.factorise(origin)?;
        let switching = if reduction.modes.len() > 1 { Switching::Reduction } else { switching };
        let mut guesses = Vec::new();
        if switching == Switching::Reduction {
            for (direction, at) in reduction.roots(self, amplitude)? {
                let derivatives = reduction.derivatives(self, &direction, CLOSE * amplitude)?;
                guesses.push((at, reduction.motion(&direction), derivatives));
            }
        } else {
            let mut way = reduction.motion(&DVector::from_element(1, 1.0));
            let mode = way.clone();
            if switching == Switching::BifurcationEquation {
                // In the basis of the mode and the path's own tangent, which is one root, the equation is linear.
                let cubic = energy(&self.variation(origin, &mode)?.first, &mode.unknowns);
                way.add_scaled(-0.5 * cubic / reduction.softening[0], heading);
            }
            guesses.extend(
                [1.0, -1.0].map(|sign| (origin.plus(sign * amplitude, &way), mode.scaled(sign), None)),
            );
        }
        let (expected, mut departures) = (guesses.len(), Vec::new());
        for (guess, mode, derivatives) in guesses {
            // The old path runs alongside this plane, so the iterations cannot fall back onto it.
            let across = mode.plus(-self.scales.dot(&mode, heading), heading);
            let force = mode.scaled(IMPERFECTION * amplitude.powi(2) * reduction.softening[0].abs());
            let guess = match switching {
                Switching::Imperfection => attempt(self.correct(guess, &across, Some(&force)))?,
                _ => Some(guess),
            };
            let Some(guess) = guess else { continue };
            let Some(at) = attempt(self.correct(guess, &across, None))? else { continue };
            let station = attempt(self.station(at, &across, &mode.unknowns))?;
            // A branch that starts here still points away from here.
            let starts_here = |station: &Station| {
                self.scales.dot(&self.scales.unit(&station.at.minus(origin)), &station.tangent) > 0.95
            };
            departures.extend(station.filter(starts_here).map(|station| Departure { station, derivatives }));
        }
        Ok((departures, expected))
    }
}

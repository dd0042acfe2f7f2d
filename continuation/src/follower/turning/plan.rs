//! How far the next step goes.

use super::super::forecast::{Forecast, Leg, product};
use super::super::{Follower, Target};
use super::{Turning, USUAL_MISS};
use crate::corrector::Corrector;
use crate::goal::Goal;
use crate::increment::Increment;
use crate::locate::Point;
use crate::problem::{Failure, Linearisation, Problem};

/// How far the load curve is meant to stray from the chord of a step.
const SAG: f64 = 0.007;
/// The most that the last term of a forecast may add to a step, and the least cosine between two steps.
const DOUBT: f64 = 0.05;
const ALIGNMENT: f64 = 0.9;
/// Neither vanishes with the step, so they do not make it shorter than this share of the last.
const CAUTIOUS: f64 = 0.5;
const SHORTENING: f64 = 0.96;
const MOST_SHORTENINGS: usize = 100;
/// The points of a forecast that are searched for the peak and the goal.
const SAMPLES: u32 = 32;
/// A peak within this share of a step from its start is as good as met.
const AT_PEAK: f64 = 0.15;
const MOST_PROBES: usize = 12;
/// The leg along the tangent, over the first step.
const SEED: f64 = 1e-4;

impl Follower {
    /// Finds the tangent and the length of the first step, unless the body is at an onset or stays linear for ever.
    pub(super) fn set_out<P: Problem>(
        &self,
        corrector: &mut Corrector<P>,
    ) -> Result<Option<Turning>, Failure> {
        if self.here.observation.onset >= 1.0 - 1e-4 {
            return Ok(None);
        }
        let loading = Increment::of_load_factor(corrector.problem.size(), 1.0);
        let tangent = corrector.keep_committed_tangent(&loading)?;
        let length = product(&tangent, &tangent, 0.0).sqrt();
        let mut state = Turning {
            legs: Vec::new(),
            travel: [length, 1.0],
            longest: SEED.recip(),
            growths: 0,
            is_rising: true,
            extra_work: 0.0,
        };
        let weight = state.weight();
        let normal = Increment { load_factor: weight, ..tangent.clone() };

        // The loads as the user gave them are the only scale there is.
        let mut factor = if let Goal::LoadFactor(target) = self.journey.goal { target } else { 1.0 };
        for _ in 0..MOST_PROBES {
            let probed = self
                .seed(corrector, tangent.scaled(SEED * factor))
                .and_then(|seed| Ok((seed, corrector.correct_once(tangent.scaled(factor), &normal)?)));
            let (seed, (trial, correction)) = match probed {
                Err(Failure::Retry(_)) => {
                    factor *= 0.01;
                    continue;
                }
                probed => probed?,
            };
            let miss = (product(&correction, &correction, weight) / product(&tangent, &tangent, weight))
                .sqrt()
                / factor;
            let reached = trial.evaluation.response;
            let sag = 0.25
                * self
                    .journey
                    .curve
                    .reaching(reached)
                    .distance(seed.chord * SEED.recip(), reached - self.journey.curve.end);
            // On the scales of the step itself, both grow as its length does.
            let ratio = (USUAL_MISS / miss).min(SAG / sag);
            let point = corrector.observe(trial)?;
            let is_far_enough = matches!(self.journey.goal, Goal::Steps(_))
                || point.observation.onset > 1.0
                || self.meets_a_target(&point);
            if ratio > 0.5 && (ratio < 2.0 || is_far_enough) {
                state.longest *= if is_far_enough { ratio.min(1.0) } else { ratio };
                (state.legs, state.travel) = (vec![seed], [SEED * factor * length, SEED * factor]);
                return Ok(Some(state));
            }
            factor *= ratio.clamp(1e-3, 1e2);
        }
        Ok(None)
    }

    /// Puts the tangent in place of the legs, for a step of this length over the latest of them.
    pub(super) fn take_bearing<P: Problem>(
        &self,
        corrector: &mut Corrector<P>,
        state: &Turning,
        length: f64,
    ) -> Result<Turning, Failure> {
        let (last, weight) = (&state.legs[0].increment, state.weight());
        let tangent = corrector
            .keep_committed_tangent(&Increment { load_factor: weight * last.load_factor, ..last.clone() })?;
        let factor =
            SEED * length * (product(last, last, weight) / product(&tangent, &tangent, weight)).sqrt();
        Ok(Turning {
            legs: vec![self.seed(corrector, tangent.scaled(factor))?],
            longest: SEED.recip(),
            ..*state
        })
    }

    /// A short leg that ends on the committed state, by a central difference.
    fn seed<P: Problem>(&self, corrector: &mut Corrector<P>, increment: Increment) -> Result<Leg, Failure> {
        let mut leg = |sign: f64| {
            let trial = corrector.evaluate(increment.scaled(sign), Linearisation::Frozen)?;
            corrector.observe(trial).map(|point| self.leg(&point))
        };
        let (ahead, behind) = (leg(1.0)?, leg(-1.0)?);
        Ok(Leg {
            chord: (ahead.chord - behind.chord) * 0.5,
            gauge: 0.5 * (ahead.gauge - behind.gauge),
            increment,
        })
    }

    /// The parameter of the forecast at which the next step ends: as far as is safe, but at the peak or the goal.
    pub(super) fn advance(&self, forecast: &Forecast, longest: f64) -> f64 {
        let start = self.journey.curve.end;
        let is_safe = |&at: &f64| {
            let course = forecast.course(at);
            course.sag(at, &self.journey.curve.reaching(start + course.chord(at))) <= SAG
                && (at <= CAUTIOUS || course.doubt <= DOUBT && course.alignment(at) >= ALIGNMENT)
        };
        let mut lengths = std::iter::successors(Some(longest), |at| Some(SHORTENING * at));
        let safe = lengths.by_ref().take(MOST_SHORTENINGS).find(is_safe);
        let at = safe.or_else(|| lengths.next()).unwrap_or(longest);

        let course = forecast.course(at);
        let place = |sample: u32| at * f64::from(sample) / f64::from(SAMPLES);
        let excess = |sample: u32| self.excess_after(&self.here, course.changes(place(sample)));
        let load = |sample: u32| start.load + course.chord(place(sample)).load;
        for sample in 1..=SAMPLES {
            let (before, after) = (excess(sample - 1), excess(sample));
            if after >= 0.0 {
                return place(sample) - place(1) * after / (after - before);
            }
            let is_peak = load(sample) > load(sample - 1).max(load(sample + 1)).max(self.journey.curve.peak);
            if is_peak && place(sample) > AT_PEAK * at {
                return place(sample);
            }
        }
        at
    }

    /// How far the goal is passed after these changes of the load factor and the gauge; negative short of it.
    pub(super) fn excess_after(&self, point: &Point, [load_factor, gauge]: [f64; 2]) -> f64 {
        match self.targets()[0] {
            Some(goal @ Target::LoadFactor(value)) => goal.excess(self, point) + load_factor / value,
            Some(Target::Gauge(value)) => self.journey.gauge_excess(point.observation.gauge + gauge, value),
            None => -1.0,
        }
    }
}

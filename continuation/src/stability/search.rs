//! The critical points inside a step, bracketed by the number of negative eigenvalues.
//!
//! The test function is Sokół and Witkowski's: the size of the determinant, with a sign that changes with that number.
//! Its root of the order of the change is taken, so that it crosses zero with a slope at a multiple point too. No state is
//! solved for right on the point, where round-off would push it off the path: the last stretch is interpolated.

use serde::{Deserialize, Serialize};

use super::eigen::{EXACT_MODE, softest_modes};
use super::probe::Probe;
use super::station::Station;
use super::{CriticalPoint, Kind, Location, Sample, Watched, attempt};
use crate::increment::Increment;
use crate::problem::Failure;

/// The width at which a bracket is closed, over the extent of the path. The error is about its square, and points that
/// are closer than this are one multiple point.
const RESOLUTION: f64 = 1e-5;
const MOST_NARROWINGS: usize = 60;
/// How often a step is halved in search of crossings that cancel.
const MOST_HALVINGS: usize = 4;

/// A critical point, with what leaving the path there needs.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Crossing {
    pub at: Increment,
    /// The tangent of the path on which it was found.
    pub heading: Increment,
    pub point: CriticalPoint,
}

/// Two stations around a critical point, and that point if the extended system has given it.
struct Bracket {
    ends: [Station; 2],
    solved: Option<Increment>,
}

impl<P: Watched> Probe<'_, P> {
    /// In the order of the path.
    pub fn crossings(
        &mut self,
        from: &Station,
        to: &Station,
        is_direct: bool,
    ) -> Result<Vec<Crossing>, Failure> {
        let mut brackets: Vec<Bracket> = Vec::new();
        let mut open = vec![([from.clone(), to.clone()], MOST_HALVINGS)];
        // An inertia that is only noise could split brackets for ever.
        let mut splits = 0..100 + 4 * jump([from, to]);
        while let Some((mut ends, halvings)) = open.pop() {
            let (mut solved, mut middle) = (None, None);
            if jump(ends.each_ref()) == 0 {
                if halvings > 0 && self.may_hide_crossings(&ends) {
                    middle = attempt(self.between(ends.each_ref(), 0.5))?;
                }
            } else {
                if is_direct && jump(ends.each_ref()) == 1 {
                    solved = self.solve_inside(&ends)?;
                }
                if solved.is_none() {
                    middle = self.narrow(&mut ends)?;
                }
            }
            if let Some(middle) = middle.filter(|_| splits.next().is_some()) {
                let ([first, last], halvings) = (ends, halvings.saturating_sub(1));
                open.extend([([middle.clone(), last], halvings), ([first, middle], halvings)]);
            } else if jump(ends.each_ref()) > 0 {
                let bracket = Bracket { ends, solved };
                match brackets.last_mut().filter(|last| self.coincide(last, &bracket)) {
                    Some(last) => {
                        let [_, end] = bracket.ends;
                        (last.ends[1], last.solved) = (end, Some(last.estimate()));
                    }
                    None => brackets.push(bracket),
                }
            }
        }
        brackets.retain(|bracket| jump(bracket.ends.each_ref()) > 0);
        brackets.iter().map(|bracket| self.classify(bracket)).collect()
    }

    fn width(&self, [from, to]: &[Station; 2]) -> f64 {
        self.scales.distance(&from.at, &to.at)
    }

    fn resolution(&self) -> f64 {
        RESOLUTION * self.scales.extent
    }

    fn coincide(&self, first: &Bracket, second: &Bracket) -> bool {
        self.scales.distance(&first.estimate(), &second.estimate()) <= self.resolution()
    }

    /// Whether the softest mode at either end heads for zero inside a step whose ends have the same inertia.
    fn may_hide_crossings(&self, ends: &[Station; 2]) -> bool {
        let inside = self.resolution()..self.width(ends);
        inside.contains(&ends[0].zero_ahead) || inside.contains(&-ends[1].zero_ahead)
    }

    /// The solution of the extended system, unless it fails or finds some other point.
    fn solve_inside(&mut self, ends: &[Station; 2]) -> Result<Option<Increment>, Failure> {
        let (share, [from, to]) = (root(ends, 0.0), ends);
        let (chord, nearer) = (to.at.minus(&from.at), if share < 0.5 { from } else { to });
        let solved = attempt(self.solve_extended(from.at.plus(share, &chord), &nearer.mode))?;
        // Inside the sphere that has the chord as its diameter.
        Ok(solved.filter(|at| self.scales.dot(&at.minus(&from.at), &at.minus(&to.at)) <= 0.0))
    }

    /// Closes in on a crossing by regula falsi. Returns a station with a third inertia, if it meets one.
    fn narrow(&mut self, ends: &mut [Station; 2]) -> Result<Option<Station>, Failure> {
        // How often in a row the same end has moved: positive for the first.
        let mut streak: i32 = 0;
        for _ in 0..MOST_NARROWINGS {
            let margin = 0.3 * self.resolution() / self.width(ends);
            if margin >= 0.3 {
                break;
            }
            let bias = f64::from(streak - streak.signum()) * std::f64::consts::LN_2;
            let share = if streak.abs() > 3 { 0.5 } else { root(ends, bias) };
            let share = share + margin.copysign(0.5 - share);
            let middle = match attempt(self.between(ends.each_ref(), share))? {
                None => attempt(self.between(ends.each_ref(), if share < 0.5 { 0.7 } else { 0.3 }))?,
                found => found,
            };
            let Some(middle) = middle else { break };
            match ends.iter().position(|end| jump([end, &middle]) == 0) {
                Some(0) => (ends[0], streak) = (middle, streak.max(0) + 1),
                Some(_) => (ends[1], streak) = (middle, streak.min(0) - 1),
                None => return Ok(Some(middle)),
            }
        }
        Ok(None)
    }

    fn classify(&mut self, bracket: &Bracket) -> Result<Crossing, Failure> {
        let (at, [from, to]) = (bracket.estimate(), &bracket.ends);
        let multiplicity = jump([from, to]);
        self.factorise(&at)?;
        let modes =
            softest_modes(self.tangent(), &self.scales.rows, &vec![&[][..]; multiplicity], EXACT_MODE);
        let modes: Vec<Vec<f64>> = modes.into_iter().map(|(_, mode)| mode).collect();
        // How small a product of mode and load is zero depends on the mesh, so the load must also be seen to turn.
        let turns = from.tangent.load_factor * to.tangent.load_factor <= 0.0;
        let is_limit = multiplicity == 1 && turns && modes.iter().any(|mode| self.load_works_on(mode));
        let located_by = match &bracket.solved {
            Some(_) if multiplicity == 1 => Location::ExtendedSystem,
            None if self.width(&bracket.ends) > self.resolution() => Location::Interpolation,
            _ => Location::Bracketing,
        };
        let share = (self.scales.distance(&from.at, &at) / self.width(&bracket.ends)).min(1.0);
        let heading = self.scales.unit(&from.tangent.scaled(1.0 - share).plus(share, &to.tangent));
        let stiffness = (1.0 - share) * from.sample.stiffness + share * to.sample.stiffness;
        let sample = Sample {
            load_factor: at.load_factor,
            monitors: self.problem.monitors()?,
            unstable_modes: to.sample.unstable_modes,
            log_determinant: f64::NEG_INFINITY,
            least_eigenvalue: 0.0,
            stiffness: if is_limit { 0.0 } else { stiffness },
        };
        let kind = if is_limit { Kind::Limit } else { Kind::Bifurcation };
        Ok(Crossing { at, heading, point: CriticalPoint { kind, located_by, sample, modes } })
    }
}

impl Bracket {
    fn estimate(&self) -> Increment {
        let [from, to] = &self.ends;
        self.solved.clone().unwrap_or_else(|| from.at.plus(root(&self.ends, 0.0), &to.at.minus(&from.at)))
    }
}

fn jump([from, to]: [&Station; 2]) -> usize {
    from.sample.unstable_modes.abs_diff(to.sample.unstable_modes)
}

/// The share of the way at which the test function vanishes, with the logarithm of its last value lowered by `bias`.
fn root(ends: &[Station; 2], bias: f64) -> f64 {
    let rise = ends[1].sample.log_determinant - ends[0].sample.log_determinant;
    let share = (1.0 + (rise / jump(ends.each_ref()) as f64 - bias).exp()).recip();
    if share.is_nan() { 0.5 } else { share }
}

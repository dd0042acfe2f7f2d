//! The rigid-plastic jump of a bar: it keeps its opening when it is unloaded, until the bar has parted.

use super::Bulk;
use crate::bracket::find_root;
use crate::softening::Softening;

/// The traction is met to this share of the strength.
const TOLERANCE: f64 = 1e-13;
/// A step that has been cut short where the bar parts ends nearer to that than this share of the wear.
const NEARLY: f64 = 1e-6;
/// Beyond the end of any curve, in units of wear.
const FAR: f64 = 1e9;

/// Both signs wear the same section, so a bar that has been crushed carries no tension either.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rupture {
    tension: Softening,
    compression: Option<Softening>,
    /// The wear at which nothing is left.
    end: f64,
}

/// The jump at the end of a step.
#[derive(Default)]
pub(super) struct Crack {
    pub jump: f64,
    pub wear: f64,
    /// That of the traction, if the jump has grown.
    pub slope: Option<f64>,
    /// Of the sign in which the jump has grown, or else 0.
    pub strength: f64,
    /// Of this step, per area and at the initial strength.
    pub work: f64,
    pub heat: f64,
    pub utilisation: f64,
    pub parting: f64,
    /// Whether the two pieces of a parted bar do not touch.
    pub is_slack: bool,
}

impl Rupture {
    pub fn new(tension: Softening, compression: Option<Softening>) -> Self {
        let (mut whole, mut end) = (0.0, FAR);
        for _ in 0..100 {
            let middle = 0.5 * (whole + end);
            let is_spent = tension.is_spent(middle * tension.characteristic_opening());
            *(if is_spent { &mut end } else { &mut whole }) = middle;
        }
        Self { tension, compression, end }
    }

    /// Each with its sign.
    pub fn curves(&self) -> impl Iterator<Item = (f64, Softening)> {
        [(1.0, self.tension)].into_iter().chain(self.compression.map(|curve| (-1.0, curve)))
    }

    pub fn has_parted(&self, wear: f64) -> bool {
        wear >= (1.0 - NEARLY) * self.end
    }

    pub fn damage(&self, wear: f64) -> f64 {
        let left = self.tension.traction(wear * self.tension.characteristic_opening());
        if self.has_parted(wear) { 1.0 } else { 1.0 - left / self.tension.strength() }
    }

    /// `factor` scales the tractions.
    pub fn solve(&self, bulk: &Bulk, elongation: f64, factor: f64, may_open: bool) -> Option<Crack> {
        let (jump, wear) = (bulk.committed.jump, bulk.committed.wear);
        let mut crack = Crack { jump, wear, parting: wear / self.end, ..Crack::default() };
        let gap = elongation - bulk.slack();
        if self.has_parted(wear) {
            let is_slack = gap > 0.0 || self.compression.is_some();
            return Some(Crack { jump: if is_slack { gap } else { 0.0 }, is_slack, ..crack });
        }
        let stress = bulk.at(elongation - jump).stress;
        let Some((sign, curve)) = self.curves().find(|(sign, _)| sign * stress > 0.0) else {
            return Some(crack);
        };
        let scale = curve.characteristic_opening();
        let start = curve.point(wear * scale);
        crack.utilisation = stress.abs() / (factor * start.traction);
        if !may_open || crack.utilisation <= 1.0 {
            return Some(crack);
        }

        let excess = |growth: f64| {
            let stress = bulk.at(elongation - jump - sign * growth).stress;
            sign * stress - factor * curve.traction(wear * scale + growth)
        };
        // With this growth the bulk would be free of stress.
        let most = sign * (gap - jump);
        let tolerance = TOLERANCE * factor * curve.strength();
        let growth = find_root(|at| Some(excess(at)), (most, excess(most)), (0.0, excess(0.0)), tolerance)?;
        let (worn, end) = (wear + growth / scale, curve.point(wear * scale + growth));
        Some(Crack {
            jump: jump + sign * growth,
            wear: worn,
            slope: Some(factor * end.slope),
            strength: curve.strength(),
            work: end.work - start.work,
            heat: curve.fracture_energy() * (worn.min(self.end) - wear),
            parting: worn / self.end,
            ..crack
        })
    }
}

//! The polynomial through the last states of a smooth path. It predicts a step, and shows the path between states.
//!
//! Its parameter is the advance along the last step, which is 0 at that step's end and -1 at its start. Unlike a sum of
//! chords, this is a smooth function of the state, so unequal steps cost no accuracy.

use serde::{Deserialize, Serialize};

use crate::curve::{Curve, Response};
use crate::increment::Increment;
use crate::vector::dot;

/// The highest degree.
pub(super) const MOST_LEGS: usize = 5;
/// An earlier step with a smaller cosine to the last one is too far round the bend.
const ALIGNED: f64 = 0.5;
/// Trapezoids under one step.
const STRIPS: u32 = 32;

/// What changed in one step.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Leg {
    pub increment: Increment,
    pub chord: Response,
    pub gauge: f64,
}

pub(super) struct Forecast<'a> {
    /// The latest first.
    legs: Vec<&'a Leg>,
    /// The parameter of each state.
    nodes: Vec<f64>,
    /// The inner products of the legs, over the squared length of the latest.
    products: Vec<Vec<f64>>,
}

/// A polynomial of one degree, which its forecast has found fit for some distance.
pub(super) struct Course<'a> {
    forecast: &'a Forecast<'a>,
    pub degree: usize,
    /// The length of the term of the highest degree at that distance, over the distance.
    pub doubt: f64,
}

/// The inner product in which the square of the load factor has this weight.
pub(super) fn product(a: &Increment, b: &Increment, weight: f64) -> f64 {
    dot(&a.unknowns, &b.unknowns) + weight * a.load_factor * b.load_factor
}

impl<'a> Forecast<'a> {
    /// There is at least one leg, and the latest comes first.
    pub fn new(given: impl IntoIterator<Item = &'a Leg>, weight: f64) -> Self {
        let mut own = Self { legs: Vec::new(), nodes: vec![0.0], products: Vec::new() };
        let mut unit = None;
        for leg in given.into_iter().take(MOST_LEGS) {
            let others = own.legs.iter().chain([&leg]);
            let mut row: Vec<f64> =
                others.map(|other| product(&other.increment, &leg.increment, weight)).collect();
            let (unit, last) = (*unit.get_or_insert(row[0]), own.legs.len());
            row.iter_mut().for_each(|entry| *entry /= unit);
            if row[0] < ALIGNED * row[last].sqrt() {
                break;
            }
            own.nodes.push(own.nodes[last] - row[0]);
            own.products.iter_mut().zip(&row).for_each(|(earlier, &entry)| earlier.push(entry));
            own.products.push(row);
            own.legs.push(leg);
        }
        own
    }

    /// Takes in ever earlier states for as long as the terms that they add at `at` shrink. Noise in close states, and
    /// kinks, make them grow.
    pub fn course(&self, at: f64) -> Course<'_> {
        let (mut degree, mut terms) = (1, [at.abs(); 2]);
        while degree < self.legs.len() {
            let (lower, mut term) = (self.weights(degree, at), self.weights(degree + 1, at));
            term.iter_mut().zip(lower).for_each(|(weight, lower)| *weight -= lower);
            let length = self.length(&term);
            // One term may vanish by symmetry.
            if length > terms[0].max(terms[1]) {
                break;
            }
            (degree, terms) = (degree + 1, [terms[1], length]);
        }
        Course { forecast: self, degree, doubt: if degree > 1 { terms[1] / at.abs() } else { 0.0 } }
    }

    /// The factors on the legs whose sum leads from the latest state to the one at `at`, by Lagrange's formula.
    fn weights(&self, degree: usize, at: f64) -> Vec<f64> {
        let nodes = &self.nodes[..=degree];
        let (mut weights, mut sum) = (vec![0.0; degree], 0.0);
        for own in (1..=degree).rev() {
            let others = nodes.iter().enumerate().filter(|&(other, _)| other != own);
            sum -= others.map(|(_, node)| (at - node) / (nodes[own] - node)).product::<f64>();
            weights[own - 1] = sum;
        }
        weights
    }

    fn length(&self, weights: &[f64]) -> f64 {
        let rows = self.products.iter().zip(weights);
        rows.map(|(row, weight)| weight * dot(row, weights)).sum::<f64>().max(0.0).sqrt()
    }
}

/// All changes count from the latest state.
impl Course<'_> {
    fn terms(&self, at: f64) -> impl Iterator<Item = (f64, &Leg)> {
        self.forecast.weights(self.degree, at).into_iter().zip(self.forecast.legs.iter().copied())
    }

    pub fn increment(&self, at: f64) -> Increment {
        let mut sum = Increment::of_load_factor(self.forecast.legs[0].increment.unknowns.len(), 0.0);
        self.terms(at).for_each(|(weight, leg)| sum.add_scaled(weight, &leg.increment));
        sum
    }

    pub fn chord(&self, at: f64) -> Response {
        self.terms(at).fold(Response::default(), |sum, (weight, leg)| sum + leg.chord * weight)
    }

    /// Of the load factor, and of the gauge.
    pub fn changes(&self, at: f64) -> [f64; 2] {
        self.terms(at).fold([0.0; 2], |[load_factor, gauge], (weight, leg)| {
            [load_factor + weight * leg.increment.load_factor, gauge + weight * leg.gauge]
        })
    }

    /// The cosine between the latest leg and a step to `at`.
    pub fn alignment(&self, at: f64) -> f64 {
        at / self.forecast.length(&self.forecast.weights(self.degree, at))
    }

    /// The area between the load curve and its chord over the latest leg, positive where the load is above the chord.
    pub fn bulge(&self) -> f64 {
        let area = |pieces: u32| {
            let place = |piece: u32| self.chord(f64::from(piece) / f64::from(pieces) - 1.0);
            let strips = (0..pieces).map(|piece| (place(piece), place(piece + 1)));
            strips.map(|(from, to)| 0.5 * (from.load + to.load) * (to - from).displacement).sum::<f64>()
        };
        area(STRIPS) - area(1)
    }

    /// How far the load curve strays from its chord on the way to `at`.
    pub fn sag(&self, at: f64, curve: &Curve) -> f64 {
        let chord = self.chord(at);
        (1..6).map(|sixth| curve.distance(self.chord(at * f64::from(sixth) / 6.0), chord)).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn legs(places: &[f64], height: impl Fn(f64) -> f64) -> Vec<Leg> {
        let leg = |ends: &[f64]| {
            let (run, rise) = (ends[0] - ends[1], height(ends[0]) - height(ends[1]));
            let increment = Increment { unknowns: vec![run], load_factor: rise };
            Leg { increment, chord: Response { load: rise, displacement: run }, gauge: run }
        };
        places.windows(2).map(leg).collect()
    }

    #[test]
    fn a_polynomial_is_met_from_unequal_steps() {
        let height = |x: f64| 0.1 * x.powi(4) - x * x + x;
        let legs = legs(&[0.5, 0.4, 0.35, 0.1, 0.0, -0.001], height);
        let forecast = Forecast::new(&legs, 0.0);
        let ahead = forecast.course(2.0).increment(2.0);
        assert!((ahead.unknowns[0] - 0.2).abs() < 1e-12);
        assert!((ahead.load_factor - (height(0.7) - height(0.5))).abs() < 1e-10);
    }

    #[test]
    fn a_parabola_bulges_by_two_thirds_of_its_height_times_its_width() {
        let legs = legs(&[0.5, 0.3, 0.2], |x| x - x * x);
        let bulge = Forecast::new(&legs, 0.0).course(-0.5).bulge();
        assert!((bulge / (2.0 / 3.0 * 0.01 * 0.2) - 1.0).abs() < 2e-3, "{bulge}");
    }

    #[test]
    fn states_behind_a_sharp_turn_are_left_out() {
        let legs = legs(&[0.3, 0.2, 0.1, 0.0, -0.1], |x| 3.0 * x.abs());
        let forecast = Forecast::new(&legs, 1.0);
        assert!((forecast.course(1.0).chord(1.0).load - 0.3).abs() < 1e-12);
    }
}

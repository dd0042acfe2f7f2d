//! What the named controls need to know of a problem beyond its tangent.

use serde::{Deserialize, Serialize};

use crate::increment::Increment;
use crate::tangent::Tangent;
use crate::vector::dot;

/// What a material point has gained since the committed state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Measure {
    /// Its strain, along the direction that the strain had. The largest counts.
    Strain,
    /// Its equivalent strain beyond its history variable, which is that variable's growth. The largest counts.
    History,
    /// Its damage, continued straight below the threshold. The largest counts.
    Damage,
    /// The growth of its history variable, times its volume. The sum counts.
    TotalHistory,
    /// The same, times the share of its stiffness that it had left.
    WeightedHistory,
}

impl Measure {
    pub(super) fn is_summed(self) -> bool {
        matches!(self, Self::TotalHistory | Self::WeightedHistory)
    }
}

/// A measure of one point, with its derivatives.
#[derive(Debug, Clone, Default)]
pub struct PointReading {
    /// The measure.
    pub value: f64,
    /// Its derivatives by unknowns, which may repeat.
    pub rates: Vec<(usize, f64)>,
    /// That by the load factor.
    pub load_rate: f64,
}

impl PointReading {
    pub(super) fn slope(&self, along: &Increment) -> f64 {
        let terms = self.rates.iter().map(|&(unknown, rate)| rate * along.unknowns[unknown]);
        terms.sum::<f64>() + self.load_rate * along.load_factor
    }
}

/// One more load, whose factor is whatever keeps a linear constraint.
#[derive(Debug, Clone)]
pub struct ExtraFactor {
    /// The derivative of the residual by the factor.
    pub column: Vec<f64>,
    /// Its product with every step is zero.
    pub row: Increment,
}

/// Equations that a [`super::Tracer`] can follow. The provided methods suit dead loads and no history.
pub trait Traceable: Tangent {
    /// The gradient of the load of the load curve, at the trial state.
    fn load_gradient(&self) -> Increment {
        Increment::of_load_factor(self.size(), 1.0)
    }

    /// The norm of the motion that a load factor of 1 prescribes, which belongs in the length of a step.
    fn prescribed_motion(&self) -> f64 {
        0.0
    }

    /// The gradient of the gauge, if that is linear. It spares the search for the end of the last step.
    fn linear_gauge(&self) -> Option<Increment> {
        None
    }

    /// The weights of the sum that [`super::PathConstraint::Steered`] controls.
    fn steered_gradient(&self) -> Increment {
        self.displacement_gradient()
    }

    /// Visits each point that can soften, as it would be after `increment`. The trial state stays.
    fn visit_points(&self, _measure: Measure, _increment: &Increment, _visit: &mut dyn FnMut(&PointReading)) {
    }

    /// The other load factors. In every increment, their changes follow those of the unknowns.
    fn extra_factors(&self) -> Vec<ExtraFactor> {
        Vec::new()
    }
}

/// Lengths and angles of increments. Extra load factors do not count.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Metric {
    pub size: usize,
    /// The length that a load factor of 1 stands for.
    pub load_length: f64,
}

impl Metric {
    /// The row whose product with an increment is the inner product with this one.
    pub fn row(&self, increment: &Increment) -> Increment {
        Increment {
            unknowns: increment.unknowns[..self.size].to_vec(),
            load_factor: self.load_length.powi(2) * increment.load_factor,
        }
    }

    pub fn dot(&self, a: &Increment, b: &Increment) -> f64 {
        dot(&a.unknowns[..self.size], &b.unknowns) + self.load_length.powi(2) * a.load_factor * b.load_factor
    }

    pub fn length(&self, increment: &Increment) -> f64 {
        self.dot(increment, increment).sqrt()
    }

    pub fn angle(&self, a: &Increment, b: &Increment) -> f64 {
        (self.dot(a, b) / (self.length(a) * self.length(b))).clamp(-1.0, 1.0).acos()
    }

    pub fn with_length(&self, increment: &Increment, length: f64) -> Increment {
        increment.scaled(length / self.length(increment))
    }
}

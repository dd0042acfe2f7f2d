//! Vectors in the space of unknowns and load factor.

use serde::{Deserialize, Serialize};

use crate::vector::add_scaled;

/// A change of state, or the gradient of a scalar function of the state.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Increment {
    /// One entry for each unknown.
    pub unknowns: Vec<f64>,
    /// The entry for the load factor.
    pub load_factor: f64,
}

impl Increment {
    /// An increment of the load factor alone, among `size` unknowns.
    pub fn of_load_factor(size: usize, load_factor: f64) -> Self {
        Self { unknowns: vec![0.0; size], load_factor }
    }

    /// Entries that only one of the two has count as zero in the other.
    pub(crate) fn dot(&self, other: &Self) -> f64 {
        let unknowns: f64 = self.unknowns.iter().zip(&other.unknowns).map(|(a, b)| a * b).sum();
        unknowns + self.load_factor * other.load_factor
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        Self {
            unknowns: self.unknowns.iter().map(|value| factor * value).collect(),
            load_factor: factor * self.load_factor,
        }
    }

    pub(crate) fn add_scaled(&mut self, factor: f64, other: &Self) {
        debug_assert_eq!(self.unknowns.len(), other.unknowns.len());
        add_scaled(&mut self.unknowns, factor, &other.unknowns);
        self.load_factor += factor * other.load_factor;
    }

    pub(crate) fn plus(&self, factor: f64, other: &Self) -> Self {
        let mut sum = self.clone();
        sum.add_scaled(factor, other);
        sum
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.plus(-1.0, other)
    }

    pub(crate) fn squared_unknowns(&self) -> f64 {
        self.unknowns.iter().map(|value| value * value).sum()
    }
}

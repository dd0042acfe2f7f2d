//! The thermal data of a bar, and how its properties change with the temperature.

use super::Moduli;
use crate::parameter::{ParameterError, positive, require};

/// A change of a factor counts as a share of its value, but of no less than this.
const LEAST_FACTOR: f64 = 0.05;

/// A factor that is straight between its points, and constant before and after them. Without points it is 1.
#[derive(Debug, Clone, Default)]
pub struct TemperatureTable(Vec<[f64; 2]>);

impl TemperatureTable {
    /// `points` are temperatures, which increase, with their factors. `name` is the table's key.
    pub fn new(name: &'static str, points: &[[f64; 2]], may_vanish: bool) -> Result<Self, ParameterError> {
        require(name, 0.0, !points.is_empty(), "a list of points, each [temperature, factor]")?;
        let mut last = 0.0;
        for &[temperature, factor] in points {
            last = require(name, temperature, temperature > last, "at rising temperatures, in kelvin")?;
            match may_vanish {
                true => require(name, factor, factor >= 0.0, "a factor of 0 or more at every temperature")?,
                false => require(name, factor, factor > 0.0, "a factor above 0 at every temperature")?,
            };
        }
        Ok(Self(points.to_vec()))
    }

    fn at(&self, temperature: f64) -> f64 {
        let passed = self.0.partition_point(|point| point[0] <= temperature);
        match (self.0[..passed].last(), self.0.get(passed)) {
            (Some([from, low]), Some([to, high])) => low + (high - low) * (temperature - from) / (to - from),
            (Some(point), None) | (None, Some(point)) => point[1],
            (None, None) => 1.0,
        }
    }

    /// The share by which it varies between two temperatures.
    fn variation(&self, from: f64, to: f64) -> f64 {
        let inner = self.0.iter().filter(|point| (point[0] - from) * (point[0] - to) < 0.0);
        let factors = inner.map(|point| point[1]).chain([self.at(from), self.at(to)]);
        let (low, high) = factors.fold((f64::INFINITY, 0.0), |(low, high), at| (at.min(low), at.max(high)));
        (high - low) / high.max(LEAST_FACTOR)
    }
}

/// The factor on each property.
#[derive(Debug, Clone, Default)]
#[allow(missing_docs, reason = "each is named for its property")]
pub struct TemperatureFactors {
    pub young: TemperatureTable,
    pub yield_stress: TemperatureTable,
    pub hardening: TemperatureTable,
    pub strength: TemperatureTable,
    pub expansion: TemperatureTable,
    pub conductivity: TemperatureTable,
    pub specific_heat: TemperatureTable,
}

/// Thermal data. Its methods take a `warming`: the temperature less the initial one.
#[derive(Debug, Clone)]
pub struct Thermal {
    initial: f64,
    expansion: f64,
    conductivity: f64,
    capacity: f64,
    factors: TemperatureFactors,
}

impl Thermal {
    /// `initial` is the absolute temperature at which the bar is free of stress.
    pub fn new(
        initial: f64,
        expansion: f64,
        conductivity: f64,
        [density, specific_heat]: [f64; 2],
        factors: TemperatureFactors,
    ) -> Result<Self, ParameterError> {
        Ok(Self {
            initial: positive("initial_temperature", initial)?,
            expansion: require("expansion", expansion, true, "a finite number")?,
            conductivity: require("conductivity", conductivity, conductivity >= 0.0, "0 or more")?,
            capacity: positive("density", density)? * positive("specific_heat", specific_heat)?,
            factors,
        })
    }

    /// The flow of heat per area and gradient.
    pub fn conductivity(&self, warming: f64) -> f64 {
        self.conductivity * self.factors.conductivity.at(self.initial + warming)
    }

    /// The heat per volume and kelvin, at constant strain.
    pub fn capacity(&self, warming: f64) -> f64 {
        self.capacity * self.factors.specific_heat.at(self.initial + warming)
    }

    /// The largest shares by which a mechanical and a thermal property vary between two warmings.
    pub fn variations(&self, from: f64, to: f64) -> [f64; 2] {
        let of = |table: &&TemperatureTable| table.variation(self.initial + from, self.initial + to);
        let (conductivity, specific_heat) = (&self.factors.conductivity, &self.factors.specific_heat);
        [&self.mechanical_tables()[..], &[conductivity, specific_heat]]
            .map(|tables| tables.iter().map(of).fold(0.0, f64::max))
    }

    fn mechanical_tables(&self) -> [&TemperatureTable; 5] {
        let TemperatureFactors { young, yield_stress, hardening, strength, expansion, .. } = &self.factors;
        [young, yield_stress, hardening, strength, expansion]
    }

    /// The warmings at which a mechanical property has a kink.
    pub(super) fn knots(&self) -> impl Iterator<Item = f64> {
        self.mechanical_tables().into_iter().flat_map(|table| &table.0).map(|point| point[0] - self.initial)
    }

    pub(super) fn warmed(&self, plain: Moduli, warming: f64) -> Moduli {
        let [young, yield_stress, hardening, strength, expansion] =
            self.mechanical_tables().map(|table| table.at(self.initial + warming));
        Moduli {
            young: young * plain.young,
            yield_stress: yield_stress * plain.yield_stress,
            hardening: hardening * plain.hardening,
            strength,
            expansion: expansion * self.expansion,
            thermal_strain: expansion * self.expansion * warming,
        }
    }

    /// The heat per volume that a unit of elastic strain takes up.
    pub(super) fn latent(&self, moduli: &Moduli, warming: f64) -> f64 {
        (self.initial + warming) * moduli.expansion * moduli.young
    }

    /// The temperature by which it thereby falls.
    pub(super) fn cooling(&self, moduli: &Moduli, warming: f64) -> f64 {
        self.latent(moduli, warming) / self.capacity(warming)
    }
}

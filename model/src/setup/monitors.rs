//! The quantities that the history records.

use super::heat::NO_TEMPERATURE;
use super::regions::Regions;
use super::vector;
use crate::body::Body;
use crate::crack_path::{Breakage, Origin};
use crate::description::{self, CrackMeasure, NodalValue};
use crate::error::{InputError, Key};
use crate::heat::Heat;
use crate::results::Step;

/// A point is outside the body by this share of its extent, or else by round-off.
const OUTSIDE: f64 = 1e-9;

/// A weighted sum of nodal values, or a measure of a crack.
#[derive(Debug, Clone)]
pub(crate) struct Monitor {
    pub name: String,
    source: Source,
    scale: f64,
    on: Reading,
    minus: Reading,
}

/// The unknowns of a set, and the factor that gives their values the user's units.
#[derive(Debug, Clone, Default)]
struct Reading {
    unknowns: Vec<usize>,
    factor: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Source {
    Displacements,
    Velocities,
    Forces,
    /// Its unknowns are nodes.
    Temperatures,
    Crack(Origin, CrackMeasure),
}

impl Monitor {
    pub fn new(regions: &Regions, name: &str, given: &description::Monitor) -> Result<Self, InputError> {
        let key = Key::new("monitors").at(name);
        let taken =
            [&Step::LEADING_COLUMNS[..], &Step::TRAILING_COLUMNS, &[Step::DAMPED_COLUMN, ""]].concat();
        if taken.contains(&name) || regions.body.heating.is_some() && Heat::COLUMNS.contains(&name) {
            return Err(key.error(format!(
                "`{name}` cannot name a monitor's column in the history; choose another name"
            )));
        }
        let monitor = |source, on, minus| {
            Ok(Self { name: name.to_owned(), source, scale: given.scale.unwrap_or(1.0), on, minus })
        };
        let (source, dof, dof_key) = match (given.value, given.reaction, given.crack) {
            (Some(NodalValue::Temperature), None, None) if regions.body.heating.is_none() => {
                return Err(key.at("value").error(NO_TEMPERATURE));
            }
            (Some(value @ NodalValue::Temperature), None, None) => {
                (Source::Temperatures, value.dof(), "value")
            }
            (Some(value), None, None) if value.is_velocity() => (Source::Velocities, value.dof(), "value"),
            (Some(value), None, None) => (Source::Displacements, value.dof(), "value"),
            (None, Some(dof), None) => (Source::Forces, dof, "reaction"),
            (None, None, Some(measure)) => {
                return monitor(
                    Source::Crack(origin(&key, regions.body, given)?, measure),
                    Reading::default(),
                    Reading::default(),
                );
            }
            _ => {
                return Err(key.error(
                    "a monitor needs exactly one of `value`, `reaction` and `crack`, as in value = \"uy\"",
                ));
            }
        };
        let written = dof.velocity_name().filter(|_| source == Source::Velocities).unwrap_or(dof.name());
        if given.from.is_some() {
            return Err(key.at("from").error("`from` belongs with `crack` only; remove it"));
        }
        let reading = |set_key: &str, set: &str| -> Result<Reading, InputError> {
            let region = regions.get(&key.at(set_key), set)?;
            if source == Source::Temperatures {
                return Ok(Reading {
                    unknowns: region.nodes.iter().map(|&node| node as usize).collect(),
                    factor: 1.0,
                });
            }
            let (unknowns, unit) = region.unknowns(&key.at(dof_key), regions.body, dof, written)?;
            Ok(Reading { unknowns, factor: if source == Source::Forces { unit } else { 1.0 / unit } })
        };
        let on = given.on.as_deref().ok_or_else(|| {
            key.at("on").error("this monitor does not say where it reads; add on = \"SET\"")
        })?;
        let on = reading("on", on)?;
        let minus = given.minus.as_deref().map(|set| reading("minus", set)).transpose()?;
        monitor(source, on, minus.unwrap_or_default())
    }

    pub fn watches_crack(&self) -> bool {
        matches!(self.source, Source::Crack(..))
    }

    pub fn watches_velocity(&self) -> bool {
        self.source == Source::Velocities
    }

    pub fn watches_temperature(&self) -> bool {
        self.source == Source::Temperatures
    }

    pub fn read_temperature(&self, temperatures: &[f64]) -> f64 {
        self.combine(temperatures)
    }

    /// Its derivative by each unknown, if it reads displacements.
    pub fn weights(&self) -> Option<Vec<(usize, f64)>> {
        let of = |Reading { unknowns, factor }: &Reading, sign: f64| -> Vec<(usize, f64)> {
            unknowns
                .iter()
                .map(|&unknown| (unknown, sign * self.scale * factor / unknowns.len() as f64))
                .collect()
        };
        (self.source == Source::Displacements).then(|| [of(&self.on, 1.0), of(&self.minus, -1.0)].concat())
    }

    /// Of a body at rest.
    pub fn read(&self, displacements: &[f64], forces: &[f64]) -> f64 {
        match self.source {
            Source::Displacements => self.combine(displacements),
            Source::Forces => self.combine(forces),
            Source::Velocities | Source::Temperatures | Source::Crack(..) => 0.0,
        }
    }

    pub fn read_moving(&self, displacements: &[f64], velocities: &[f64], forces: &[f64]) -> f64 {
        if self.watches_velocity() { self.combine(velocities) } else { self.read(displacements, forces) }
    }

    pub fn read_crack(&self, breakage: &Breakage) -> f64 {
        let Source::Crack(origin, measure) = &self.source else { return 0.0 };
        self.scale * breakage.measure(origin, *measure) + 0.0
    }

    fn combine(&self, values: &[f64]) -> f64 {
        let over = |unknowns: &[usize]| match unknowns.first() {
            None => 0.0,
            Some(_) if self.source == Source::Forces => unknowns.iter().map(|&unknown| values[unknown]).sum(),
            // Taken about one node, so that the mean of equal values is that value to the bit.
            Some(&first) => {
                let spread: f64 = unknowns.iter().map(|&unknown| values[unknown] - values[first]).sum();
                values[first] + spread / unknowns.len() as f64
            }
        };
        // Adding zero turns a negative zero into the one that people expect.
        self.scale
            * (self.on.factor * over(&self.on.unknowns) - self.minus.factor * over(&self.minus.unknowns))
            + 0.0
    }
}

/// Where the crack of a monitor starts.
fn origin(key: &Key, body: &Body, given: &description::Monitor) -> Result<Origin, InputError> {
    if let Some(name) = given.on.as_ref().map(|_| "on").or(given.minus.as_ref().map(|_| "minus")) {
        return Err(key
            .at(name)
            .error(format!("a crack is named by the point `from`, not by a set; remove `{name}`")));
    }
    if !body.can_crack() {
        return Err(key
            .at("crack")
            .error("no material can crack; give one a `crack`, or remove this monitor"));
    }
    let (Some(from), key) = (&given.from, key.at("from")) else {
        return Err(key
            .at("from")
            .error("this monitor does not say where its crack starts; add a point, as in from = [50, 25]"));
    };
    let is_line = from.len() == 2;
    let (point, [low, high]) =
        (vector(&key, from, if is_line { 2 } else { body.dimension })?, body.mesh.bounds());
    let slack = OUTSIDE * (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
    if (0..from.len()).any(|axis| point[axis] < low[axis] - slack || point[axis] > high[axis] + slack) {
        let [low, high] = [low, high].map(|corner| body.show(&corner.into()));
        return Err(key.error(format!("this point is outside the body, which lies between {low} and {high}; give the place where the crack starts")));
    }
    Ok(Origin { point, is_line })
}

//! The `[verify]` table: variants of a model, and the values that their runs must show.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use snapback_model::{Model, suggest};

use super::mistake::Mistake;
use super::setting::Setting;
use crate::results::history_columns;

/// The name of the model as it is written.
const BASE: &str = "base";

/// A checked `[verify]` table.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Verification {
    /// The runs by name, each with its `KEY=VALUE` settings. The first is `base`, with none.
    pub variants: IndexMap<String, Vec<String>>,
    /// What the runs must show.
    pub expectations: Vec<Expectation>,
}

/// One value that runs must show.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Expectation {
    /// What is measured.
    pub quantity: Quantity,
    /// Only this stage counts, from the last step of the stage before it. Counted from 1.
    pub stage: Option<usize>,
    /// What it must be.
    pub target: Target,
    /// Where the expected value comes from.
    pub source: String,
    /// The variants that it holds for.
    pub variants: Vec<String>,
}

/// A number that is measured on a run. Strings name columns of the history.
#[derive(Debug, Clone, PartialEq)]
pub enum Quantity {
    /// The largest value.
    Peak(String),
    /// The last value.
    Last(String),
    /// The value where another column crosses a level, interpolated between steps.
    Value {
        /// The column that is read.
        column: String,
        /// The column that crosses.
        at: String,
        /// The level that it crosses.
        level: f64,
        /// Which of several crossings.
        crossing: Crossing,
    },
    /// The number of cracks that have opened.
    CrackCount,
    /// The reach of the opened cracks along an axis, from 0 for x.
    CrackExtent(usize),
    /// The angle in degrees between an axis and the line that best fits the cracks in the plane of x and y.
    CrackSlope(usize),
    /// The largest imbalance of the energy ledger, as a share of the largest work.
    Imbalance,
    /// The range of the variants' peaks, as a share of the lowest.
    PeakSpread(String),
}

/// Which crossing of a level is meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Crossing {
    /// The earliest.
    First,
    /// The latest.
    Last,
}

/// The values that pass.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Target {
    /// A value, and the share of it by which a result may differ.
    Relative(f64, f64),
    /// A value, and the amount by which a result may differ.
    Absolute(f64, f64),
    /// Strictly above the first and below the second. An open end is infinite.
    Between(f64, f64),
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct VerifyTable {
    /// More runs by name, each a list of changes as for `--set`.
    #[serde(default)]
    variants: IndexMap<String, Vec<String>>,
    /// What the runs must show: each one quantity and one target.
    #[serde(default)]
    expect: Vec<Expect>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Expect {
    /// The quantity is the largest value of this column of the history.
    peak: Option<String>,
    /// The quantity is the last value of this column.
    last: Option<String>,
    /// The quantity is the value of this column at the crossing that `at` gives.
    value: Option<String>,
    /// The quantity is the number of these.
    count: Option<Counted>,
    /// The quantity is the extent of the opened cracks along this axis.
    crack_extent: Option<Axis>,
    /// The quantity is the degrees between this axis and the line that best fits the cracks.
    crack_slope: Option<PlaneAxis>,
    /// The quantity is the largest imbalance of energy, divided by the largest work.
    ledger: Option<Ledger>,
    /// The quantity is the range of the variants' peaks of this column, divided by the lowest.
    peak_spread: Option<String>,
    /// For `value`: one column and its level.
    at: Option<IndexMap<String, f64>>,
    /// Which crossing of `at` is meant. Default: "first".
    crossing: Option<Crossing>,
    /// Limits the quantity to this stage, counted from 1.
    stage: Option<usize>,
    /// The expected value.
    equals: Option<f64>,
    /// The share of `equals` by which the quantity may differ.
    within: Option<f64>,
    /// The amount by which the quantity may differ from `equals`.
    plus_minus: Option<f64>,
    /// The quantity must be less than this.
    below: Option<f64>,
    /// The quantity must be more than this.
    above: Option<f64>,
    /// Where the expected value comes from.
    source: String,
    /// The variants that it holds for; "base" is the model as written. Default: all.
    variants: Option<Vec<String>>,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Counted {
    Cracks,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Axis {
    X,
    Y,
    Z,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum PlaneAxis {
    X,
    Y,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Ledger {
    Imbalance,
}

impl VerifyTable {
    pub fn check(&self, model: &Model) -> Result<Verification, Mistake> {
        let mut variants = IndexMap::from([(BASE.to_owned(), Vec::new())]);
        for (name, settings) in &self.variants {
            if name == BASE {
                let cause = "`base` is the model as it is written; choose another name";
                return Err(Mistake::at(&["variants", name], cause));
            }
            for (index, setting) in settings.iter().enumerate() {
                Setting::parse(setting)
                    .map_err(|cause| Mistake::at(&["variants", name, &index.to_string()], cause))?;
            }
            variants.insert(name.clone(), settings.clone());
        }
        let names: Vec<&str> = variants.keys().map(String::as_str).collect();
        let expectations = (self.expect.iter().enumerate())
            .map(|(index, expect)| {
                expect.check(model, &names).map_err(|mistake| mistake.within(index).within("expect"))
            })
            .collect::<Result<_, _>>()?;
        Ok(Verification { variants, expectations })
    }
}

impl Expect {
    fn check(&self, model: &Model, all_variants: &[&str]) -> Result<Expectation, Mistake> {
        let quantity = self.quantity(&history_columns(model))?;
        if let Some(stage) = self.stage {
            if matches!(quantity, Quantity::CrackCount | Quantity::CrackExtent(_) | Quantity::CrackSlope(_)) {
                return Err(Mistake::at(&["stage"], "cracks are measured at the end of the run; remove it"));
            }
            if !(1..=model.stage_count()).contains(&stage) {
                let cause =
                    format!("there is no stage {stage}; they count from 1 to {}", model.stage_count());
                return Err(Mistake::at(&["stage"], cause));
            }
        }
        if self.source.trim().is_empty() {
            return Err(Mistake::at(&["source"], "is empty; say where the expected value comes from"));
        }
        let variants = self.variants(all_variants)?;
        if matches!(quantity, Quantity::PeakSpread(_)) && variants.len() < 2 {
            return Err(Mistake::at(&["peak_spread"], "needs two variants or more to compare"));
        }
        let target = self.target(quantity == Quantity::CrackCount)?;
        Ok(Expectation { quantity, stage: self.stage, target, source: self.source.clone(), variants })
    }

    fn quantity(&self, columns: &[&str]) -> Result<Quantity, Mistake> {
        let column =
            |key: &str, name: &String| known("column", name, columns).map_err(|mistake| mistake.within(key));
        let value = |name: &String| {
            let Some((at, &level)) = self.at.as_ref().filter(|at| at.len() == 1).and_then(IndexMap::first)
            else {
                let cause = "`value` needs one column with its level, such as `at = { displacement = 0.6 }`";
                return Err(Mistake::at(&["at"], cause));
            };
            let crossing = self.crossing.unwrap_or(Crossing::First);
            Ok(Quantity::Value { column: column("value", name)?, at: column("at", at)?, level, crossing })
        };
        let mut given = [
            self.peak.as_ref().map(|name| column("peak", name).map(Quantity::Peak)),
            self.last.as_ref().map(|name| column("last", name).map(Quantity::Last)),
            self.value.as_ref().map(value),
            self.count.map(|Counted::Cracks| Ok(Quantity::CrackCount)),
            self.crack_extent.map(|axis| Ok(Quantity::CrackExtent(axis as usize))),
            self.crack_slope.map(|axis| Ok(Quantity::CrackSlope(axis as usize))),
            self.ledger.map(|Ledger::Imbalance| Ok(Quantity::Imbalance)),
            self.peak_spread.as_ref().map(|name| column("peak_spread", name).map(Quantity::PeakSpread)),
        ]
        .into_iter()
        .flatten();
        let (Some(quantity), None) = (given.next(), given.next()) else {
            return Err(Mistake::new(
                "give exactly one of `peak`, `last`, `value`, `count`, `crack_extent`, `crack_slope`, `ledger` \
                 and `peak_spread`",
            ));
        };
        for (key, is_given) in [("at", self.at.is_some()), ("crossing", self.crossing.is_some())] {
            if is_given && self.value.is_none() {
                return Err(Mistake::at(&[key], "belongs with `value` only; remove it"));
            }
        }
        quantity
    }

    fn target(&self, is_count: bool) -> Result<Target, Mistake> {
        for (key, tolerance) in [("within", self.within), ("plus_minus", self.plus_minus)] {
            if tolerance.is_some_and(|tolerance| tolerance < 0.0) {
                return Err(Mistake::at(&[key], "a tolerance cannot be negative"));
            }
        }
        let is_bounded = self.above.is_some() || self.below.is_some();
        let (above, below) = (self.above.unwrap_or(f64::NEG_INFINITY), self.below.unwrap_or(f64::INFINITY));
        match (self.equals, self.within, self.plus_minus, is_bounded) {
            (Some(0.0), Some(_), None, false) => {
                Err(Mistake::at(&["within"], "a share of zero allows nothing; use `plus_minus`"))
            }
            (Some(value), Some(share), None, false) => Ok(Target::Relative(value, share)),
            (Some(value), None, Some(amount), false) => Ok(Target::Absolute(value, amount)),
            (Some(value), None, None, false) if is_count => Ok(Target::Absolute(value, 0.0)),
            (None, None, None, true) if above < below => Ok(Target::Between(above, below)),
            (None, None, None, true) => Err(Mistake::at(&["above"], "must be less than `below`")),
            _ => Err(Mistake::new(
                "give `equals` with one of `within` (relative) and `plus_minus` (absolute), or else `below`, \
                 `above` or both",
            )),
        }
    }

    fn variants(&self, all: &[&str]) -> Result<Vec<String>, Mistake> {
        let Some(chosen) = &self.variants else {
            return Ok(all.iter().map(|&name| name.to_owned()).collect());
        };
        if chosen.is_empty() {
            return Err(Mistake::at(
                &["variants"],
                "is empty, so nothing is checked; remove it to check all",
            ));
        }
        for (index, name) in chosen.iter().enumerate() {
            known("variant", name, all).map_err(|mistake| mistake.within(index).within("variants"))?;
        }
        Ok(all.iter().map(|&name| name.to_owned()).filter(|name| chosen.contains(name)).collect())
    }
}

fn known(kind: &str, name: &str, valid: &[&str]) -> Result<String, Mistake> {
    if valid.contains(&name) {
        return Ok(name.to_owned());
    }
    Err(Mistake::new(format!("there is no {kind} `{name}`; {}", suggest(name, valid.iter().copied()))))
}

//! One `[[verify.expect]]`, as it is written.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use snapback_model::{Failing, Model, suggest};

use super::expect_stability::{Derivative, PointKind};
use super::{CrackFilter, CrackQuantity, Crossing, Expectation, Quantity, Target};
use crate::model_file::mistake::Mistake;
use crate::results::history_columns;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Expect {
    /// The quantity is the largest value of this column of the history.
    peak: Option<String>,
    /// The quantity is the last value of this column.
    last: Option<String>,
    /// The quantity is the last value of this column less the first.
    change: Option<String>,
    /// The quantity is the value of this column at the crossing that `at` gives.
    value: Option<String>,
    /// The quantity is the sum of this column.
    total: Option<String>,
    /// The quantity is the mean of this column over the steps.
    mean: Option<String>,
    /// The quantity is how often this column falls from a maximum by more than `by`.
    falls: Option<String>,
    /// The quantity is the largest distance from the curve of `relative_to`, of this column against `along`.
    curve_gap: Option<String>,
    /// The quantity is the number of these.
    pub count: Option<Counted>,
    /// The quantity is this monitor, `load_factor`, `multiplicity` or `unstable_modes`, at a critical `point`.
    pub critical: Option<String>,
    /// The quantity is the load factor of this buckling mode, counted from 1.
    pub buckling: Option<usize>,
    /// The quantity is this derivative of the load factor by the mode's amplitude, where `branch` starts.
    pub branch_start: Option<Derivative>,
    /// A critical point, counted from 1.
    pub point: Option<usize>,
    /// Only critical points of this kind count.
    pub kind: Option<PointKind>,
    /// Measures on this branch, counted from 1, instead of on the primary path.
    pub branch: Option<usize>,
    /// The quantity is this monitor or `load_factor` at the onset of a `hinge`, or the hinge's `x` or `y`.
    pub onset: Option<String>,
    /// A hinge, counted from 1 in the order of opening.
    pub hinge: Option<usize>,
    /// Only hinges of this mode count.
    pub mode: Option<Failing>,
    /// The quantity is the extent of the opened cracks along this axis.
    crack_extent: Option<Axis>,
    /// The quantity is the degrees between this axis and the line that best fits the cracks.
    crack_slope: Option<PlaneAxis>,
    /// The quantity is the least coordinate of the cracks along this axis.
    crack_least: Option<Axis>,
    /// The quantity is the largest coordinate of the cracks along this axis.
    crack_most: Option<Axis>,
    /// The quantity is the mean of the degrees between this axis and the surface of the cracks.
    crack_tilt: Option<Axis>,
    /// The quantity is the largest jump of the cracks.
    crack_width: Option<Largest>,
    /// The quantity is the largest distance from the cracks of `relative_to`.
    crack_gap: Option<Largest>,
    /// The quantity is the largest imbalance of energy, divided by the largest work.
    ledger: Option<Ledger>,
    /// The quantity is the range of the variants' peaks of this column, divided by the lowest.
    peak_spread: Option<String>,
    /// For `value`: one column and its level.
    at: Option<IndexMap<String, f64>>,
    /// Which crossing of `at` is meant. Default: "first".
    crossing: Option<Crossing>,
    /// For `falls`: the least fall, as a share of the column's largest size.
    by: Option<f64>,
    /// For `curve_gap`: the other column of the curve.
    along: Option<String>,
    /// Limits a measure of the cracks to the box between two corners.
    inside: Option<[Vec<f64>; 2]>,
    /// Limits a measure of the cracks to where their jump is larger.
    wider_than: Option<f64>,
    /// The variant by whose value the quantity is divided, or from which a gap is measured.
    relative_to: Option<String>,
    /// Limits the quantity to this stage, counted from 1.
    pub stage: Option<usize>,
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Counted {
    Cracks,
    CriticalPoints,
    Branches,
    Hinges,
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

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Largest {
    Largest,
}

impl Expect {
    pub fn check(&self, model: &Model, all_variants: &[&str]) -> Result<Expectation, Mistake> {
        let quantity = self.quantity(model)?;
        self.check_stability(&quantity, model)?;
        if let Some(stage) = self.stage {
            if matches!(quantity, Quantity::Cracks(..)) {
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
        let mut variants = self.variants(all_variants)?;
        let relative_to = self.relative_to.as_ref().map(|name| known("variant", name, all_variants));
        let relative_to = relative_to.transpose().map_err(|mistake| mistake.within("relative_to"))?;
        variants.retain(|name| Some(name) != relative_to.as_ref());
        if variants.is_empty() || quantity.is_gap() && relative_to.is_none() {
            return Err(Mistake::at(&["relative_to"], "must name another variant, to compare with"));
        }
        if matches!(quantity, Quantity::PeakSpread(_)) && relative_to.is_some() {
            return Err(Mistake::at(&["relative_to"], "a spread compares the variants already; remove it"));
        }
        if matches!(quantity, Quantity::PeakSpread(_)) && variants.len() < 2 {
            return Err(Mistake::at(&["peak_spread"], "needs two variants or more to compare"));
        }
        let is_whole = matches!(self.critical.as_deref(), Some("multiplicity" | "unstable_modes"));
        let target = self.target(is_whole || self.count.is_some() || self.falls.is_some())?;
        Ok(Expectation {
            quantity,
            stage: self.stage,
            branch: self.branch,
            relative_to,
            target,
            source: self.source.clone(),
            variants,
        })
    }

    fn quantity(&self, model: &Model) -> Result<Quantity, Mistake> {
        let columns = &history_columns(model);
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
        let falls = |name: &String| match self.by {
            Some(share) if share > 0.0 && share < 1.0 => Ok(Quantity::Falls(column("falls", name)?, share)),
            _ => Err(Mistake::at(&["by"], "`falls` needs the least fall as a share, such as `by = 0.02`")),
        };
        let curve_gap = |name: &String| match &self.along {
            Some(along) => Ok(Quantity::CurveGap(column("curve_gap", name)?, column("along", along)?)),
            None => Err(Mistake::at(
                &["along"],
                "`curve_gap` needs a second column, such as `along = \"displacement\"`",
            )),
        };
        let cracks = |quantity: CrackQuantity| match &self.inside {
            Some([low, high]) if low.len() != high.len() || !(2..=3).contains(&low.len()) => {
                Err(Mistake::at(&["inside"], "give two corners, each with 2 or 3 coordinates"))
            }
            inside => Ok(Quantity::Cracks(
                quantity,
                CrackFilter { inside: inside.clone(), wider_than: self.wider_than },
            )),
        };
        let mut given = [
            self.peak.as_ref().map(|name| column("peak", name).map(Quantity::Peak)),
            self.last.as_ref().map(|name| column("last", name).map(Quantity::Last)),
            self.change.as_ref().map(|name| column("change", name).map(Quantity::Change)),
            self.value.as_ref().map(value),
            self.total.as_ref().map(|name| column("total", name).map(Quantity::Total)),
            self.mean.as_ref().map(|name| column("mean", name).map(Quantity::Mean)),
            self.falls.as_ref().map(falls),
            self.curve_gap.as_ref().map(curve_gap),
            (self.count == Some(Counted::Cracks)).then(|| cracks(CrackQuantity::Count)),
            self.crack_extent.map(|axis| cracks(CrackQuantity::Extent(axis as usize))),
            self.crack_least.map(|axis| cracks(CrackQuantity::Least(axis as usize))),
            self.crack_most.map(|axis| cracks(CrackQuantity::Most(axis as usize))),
            self.crack_slope.map(|axis| cracks(CrackQuantity::Slope(axis as usize))),
            self.crack_tilt.map(|axis| cracks(CrackQuantity::Tilt(axis as usize))),
            self.crack_width.map(|Largest::Largest| cracks(CrackQuantity::Width)),
            self.crack_gap.map(|Largest::Largest| cracks(CrackQuantity::Gap)),
            self.ledger.map(|Ledger::Imbalance| Ok(Quantity::Imbalance)),
            self.peak_spread.as_ref().map(|name| column("peak_spread", name).map(Quantity::PeakSpread)),
        ]
        .into_iter()
        .flatten()
        .chain(self.stability_quantities(model))
        .chain(self.hinge_quantity(model));
        let (Some(quantity), None) = (given.next(), given.next()) else {
            return Err(Mistake::new(
                "give exactly one of `peak`, `last`, `change`, `value`, `total`, `mean`, `falls`, `curve_gap`, `ledger`, `peak_spread`, \
                 `count`, `onset`, `critical`, `buckling`, `branch_start` and the keys that begin with `crack_`",
            ));
        };
        let quantity = quantity?;
        let is_of_cracks = matches!(quantity, Quantity::Cracks(..));
        let companions = [
            ("at", self.at.is_some() && self.value.is_none(), "`value`"),
            ("crossing", self.crossing.is_some() && self.value.is_none(), "`value`"),
            ("by", self.by.is_some() && self.falls.is_none(), "`falls`"),
            ("along", self.along.is_some() && self.curve_gap.is_none(), "`curve_gap`"),
            ("inside", self.inside.is_some() && !is_of_cracks, "a measure of the cracks"),
            ("wider_than", self.wider_than.is_some() && !is_of_cracks, "a measure of the cracks"),
        ];
        match companions.into_iter().find(|&(_, is_misplaced, _)| is_misplaced) {
            Some((key, _, owner)) => {
                Err(Mistake::at(&[key], format!("belongs with {owner} only; remove it")))
            }
            None => Ok(quantity),
        }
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

pub(super) fn known(kind: &str, name: &str, valid: &[&str]) -> Result<String, Mistake> {
    if valid.contains(&name) {
        return Ok(name.to_owned());
    }
    Err(Mistake::new(format!("there is no {kind} `{name}`; {}", suggest(name, valid.iter().copied()))))
}

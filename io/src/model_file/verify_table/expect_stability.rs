//! The keys of an expectation that concern critical points, buckling loads and branches.

use schemars::JsonSchema;
use serde::Deserialize;
use snapback_model::Model;
use snapback_model::stability::Kind;

use super::expect::{Counted, Expect, known};
use super::{Quantity, StabilityQuantity};
use crate::model_file::mistake::Mistake;

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum PointKind {
    Limit,
    Bifurcation,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Derivative {
    Slope,
    Curvature,
}

impl Expect {
    /// One for each key that is given.
    pub(super) fn stability_quantities(&self, model: &Model) -> Vec<Result<Quantity, Mistake>> {
        let kind = self.kind.map(|kind| match kind {
            PointKind::Limit => Kind::Limit,
            PointKind::Bifurcation => Kind::Bifurcation,
        });
        let critical = |name: &String| {
            let names =
                [vec!["load_factor", "multiplicity", "unstable_modes"], model.monitor_names()].concat();
            let name = known("value", name, &names).map_err(|mistake| mistake.within("critical"))?;
            let missing =
                || Mistake::at(&["point"], "`critical` needs the number of its point, such as `point = 1`");
            Ok(StabilityQuantity::AtPoint { name, kind, point: self.point.ok_or_else(missing)? })
        };
        let start = |derivative| match (self.branch, derivative) {
            (None, _) => {
                Err(Mistake::at(&["branch"], "`branch_start` needs its branch, such as `branch = 1`"))
            }
            (_, Derivative::Slope) => Ok(StabilityQuantity::Slope),
            (_, Derivative::Curvature) => Ok(StabilityQuantity::Curvature),
        };
        let given = [
            self.critical.as_ref().map(critical),
            self.buckling.map(|mode| Ok(StabilityQuantity::Buckling(mode))),
            self.branch_start.map(start),
            (self.count == Some(Counted::CriticalPoints)).then_some(Ok(StabilityQuantity::Points(kind))),
            (self.count == Some(Counted::Branches)).then_some(Ok(StabilityQuantity::Branches(self.point))),
        ];
        given.into_iter().flatten().map(|quantity| quantity.map(Quantity::Stability)).collect()
    }

    /// Refuses the keys that do not go with the quantity.
    pub(super) fn check_stability(&self, quantity: &Quantity, model: &Model) -> Result<(), Mistake> {
        let numbers = [("point", self.point), ("branch", self.branch), ("buckling", self.buckling)];
        if let Some((key, _)) = numbers.into_iter().find(|&(_, number)| number == Some(0)) {
            return Err(Mistake::at(&[key], "counts from 1"));
        }
        let on_branches = [vec!["step", "load_factor"], model.monitor_names()].concat();
        let has = |name: &String| on_branches.contains(&name.as_str());
        let suits_a_branch = match quantity {
            Quantity::Peak(name) | Quantity::Last(name) | Quantity::Falls(name, _) => has(name),
            Quantity::Value { column, at, .. } | Quantity::CurveGap(column, at) => has(column) && has(at),
            Quantity::Stability(_) => self.buckling.is_none(),
            _ => false,
        };
        let goes_with = |counted| self.critical.is_some() || self.count == Some(counted);
        let is_of_run = self.branch.is_some() || matches!(quantity, Quantity::Stability(_));
        let misplaced = [
            (
                "point",
                self.point.is_some() && !goes_with(Counted::Branches),
                "belongs with `critical` and a count of branches only",
            ),
            (
                "kind",
                self.kind.is_some() && !goes_with(Counted::CriticalPoints),
                "belongs with `critical` and a count of critical points only",
            ),
            (
                "branch",
                self.branch.is_some() && !suits_a_branch,
                "a branch has only `step`, `load_factor`, the monitors and its critical points",
            ),
            (
                "stage",
                self.stage.is_some() && is_of_run,
                "critical points, modes and branches count through the whole run",
            ),
        ];
        match misplaced.into_iter().find(|&(_, is_misplaced, _)| is_misplaced) {
            Some((key, _, cause)) => Err(Mistake::at(&[key], format!("{cause}; remove it"))),
            None => Ok(()),
        }
    }
}

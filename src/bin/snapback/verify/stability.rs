//! Measures of the critical points, buckling loads and branches of a run.

use snapback::Outcome;
use snapback_io::{CriticalPoint, StabilityQuantity};
use snapback_model::stability::Kind;

use super::measure::Measured;

/// `branch` counts from 1; without one the primary path is meant.
pub fn measure(quantity: &StabilityQuantity, branch: Option<usize>, run: &Outcome) -> Measured {
    let all = &run.summary.stability;
    let own = branch.map(|number| all.branches.get(number - 1).ok_or("no such branch")).transpose()?;
    let points = |kind: Option<Kind>| -> Vec<&CriticalPoint> {
        let points = own.map_or(&all.critical_points, |own| &own.critical_points);
        points.iter().filter(|point| kind.is_none_or(|kind| point.kind == kind)).collect()
    };
    Ok(match quantity {
        StabilityQuantity::Points(kind) => points(*kind).len() as f64,
        StabilityQuantity::AtPoint { name, kind, point } => {
            let point = *points(*kind).get(point - 1).ok_or("no such point")?;
            match (point.monitors.get(name), name.as_str()) {
                (Some(&value), _) => value,
                (None, "multiplicity") => point.multiplicity as f64,
                (None, "unstable_modes") => point.unstable_modes as f64,
                (None, _) => point.load_factor,
            }
        }
        StabilityQuantity::Buckling(mode) => {
            all.buckling_loads.get(mode - 1).ok_or("no such mode")?.load_factor
        }
        StabilityQuantity::Branches(point) => {
            let children = all.branches.iter().filter(|child| child.parent == branch.unwrap_or(0));
            children.filter(|child| point.is_none_or(|point| child.point == point)).count() as f64
        }
        StabilityQuantity::Slope => own.and_then(|own| own.slope).ok_or("not reduced")?,
        StabilityQuantity::Curvature => own.and_then(|own| own.curvature).ok_or("not reduced")?,
    })
}

pub fn describe(quantity: &StabilityQuantity) -> String {
    let noun = |kind: &Option<Kind>| match kind {
        None => "critical point",
        Some(Kind::Limit) => "limit point",
        Some(Kind::Bifurcation) => "bifurcation",
    };
    match quantity {
        StabilityQuantity::Points(kind) => format!("{}s", noun(kind)),
        StabilityQuantity::AtPoint { name, kind, point } => format!("{name} at {} {point}", noun(kind)),
        StabilityQuantity::Buckling(mode) => format!("buckling load {mode}"),
        StabilityQuantity::Branches(None) => "branches".to_owned(),
        StabilityQuantity::Branches(Some(point)) => format!("branches from critical point {point}"),
        StabilityQuantity::Slope => "first slope".to_owned(),
        StabilityQuantity::Curvature => "first curvature".to_owned(),
    }
}

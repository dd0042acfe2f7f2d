//! The history and the measured curves, thinned for drawing with their extremes kept.

use std::collections::BTreeSet;

use serde::Serialize;
use snapback_model::{Heat, Step};

use super::misfit::{Misfit, misfits, share_inside};
use super::{clipped, spread};
use crate::Measured;
use crate::stored::StoredHistory;

/// The numbers of the history, and of the measured curves, that the page holds: about ten bytes each.
pub(super) const HISTORY_NUMBERS: usize = 14_000;
const MEASURED_NUMBERS: usize = 5_000;
/// The monitors that can be chosen as axes, beside the two that are shown first.
pub(super) const MOST_MONITORS: usize = 16;
pub(super) const NAME_BYTES: usize = 120;

#[derive(Serialize)]
pub(super) struct Curves {
    columns: Vec<Column>,
    /// The columns that are plotted first.
    x: usize,
    y: usize,
    /// What the energies are plotted against.
    clock: &'static str,
    /// The row of each frame of the picture.
    frame_rows: Vec<usize>,
    rows: usize,
    iterations: f64,
    pub imbalance_share: f64,
}

#[derive(Serialize)]
struct Column {
    name: String,
    values: Vec<f64>,
}

#[derive(Serialize)]
pub(super) struct Comparison {
    label: String,
    x: Vec<f64>,
    curves: Vec<Column>,
    misfits: Vec<Misfit>,
    /// The share of the common range in which the run lies between two curves.
    inside: Option<f64>,
}

impl Curves {
    pub fn new(history: &StoredHistory, measured: Option<&Measured>, frame_times: &[f64]) -> Self {
        let all = &history.columns;
        let times = &all["time"];
        // A static step takes a time of 1, beside which a stage in time would shrink to nothing.
        let is_in_time =
            all.contains_key(Step::DAMPED_COLUMN) && times.windows(2).all(|pair| pair[1] != pair[0] + 1.0);
        let clock = if is_in_time { "time" } else { "step" };
        let present = |name: &'static str| all.contains_key(name).then_some(name);
        let (x, y) = match measured.filter(|given| all.contains_key(&given.x) && all.contains_key(&given.y)) {
            Some(measured) => (measured.x.as_str(), measured.y.as_str()),
            None => (
                present("displacement").filter(|_| !is_in_time).unwrap_or(clock),
                present("force").unwrap_or("load_factor"),
            ),
        };
        let leading = Step::LEADING_COLUMNS.len() + MOST_MONITORS;
        let is_kept = |index: usize, name: &str| {
            index < leading
                || [x, y, Step::DAMPED_COLUMN].contains(&name)
                || Step::TRAILING_COLUMNS.contains(&name)
        };
        let kept: Vec<(&String, &Vec<f64>)> = all
            .iter()
            .enumerate()
            .filter(|(index, (name, _))| is_kept(*index, name))
            .map(|(_, pair)| pair)
            .collect();

        let last = history.rows().saturating_sub(1);
        let frames: Vec<usize> =
            frame_times.iter().map(|time| times.partition_point(|other| other < time).min(last)).collect();
        let mut rows = outline(&[&all[y]], HISTORY_NUMBERS / kept.len());
        rows.extend(kept.iter().flat_map(|(_, values)| extremes(values, 0..values.len())));
        rows.extend(frames.iter().filter(|&&row| row < history.rows()));

        let place = |name: &str| kept.iter().position(|(other, _)| *other == name).unwrap_or(0);
        let column = |&(name, values): &(&String, &Vec<f64>)| Column {
            name: clipped(name, NAME_BYTES),
            // Times that follow a static stage differ only in their late digits.
            values: picked(values, &rows, if name == "time" || name == "step" { 13 } else { 6 }),
        };
        Self {
            columns: kept.iter().map(column).collect(),
            x: place(x),
            y: place(y),
            clock,
            frame_rows: frames.iter().map(|row| rows.range(..row).count()).collect(),
            rows: history.rows(),
            iterations: all["iterations"].iter().sum(),
            imbalance_share: imbalance_share(history),
        }
    }
}

impl Comparison {
    pub fn new(measured: &Measured, history: &StoredHistory) -> Self {
        let curves: Vec<&[f64]> = measured.curves.iter().map(|curve| curve.values.as_slice()).collect();
        let mut rows = outline(&curves, MEASURED_NUMBERS / (1 + curves.len()));
        rows.extend(extremes(&measured.abscissa, 0..measured.abscissa.len()));
        let column = |name: &String| history.columns.get(name).map_or(&[][..], Vec::as_slice);
        let run = [column(&measured.x), column(&measured.y)];
        let columns = measured.curves.iter().map(|curve| Column {
            name: clipped(&curve.name, NAME_BYTES),
            values: picked(&curve.values, &rows, 6),
        });
        Self {
            label: clipped(&measured.label, NAME_BYTES),
            x: picked(&measured.abscissa, &rows, 6),
            curves: columns.collect(),
            misfits: misfits(run, &measured.abscissa, &curves),
            inside: share_inside(run, &measured.abscissa, &curves),
        }
    }
}

/// From the history, since the summary of a killed run is some seconds older.
fn imbalance_share(history: &StoredHistory) -> f64 {
    let [work, stored, kinetic, dissipated] =
        ["external_work", "stored_energy", "kinetic_energy", "dissipated_energy"]
            .map(|name| &history.columns[name]);
    let largest = |term: &dyn Fn(usize) -> f64| {
        (0..history.rows()).map(|row| term(row).abs()).max_by(f64::total_cmp).unwrap_or(0.0)
    };
    let imbalance = largest(&|row| work[row] - stored[row] - kinetic[row] - dissipated[row]);
    let stored_heat = history.columns.get("stored_heat").map_or(0.0, |heat| largest(&|row| heat[row]));
    if imbalance == 0.0 {
        0.0
    } else {
        imbalance / largest(&|row| work[row]).max(Heat::LEAST_WORK * stored_heat)
    }
}

/// About `most` rows that trace curves of one length: the ends of equal stretches, and the extremes of each.
fn outline(curves: &[&[f64]], most: usize) -> BTreeSet<usize> {
    let count = curves.first().map_or(0, |curve| curve.len());
    let ends: Vec<usize> =
        spread(count, if count <= most { count } else { most / (1 + 2 * curves.len()) }).collect();
    let inner =
        ends.windows(2).flat_map(|pair| curves.iter().flat_map(|curve| extremes(curve, pair[0]..pair[1])));
    inner.chain(ends.iter().copied()).collect()
}

fn extremes(values: &[f64], rows: std::ops::Range<usize>) -> impl Iterator<Item = usize> + use<> {
    let order = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
    rows.clone().min_by(order).into_iter().chain(rows.max_by(order))
}

fn picked(values: &[f64], rows: &BTreeSet<usize>, digits: usize) -> Vec<f64> {
    let rounded = |value: f64| format!("{value:.0$e}", digits - 1).parse().unwrap_or(value);
    rows.iter().map(|&row| rounded(values[row])).collect()
}

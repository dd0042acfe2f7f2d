//! Compares a measured value with its target, and words the comparison as a row of the table.

use snapback_io::{CrackQuantity, Crossing, Expectation, Quantity, Status, Summary, Target};

use super::measure::Measured;
use crate::terminal::number;

pub const HEADINGS: [&str; 8] =
    ["Example", "Variant", "Quantity", "Expected", "Computed", "Tolerance", "Verdict", "Source"];

/// One row of the table.
#[derive(Default)]
pub struct Verdict {
    pub passed: bool,
    example: String,
    variant: String,
    quantity: String,
    expected: String,
    computed: String,
    tolerance: String,
    source: String,
}

impl Verdict {
    pub fn new(example: &str, variant: &str, expectation: &Expectation, measured: Measured) -> Self {
        let (expected, tolerance) = describe_target(expectation.target);
        let stage = expectation.stage.map(|stage| format!(" in stage {stage}")).unwrap_or_default();
        let branch = expectation.branch.map(|branch| format!(" on branch {branch}")).unwrap_or_default();
        let relation = if expectation.quantity.is_gap() { "from" } else { "over" };
        let reference =
            expectation.relative_to.as_ref().map(|name| format!(" {relation} {name}")).unwrap_or_default();
        Self {
            passed: measured.as_ref().is_ok_and(|&value| meets(expectation.target, value)),
            example: example.to_owned(),
            variant: variant.to_owned(),
            quantity: describe_quantity(&expectation.quantity) + &stage + &branch + &reference,
            expected,
            computed: measured.map_or_else(|reason| reason, number),
            tolerance,
            source: expectation.source.split_whitespace().collect::<Vec<_>>().join(" "),
        }
    }

    /// A miss that belongs to no expected value.
    pub fn miss(example: &str, variant: &str, [quantity, expected, computed]: [&str; 3]) -> Self {
        let [example, variant, quantity, expected, computed] =
            [example, variant, quantity, expected, computed].map(str::to_owned);
        Self { example, variant, quantity, expected, computed, ..Self::default() }
    }

    /// Of a run that must stop early, with these words in its reason.
    pub fn of_stop(example: &str, variant: &str, words: &str, summary: &Summary) -> Self {
        let (passed, computed) = match summary.status {
            Status::Stopped if summary.reason.contains(words) => (true, "stopped"),
            Status::Completed => (false, "completed"),
            _ => (false, "another reason"),
        };
        let source = format!("the reason must say: {words}");
        Self { passed, source, ..Self::miss(example, variant, ["status", "stopped", computed]) }
    }

    pub fn cells(self) -> [String; 8] {
        let verdict = if self.passed { "ok" } else { "MISS" }.to_owned();
        [
            self.example,
            self.variant,
            self.quantity,
            self.expected,
            self.computed,
            self.tolerance,
            verdict,
            self.source,
        ]
    }
}

fn meets(target: Target, value: f64) -> bool {
    match target {
        Target::Relative(expected, share) => (value - expected).abs() <= share * expected.abs(),
        Target::Absolute(expected, amount) => (value - expected).abs() <= amount,
        Target::Between(above, below) => above < value && value < below,
    }
}

/// The expected value and the tolerance.
fn describe_target(target: Target) -> (String, String) {
    let bound = |text: String| (text, "-".to_owned());
    match target {
        Target::Relative(expected, share) => (number(expected), format!("{}%", number(100.0 * share))),
        Target::Absolute(expected, 0.0) => (number(expected), "exact".to_owned()),
        Target::Absolute(expected, amount) => (number(expected), format!("+-{}", number(amount))),
        Target::Between(f64::NEG_INFINITY, below) => bound(format!("< {}", number(below))),
        Target::Between(above, f64::INFINITY) => bound(format!("> {}", number(above))),
        Target::Between(above, below) => bound(format!("{} to {}", number(above), number(below))),
    }
}

fn describe_quantity(quantity: &Quantity) -> String {
    match quantity {
        Quantity::Peak(column) => format!("peak {column}"),
        Quantity::Last(column) => format!("last {column}"),
        Quantity::Change(column) => format!("change of {column}"),
        Quantity::Value { column, at, level, crossing } => {
            let which = if *crossing == Crossing::Last { " (last)" } else { "" };
            format!("{column} at {at} {}{which}", number(*level))
        }
        Quantity::Total(column) => format!("total {column}"),
        Quantity::Mean(column) => format!("mean {column}"),
        Quantity::Falls(column, _) => format!("falls of {column}"),
        Quantity::CurveGap(y, x) => format!("gap of {y} along {x}"),
        Quantity::Cracks(quantity, filter) => {
            let wide =
                filter.wider_than.map(|least| format!(" wider than {}", number(least))).unwrap_or_default();
            describe_cracks(*quantity) + &wide + if filter.inside.is_some() { " in a box" } else { "" }
        }
        Quantity::Stability(quantity) => super::stability::describe(quantity),
        Quantity::Hinges(mode) => {
            mode.map_or("hinges".to_owned(), |mode| format!("hinges by {}", mode.name()))
        }
        Quantity::Onset { name, mode, hinge } => {
            format!("{name} at {} {hinge}", mode.map_or("hinge", |mode| mode.name()))
        }
        Quantity::Imbalance => "ledger imbalance".to_owned(),
        Quantity::PeakSpread(column) => format!("spread of peak {column}"),
    }
}

fn describe_cracks(quantity: CrackQuantity) -> String {
    let along = |words: &str, axis: usize| format!("{words} {}", ["x", "y", "z"][axis]);
    match quantity {
        CrackQuantity::Count => "cracks".to_owned(),
        CrackQuantity::Extent(axis) => along("crack extent in", axis),
        CrackQuantity::Least(axis) => along("least crack", axis),
        CrackQuantity::Most(axis) => along("largest crack", axis),
        CrackQuantity::Slope(axis) => along("crack slope to", axis),
        CrackQuantity::Tilt(axis) => along("crack tilt to", axis),
        CrackQuantity::Width => "crack width".to_owned(),
        CrackQuantity::Gap => "gap of cracks".to_owned(),
    }
}

//! A checked expectation: what is measured on which runs, and what it must be.

use schemars::JsonSchema;
use serde::Deserialize;
use snapback_model::Failing;
use snapback_model::stability::Kind;

/// One value that runs must show.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Expectation {
    /// What is measured.
    pub quantity: Quantity,
    /// Only this stage counts, from the last step of the stage before it. Counted from 1.
    pub stage: Option<usize>,
    /// It is measured on this branch, counted from 1, instead of on the primary path.
    pub branch: Option<usize>,
    /// The variant by whose value it is divided, or from which a gap is measured.
    pub relative_to: Option<String>,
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
    /// That less the first.
    Change(String),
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
    /// The sum over the steps.
    Total(String),
    /// The mean over the steps.
    Mean(String),
    /// How often a column falls from a maximum by more than this share of its largest size.
    Falls(String, f64),
    /// A measure of the cracks at the end of the run.
    Cracks(CrackQuantity, CrackFilter),
    /// The largest distance from the curve of another run, of the first column against the second.
    CurveGap(String, String),
    /// The largest imbalance of the energy ledger, as a share of the largest work.
    Imbalance,
    /// The range of the variants' peaks, as a share of the lowest.
    PeakSpread(String),
    /// A measure of the critical points, buckling loads or branches.
    Stability(StabilityQuantity),
    /// How many hinges have opened, in one mode or in any.
    Hinges(Option<Failing>),
    /// A value at the onset of a hinge.
    Onset {
        /// A monitor, `load_factor`, `x` or `y`.
        name: String,
        /// Only hinges of this mode count.
        mode: Option<Failing>,
        /// Its number, from 1.
        hinge: usize,
    },
}

/// A measure of stability. Points and modes count from 1.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum StabilityQuantity {
    /// How many critical points there are, of one kind or of any.
    Points(Option<Kind>),
    /// A value at a critical point.
    AtPoint {
        /// A monitor, `load_factor`, `multiplicity` or `unstable_modes`.
        name: String,
        /// Only points of this kind count.
        kind: Option<Kind>,
        /// Its number.
        point: usize,
    },
    /// The load factor of a buckling mode.
    Buckling(usize),
    /// How many branches leave the path, at one critical point or at any.
    Branches(Option<usize>),
    /// The derivative of the load factor by the mode's amplitude, where a branch starts.
    Slope,
    /// Likewise the second derivative.
    Curvature,
}

/// A measure of the cracks. Axes count from 0 for x.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CrackQuantity {
    /// How many have opened.
    Count,
    /// Their reach along an axis.
    Extent(usize),
    /// Their least coordinate.
    Least(usize),
    /// Their largest coordinate.
    Most(usize),
    /// The angle in degrees between an axis and the line that best fits them in the plane of x and y.
    Slope(usize),
    /// The mean angle in degrees between an axis and their surface.
    Tilt(usize),
    /// The largest jump.
    Width,
    /// The largest distance from the cracks of another run.
    Gap,
}

/// Which pieces of crack count.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct CrackFilter {
    /// Those whose middle is in the box between these corners.
    pub inside: Option<[Vec<f64>; 2]>,
    /// Those with a larger jump.
    pub wider_than: Option<f64>,
}

impl Quantity {
    /// Whether it is measured between two runs.
    pub fn is_gap(&self) -> bool {
        matches!(self, Self::CurveGap(..) | Self::Cracks(CrackQuantity::Gap, _))
    }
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

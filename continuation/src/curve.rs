//! The load curve, by whose shape the steps are sized.

use std::ops::{Add, Mul, Sub};

use serde::{Deserialize, Serialize};

/// A load and the displacement that it works on: a point of the load curve, or a chord between two.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Response {
    /// Positive in the direction of loading.
    pub load: f64,
    /// Positive in the direction of loading.
    pub displacement: f64,
}

impl Add for Response {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { load: self.load + other.load, displacement: self.displacement + other.displacement }
    }
}

impl Mul<f64> for Response {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { load: factor * self.load, displacement: factor * self.displacement }
    }
}

impl Sub for Response {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { load: self.load - other.load, displacement: self.displacement - other.displacement }
    }
}

/// The promise to users is 1% between steps and 0.5% at the peak. A step that ends this far from the line of
/// the step before keeps it even if the curve kinks just before its end.
pub(crate) const DEVIATION: f64 = 0.01;
const DEVIATION_NEAR_PEAK: f64 = 0.005;

/// The part of the curve that has been traced. Lengths on it are shares of the largest load and displacement.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Curve {
    pub end: Response,
    /// The largest load in the direction of loading.
    pub peak: f64,
    scale: Response,
}

impl Curve {
    pub fn new(start: Response, least_scale: Response) -> Self {
        let mut curve = Self { end: start, peak: start.load, scale: least_scale };
        curve.extend(start);
        curve
    }

    pub fn extend(&mut self, point: Response) {
        self.end = point;
        self.peak = self.peak.max(point.load);
        self.scale.load = self.scale.load.max(point.load.abs());
        self.scale.displacement = self.scale.displacement.max(point.displacement.abs());
    }

    /// The largest load and displacement so far.
    pub fn scale(&self) -> Response {
        self.scale
    }

    /// The curve as it would be with one more point, for its scales.
    pub fn reaching(&self, point: Response) -> Self {
        let mut longer = *self;
        longer.extend(point);
        Self { scale: longer.scale, ..*self }
    }

    /// A load or a chord without its units.
    pub fn relative(&self, chord: Response) -> Response {
        let share = |value: f64, scale: f64| if scale > 0.0 { value / scale } else { 0.0 };
        Response {
            load: share(chord.load, self.scale.load),
            displacement: share(chord.displacement, self.scale.displacement),
        }
    }

    pub fn length(&self, chord: Response) -> f64 {
        let chord = self.relative(chord);
        chord.load.hypot(chord.displacement)
    }

    /// The distance from the end of `part` to the nearest point of `chord`, where both start at one point.
    pub fn distance(&self, part: Response, chord: Response) -> f64 {
        let (part, chord) = (self.relative(part), self.relative(chord));
        let along = part.load * chord.load + part.displacement * chord.displacement;
        let share = if along > 0.0 {
            (along / (chord.load.powi(2) + chord.displacement.powi(2))).min(1.0)
        } else {
            0.0
        };
        (part.load - share * chord.load).hypot(part.displacement - share * chord.displacement)
    }

    /// How far `point` lies from the ray that leaves the end along `heading`, over what is allowed.
    ///
    /// Without a heading the whole step counts, since the curve may turn any way.
    pub fn bend(&self, heading: Option<Response>, point: Response) -> f64 {
        let curve = self.reaching(point);
        let chord = curve.relative(point - self.end);
        let heading = curve.relative(heading.unwrap_or_default());
        let ahead = chord.load * heading.load + chord.displacement * heading.displacement;
        let deviation = if ahead > 0.0 {
            let cross = chord.load * heading.displacement - chord.displacement * heading.load;
            cross.abs() / heading.load.hypot(heading.displacement)
        } else {
            chord.load.hypot(chord.displacement)
        };
        let near_peak =
            self.end.load.max(point.load) >= 0.98 * self.peak && chord.load < 0.5 * chord.displacement.abs();
        deviation / if near_peak { DEVIATION_NEAR_PEAK } else { DEVIATION }
    }
}

/// The factor on a step that brings its bend, which grows with the square of the step, to half the limit.
pub(crate) fn resize(bend: f64) -> f64 {
    (0.5 / bend).sqrt()
}

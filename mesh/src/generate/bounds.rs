//! Closed boxes along the axes. A flat box is a rectangle, a segment or a point.

use super::Point;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    pub fn at(point: Point) -> Self {
        Self { low: point, high: point }
    }

    pub fn sides(&self) -> Point {
        self.high - self.low
    }

    pub fn centre(&self) -> Point {
        self.low + self.sides() / 2.0
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { low: self.low.add_scalar(-margin), high: self.high.add_scalar(margin) }
    }

    /// The same box with another range along one axis.
    pub fn with_range(mut self, axis: usize, low: f64, high: f64) -> Self {
        (self.low[axis], self.high[axis]) = (low, high);
        self
    }

    /// The low (0) or the high (1) face across an axis.
    pub fn face(&self, axis: usize, end: usize) -> Self {
        let level = [self.low, self.high][end][axis];
        self.with_range(axis, level, level)
    }

    pub fn contains(&self, point: &Point) -> bool {
        (0..3)
            .fold(true, |all, axis| all & (self.low[axis] <= point[axis]) & (point[axis] <= self.high[axis]))
    }

    pub fn intersection(&self, other: &Self) -> Option<Self> {
        let (low, high) = (self.low.sup(&other.low), self.high.inf(&other.high));
        (low <= high).then_some(Self { low, high })
    }

    /// The point of the box that is nearest to `point`. Its coordinates are copies, free of round-off.
    pub fn nearest(&self, point: &Point) -> Point {
        point.sup(&self.low).inf(&self.high)
    }

    pub fn distance(&self, other: &Self) -> f64 {
        (self.low - other.high).sup(&(other.low - self.high)).sup(&Point::zeros()).norm()
    }
}

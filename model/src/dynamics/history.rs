//! A factor that changes with time: straight between its points, and constant before and after them.

/// The share of its largest value by which a history may leave the chord of a step that resolves it.
const RESOLUTION: f64 = 0.01;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct History {
    /// Times, which increase, and factors.
    points: Vec<[f64; 2]>,
    /// The integral from the first point to each.
    integrals: Vec<f64>,
    largest: f64,
}

impl History {
    /// `points` must not be empty, and their times must increase.
    pub fn new(points: Vec<[f64; 2]>) -> Self {
        let mut integrals = vec![0.0];
        for pair in points.windows(2) {
            integrals.push(integrals[integrals.len() - 1] + area(pair[0], pair[1]));
        }
        Self { largest: points.iter().map(|point| point[1].abs()).fold(0.0, f64::max), points, integrals }
    }

    /// A factor of 1 from the start.
    pub fn sudden() -> Self {
        Self::new(vec![[0.0, 1.0]])
    }

    pub fn at(&self, time: f64) -> f64 {
        let [start, factor] = self.points[self.passed(time).saturating_sub(1)];
        factor + (time - start) * self.slope_after(time)
    }

    /// The integral from time 0.
    pub fn integral(&self, time: f64) -> f64 {
        let from_first = |time: f64| {
            let last = self.passed(time).saturating_sub(1);
            self.integrals[last] + area(self.points[last], [time, self.at(time)])
        };
        from_first(time) - from_first(0.0)
    }

    pub fn mean(&self, from: f64, to: f64) -> f64 {
        if self.between(from, to).is_empty() {
            self.at(0.5 * (from + to))
        } else {
            (self.integral(to) - self.integral(from)) / (to - from)
        }
    }

    pub fn mean_slope(&self, from: f64, to: f64) -> f64 {
        if self.between(from, to).is_empty() {
            self.slope_after(from)
        } else {
            (self.at(to) - self.at(from)) / (to - from)
        }
    }

    /// Whether a straight line between these times is close to the history.
    pub fn is_resolved(&self, from: f64, to: f64) -> bool {
        let (first, slope) = (self.at(from), self.mean_slope(from, to));
        let is_close = |&[time, factor]: &[f64; 2]| {
            (first + slope * (time - from) - factor).abs() <= RESOLUTION * self.largest
        };
        self.between(from, to).iter().all(is_close)
    }

    fn passed(&self, time: f64) -> usize {
        self.points.partition_point(|point| point[0] <= time)
    }

    fn between(&self, from: f64, to: f64) -> &[[f64; 2]] {
        &self.points[self.passed(from)..self.passed(to)]
    }

    fn slope_after(&self, time: f64) -> f64 {
        let next = self.passed(time);
        match self.points.get(next).filter(|_| next > 0) {
            Some(end) => (end[1] - self.points[next - 1][1]) / (end[0] - self.points[next - 1][0]),
            None => 0.0,
        }
    }
}

fn area(from: [f64; 2], to: [f64; 2]) -> f64 {
    0.5 * (from[1] + to[1]) * (to[0] - from[0])
}

#[cfg(test)]
mod tests {
    use super::History;

    #[test]
    fn a_ramp_has_its_values_slopes_and_areas() {
        let ramp = History::new(vec![[1.0, 2.0], [3.0, 6.0]]);
        assert_eq!([0.0, 2.0, 9.0].map(|time| ramp.at(time)), [2.0, 4.0, 6.0]);
        assert_eq!([0.5, 2.0, 4.0].map(|time| ramp.integral(time)), [1.0, 5.0, 16.0]);
        assert_eq!((ramp.mean(1.5, 2.5), ramp.mean(2.0, 4.0)), (4.0, 5.5));
        assert_eq!((ramp.mean_slope(1.5, 2.5), ramp.mean_slope(2.0, 4.0)), (2.0, 1.0));
        assert!(ramp.is_resolved(1.0, 3.0) && !ramp.is_resolved(2.0, 4.0));
    }
}

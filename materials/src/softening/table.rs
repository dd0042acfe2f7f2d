//! Softening that is straight between given points.

use std::sync::{Mutex, PoisonError};

use super::UnitPoint;

/// Points that are no softening curve.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct TableError {
    /// The index of the point at fault.
    pub point: usize,
    /// The cause and its cure.
    pub cause: String,
}

/// A corner of a curve without units, and the slope after it.
#[derive(Debug, PartialEq)]
struct Corner {
    opening: f64,
    point: UnitPoint,
}

/// A curve without units.
#[derive(Debug, PartialEq)]
pub(super) struct Table {
    corners: Vec<Corner>,
    pub steepest_slope: f64,
}

impl Table {
    /// The shape of `[opening, traction]` points, with their strength and fracture energy.
    pub fn new(points: &[[f64; 2]]) -> Result<(&'static Self, f64, f64), TableError> {
        check(points)?;
        let area = |pair: &[[f64; 2]]| 0.5 * (pair[0][1] + pair[1][1]) * (pair[1][0] - pair[0][0]);
        let (strength, energy) = (points[0][1], points.windows(2).map(area).sum::<f64>());
        let scale = energy / strength;
        let (mut corners, mut work) = (Vec::new(), 0.0);
        for pair in points.windows(2) {
            let slope = (pair[1][1] - pair[0][1]) / strength * scale / (pair[1][0] - pair[0][0]);
            if !slope.is_finite() || !scale.is_normal() {
                let cause =
                    "the numbers of `points` are too large or too close to compute with; change the units";
                return Err(TableError { point: corners.len() + 1, cause: cause.to_owned() });
            }
            let point = UnitPoint { traction: pair[0][1] / strength, slope, work: work / energy };
            corners.push(Corner { opening: pair[0][0] / scale, point });
            work += area(pair);
        }
        corners.push(Corner { opening: points[points.len() - 1][0] / scale, point: UnitPoint::SPENT });
        let steepest_slope = corners.iter().map(|corner| corner.point.slope).fold(0.0, f64::min);
        Ok((Self { corners, steepest_slope }.kept(), strength, energy))
    }

    /// Laws are copied at every point, so they refer to a table that lasts. Equal tables are kept once.
    fn kept(self) -> &'static Self {
        static KEPT: Mutex<Vec<&'static Table>> = Mutex::new(Vec::new());
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        kept.iter().copied().find(|&table| *table == self).unwrap_or_else(|| {
            let table = &*Box::leak(Box::new(self));
            kept.push(table);
            table
        })
    }

    #[inline(never)]
    pub fn at(&self, opening: f64) -> UnitPoint {
        let corner =
            &self.corners[self.corners.partition_point(|corner| corner.opening <= opening).max(1) - 1];
        corner.point.continued(opening - corner.opening)
    }

    /// The lowest curve on or above this one that nowhere falls faster than `fall`.
    pub fn at_no_steeper_than(&self, opening: f64, fall: f64) -> UnitPoint {
        let mut reached = self.corners[0].point;
        for (index, corner) in self.corners.iter().enumerate() {
            let end = self.corners.get(index + 1).map_or(f64::INFINITY, |next| next.opening);
            let (length, slope) = (end.min(opening) - corner.opening, corner.point.slope);
            let gap = (reached.traction - corner.point.traction).max(0.0);
            let to_curve = if slope > -fall { gap / (fall + slope) } else { f64::INFINITY };
            reached = UnitPoint { slope: -fall, ..reached }.continued(length.min(to_curve));
            if length >= to_curve {
                let traction = corner.point.continued(to_curve).traction;
                reached = UnitPoint { traction, slope, work: reached.work }.continued(length - to_curve);
            }
            if opening < end {
                break;
            }
        }
        reached
    }
}

fn check(points: &[[f64; 2]]) -> Result<(), TableError> {
    let refuse = |point, cause| Err(TableError { point, cause });
    let [[start, strength], .., [_, rest]] = *points else {
        return refuse(
            0,
            "a softening curve needs two points or more, from [0, strength] to [opening, 0]".into(),
        );
    };
    if start != 0.0 {
        return refuse(0, format!("the curve starts at an opening of {start}; begin it with [0, strength]"));
    }
    if strength <= 0.0 {
        return refuse(
            0,
            format!(
                "the first traction is {strength}; it is the strength, above 0, so leave out any rising branch"
            ),
        );
    }
    for (index, pair) in (1..).zip(points.windows(2)) {
        let [[before, higher], [opening, traction]] = [pair[0], pair[1]];
        if opening <= before {
            return refuse(
                index,
                format!("the opening {opening} does not come after {before}; openings must increase"),
            );
        }
        if traction > higher {
            return refuse(
                index,
                format!(
                    "the traction rises from {higher} to {traction}; a softening curve never rises, so smooth the data"
                ),
            );
        }
        if traction < 0.0 {
            return refuse(index, format!("the traction {traction} is below 0; end the curve at 0"));
        }
    }
    if rest != 0.0 {
        return refuse(
            points.len() - 1,
            format!("the curve ends at a traction of {rest}; add the opening at which it reaches 0"),
        );
    }
    Ok(())
}

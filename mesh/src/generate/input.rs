//! Checks of the numbers, points and boxes that describe a mesh.

use super::bounds::Bounds;
use super::{Corners, GenerateError, Point};

/// Exact predicates multiply five lengths and their round-off, which must neither overflow nor underflow.
const LONGEST: f64 = 1e30;
/// Lengths below this share of the coordinates would drown in their round-off.
const RESOLUTION: f64 = 1e-8;

pub(super) const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

pub(super) fn positive(key: &str, value: f64) -> Result<f64, GenerateError> {
    if !(value > 0.0 && value.is_finite()) {
        return Err(GenerateError::at(key, format!("must be positive and finite, but is {value}")));
    }
    Ok(value)
}

/// Refuses a length that the coordinates of `bounds` cannot resolve.
pub(super) fn resolved(key: &str, length: f64, bounds: &Bounds) -> Result<(), GenerateError> {
    let farthest = bounds.low.amax().max(bounds.high.amax());
    let message = if length < RESOLUTION * farthest {
        format!(
            "a length of {length:e} is lost in the round-off of coordinates as large as {farthest:e}; \
             make it larger, or move the box to the origin"
        )
    } else if length < 1.0 / LONGEST {
        format!("a length of {length:e} is too small to compute with; choose other units")
    } else {
        return Ok(());
    };
    Err(GenerateError::at(key, message))
}

pub(super) fn point(key: &str, coordinates: &[f64], dimension: usize) -> Result<Point, GenerateError> {
    if coordinates.len() != dimension {
        let count = coordinates.len();
        let message = format!("has {count} coordinates, but the mesh is in {dimension}d; give {dimension}");
        return Err(GenerateError::at(key, message));
    }
    if let Some(value) = coordinates.iter().find(|value| value.is_nan() || value.abs() > LONGEST) {
        let message = format!("{value:e} is no usable coordinate; keep within ±{LONGEST:e}");
        return Err(GenerateError::at(key, message));
    }
    // Adding zero turns -0 into 0, which sorting would tell apart.
    Ok(Point::from_fn(|axis, _| coordinates.get(axis).map_or(0.0, |value| value + 0.0)))
}

pub(super) fn ends(key: &str, corners: &Corners, dimension: usize) -> Result<[Point; 2], GenerateError> {
    let end = |index: usize| point(&format!("{key}.{index}"), &corners[index], dimension);
    Ok([end(0)?, end(1)?])
}

/// A box that may be flat.
pub(super) fn bounds(key: &str, corners: &Corners, dimension: usize) -> Result<Bounds, GenerateError> {
    let [low, high] = ends(key, corners, dimension)?;
    if let Some(axis) = (0..dimension).find(|&axis| low[axis] > high[axis]) {
        let (name, from, to) = (AXIS_NAMES[axis], low[axis], high[axis]);
        let message =
            format!("the box is inverted: {name} runs from {from} to {to}; give the lowest corner first");
        return Err(GenerateError::at(key, message));
    }
    Ok(Bounds { low, high })
}

/// A box with an area or a volume.
pub(super) fn full_bounds(key: &str, corners: &Corners, dimension: usize) -> Result<Bounds, GenerateError> {
    let bounds = bounds(key, corners, dimension)?;
    if let Some(axis) = (0..dimension).find(|&axis| bounds.sides()[axis] == 0.0) {
        let (name, level) = (AXIS_NAMES[axis], bounds.low[axis]);
        let message = format!("the box is empty: both corners have {name} = {level}; give it a width");
        return Err(GenerateError::at(key, message));
    }
    Ok(bounds)
}

/// A positive number for a message, rounded up to two digits.
pub(super) fn rounded_up(value: f64) -> String {
    let unit = 10f64.powf(value.log10().floor() - 1.0);
    brief((value / unit - 1e-9).ceil() * unit)
}

/// A positive number for a message, rounded down to two digits.
pub(super) fn rounded_down(value: f64) -> String {
    let unit = 10f64.powf(value.log10().floor() - 1.0);
    brief((value / unit + 1e-9).floor() * unit)
}

/// A number for a message, with three digits at most.
pub(super) fn brief(value: f64) -> String {
    let short: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    if short == 0.0 || (1e-4..1e7).contains(&short.abs()) { format!("{short}") } else { format!("{short:e}") }
}

//! A scalar root finder that never leaves its bracket (regula falsi with the Illinois correction).

const MOST_ITERATIONS: usize = 200;

/// Finds a zero of `function` between two `(x, function(x))` ends of opposite sign.
pub(crate) fn find_root(
    mut function: impl FnMut(f64) -> Option<f64>,
    mut kept: (f64, f64),
    mut latest: (f64, f64),
    tolerance: f64,
) -> Option<f64> {
    for iteration in 0..MOST_ITERATIONS {
        let narrow = (latest.0 - kept.0).abs() <= 4.0 * f64::EPSILON * latest.0.abs();
        if latest.1.abs() <= tolerance || narrow {
            return Some(latest.0);
        }
        // An occasional bisection bounds the work when one end is far flatter than the other.
        let share = if iteration % 8 == 7 { 0.5 } else { latest.1 / (latest.1 - kept.1) };
        let x = latest.0 + share * (kept.0 - latest.0);
        let value = function(x)?;
        if (value < 0.0) == (latest.1 < 0.0) {
            kept.1 *= 0.5;
        } else {
            kept = latest;
        }
        latest = (x, value);
    }
    None
}

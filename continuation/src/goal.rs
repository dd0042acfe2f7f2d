//! Where a path ends.

/// The condition that ends a path.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// The load factor first reaches this positive value. The last step lands on it.
    LoadFactor(f64),
    /// The observed gauge first reaches this value. The last step lands on it.
    Gauge(f64),
    /// The load has fallen by this share of its peak.
    LoadDrop(f64),
    /// This many steps have been taken.
    Steps(usize),
}

/// A softening tail never quite reaches zero, so this share of the peak counts as no load.
const NO_LOAD: f64 = 1e-6;

pub(crate) fn has_dropped(load: f64, peak: f64, share: f64) -> bool {
    peak > 0.0 && load <= (1.0 - share).max(NO_LOAD) * peak
}

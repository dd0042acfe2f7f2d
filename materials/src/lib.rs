//! Constitutive laws at a point.

//! Unknowns, supports, loads, element state and crack growth.

//! Finite element fracture analysis through peak load and snap-back to complete failure.

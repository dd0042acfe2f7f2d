//! Element kernels with local condensation of jumps.

//! Sparse assembly, ordering, factorisation and bordered solves.

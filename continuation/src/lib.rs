//! Path-following over an abstract problem.

//! The mesh against closed forms and against searches by brute force.

mod adjacency;
mod container;
mod order;
mod shapes;

use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

//! The tests that every law shares. They run over `SofteningCurve::ALL`, so a new curve gets them all.

mod cohesive;
mod elastic;
mod inelastic;
mod interface;
mod isotropic_damage;
mod jump;
mod link;
mod reinforcement;
mod section;
mod softening;
mod stress;

use proptest::test_runner::{Config, RngSeed};

use crate::{Softening, SofteningCurve};

const STRENGTH: f64 = 3.0;
const FRACTURE_ENERGY: f64 = 0.1;

fn curves() -> impl Iterator<Item = Softening> {
    let formulas =
        SofteningCurve::ALL.iter().map(|&curve| Softening::new(curve, STRENGTH, FRACTURE_ENERGY).unwrap());
    formulas.chain([shouldered()])
}

/// A table that is steepest in its middle.
fn shouldered() -> Softening {
    let table = Softening::tabulated(&[[0.0, 1.0], [0.3, 0.9], [1.0, 0.3], [3.0, 0.0]]).unwrap();
    table.rescaled(STRENGTH, FRACTURE_ENERGY).unwrap()
}

fn seeded() -> Config {
    Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

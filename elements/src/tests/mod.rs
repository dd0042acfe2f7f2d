//! The tests that every element shares: tangent, rigid motion, energy and restart.

mod band;
mod bar;
mod beam;
mod continuum;
mod crack;
mod interface;
mod linear_jump;
mod link;
mod plastic_bar;
mod point_cracks;
mod pressure;
mod solid;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use snapback_materials::tensor::{Moduli, Vector};
use snapback_materials::{Elastic, Plane};

const YOUNG: f64 = 30_000.0;
const POISSON: f64 = 0.2;

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn moduli(dimension: usize) -> Moduli {
    Elastic::new(YOUNG, POISSON).unwrap().moduli((dimension == 2).then_some(Plane::Stress))
}

/// A vector with components within `size` of zero.
fn vector(size: f64) -> impl Strategy<Value = Vector> {
    prop::array::uniform3(-size..size).prop_map(Vector::from)
}

fn vectors(size: f64) -> impl Strategy<Value = [Vector; 8]> {
    prop::array::uniform8(vector(size))
}

fn flatten(vector: Vector, dimension: usize) -> Vector {
    Vector::new(vector.x, vector.y, if dimension == 2 { 0.0 } else { vector.z })
}

/// A small rigid motion of `point`.
fn rigid(point: &Vector, shift: &Vector, turn: &Vector, dimension: usize) -> Vector {
    let turn = if dimension == 2 { turn.z * Vector::z() } else { *turn };
    flatten(shift + turn.cross(point), dimension)
}

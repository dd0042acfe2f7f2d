//! Interfaces without history.

use super::{InterfaceLaw, InterfaceResponse, Separation};
use crate::cohesive::Update;

/// Faces that just touch have this share of the stiffness in their tangent. Taken as shut, a long crack would peel open
/// by one node an iteration; taken as open, they would not hold a body that rests on them.
const TOUCHING: f64 = 1e-9;

/// Linear springs, with their normal and shear stiffness.
#[derive(Debug, Clone, Copy)]
pub struct ElasticInterface(pub [f64; 2]);

/// Faces that carry only pressure, with their stiffness against overlap.
#[derive(Debug, Clone, Copy)]
pub struct ContactInterface(pub f64);

impl InterfaceLaw for ElasticInterface {
    type State = ();

    fn stiffness(&self) -> [f64; 2] {
        self.0
    }

    fn can_fail(&self) -> bool {
        false
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn respond(&self, _: &(), jump: Separation, _: Update) -> (InterfaceResponse, ()) {
        (InterfaceResponse::of_springs(jump, self.0), ())
    }
}

impl InterfaceLaw for ContactInterface {
    type State = ();

    fn stiffness(&self) -> [f64; 2] {
        [self.0; 2]
    }

    fn starts_linear(&self) -> bool {
        false
    }

    fn can_fail(&self) -> bool {
        false
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn respond(&self, _: &(), jump: Separation, _: Update) -> (InterfaceResponse, ()) {
        let share = match jump.opening {
            0.0 => TOUCHING,
            ..0.0 => 1.0,
            _ => 0.0,
        };
        (InterfaceResponse { damage: 1.0, ..InterfaceResponse::of_springs(jump, [share * self.0, 0.0]) }, ())
    }
}

//! A thermo-plastic bar under large displacements, in two or three dimensions.
//!
//! The law has one axis, which here turns with the chord between the ends.

use nalgebra::Matrix3;
use snapback_materials::tensor::Vector;
use snapback_materials::{
    Isentrope, Stretching, Thermoplastic, ThermoplasticResponse, ThermoplasticState, Update,
};

/// The shape of a bar before any motion.
#[derive(Debug, Clone, Copy)]
pub struct PlasticBar {
    /// From the first end to the second.
    pub span: Vector,
    /// That of its section.
    pub area: f64,
}

/// The response of a bar at its second end. The first end has the opposite force.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct PlasticBarResponse {
    /// That of its law, per area.
    pub axial: ThermoplasticResponse,
    /// The unit vector along its chord.
    pub direction: Vector,
    /// The internal force.
    pub force: Vector,
    /// Its derivative by the motion of the second end relative to the first.
    pub stiffness: Matrix3<f64>,
}

impl PlasticBar {
    /// The response at a fixed entropy. `None` if the bar has shrunk to a point.
    pub fn respond(
        &self,
        (law, committed): (&Thermoplastic, &ThermoplasticState),
        relative_motion: &Vector,
        (isentrope, may_localise): (Isentrope, bool),
        update: Update,
    ) -> Option<PlasticBarResponse> {
        let chord = self.span + relative_motion;
        let (length, present, direction) = (self.span.norm(), chord.norm(), chord.try_normalize(0.0)?);
        // Written so that a small elongation is not the difference of two lengths.
        let elongation = (self.span + chord).dot(relative_motion) / (length + present);
        let axial =
            law.respond(committed, Stretching { length, elongation, isentrope, may_localise }, update)?;
        let (along, across) = (direction * direction.transpose(), axial.force / present + axial.steadying);
        Some(PlasticBarResponse {
            axial,
            direction,
            force: self.area * axial.force * direction,
            stiffness: self.area * (axial.tangent * along + across * (Matrix3::identity() - along)),
        })
    }
}

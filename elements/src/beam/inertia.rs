//! The mass of a beam, and the loads along it.

use nalgebra::Matrix3;
use snapback_materials::tensor::Vector;

use super::{Beam, BeamMatrix, BeamVector};

/// Gauss's four points from the middle of a unit length, with their weights. They integrate a cubic's square.
const POINTS: [(f64, f64); 2] = [
    (0.169_990_521_792_428_13, 0.326_072_577_431_273_07),
    (0.430_568_155_797_026_3, 0.173_927_422_568_726_93),
];

fn points() -> impl Iterator<Item = (f64, f64)> {
    POINTS.into_iter().flat_map(|(offset, weight)| [(0.5 - offset, weight), (0.5 + offset, weight)])
}

impl Beam<'_> {
    /// The consistent mass. A beam with shear strain has the rotary inertia of its section's radius of gyration.
    pub fn mass(&self, per_length: f64) -> BeamMatrix {
        let stiffness = self.section.stiffness();
        let gyration = if self.kinematics.has_shear() { stiffness[(2, 2)] / stiffness[(0, 0)] } else { 0.0 };
        let inertia = per_length * self.length * Matrix3::from_diagonal(&Vector::new(1.0, 1.0, gyration));
        let share = |(place, weight): (f64, f64)| {
            let values = self.shapes(place);
            weight * values * inertia * values.transpose()
        };
        points().map(share).sum()
    }

    /// Half of the mass at each end, and the other diagonal entries scaled likewise.
    pub fn lumped_mass(&self, per_length: f64) -> BeamVector {
        let upright = Self { direction: [1.0, 0.0], ..*self }.mass(per_length).diagonal();
        let mut masses = 0.5 * per_length * self.length / upright[1] * upright;
        (masses[0], masses[3]) = (masses[1], masses[4]);
        masses
    }

    /// The nodal forces that do the work of a uniform force per length, given along x and y.
    pub fn line_load(&self, [x, y]: [f64; 2]) -> BeamVector {
        let [cosine, sine] = self.direction;
        let local = self.length * Vector::new(cosine * x + sine * y, cosine * y - sine * x, 0.0);
        points().map(|(place, weight)| weight * self.shapes(place) * local).sum()
    }
}

//! The strains of a beam at its integration points.
//!
//! The cubic beam is that of Bitar, Kotronis, Benkemoun and Grange, "A generalized Timoshenko beam with embedded
//! rotation discontinuity" (2018), with bubbles for its own unknowns, which span the same fields. The exact
//! one is that of Imamovic, Ibrahimbegovic and Mesic (2017), with the signs of their (33) and (45) mended.

use nalgebra::SMatrix;
use schemars::JsonSchema;
use serde::Deserialize;
use snapback_materials::tensor::Vector;

use super::{Beam, BeamMatrix, BeamVector};

/// The derivatives of three values by the unknowns, a column for each.
pub(super) type Rates = SMatrix<f64, 9, 3>;

/// Half of √(3/5).
const GAUSS: f64 = 0.387_298_334_620_741_7;

/// How a beam deforms.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kinematics {
    /// Cubic deflection, with no shear strain.
    EulerBernoulli,
    /// Linear deflection and rotation, with one section in the middle.
    #[default]
    Timoshenko,
    /// Cubic deflection and quadratic rotation: exact at the nodes while elastic.
    CubicTimoshenko,
    /// Like "timoshenko", but exact for any displacement and rotation.
    Reissner,
    /// Pinned at both ends, with only an axial force, under small displacements.
    Truss,
    /// Defective, and only for comparison: layers with one jump each in a beam whose strain varies along it.
    LayeredEulerBernoulliComparison,
}

/// An integration point of a beam that has moved.
#[derive(Debug, Clone, Copy)]
pub(super) struct Station {
    /// From 0 at the first end to 1 at the second.
    pub place: f64,
    /// The length that it stands for.
    pub weight: f64,
    pub strains: Vector,
    /// Their derivative by the unknowns.
    pub rates: Rates,
}

impl Kinematics {
    /// The place of each integration point, from 0 to 1, and its share of the length.
    pub fn points(self) -> &'static [(f64, f64)] {
        match self {
            Self::Timoshenko | Self::Reissner | Self::Truss => &[(0.5, 1.0)],
            Self::CubicTimoshenko => {
                &[(0.5 - GAUSS, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.5 + GAUSS, 5.0 / 18.0)]
            }
            _ => &[(0.0, 1.0 / 6.0), (0.5, 4.0 / 6.0), (1.0, 1.0 / 6.0)],
        }
    }

    /// The number of unknowns that belong to neither end.
    pub fn own_unknowns(self) -> usize {
        match self {
            Self::CubicTimoshenko => 3,
            Self::LayeredEulerBernoulliComparison => 1,
            _ => 0,
        }
    }

    /// Whether it has a shear strain.
    pub fn has_shear(self) -> bool {
        matches!(self, Self::Timoshenko | Self::CubicTimoshenko | Self::Reissner)
    }
}

impl Beam<'_> {
    /// The motion along and across the axis and the rotation, at the share `t` of the length.
    pub(super) fn shapes(&self, t: f64) -> Rates {
        let (length, s, [x, y]) = (self.length, 1.0 - t, self.direction);
        let (mut along, mut turn, bubble) =
            ([s * x, s * y, 0.0, t * x, t * y, 0.0, 0.0, 0.0, 0.0], [0.0; 9], 4.0 * t * s);
        let mut across = [-s * y, s * x, 0.0, -t * y, t * x, 0.0, 0.0, 0.0, 0.0];
        match self.kinematics {
            Kinematics::Truss => {}
            Kinematics::Timoshenko | Kinematics::Reissner => (turn[2], turn[5]) = (s, t),
            Kinematics::CubicTimoshenko => {
                (turn[2], turn[5], turn[8]) = (s, t, bubble);
                (across[6], across[7]) = (2.0 * t * s * s, -2.0 * t * t * s);
            }
            Kinematics::EulerBernoulli | Kinematics::LayeredEulerBernoulliComparison => {
                let (first, second) = (s * s * (1.0 + 2.0 * t), t * t * (1.0 + 2.0 * s));
                across[..6].copy_from_slice(&[
                    -first * y,
                    first * x,
                    length * t * s * s,
                    -second * y,
                    second * x,
                    -length * t * t * s,
                ]);
                along[6] = bubble * self.kinematics.own_unknowns() as f64;
            }
        }
        Rates::from_array_storage(nalgebra::ArrayStorage([along, across, turn]))
    }

    #[inline]
    pub(super) fn station(&self, point: usize, motion: &BeamVector) -> Station {
        let ((t, share), spread) = (self.kinematics.points()[point], 1.0 / self.length);
        let (s, is_exact) = (1.0 - t, self.kinematics == Kinematics::Reissner);
        let ([x, y], exact) =
            if is_exact { self.exact_strains(motion) } else { (self.direction, Vector::zeros()) };
        let (x, y) = (spread * x, spread * y);
        let (mut stretch, chord) =
            ([-x, -y, 0.0, x, y, 0.0, 0.0, 0.0, 0.0], [y, -x, 0.0, -y, x, 0.0, 0.0, 0.0, 0.0]);
        let (mut shear, mut bend) = ([0.0; 9], [0.0; 9]);
        if self.kinematics.has_shear() {
            shear = chord;
            (shear[2], shear[5], bend[2], bend[5]) = (-s, -t, -spread, spread);
        }
        match self.kinematics {
            Kinematics::Truss | Kinematics::Timoshenko => {}
            Kinematics::Reissner => {
                (stretch[2], shear[2]) = (0.5 * exact.y, -0.5 * (1.0 + exact.x));
                (stretch[5], shear[5]) = (stretch[2], shear[2]);
            }
            Kinematics::CubicTimoshenko => {
                (shear[6], shear[7]) =
                    (2.0 * spread * s * (1.0 - 3.0 * t), 2.0 * spread * t * (3.0 * t - 2.0));
                (shear[8], bend[8]) = (-4.0 * t * s, 4.0 * spread * (s - t));
            }
            Kinematics::EulerBernoulli | Kinematics::LayeredEulerBernoulliComparison => {
                bend = chord.map(|rate| 6.0 * spread * (s - t) * rate);
                (bend[2], bend[5]) = (spread * (6.0 * t - 4.0), spread * (6.0 * t - 2.0));
                stretch[6] = 4.0 * spread * (s - t) * self.kinematics.own_unknowns() as f64;
            }
        }
        let rates = Rates::from_array_storage(nalgebra::ArrayStorage([stretch, shear, bend]));
        let strains =
            if is_exact { exact } else { Vector::from_fn(|strain, _| rates.column(strain).dot(motion)) };
        Station { place: t, weight: share * self.length, strains, rates }
    }

    /// The normal of the section in the middle, and the strains of the chord as seen from it.
    fn exact_strains(&self, motion: &BeamVector) -> ([f64; 2], Vector) {
        let (length, [x, y], turn) = (self.length, self.direction, 0.5 * (motion[2] + motion[5]));
        let ((sine, cosine), half) = (turn.sin_cos(), (0.5 * turn).sin());
        let normal = [cosine * x - sine * y, sine * x + cosine * y];
        let shift = [motion[3] - motion[0], motion[4] - motion[1]].map(|shift| shift / length);
        let stretch = normal[0] * shift[0] + normal[1] * shift[1] - 2.0 * half * half;
        let shear = normal[0] * shift[1] - normal[1] * shift[0] - sine;
        (normal, Vector::new(stretch, shear, (motion[5] - motion[2]) / length))
    }

    /// Of the exact beam. As the section turns, so do its axial and shear forces.
    pub(super) fn add_geometric_stiffness(
        &self,
        station: &Station,
        forces: &Vector,
        tangent: &mut BeamMatrix,
    ) {
        let mut turning = forces.x * station.rates.column(1) - forces.y * station.rates.column(0);
        // Its own entries would otherwise be counted twice.
        (turning[2], turning[5]) = (0.5 * turning[2], 0.5 * turning[5]);
        for rotation in [2, 5] {
            for other in 0..6 {
                tangent[(rotation, other)] += 0.5 * self.length * turning[other];
                tangent[(other, rotation)] += 0.5 * self.length * turning[other];
            }
        }
    }
}

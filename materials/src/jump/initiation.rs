//! The stress at which a crack starts, and its plane.
//!
//! The surface is (49) of the paper, a conic through the tensile strength with Coulomb's line as its tangent at no
//! normal traction: `shear² = c² - 2 c tanφ normal - (c² - 2 c ft tanφ) normal² / ft²`.
//!
//! From a compressive strength the paper takes Mohr's cohesion, `√(fc ft) / 2`. With that and Mohr's angle the
//! surface has neither uniaxial strength, and pure tension fails in shear. So here a compressive strength picks the
//! parabola of the family, which has both.

use crate::parameter::{ParameterError, require};

/// A limit on the traction of every plane.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Initiation {
    strength: f64,
    /// The cohesion and tanφ. Without them only tension starts a crack.
    coulomb: Option<(f64, f64)>,
}

impl Initiation {
    /// Across the largest principal stress, when that reaches the strength.
    pub fn tensile(strength: f64) -> Self {
        Self { strength, coulomb: None }
    }

    /// The angle is in degrees.
    pub fn frictional(strength: f64, cohesion: f64, angle: f64) -> Result<Self, ParameterError> {
        let angle =
            require("friction_angle", angle, (0.0..90.0).contains(&angle), "from 0 to below 90 degrees")?;
        let friction = angle.to_radians().tan();
        let allowed = "above `strength` times the tangent of `friction_angle`";
        let cohesion = require("cohesion", cohesion, cohesion > strength * friction, allowed)?;
        Ok(Self { strength, coulomb: Some((cohesion, friction)) })
    }

    /// The parabola with these uniaxial strengths.
    pub fn parabolic(strength: f64, compressive: f64) -> Result<Self, ParameterError> {
        let allowed = "at least 3 times `strength`";
        let ratio =
            require("compressive_strength", compressive, compressive >= 3.0 * strength, allowed)? / strength;
        let cohesion = strength * ((1.0 + ratio).sqrt() - 1.0);
        Ok(Self { strength, coulomb: Some((cohesion, 0.5 * cohesion / strength)) })
    }

    /// The strength in shear of a plane without normal traction, if that is limited.
    pub fn cohesion(&self) -> Option<f64> {
        self.coulomb.map(|(cohesion, _)| cohesion)
    }

    /// A traction over the multiple of it that lies on the surface.
    pub fn utilisation(&self, normal: f64, shear: f64) -> f64 {
        match self.coulomb {
            None => normal / self.strength,
            Some((cohesion, friction)) => {
                (friction * normal + shear.hypot((cohesion / self.strength - friction) * normal)) / cohesion
            }
        }
    }

    /// The shear at which a multiple of this traction reaches the surface, over the cohesion. It is at least 1.
    pub fn gain_from_pressure(&self, normal: f64, shear: f64) -> f64 {
        let utilisation = self.utilisation(normal, shear);
        let cohesion = self.cohesion().filter(|_| utilisation > 0.0);
        cohesion.map_or(1.0, |cohesion| (shear.abs() / (utilisation * cohesion)).max(1.0))
    }

    /// For Mohr's circle with this centre and radius: the largest utilisation of any plane, and the angle between that
    /// plane's normal and the largest principal stress.
    pub fn critical_plane(&self, centre: f64, radius: f64) -> (f64, f64) {
        let apex = (self.utilisation(centre + radius, 0.0), 0.0);
        let Some((cohesion, friction)) = self.coulomb else { return apex };
        // On the circle, the surface scaled by u is a quadratic in the normal traction. They touch at a double root.
        let spread = cohesion / self.strength - friction;
        let (curvature, slope) = (1.0 + friction * friction - spread * spread, cohesion * friction);
        let [a, b, c] = [
            cohesion * cohesion * (spread * spread - 1.0),
            centre * slope,
            centre * centre + curvature * (radius * radius - centre * centre),
        ];
        let sum = -b - (b * b - a * c).max(0.0).sqrt().copysign(b);
        let touching =
            [sum / a, c / sum].map(|scale| ((centre + slope * scale) / curvature - centre) / radius);
        let cosines = touching.into_iter().filter(|cosine| cosine.abs() < 1.0).chain([-1.0]);
        let planes = cosines.map(|cosine: f64| {
            let shear = radius * (1.0 - cosine * cosine).sqrt();
            (self.utilisation(centre + radius * cosine, shear), 0.5 * cosine.acos())
        });
        planes.fold(apex, |best, plane| if plane.0 > best.0 { plane } else { best })
    }
}

//! Softening curves: the traction that a crack still carries at a given opening.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::parameter::{ParameterError, positive};

/// A point of a curve without units: openings in `fracture_energy / strength`, tractions in `strength`.
///
/// Every curve starts at a traction of 1, never rises, and encloses an area of 1.
struct UnitPoint {
    traction: f64,
    slope: f64,
    /// The area under the curve up to this opening.
    work: f64,
}

macro_rules! softening_curves {
    ($($(#[$doc:meta])* $variant:ident => $module:ident,)*) => {
        $(mod $module;)*

        /// The shape of a softening curve.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum SofteningCurve {
            $($(#[$doc])* $variant,)*
        }

        impl SofteningCurve {
            /// Every curve. The shared tests of laws and elements run over this list.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            #[inline(always)]
            fn at(self, opening: f64) -> UnitPoint {
                match self {
                    $(Self::$variant => $module::at(opening),)*
                }
            }
        }
    };
}

softening_curves! {
    /// Decays without ever reaching zero.
    Exponential => exponential,
    /// Reaches zero at twice `fracture_energy / strength`.
    Linear => linear,
}

/// The share of the strength that a broken crack keeps, so that its compliance stays finite.
const RESIDUAL_STRENGTH: f64 = 1e-9;

/// A point of a curve, with its units.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SofteningPoint {
    pub traction: f64,
    pub slope: f64,
    /// The area under the curve up to this opening.
    pub work: f64,
}

/// A softening curve with its units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Softening {
    curve: SofteningCurve,
    strength: f64,
    fracture_energy: f64,
}

impl Softening {
    /// Checks that strength and fracture energy are positive.
    pub fn new(curve: SofteningCurve, strength: f64, fracture_energy: f64) -> Result<Self, ParameterError> {
        Ok(Self {
            curve,
            strength: positive("strength", strength)?,
            fracture_energy: positive("fracture_energy", fracture_energy)?,
        })
    }

    /// The traction at which a crack starts to open.
    pub fn strength(&self) -> f64 {
        self.strength
    }

    /// The work that separates a unit area.
    pub fn fracture_energy(&self) -> f64 {
        self.fracture_energy
    }

    /// The same curve and fracture energy at `factor` times the strength.
    #[inline]
    pub fn strengthened(&self, factor: f64) -> Self {
        Self { strength: factor * self.strength, ..*self }
    }

    /// The same curve and strength with `factor` times the fracture energy.
    #[inline]
    pub(crate) fn toughened(&self, factor: f64) -> Self {
        Self { fracture_energy: factor * self.fracture_energy, ..*self }
    }

    /// `fracture_energy / strength`, the scale of openings.
    #[inline]
    pub fn characteristic_opening(&self) -> f64 {
        self.fracture_energy / self.strength
    }

    /// The traction on first reaching this opening.
    pub fn traction(&self, opening: f64) -> f64 {
        self.point(opening).traction
    }

    /// The derivative of [`Self::traction`].
    pub fn slope(&self, opening: f64) -> f64 {
        self.point(opening).slope
    }

    /// The fall of the traction per opening at the start. Inlined, the curve's part of it is a constant.
    #[inline(always)]
    pub(crate) fn first_fall(&self) -> f64 {
        -self.curve.at(0.0).slope * self.strength / self.characteristic_opening()
    }

    /// Traction, slope and work for the price of one.
    #[inline]
    pub(crate) fn point(&self, opening: f64) -> SofteningPoint {
        let UnitPoint { traction, slope, work } = self.unit_point(opening);
        let slope = if traction > RESIDUAL_STRENGTH { slope } else { 0.0 };
        SofteningPoint {
            traction: self.strength * traction.max(RESIDUAL_STRENGTH),
            slope: slope * self.strength / self.characteristic_opening(),
            work: self.fracture_energy * work,
        }
    }

    /// Whether a crack carries nothing any more at this point.
    #[inline]
    pub(crate) fn is_spent_at(&self, point: &SofteningPoint) -> bool {
        point.traction <= self.strength * RESIDUAL_STRENGTH
    }

    /// Whether a crack that has been this wide carries nothing any more.
    pub(crate) fn is_spent(&self, opening: f64) -> bool {
        self.unit_point(opening).traction <= RESIDUAL_STRENGTH
    }

    /// The energy per area that unloading along the secant from this opening does not give back.
    pub fn dissipation(&self, opening: f64) -> f64 {
        let point = self.unit_point(opening);
        self.fracture_energy * point.work - 0.5 * self.strength * point.traction * opening
    }

    /// The derivative of [`Self::dissipation`].
    pub fn dissipation_slope(&self, opening: f64) -> f64 {
        let point = self.unit_point(opening);
        0.5 * self.strength * (point.traction - point.slope * opening / self.characteristic_opening())
    }

    #[inline]
    fn unit_point(&self, opening: f64) -> UnitPoint {
        self.curve.at(opening / self.characteristic_opening())
    }
}

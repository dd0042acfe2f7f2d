//! Softening curves: the traction that a crack still carries at a given opening.

mod table;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::parameter::{ParameterError, positive, require};
use table::Table;
pub use table::TableError;

/// A point of a curve without units: openings in `fracture_energy / strength`, tractions in `strength`.
///
/// Every curve starts at a traction of 1, never rises, and encloses an area of 1.
#[derive(Debug, Clone, Copy, PartialEq)]
struct UnitPoint {
    traction: f64,
    slope: f64,
    /// The area under the curve up to this opening.
    work: f64,
}

impl UnitPoint {
    const SPENT: Self = Self { traction: 0.0, slope: 0.0, work: 1.0 };

    /// The point this much further along the tangent.
    fn continued(self, by: f64) -> Self {
        let traction = self.traction + self.slope * by;
        Self { traction, slope: self.slope, work: self.work + 0.5 * (self.traction + traction) * by }
    }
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
            /// Straight between the `points` that are given.
            Tabulated,
        }

        impl SofteningCurve {
            /// Every curve that has a formula. The shared tests of laws and elements run over this list.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            #[inline(always)]
            fn at(self, table: Option<&Table>, opening: f64) -> UnitPoint {
                match self {
                    $(Self::$variant => $module::at(opening),)*
                    Self::Tabulated => table.map_or(UnitPoint::SPENT, |table| table.at(opening)),
                }
            }
        }
    };
}

// A curve with a formula is steepest at its start.
softening_curves! {
    /// Decays without ever reaching zero.
    Exponential => exponential,
    /// Reaches zero at twice `fracture_energy / strength`.
    Linear => linear,
    /// Two straight lines that meet at the `knee`.
    Bilinear => bilinear,
    /// Falls with the inverse square of the opening, and so has a long tail.
    Hyperbolic => hyperbolic,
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
    table: Option<&'static Table>,
    strength: f64,
    fracture_energy: f64,
}

impl Softening {
    /// Checks that strength and fracture energy are positive.
    pub fn new(curve: SofteningCurve, strength: f64, fracture_energy: f64) -> Result<Self, ParameterError> {
        require("points", 0.0, curve != SofteningCurve::Tabulated, "a list of two points or more")?;
        Self { curve, table: None, strength, fracture_energy }.rescaled(strength, fracture_energy)
    }

    /// The curve that is straight between `[opening, traction]` points, from no opening to no traction.
    pub fn tabulated(points: &[[f64; 2]]) -> Result<Self, TableError> {
        let (table, strength, fracture_energy) = Table::new(points)?;
        Ok(Self { curve: SofteningCurve::Tabulated, table: Some(table), strength, fracture_energy })
    }

    /// Two lines that meet at `[opening, traction]`. The second ends where they enclose the fracture energy.
    pub fn bilinear(strength: f64, fracture_energy: f64, knee: [f64; 2]) -> Result<Self, ParameterError> {
        let (strength, energy) =
            (positive("strength", strength)?, positive("fracture_energy", fracture_energy)?);
        let [opening, traction] = knee;
        let allowed = "an opening and then a traction, which is above 0 and at most `strength`";
        require("knee", traction, traction > 0.0 && traction <= strength, allowed)?;
        let end = (2.0 * energy - strength * opening) / traction;
        let allowed = "at an opening above 0 and below 2 `fracture_energy` / (`strength` + its traction)";
        Self::tabulated(&[[0.0, strength], knee, [end, 0.0]])
            .map_err(|_| ParameterError { name: "knee", value: opening, allowed })?
            .rescaled(strength, energy)
    }

    /// The same shape with another strength and fracture energy.
    pub fn rescaled(&self, strength: f64, fracture_energy: f64) -> Result<Self, ParameterError> {
        Ok(Self {
            strength: positive("strength", strength)?,
            fracture_energy: positive("fracture_energy", fracture_energy)?,
            ..*self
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

    /// The derivative of [`Self::traction`]. At no opening, where a rigid crack has none, it is the steepest slope.
    pub fn slope(&self, opening: f64) -> f64 {
        if opening == 0.0 { self.steepest_slope() } else { self.point(opening).slope }
    }

    /// The most negative slope, which decides how large an element may be. Inlined, a formula's part is a constant.
    #[inline(always)]
    pub fn steepest_slope(&self) -> f64 {
        let slope = self.table.map_or(self.curve.at(None, 0.0).slope, |table| table.steepest_slope);
        slope * self.strength / self.characteristic_opening()
    }

    /// Whether the curve is a table, which may be steep anywhere.
    #[inline]
    pub(crate) fn is_table(&self) -> bool {
        self.table.is_some()
    }

    /// For a table, the point of the lowest curve on or above it that nowhere falls faster than `fall`.
    pub(crate) fn table_point_no_steeper_than(&self, opening: f64, fall: f64) -> Option<SofteningPoint> {
        let scale = self.characteristic_opening();
        Some(self.with_units(self.table?.at_no_steeper_than(opening / scale, fall * scale / self.strength)))
    }

    /// Traction, slope and work for the price of one.
    #[inline]
    pub(crate) fn point(&self, opening: f64) -> SofteningPoint {
        self.with_units(self.unit_point(opening))
    }

    #[inline]
    fn with_units(&self, UnitPoint { traction, slope, work }: UnitPoint) -> SofteningPoint {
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
        self.curve.at(self.table, opening / self.characteristic_opening())
    }
}

//! Plasticity of a symmetrically reinforced concrete section, on a surface of the sixth degree.
//!
//! Doulgeroglou, Kotronis, Sciarra and Bouillon, "A generalized Timoshenko beam with embedded rotation discontinuity
//! coupled with a 3D macroelement to assess the vulnerability of reinforced concrete frame structures" (2024).
//!
//! Departures: the coefficient of `v³ m³` is negative, since as printed the surface is not convex. The tangent is
//! the consistent one, not a diagonal of differences. A stiffness that degrades acts on later changes of strain only,
//! so that no force jumps.

use nalgebra::Matrix3;
use schemars::JsonSchema;
use serde::Deserialize;

use super::return_map::{Level, Plasticity, Surface};
use super::{SectionResponse, SectionState, elastic_energy};
use crate::parameter::{ParameterError, positive, require};
use crate::tensor::Vector;
use crate::{LocalFailure, Update};

/// Of `n^(6-j-k) v^j m^k`, in row `j` and column `k`.
const COEFFICIENTS: [&[f64]; 7] = [
    &[1.0, 0.0, 14.03, 0.03, 12.26, 0.02, 1.0],
    &[0.01, -12.73, 0.0, -17.97, -0.06, -3.34],
    &[8.29, -0.05, 35.83, 0.13, 11.09],
    &[0.0, -22.46, -0.18, -15.42],
    &[5.56, 0.1, 12.69],
    &[-0.02, -5.51],
    &[1.0],
];
/// The radius at which only the steel is left to give stiffness.
const STEEL_RADIUS: f64 = 0.8;
/// How near to the first surface an unloaded section may lie.
const UNLOADED_GAUGE: f64 = 0.99;

/// The shape of the surface.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MacroelementSurface {
    /// The mean over the signs of shear and moment, so that the order of a beam's nodes does not matter.
    #[default]
    Symmetric,
    /// As published: stronger where shear and moment have the same sign.
    Oriented,
}

/// How the elastic stiffness falls.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Degradation {
    /// It does not.
    None,
    /// For cycles of one sign: to these stiffnesses, each once its radius has reached 0.8.
    ToSteel(Vector),
    /// For alternating cycles: to `floor + (1 - floor) exp(-rate p²)` of the first, with the plastic strain `p`.
    Gradual {
        /// The share that is left in the end.
        floor: f64,
        /// For each force.
        rates: Vector,
    },
}

/// The law.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Macroelement {
    pub(super) moduli: Vector,
    centre: f64,
    capacities: Vector,
    first_radii: Vector,
    rates: Vector,
    surface: MacroelementSurface,
    degradation: Degradation,
}

impl Macroelement {
    /// `capacities` are those in tension, compression, shear and bending, all positive. Each radius starts at its
    /// share in `elastic_shares`, and nears 1 as `exp(-rate × plastic strain)`.
    pub fn new(
        moduli: Vector,
        capacities: [f64; 4],
        elastic_shares: Vector,
        rates: Vector,
        surface: MacroelementSurface,
        degradation: Degradation,
    ) -> Result<Self, ParameterError> {
        let names = ["tensile_capacity", "compressive_capacity", "shear_capacity", "moment_capacity"];
        names.into_iter().zip(capacities).try_for_each(|(name, value)| positive(name, value).map(drop))?;
        for (&share, &rate) in elastic_shares.iter().zip(&rates) {
            require("elastic_shares", share, share > 0.0 && share <= 1.0, "above 0 and at most 1")?;
            positive("hardening_rates", rate)?;
        }
        match degradation {
            Degradation::None => {}
            Degradation::ToSteel(steel) => {
                for (&steel, &whole) in steel.iter().zip(&moduli) {
                    require(
                        "steel_stiffness",
                        steel,
                        steel > 0.0 && steel <= whole,
                        "above 0 and at most the section's",
                    )?;
                }
            }
            Degradation::Gradual { floor, rates } => {
                require(
                    "least_stiffness_share",
                    floor,
                    floor > 0.0 && floor <= 1.0,
                    "above 0 and at most 1",
                )?;
                positive("degradation_rate", rates.x)?;
            }
        }
        let [tension, compression, shear, moment] = capacities;
        let (centre, half) = (0.5 * (tension - compression), 0.5 * (tension + compression));
        let mut first_radii = elastic_shares;
        let unloaded = centre.abs() / half;
        first_radii.x = first_radii.x.max((unloaded / UNLOADED_GAUGE).min(0.5 + 0.5 * unloaded));
        Ok(Self {
            moduli,
            centre,
            capacities: Vector::new(half, shear, moment),
            first_radii,
            rates,
            surface,
            degradation,
        })
    }

    /// The axial share in use. It is above the one given if that left the unloaded section outside its surface.
    pub fn axial_elastic_share(&self) -> f64 {
        self.first_radii.x
    }

    fn degraded(&self, travelled: &[f64; 3]) -> Vector {
        Vector::from_fn(|force, _| match self.degradation {
            Degradation::ToSteel(steel)
                if travelled[force] > 0.0 && self.radius(force, travelled[force]).0 >= STEEL_RADIUS =>
            {
                steel[force]
            }
            Degradation::Gradual { floor, rates } => {
                self.moduli[force]
                    * (floor + (1.0 - floor) * (-rates[force] * travelled[force].powi(2)).exp())
            }
            _ => self.moduli[force],
        })
    }

    pub(super) fn respond(
        &self,
        strains: &Vector,
        update: Update,
        state: &mut SectionState,
    ) -> Result<SectionResponse, LocalFailure> {
        let (moduli, centre) = (self.degraded(&state.travelled), self.centre * Vector::x());
        let law = Plasticity { surface: self, moduli, capacities: self.capacities, centre, kinematic: 0.0 };
        let response = law.respond(strains, update, state)?;
        // A softer section gives back more at the same forces, and that is taken off what it has dissipated.
        let stored = elastic_energy(&self.degraded(&state.travelled), &response.forces);
        state.dissipated -= stored - response.stored;
        Ok(SectionResponse { stored, dissipated: state.dissipated, ..response })
    }

    /// Visits each coefficient with the exponents of its term.
    fn terms(&self, mut visit: impl FnMut(f64, [usize; 3])) {
        let step = if self.surface == MacroelementSurface::Symmetric { 2 } else { 1 };
        for (j, row) in COEFFICIENTS.iter().enumerate().step_by(step) {
            row.iter()
                .enumerate()
                .step_by(step)
                .for_each(|(k, &coefficient)| visit(coefficient, [6 - j - k, j, k]));
        }
    }
}

fn powers(point: &Vector) -> [[f64; 7]; 3] {
    [0, 1, 2].map(|force| {
        let mut power = 1.0;
        std::array::from_fn(|_| {
            let next = power * point[force];
            std::mem::replace(&mut power, next)
        })
    })
}

impl Surface for Macroelement {
    const HAS_EDGE: bool = false;

    /// The sixth root of the polynomial, which grows linearly and so suits Newton's method.
    fn level(&self, point: &Vector, _: f64) -> Level {
        let (powers, mut sum, mut gradient, mut hessian) =
            (powers(point), 0.0, Vector::zeros(), Matrix3::zeros());
        self.terms(|coefficient, exponents| {
            let [n, v, m] = [0, 1, 2].map(|force| {
                let (exponent, powers) = (exponents[force], &powers[force]);
                let (first, second) = (exponent.saturating_sub(1), exponent.saturating_sub(2));
                [
                    powers[exponent],
                    exponent as f64 * powers[first],
                    (exponent * first) as f64 * powers[second],
                ]
            });
            let part = |i: usize, j: usize, k: usize| coefficient * n[i] * v[j] * m[k];
            let (nv, nm, vm) = (part(1, 1, 0), part(1, 0, 1), part(0, 1, 1));
            sum += part(0, 0, 0);
            gradient += Vector::new(part(1, 0, 0), part(0, 1, 0), part(0, 0, 1));
            hessian += Matrix3::new(part(2, 0, 0), nv, nm, nv, part(0, 2, 0), vm, nm, vm, part(0, 0, 2));
        });
        let root = sum.sqrt().cbrt();
        let slope = root / (6.0 * sum);
        Level {
            value: root - 1.0,
            gradient: slope * gradient,
            hessian: slope * (hessian - 5.0 / (6.0 * sum) * gradient * gradient.transpose()),
        }
    }

    fn gauge(&self, point: &Vector) -> f64 {
        let ([n, v, m], mut sum) = (powers(point), 0.0);
        self.terms(|coefficient, [i, j, k]| sum += coefficient * n[i] * v[j] * m[k]);
        sum.sqrt().cbrt()
    }

    fn radius(&self, force: usize, travelled: f64) -> (f64, f64) {
        let gap = (1.0 - self.first_radii[force]) * (-self.rates[force] * travelled).exp();
        (1.0 - gap, self.rates[force] * gap)
    }
}

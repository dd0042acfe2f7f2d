//! Stress-strain laws that soften, for the bulk of a cell and for a thin band in it.
//!
//! Oliver, Huespe, Blanco and Linero, "Stability and robustness issues in numerical modeling of material failure
//! with the strong discontinuity approach", 2006, equations 4 to 12 and 26 to 40.
//!
//! Each law has one internal variable, kept as the opening `w` that a softening curve takes, and is linear once the
//! *growth* of `w` in a step is given. IMPL-EX extrapolates that growth. The implicit update finds the one at which
//! the stress is on its limit, which is one bracketed equation however stiff the surroundings are.
//!
//! The paper's loading tangent of damage leaves out how the positive part of the stress changes. This one is exact.

mod bifurcation;
mod damage;
mod growth;
mod von_mises;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::cohesive::LocalFailure;
use crate::elastic::{Elastic, Plane};
use crate::softening::{Softening, SofteningPoint};
use crate::tensor::{Moduli, Voigt};
pub use bifurcation::Acoustic;
pub use growth::{Growth, find_growth};

/// How a material fails.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum InelasticKind {
    /// Isotropic damage, driven by the tensile part of the stress.
    Damage,
    /// J2 plasticity, whose uniaxial yield stress is `strength`.
    VonMises,
}

/// The history of a point. The default has never been loaded.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InelasticState {
    /// The internal variable: an inelastic strain times the width.
    pub opening: f64,
    /// What the last step added to it.
    pub growth: f64,
    /// The plastic strain.
    #[serde(with = "crate::tensor::entries")]
    pub plastic: Voigt,
    /// The energy per volume dissipated so far.
    pub dissipated: f64,
}

/// A point at a given strain and growth, with the derivatives by both.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct InelasticResponse {
    /// The state to commit, if the growth is the implicit one.
    pub state: InelasticState,
    /// The stress.
    pub stress: Voigt,
    /// Its derivative by the growth.
    pub stress_rate: Voigt,
    /// The equivalent stress over its limit.
    pub utilisation: f64,
    /// Its derivative by the strain.
    pub utilisation_gradient: Voigt,
    /// Its derivative by the growth.
    pub utilisation_rate: f64,
    /// The energy per volume that unloading would give back.
    pub stored: f64,
}

/// A law in 3D or in a plane.
#[derive(Debug, Clone, Copy)]
pub struct Inelastic {
    kind: InelasticKind,
    elastic: Elastic,
    is_plane_stress: bool,
    softening: Softening,
    /// `None` for a bulk, which does not soften.
    width: Option<f64>,
}

impl Inelastic {
    /// The law of a bulk, which keeps the strength of `softening` however far it is strained.
    pub fn new(kind: InelasticKind, elastic: Elastic, plane: Option<Plane>, softening: Softening) -> Self {
        Self { kind, elastic, is_plane_stress: plane == Some(Plane::Stress), softening, width: None }
    }

    /// The law of a band of this width, which spends the fracture energy on each area.
    pub fn regularised(self, width: f64) -> Self {
        Self { width: Some(width), ..self }
    }

    /// The same law and fracture energy at `factor` times the strength.
    pub fn strengthened(self, factor: f64) -> Self {
        Self { softening: self.softening.strengthened(factor), ..self }
    }

    /// How it fails.
    pub fn kind(&self) -> InelasticKind {
        self.kind
    }

    /// The softening curve.
    pub fn softening(&self) -> &Softening {
        &self.softening
    }

    /// The strength of a thin band that opens, over that of the bulk. The band cannot contract sideways.
    pub fn confinement(&self) -> f64 {
        (self.moduli()[(0, 0)] / self.elastic.young()).sqrt()
    }

    /// The elastic stiffness.
    pub fn moduli(&self) -> Moduli {
        self.elastic.moduli(self.is_plane_stress.then_some(Plane::Stress))
    }

    /// Whether the bulk can yield before it bifurcates. Damage has nothing between the two.
    pub fn yields_in_bulk(&self) -> bool {
        self.kind == InelasticKind::VonMises
    }

    /// Whether nothing is left of the strength.
    pub fn is_spent(&self, state: &InelasticState) -> bool {
        self.width.is_some() && self.softening.is_spent(state.opening)
    }

    /// The equivalent stress over the strength, for a material that is still whole.
    pub fn load(&self, stress: &Voigt) -> f64 {
        let equivalent = match self.kind {
            InelasticKind::Damage => damage::equivalent(&self.elastic, stress).0,
            InelasticKind::VonMises => von_mises::equivalent(stress),
        };
        equivalent / self.softening.strength()
    }

    /// The map from the strain, less the committed plastic strain, to the stress at this growth.
    pub fn secant(&self, committed: &InelasticState, growth: f64) -> Moduli {
        self.in_plane(&self.solid_secant(committed, growth))
    }

    /// The point at a given growth. Under plane stress, the strain out of the plane is not read.
    pub fn at(&self, committed: &InelasticState, strain: &Voigt, growth: f64) -> InelasticResponse {
        let at = |strain: &Voigt| match self.kind {
            InelasticKind::Damage => damage::at(self, committed, strain, growth),
            InelasticKind::VonMises => von_mises::at(self, committed, strain, growth),
        };
        if !self.is_plane_stress {
            return at(strain);
        }
        let secant = self.solid_secant(committed, growth);
        let (across, stiffness) = (secant.column(2) / secant[(2, 2)], secant[(2, 2)]);
        let mut strain = *strain;
        strain[2] -= across.dot(&(strain - committed.plastic));
        let mut point = at(&strain);
        let (stress_rate, gradient) = (point.stress_rate[2], point.utilisation_gradient[2]);
        point.stress_rate -= across * stress_rate;
        point.utilisation_gradient -= across * gradient;
        point.utilisation_rate -= gradient * stress_rate / stiffness;
        point.stress[2] = 0.0;
        point
    }

    /// The point under a strain that does not give way, with its tangent and the gradient of its growth.
    pub fn respond(
        &self,
        committed: &InelasticState,
        strain: &Voigt,
        rule: Growth,
    ) -> Result<(InelasticResponse, Moduli, Voigt), LocalFailure> {
        let at = |growth| {
            let point = self.at(committed, strain, growth);
            Some((point.utilisation, point.utilisation_rate, point))
        };
        let (growth, point) = match rule.given(committed) {
            Some(growth) => (growth, self.at(committed, strain, growth)),
            None => find_growth(at, self.growth_scale())?,
        };
        let (mut tangent, mut gradient) = (self.secant(committed, growth), Voigt::zeros());
        if growth > 0.0 && rule.given(committed).is_none() {
            gradient = -point.utilisation_gradient / point.utilisation_rate;
        }
        if rule == Growth::Consistent {
            tangent += point.stress_rate * gradient.transpose();
        }
        Ok((point, tangent, gradient))
    }

    /// The energy per volume that an opening has cost if it was driven by the equivalent stress alone, and its
    /// derivative. Unlike the energy of the state it depends on nothing else, so it can steer a path.
    pub fn fracture_work(&self, opening: f64) -> (f64, f64) {
        match self.kind {
            InelasticKind::Damage => damage::fracture_work(self, opening),
            InelasticKind::VonMises => {
                let limit = self.limit(opening);
                (limit.work / self.width(), limit.traction / self.width())
            }
        }
    }

    /// The growth that matters to a point by itself.
    pub fn growth_scale(&self) -> f64 {
        self.width() * self.softening.strength() / self.elastic.young()
    }

    /// The acoustic tensor of the whole material when it fails under a stress like this one, without softening,
    /// which vanishes with the width of a band.
    pub fn acoustic(&self, stress: &Voigt, dimension: usize) -> Acoustic {
        let tangent = match self.kind {
            InelasticKind::Damage => damage::failing_tangent(self, stress),
            InelasticKind::VonMises => self.in_plane(&von_mises::failing_tangent(&self.elastic, stress)),
        };
        Acoustic::new(tangent, &self.moduli(), stress, dimension)
    }

    fn width(&self) -> f64 {
        self.width.unwrap_or(1.0)
    }

    fn limit(&self, opening: f64) -> SofteningPoint {
        let strength = self.softening.strength();
        match self.width {
            Some(_) => self.softening.point(opening),
            None => SofteningPoint { traction: strength, slope: 0.0, work: strength * opening },
        }
    }

    fn solid_secant(&self, committed: &InelasticState, growth: f64) -> Moduli {
        match self.kind {
            InelasticKind::Damage => {
                self.elastic.moduli(None) * damage::integrity(self, committed.opening + growth).0
            }
            InelasticKind::VonMises => von_mises::secant(self, committed, growth),
        }
    }

    /// Eliminates the strain out of the plane where its stress vanishes.
    fn in_plane(&self, moduli: &Moduli) -> Moduli {
        if self.is_plane_stress {
            moduli - moduli.column(2) * moduli.row(2) / moduli[(2, 2)]
        } else {
            *moduli
        }
    }
}

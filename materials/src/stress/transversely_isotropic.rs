//! Linear elasticity that is the same in all directions across a fibre.

use super::{Site, StressLaw, StressResponse};
use crate::cohesive::Update;
use crate::parameter::{ParameterError, positive, require};
use crate::tensor::{Moduli, Vector, Voigt, symmetric_product};

/// The stiffness is an isotropic one plus terms in the fibre, so that it needs no axes across that.
#[derive(Debug, Clone, Copy)]
pub struct TransverselyIsotropic {
    /// Lamé's constants across the fibre.
    lame: f64,
    shear: f64,
    /// What the fibre adds: to the coupling of its stretch with the volume, to shear along it, and to its stretch.
    coupling: f64,
    fibre_shear: f64,
    reinforcement: f64,
}

impl TransverselyIsotropic {
    /// Each pair is along the fibre and across it. `shear` is the modulus of planes that hold the fibre.
    pub fn new(young: [f64; 2], poisson: [f64; 2], shear: f64) -> Result<Self, ParameterError> {
        let (along, across) = (positive("young", young[0])?, positive("transverse_young", young[1])?);
        let [major, minor] = poisson;
        require("transverse_poisson", minor, minor.abs() < 1.0, "above -1 and below 1")?;
        let margin = 1.0 - minor - 2.0 * major * major * across / along;
        let allowed = "such that its square is below (1 - transverse_poisson) young / (2 transverse_young)";
        require("poisson", major, margin > 0.0, allowed)?;

        let (bulk, transverse_shear) = (0.5 * across / margin, 0.5 * across / (1.0 + minor));
        let (lame, fibre_shear) =
            (bulk - transverse_shear, positive("shear_modulus", shear)? - transverse_shear);
        let coupling = 2.0 * major * bulk - lame;
        let lengthwise = along + 4.0 * major * major * bulk;
        let reinforcement = lengthwise - lame - 2.0 * (transverse_shear + coupling) - 4.0 * fibre_shear;
        Ok(Self { lame, shear: transverse_shear, coupling, fibre_shear, reinforcement })
    }

    fn moduli(&self, fibre: &Vector) -> Moduli {
        let (trace, as_stress) =
            (Voigt::new(1.0, 1.0, 1.0, 0.0, 0.0, 0.0), Voigt::new(1.0, 1.0, 1.0, 0.5, 0.5, 0.5));
        let with_fibre = |other: &Vector| symmetric_product(fibre, other).component_mul(&as_stress);
        let stretch = with_fibre(fibre);
        let mut moduli = Moduli::from_diagonal(&(2.0 * self.shear * as_stress))
            + (self.lame * trace + self.coupling * stretch) * trace.transpose()
            + (self.coupling * trace + self.reinforcement * stretch) * stretch.transpose();
        for axis in 0..3 {
            let slide = with_fibre(&Vector::ith(axis, 1.0));
            moduli += 4.0 * self.fibre_shear * slide * slide.transpose();
        }
        moduli
    }
}

impl StressLaw for TransverselyIsotropic {
    type State = ();

    fn respond(&self, site: &Site, _: &(), strain: &Voigt, _: Update) -> (StressResponse, ()) {
        (StressResponse::linear(self.moduli(&site.fibre), strain), ())
    }
}

//! The laws that a material gives to interfaces.

use snapback_materials::{
    ContactInterface, DamageInterface, ElasticInterface, ExponentialInterface, InterfaceLaw, SofteningCurve,
    positive,
};

use crate::description::{BulkLaw, Material};
use crate::error::{InputError, Key};
use crate::setup::materials::at;
use crate::setup::softening::{Curve, softening};

pub(super) enum Law {
    Elastic(ElasticInterface),
    Contact(ContactInterface),
    Damage(DamageInterface),
    Exponential(ExponentialInterface),
}

impl Law {
    pub fn stiffness(&self) -> [f64; 2] {
        match self {
            Self::Elastic(law) => law.stiffness(),
            Self::Contact(law) => law.stiffness(),
            Self::Damage(law) => law.stiffness(),
            Self::Exponential(law) => law.stiffness(),
        }
    }
}

/// `penalty` stands in for a stiffness that is left out.
pub(super) fn law(name: &str, given: &Material, penalty: f64) -> Result<Law, InputError> {
    let key = Key::new("materials").at(name);
    let checked = |name: &'static str, value: Option<f64>| {
        value.map(|value| positive(name, value)).transpose().map_err(at(&key))
    };
    let stiffness = [
        checked("normal_stiffness", given.normal_stiffness)?,
        checked("shear_stiffness", given.shear_stiffness)?,
    ];
    let modes = || {
        let &Material { strength, fracture_energy, knee, .. } = given;
        let (shape, points) = (given.softening.unwrap_or(SofteningCurve::Linear), given.points.as_deref());
        let tension = softening(Curve { softening: shape, strength, fracture_energy, knee, points }, &key)?;
        let strength = checked("shear_strength", given.shear_strength)?.unwrap_or(tension.strength());
        let energy = checked("shear_fracture_energy", given.shear_fracture_energy)?;
        let shear =
            tension.rescaled(strength, energy.unwrap_or(tension.fracture_energy())).map_err(at(&key))?;
        Ok::<_, InputError>([tension, shear])
    };
    Ok(match given.law {
        BulkLaw::Contact => Law::Contact(ContactInterface(stiffness[0].unwrap_or(penalty))),
        BulkLaw::Cohesive => {
            let exponent = given.mixing_exponent.unwrap_or(1.0);
            Law::Damage(DamageInterface::new(modes()?, stiffness, penalty, exponent).map_err(at(&key))?)
        }
        BulkLaw::ExponentialCohesive => Law::Exponential(ExponentialInterface::new(modes()?)),
        _ => Law::Elastic(ElasticInterface(stiffness.map(|stiffness| stiffness.unwrap_or(penalty)))),
    })
}

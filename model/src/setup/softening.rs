//! The softening curve of a material.

use snapback_materials::{Softening, SofteningCurve};

use super::materials::at;
use crate::description::Crack;
use crate::error::{InputError, Key};

/// The keys that state a curve, be they those of a crack or of an interface.
pub(super) struct Curve<'a> {
    pub softening: SofteningCurve,
    pub strength: Option<f64>,
    pub fracture_energy: Option<f64>,
    pub knee: Option<[f64; 2]>,
    pub points: Option<&'a [[f64; 2]]>,
}

impl<'a> From<&'a Crack> for Curve<'a> {
    fn from(crack: &'a Crack) -> Self {
        let &Crack { softening, strength, fracture_energy, knee, .. } = crack;
        Self { softening, strength, fracture_energy, knee, points: crack.points.as_deref() }
    }
}

/// `key` is that of the table which holds those keys.
pub(super) fn softening<'a>(crack: impl Into<Curve<'a>>, key: &Key) -> Result<Softening, InputError> {
    let crack = crack.into();
    for (name, is_given, curve, choice) in [
        ("points", crack.points.is_some(), SofteningCurve::Tabulated, "tabulated"),
        ("knee", crack.knee.is_some(), SofteningCurve::Bilinear, "bilinear"),
    ] {
        if is_given && crack.softening != curve {
            return Err(key
                .at(name)
                .error(format!("`{name}` needs softening = \"{choice}\"; choose that, or remove it")));
        }
    }
    if crack.softening == SofteningCurve::Tabulated {
        let Some(points) = &crack.points else {
            return Err(
                key.error("tabulated softening needs `points`: [[opening, traction], ...] or a CSV file")
            );
        };
        let table = Softening::tabulated(points).map_err(|error| key.at("points").error(error.cause))?;
        let strength = crack.strength.unwrap_or(table.strength());
        // A new strength alone scales the tractions and keeps the openings.
        let energy = crack.fracture_energy.unwrap_or(table.fracture_energy() * (strength / table.strength()));
        return table.rescaled(strength, energy).map_err(at(key));
    }
    let needed = |name: &str, value: Option<f64>| {
        value.ok_or_else(|| {
            key.error(format!("the key `{name}` is missing; only tabulated softening does without it"))
        })
    };
    let (strength, energy) =
        (needed("strength", crack.strength)?, needed("fracture_energy", crack.fracture_energy)?);
    match crack.knee {
        Some(knee) => Softening::bilinear(strength, energy, knee),
        None => Softening::new(crack.softening, strength, energy),
    }
    .map_err(at(key))
}

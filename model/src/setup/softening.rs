//! The softening curve of a material.

use snapback_materials::{Softening, SofteningCurve};

use super::materials::at;
use crate::description::Crack;
use crate::error::{InputError, Key};

/// `key` is that of the table `crack`.
pub(super) fn softening(crack: &Crack, key: &Key) -> Result<Softening, InputError> {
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

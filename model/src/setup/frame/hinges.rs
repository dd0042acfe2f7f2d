//! The hinges of a part.

use snapback_elements::beam::{HingeLaw, HingeMode, Resistance, Trigger};
use snapback_materials::{ParameterError, Softening, SofteningCurve, positive};

use super::sections::Checked;
use crate::description::{HingeTable, Hinges, RotationCapacity};
use crate::error::{InputError, Key};
use crate::setup::materials::at;

/// The softening modulus over the bending stiffness, per metre: Doulgeroglou and others (2024), section 4.2.2.
const SOFTENING_PER_METRE: f64 = 0.07;

pub(super) fn hinge_law(
    key: &Key,
    given: Option<&Hinges>,
    section: &Checked,
) -> Result<HingeLaw, InputError> {
    let mut law = HingeLaw { place: given.and_then(|given| given.at), ..HingeLaw::default() };
    if let Some(fit) = &section.calibration {
        let curve = sloped(SofteningCurve::Linear, fit.strength, -fit.softening_modulus).map_err(at(key))?;
        law.modes[HingeMode::Rotation as usize] =
            Some(Resistance { trigger: Trigger::Force, curve, keeps_slope: true });
    }
    let Some(given) = given else { return Ok(law) };
    let tables = [("axial", &given.axial), ("shear", &given.shear), ("rotation", &given.rotation)];
    if given.at.is_none() && tables.iter().all(|(_, table)| table.is_none()) {
        return Err(key.error("this hinge has no mode; add `rotation`, `shear` or `axial`"));
    }
    for (mode, (name, table)) in HingeMode::ALL.into_iter().zip(tables) {
        if let Some(table) = table {
            law.modes[mode as usize] =
                Some(resistance(&key.at(name), mode, table, section.law.stiffness()[(2, 2)])?);
        }
    }
    Ok(law)
}

fn resistance(
    key: &Key,
    mode: HingeMode,
    given: &HingeTable,
    rigidity: f64,
) -> Result<Resistance, InputError> {
    let trigger = match (given.strength, given.curvature, &given.rotation_capacity, mode) {
        (Some(_), None, None, _) => Trigger::Force,
        (None, Some(curvature), None, HingeMode::Rotation) => {
            Trigger::Strain(positive("curvature", curvature).map_err(at(key))?)
        }
        (None, None, Some(data), HingeMode::Rotation) => {
            Trigger::Strain(curvature_capacity(data).map_err(at(&key.at("rotation_capacity")))?)
        }
        (.., HingeMode::Rotation) => {
            return Err(key.error("give exactly one of `strength`, `curvature` and `rotation_capacity`"));
        }
        _ => return Err(key.error("only a force opens this jump; give its `strength`, and no curvature")),
    };
    let shape = given.softening.unwrap_or(SofteningCurve::Linear);
    if shape == SofteningCurve::Tabulated {
        return Err(key
            .at("softening")
            .error("a hinge takes no table; choose \"linear\" or \"exponential\""));
    }
    // The curve of a hinge that a strain opens is scaled once its strength is known.
    let strength = given.strength.unwrap_or(1.0);
    let curve = match (given.fracture_energy, given.softening_modulus, &given.rotation_capacity) {
        (Some(energy), None, _) => Softening::new(shape, strength, energy),
        (None, Some(modulus), _) => sloped(shape, strength, fall(key, modulus)?),
        (None, None, Some(data)) => {
            sloped(shape, strength, SOFTENING_PER_METRE * rigidity / data.length_unit.per_metre())
        }
        _ => return Err(key.error("give exactly one of `fracture_energy` and `softening_modulus`")),
    };
    Ok(Resistance { trigger, curve: curve.map_err(at(key))?, keeps_slope: given.fracture_energy.is_none() })
}

/// The size of the `softening_modulus` in the table at `key`.
pub(super) fn fall(key: &Key, modulus: f64) -> Result<f64, InputError> {
    if modulus < 0.0 {
        return Ok(-modulus);
    }
    Err(key.at("softening_modulus").error(format!(
        "`softening_modulus` is {modulus}, but the force falls as the jump grows, so it must be below 0"
    )))
}

/// The curve that starts by falling this fast.
fn sloped(shape: SofteningCurve, strength: f64, fall: f64) -> Result<Softening, ParameterError> {
    let unit = Softening::new(shape, strength, 1.0)?;
    unit.rescaled(strength, -unit.steepest_slope() / fall)
}

/// Equations (55) and (56) of Doulgeroglou and others (2024), which want the concrete's strength in ksi.
fn curvature_capacity(data: &RotationCapacity) -> Result<f64, ParameterError> {
    let length = positive("member_length", data.member_length)?;
    let factors = [
        (length / positive("depth", data.depth)?, 0.93),
        (positive("steel_ratio", data.steel_ratio)?, -0.27),
        (positive("confinement_percent", data.confinement_percent)?, 0.48),
        (positive("axial_ratio", data.axial_ratio)?, -0.48),
        (positive("concrete_strength", data.concrete_strength)? * data.stress_unit.in_ksi(), -0.15),
    ];
    let percent =
        0.52 * factors.into_iter().map(|(base, exponent): (f64, f64)| base.powf(exponent)).product::<f64>();
    Ok(percent / (100.0 * length))
}

#[cfg(test)]
mod tests {
    use super::{RotationCapacity, curvature_capacity};
    use crate::description::{LengthUnit, StressUnit};

    /// Table 3 of the paper, put through its formula by hand.
    #[test]
    fn the_capacity_of_the_two_storey_frame_does_not_depend_on_units() {
        let beam = RotationCapacity {
            member_length: 3.5,
            depth: 0.4,
            length_unit: LengthUnit::M,
            steel_ratio: 0.146,
            confinement_percent: 2.51,
            axial_ratio: 0.194,
            concrete_strength: 4.35,
            stress_unit: StressUnit::Ksi,
        };
        let column = RotationCapacity {
            member_length: 2000.0,
            depth: 400.0,
            concrete_strength: 29.99,
            stress_unit: StressUnit::MPa,
            ..beam
        };
        assert!((curvature_capacity(&beam).unwrap() / 0.05147 - 1.0).abs() < 1e-3);
        assert!((curvature_capacity(&column).unwrap() / 0.05353e-3 - 1.0).abs() < 1e-3);
    }
}

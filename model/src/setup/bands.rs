//! The keys of bands, and of the stages that extrapolate.

use snapback_materials::{Elastic, Inelastic, InelasticKind, Plane, Softening, positive};

use super::materials::at;
use crate::body::Body;
use crate::components::BandLaw;
use crate::cracks::CRACK_SPACING;
use crate::description::{Band, BandNormal, Crack, Formulation};
use crate::error::{InputError, Key};

/// Perfect plasticity only tends to a singular acoustic tensor. In plane strain this leaves the band 0.2° off its
/// limit, and the load 0.04%.
const TOLERANCE: f64 = 1e-3;

/// `key` is that of `crack`.
pub(super) fn band_law(
    key: &Key,
    (crack, band): (&Crack, &Band),
    (elastic, plane): (Elastic, Option<Plane>),
    softening: Softening,
) -> Result<BandLaw, InputError> {
    let (key, is_damage) = (key.at("band"), band.law == InelasticKind::Damage);
    if !is_damage && band.normal == Some(BandNormal::Principal) {
        return Err(key.at("normal").error(
            "a von Mises band only slides, so it cannot lie across the principal stress; remove `normal`",
        ));
    }
    match band.tolerance {
        Some(_) if is_damage => {
            return Err(key
                .at("tolerance")
                .error("damage forms a band as soon as it begins; remove `tolerance`"));
        }
        Some(tolerance) if !(tolerance > 0.0 && tolerance <= 1.0) => {
            return Err(key
                .at("tolerance")
                .error(format!("`tolerance` is {tolerance}, but it must be above 0 and at most 1")));
        }
        _ => {}
    }
    let length =
        |name, value: Option<f64>| value.map(|value| positive(name, value)).transpose().map_err(at(&key));
    let usual_spacing =
        CRACK_SPACING * elastic.young() * softening.characteristic_opening() / softening.strength();
    Ok(BandLaw {
        law: Inelastic::new(band.law, elastic, plane, softening),
        is_unsymmetric: crack.formulation == Some(Formulation::Unsymmetric),
        is_plane_stress: plane == Some(Plane::Stress),
        width: length("width", band.width)?,
        normal: band.normal.unwrap_or(if is_damage { BandNormal::Principal } else { BandNormal::Acoustic }),
        tolerance: band.tolerance.unwrap_or(TOLERANCE),
        spacing: length("spacing", band.spacing)?.unwrap_or(usual_spacing),
    })
}

/// Refuses control = "implex" unless all that can fail has a variable to extrapolate.
pub(super) fn check_extrapolation(key: &Key, body: &Body) -> Result<(), InputError> {
    let refuse = |why: String| {
        Err(key.error(format!("control = \"implex\" extrapolates the laws of bands, but {why}")))
    };
    if body.network.is_some() {
        return refuse(format!("a {} has none; remove `control`", body.parts[0].kind.name()));
    }
    if let Some(part) = body.parts.iter().find(|part| part.crack.is_some()) {
        return refuse(format!(
            "the material `{}` cracks without one; add band = {{ law = \"damage\" }} to its `crack`, or remove `control`",
            part.material
        ));
    }
    if let Some(blueprint) = body.blueprints.iter().find(|blueprint| !blueprint.can_extrapolate()) {
        return refuse(format!("{} have none; remove `control`", blueprint.name()));
    }
    if body.parts.iter().all(|part| part.band.is_none()) {
        return refuse("no material has one; add `crack.band` to a material, or remove `control`".to_owned());
    }
    Ok(())
}

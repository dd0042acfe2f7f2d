//! The named sections of a frame.

use indexmap::IndexMap;
use snapback_materials::section::{
    Calibration, Degradation, Interaction, Macroelement, SectionLaw, Trilinear, calibrate,
};
use snapback_materials::tensor::Vector;
use snapback_materials::{ParameterError, positive};

use super::layers::layered;
use crate::description::{Description, FrameSection, Identification, SectionKind};
use crate::error::{InputError, Key, suggest};
use crate::setup::materials::at;

/// Doulgeroglou and others (2024), section 3.2.7.
const HARDENING_RATES: [f64; 3] = [500.0, 250.0, 250.0];
const ELASTIC_SHARE: f64 = 0.5;

#[derive(Clone)]
pub(super) struct Checked {
    pub law: SectionLaw,
    /// Whether its shear stiffness was given, and is not a stand-in.
    pub has_shear: bool,
    pub area: Option<f64>,
    /// Per length.
    pub mass: Option<f64>,
    pub calibration: Option<Calibration>,
    pub warning: Option<String>,
}

impl Checked {
    pub fn new(law: SectionLaw) -> Self {
        Self { law, has_shear: true, area: None, mass: None, calibration: None, warning: None }
    }
}

pub(super) fn check_all(description: &Description) -> Result<IndexMap<&str, Checked>, InputError> {
    let mut sections = IndexMap::new();
    let (fitted, others): (Vec<_>, Vec<_>) =
        description.sections.iter().partition(|(_, given)| given.law == SectionKind::Calibrated);
    for (name, given) in others.into_iter().chain(fitted) {
        let key = Key::new("sections").at(name);
        check_keys(&key, given)?;
        let section = match given.law {
            SectionKind::Layered => layered(&key, given, description)?,
            SectionKind::Calibrated => calibrated(&key, given, &sections)?,
            _ => resultant(&key, name, given)?,
        };
        sections.insert(name.as_str(), section);
    }
    Ok(sections)
}

fn check_keys(key: &Key, given: &FrameSection) -> Result<(), InputError> {
    use SectionKind::{Calibrated, Elastic, Interaction, Layered, Macroelement, Trilinear};
    const RESULTANT: &[SectionKind] = &[Elastic, Trilinear, Interaction, Macroelement];
    let (is_cracked, is_identified) =
        (given.cracking_moment.or(given.cracked_hardening).is_some(), given.identify.is_some());
    let is_gradual = given.least_stiffness_share.or(given.degradation_rate).is_some();
    // A key, whether it is given, the laws that take it, and whether they need it.
    let rules: &[(&str, bool, &[SectionKind], bool)] = &[
        ("axial_stiffness", given.axial_stiffness.is_some(), RESULTANT, true),
        ("shear_stiffness", given.shear_stiffness.is_some(), RESULTANT, false),
        ("bending_stiffness", given.bending_stiffness.is_some(), RESULTANT, true),
        ("cracking_moment", given.cracking_moment.is_some(), &[Trilinear], is_cracked),
        ("cracked_hardening", given.cracked_hardening.is_some(), &[Trilinear], is_cracked),
        ("yield_moment", given.yield_moment.is_some(), &[Trilinear, Interaction], true),
        ("hardening", given.hardening.is_some(), &[Trilinear], false),
        ("yield_axial_force", given.yield_axial_force.is_some(), &[Interaction], true),
        ("yield_shear_force", given.yield_shear_force.is_some(), &[Interaction], true),
        ("hardening_ratio", given.hardening_ratio.is_some(), &[Interaction], false),
        ("hardening_rule", given.hardening_rule.is_some(), &[Interaction], false),
        ("tensile_capacity", given.tensile_capacity.is_some(), &[Macroelement], !is_identified),
        ("compressive_capacity", given.compressive_capacity.is_some(), &[Macroelement], !is_identified),
        ("identify", is_identified, &[Macroelement], false),
        ("shear_capacity", given.shear_capacity.is_some(), &[Macroelement], true),
        ("moment_capacity", given.moment_capacity.is_some(), &[Macroelement], true),
        ("elastic_shares", given.elastic_shares.is_some(), &[Macroelement], false),
        ("hardening_rates", given.hardening_rates.is_some(), &[Macroelement], false),
        ("length_unit", given.length_unit.is_some(), &[Macroelement], true),
        ("surface", given.surface.is_some(), &[Macroelement], false),
        ("steel_stiffness", given.steel_stiffness.is_some(), &[Macroelement], false),
        ("least_stiffness_share", given.least_stiffness_share.is_some(), &[Macroelement], is_gradual),
        ("degradation_rate", given.degradation_rate.is_some(), &[Macroelement], is_gradual),
        ("layers", given.layers.is_some(), &[Layered], true),
        ("shear_factor", given.shear_factor.is_some(), &[Layered], false),
        ("from", given.from.is_some(), &[Calibrated], true),
        ("axial_force", given.axial_force.is_some(), &[Calibrated], false),
        ("length", given.length.is_some(), &[Calibrated], true),
    ];
    let rules = rules
        .iter()
        .map(|&(name, is_given, laws, is_needed)| (name, is_given, laws.contains(&given.law), is_needed));
    crate::setup::law_keys::apply(key, &rules.collect::<Vec<_>>())?;
    if is_identified && given.tensile_capacity.or(given.compressive_capacity).is_some() {
        return Err(key
            .at("identify")
            .error("this works out the two axial capacities; remove either it or them"));
    }
    if is_gradual && given.steel_stiffness.is_some() {
        return Err(key
            .at("steel_stiffness")
            .error("give either this, for cycles of one sign, or `least_stiffness_share`, not both"));
    }
    Ok(())
}

/// The keys have been checked, so a value that is missing here is not used.
fn resultant(key: &Key, name: &str, given: &FrameSection) -> Result<Checked, InputError> {
    let value = |value: Option<f64>| value.unwrap_or(0.0);
    let checked = |name, value: Option<f64>| positive(name, value.unwrap_or(0.0)).map_err(at(key));
    let axial = checked("axial_stiffness", given.axial_stiffness)?;
    let shear = checked("shear_stiffness", given.shear_stiffness.or(Some(axial)))?;
    let moduli = Vector::new(axial, shear, checked("bending_stiffness", given.bending_stiffness)?);
    let mut warning = None;
    let law = match given.law {
        SectionKind::Trilinear => {
            let cracking = given.cracking_moment.map(|moment| [moment, value(given.cracked_hardening)]);
            Trilinear::new(moduli, cracking, value(given.yield_moment), value(given.hardening))
                .map(SectionLaw::Trilinear)
        }
        SectionKind::Interaction => {
            let capacities =
                [given.yield_axial_force, given.yield_shear_force, given.yield_moment].map(value).into();
            Interaction::new(
                moduli,
                capacities,
                value(given.hardening_ratio),
                given.hardening_rule.unwrap_or_default(),
            )
            .map(SectionLaw::Interaction)
        }
        SectionKind::Macroelement => {
            let axial =
                given.identify.as_ref().map(axial_capacities).transpose().map_err(at(&key.at("identify")))?;
            let [tension, compression] =
                axial.unwrap_or([given.tensile_capacity, given.compressive_capacity].map(value));
            let metre = given.length_unit.map_or(1.0, |unit| unit.per_metre());
            let (shares, scales) =
                (given.elastic_shares.unwrap_or([ELASTIC_SHARE; 3]), Vector::new(1.0, 1.0, metre));
            let degradation = match (given.steel_stiffness, given.least_stiffness_share) {
                (Some(steel), _) => Degradation::ToSteel(steel.into()),
                (_, Some(floor)) => Degradation::Gradual {
                    floor,
                    rates: value(given.degradation_rate) * scales.component_mul(&scales),
                },
                _ => Degradation::None,
            };
            let capacities =
                [tension, compression, value(given.shear_capacity), value(given.moment_capacity)];
            let rates = scales.component_mul(&Vector::from(given.hardening_rates.unwrap_or(HARDENING_RATES)));
            let section = Macroelement::new(
                moduli,
                capacities,
                shares.into(),
                rates,
                given.surface.unwrap_or_default(),
                degradation,
            );
            warning = section.as_ref().ok().map(Macroelement::axial_elastic_share).filter(|&used| used > shares[0]).map(|used| {
                format!("the section `{name}` would yield with no load, so the first of its `elastic_shares` is raised from {} to {used:.3}", shares[0])
            });
            section.map(SectionLaw::Macroelement)
        }
        _ => Ok(SectionLaw::Elastic(moduli)),
    };
    Ok(Checked { has_shear: given.shear_stiffness.is_some(), warning, ..Checked::new(law.map_err(at(key))?) })
}

/// In tension and compression: equations (19) to (22) of Doulgeroglou and others (2024).
fn axial_capacities(given: &Identification) -> Result<[f64; 2], ParameterError> {
    let concrete = positive("concrete_strength", given.concrete_strength)?
        * positive("concrete_area", given.concrete_area)?;
    let (area, strength) =
        (positive("steel_area", given.steel_area)?, positive("steel_strength", given.steel_strength)?);
    let elastic =
        positive("steel_young", given.steel_young)? * positive("crushing_strain", given.crushing_strain)?;
    let at_crushing =
        if elastic < positive("yield_stress", given.yield_stress)? { elastic } else { strength };
    Ok([strength * area, concrete + at_crushing * area])
}

fn calibrated(
    key: &Key,
    given: &FrameSection,
    others: &IndexMap<&str, Checked>,
) -> Result<Checked, InputError> {
    let name = given.from.as_deref().unwrap_or_default();
    let Some(source @ Checked { law: SectionLaw::Layered(layers), .. }) = others.get(name) else {
        let layered =
            others.iter().filter(|(_, other)| !other.law.layers().is_empty()).map(|(&name, _)| name);
        return Err(key
            .at("from")
            .error(format!("there is no layered section `{name}`; {}", suggest(name, layered))));
    };
    let length = positive("length", given.length.unwrap_or(0.0)).map_err(at(key))?;
    let limit =
        layers.layers().iter().map(|layer| layer.law.admissible_length()).fold(f64::INFINITY, f64::min);
    if length >= limit {
        return Err(key.at("length").error(format!(
            "this is too long for the softening of the layers; the admissible length is under {limit:.4e}"
        )));
    }
    let fit = calibrate(layers, given.axial_force.unwrap_or(0.0), length)
        .map_err(|error| key.error(error.to_string()))?;
    let law = Trilinear::new(
        fit.moduli,
        Some([fit.cracking_moment, fit.cracked_hardening]),
        fit.yield_moment,
        fit.hardening,
    )
    .map_err(|error| {
        key.error(format!("three lines do not fit these layers ({error}); use the layered section itself"))
    })?;
    Ok(Checked { law: SectionLaw::Trilinear(law), calibration: Some(fit), ..source.clone() })
}

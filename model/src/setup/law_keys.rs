//! Which keys of a material each law takes, and which of them it needs.

use crate::description::{BulkLaw, Material};
use crate::error::{InputError, Key};

/// A key, whether it is given, the laws that take it, and whether they need it.
type Rule<'a> = (&'a str, bool, &'a dyn Fn(BulkLaw) -> bool, bool);

pub(super) fn check_keys(key: &Key, given: &Material) -> Result<(), InputError> {
    use BulkLaw::{Cohesive, Contact, ElasticInterface, ExponentialCohesive, TransverselyIsotropic};
    let of_cells = |law: BulkLaw| !law.is_of_interfaces() && law != BulkLaw::ElasticPlastic;
    let (is_concrete, is_steel) = (|law| law == BulkLaw::ConcreteLayer, |law| law == BulkLaw::SteelLayer);
    let yields = |law| law == BulkLaw::ElasticPlastic;
    let breaks = |law| matches!(law, Cohesive | ExponentialCohesive);
    let has_fibres = |law| law == TransverselyIsotropic;
    let rules: &[Rule] = &[
        ("young", given.young.is_some(), &|law| of_cells(law) || yields(law), true),
        ("poisson", given.poisson.is_some(), &of_cells, true),
        ("transverse_young", given.transverse_young.is_some(), &has_fibres, true),
        ("transverse_poisson", given.transverse_poisson.is_some(), &has_fibres, true),
        ("shear_modulus", given.shear_modulus.is_some(), &has_fibres, true),
        ("damage_threshold", given.damage_threshold.is_some(), &|law| law == BulkLaw::IsotropicDamage, true),
        ("damage_rate", given.damage_rate.is_some(), &|law| law == BulkLaw::IsotropicDamage, true),
        ("yield_stress", given.yield_stress.is_some(), &|law| yields(law) || is_steel(law), true),
        ("hardening", given.hardening.is_some(), &|law| yields(law) || law.is_of_layers(), false),
        ("tension", given.tension.is_some(), &is_concrete, true),
        ("compression", given.compression.is_some(), &is_concrete, true),
        ("elastic_limit", given.elastic_limit.is_some(), &is_concrete, false),
        ("closes", given.closes.is_some(), &is_concrete, false),
        ("rupture", given.rupture.is_some(), &is_steel, false),
        ("density", given.density.is_some(), &|law| of_cells(law) || yields(law), false),
        ("crack", given.crack.is_some(), &|law| law == BulkLaw::Elastic || yields(law), false),
        ("thermal", given.thermal.is_some(), &|law| law == BulkLaw::Elastic || yields(law), false),
        ("strength", given.strength.is_some(), &breaks, given.points.is_none()),
        ("fracture_energy", given.fracture_energy.is_some(), &breaks, given.points.is_none()),
        ("shear_strength", given.shear_strength.is_some(), &breaks, false),
        ("shear_fracture_energy", given.shear_fracture_energy.is_some(), &breaks, false),
        ("softening", given.softening.is_some(), &|law| law == Cohesive, false),
        ("knee", given.knee.is_some(), &|law| law == Cohesive, false),
        ("points", given.points.is_some(), &|law| law == Cohesive, false),
        ("mixing_exponent", given.mixing_exponent.is_some(), &|law| law == Cohesive, false),
        (
            "normal_stiffness",
            given.normal_stiffness.is_some(),
            &|law| matches!(law, Cohesive | ElasticInterface | Contact),
            false,
        ),
        (
            "shear_stiffness",
            given.shear_stiffness.is_some(),
            &|law| matches!(law, Cohesive | ElasticInterface),
            false,
        ),
    ];
    let rules =
        rules.iter().map(|&(name, is_given, takes, is_needed)| (name, is_given, takes(given.law), is_needed));
    apply(key, &rules.collect::<Vec<_>>())
}

/// Each rule is a key, whether it is given, whether the table's law takes it, and whether it then needs it.
pub(super) fn apply(key: &Key, rules: &[(&str, bool, bool, bool)]) -> Result<(), InputError> {
    let taken = || rules.iter().filter(|&&(_, _, is_taken, _)| is_taken);
    if let Some((name, ..)) = rules.iter().find(|&&(_, is_given, is_taken, _)| is_given && !is_taken) {
        let valid: Vec<&str> = taken().map(|&(name, ..)| name).collect();
        let valid = valid.join("`, `");
        return Err(key
            .at(name)
            .error(format!("`{name}` does not apply to this `law`, which takes `{valid}`; remove it")));
    }
    match taken().find(|&&(_, is_given, _, is_needed)| is_needed && !is_given) {
        Some((name, ..)) => {
            Err(key.at(name).error(format!("the key `{name}` is missing; this `law` needs it")))
        }
        None => Ok(()),
    }
}

//! The keys of cracks with linear jumps.

use indexmap::IndexMap;
use snapback_materials::tensor::Vector;
use snapback_materials::{Initiation, JumpLaw, Softening};
use snapback_mesh::Shape;

use super::materials::{Material, at};
use super::vector;
use crate::body::{Body, Kind};
use crate::components::{JumpRules, LinearJumps, Paths};
use crate::description::{Crack, Damage, ShearRetention};
use crate::error::{InputError, Key};

/// The default penalty is at least this many times `strength² / fracture_energy`, so that it adds next to nothing to
/// the fracture energy, and as stiff as a layer of this share of the body's size.
const PENALTY: f64 = 1e4;
const PENALTY_LAYER: f64 = 1e-3;
/// The default shear stiffness of the non-isotropic law over `strength² / fracture_energy`. It is about that of the
/// paper's concrete, and falls to the share below at an opening of `fracture_energy / strength`.
const SHEAR_STIFFNESS: f64 = 10.0;
const RETAINED_SHARE: f64 = 0.01;
/// As for the default cracks.
const INSERTION: f64 = 0.6;

/// Gives the body these cracks, if any part has them.
pub(super) fn add_linear_jumps(
    body: &mut Body,
    materials: &IndexMap<&str, Material>,
) -> Result<(), InputError> {
    let (mut rules, mut paths) = (vec![None; body.parts.len()], Paths::default());
    for (&name, material) in materials {
        let Some((given, softening)) = material.linear_jump() else { continue };
        let has_it =
            |part: usize| body.parts[part].material == name && matches!(body.parts[part].kind, Kind::Solid);
        let key = Key::new("materials").at(name).at("crack");
        for block in body.blocks.iter().filter(|block| has_it(block.part)) {
            if !matches!(block.shape, Shape::Tri3 | Shape::Quad4) {
                return Err(key.at("formulation").error(format!(
                    "{} is a {}, but \"linear-jump\" is for 2d cells of the shapes tri3 and quad4; mesh the part with \
                     those, or use another `formulation`",
                    body.show_cell(block.cells.start as u32),
                    block.shape.name()
                )));
            }
            if body.parts[block.part].is_taken_over {
                return Err(key.error(
                    "a solid that joins later or turns far cannot crack; remove `crack`, or its part's `from_stage` or `strain`",
                ));
            }
            let [low, high] = body.mesh.bounds().map(Vector::from);
            let layer = material.elastic.young() / (PENALTY_LAYER * (high - low).norm());
            rules[block.part] = Some(jump_rules(&key, given, softening, layer)?);
        }
        for (index, path) in given.paths.iter().flatten().enumerate().filter(|_| (0..rules.len()).any(has_it))
        {
            let key = key.at("paths").at(index);
            let points = path.iter().enumerate().map(|(index, point)| vector(&key.at(index), point, 2));
            let points = points.collect::<Result<Vec<_>, _>>()?;
            if points.len() < 2 || points.windows(2).any(|ends| !(ends[1] - ends[0]).norm().is_normal()) {
                return Err(
                    key.error("a path is a list of two points or more, none the same as the one before")
                );
            }
            paths
                .prescribe(body, &points, &|cell| has_it(body.block(cell).part))
                .map_err(|reason| key.error(format!("this path {reason}; check its points")))?;
        }
    }
    if rules.iter().any(Option::is_some) {
        let blueprint = LinearJumps::new(body, rules, paths);
        body.blueprints.push(Box::new(blueprint));
    }
    Ok(())
}

/// `layer` is the least default penalty.
fn jump_rules(key: &Key, given: &Crack, softening: Softening, layer: f64) -> Result<JumpRules, InputError> {
    let refuse = |name: &str, is_given: bool, why: &str| match is_given {
        true => Err(key.at(name).error(format!("`{name}` does not apply {why}; remove it"))),
        false => Ok(()),
    };
    let initiation = initiation(key, given, softening.strength())?;
    let fall = softening.strength() / softening.characteristic_opening();
    let normal = given.normal_stiffness.unwrap_or(layer.max(PENALTY * fall));
    let law = match given.damage.unwrap_or_default() {
        Damage::Isotropic => {
            refuse("shear_retention", given.shear_retention.is_some(), "to damage = \"isotropic\"")?;
            let usual = initiation.cohesion().map_or(0.0, |cohesion| softening.strength() / cohesion);
            let stiffness = [normal, given.shear_stiffness.unwrap_or(normal)];
            JumpLaw::isotropic(softening, stiffness, given.sliding_weight.unwrap_or(usual))
                .map_err(at(key))?
        }
        Damage::NonIsotropic => {
            refuse("sliding_weight", given.sliding_weight.is_some(), "to damage = \"non-isotropic\"")?;
            let usual = ShearRetention { share: RETAINED_SHARE, opening: softening.characteristic_opening() };
            let ShearRetention { share, opening } = given.shear_retention.unwrap_or(usual);
            let stiffness = [normal, given.shear_stiffness.unwrap_or(SHEAR_STIFFNESS * fall)];
            JumpLaw::non_isotropic(softening, stiffness, share, opening).map_err(|error| {
                match error.name {
                    "share" | "opening" => at(&key.at("shear_retention"))(error),
                    _ => at(key)(error),
                }
            })?
        }
    };

    let insertion = given.insertion.unwrap_or(INSERTION);
    if !(insertion > 0.0 && insertion <= 1.0) {
        let message = "`insertion` is a share of the strength, so it must be above 0 and at most 1";
        return Err(key.at("insertion").error(message));
    }
    let grows = given.paths.as_ref().is_none_or(Vec::is_empty);
    for (name, value) in [
        ("insertion", given.insertion),
        ("cohesion", given.cohesion),
        ("compressive_strength", given.compressive_strength),
    ] {
        refuse(name, !grows && value.is_some(), "to cracks that have their `paths`")?;
    }
    Ok(JumpRules { law, initiation, insertion: grows.then_some(insertion) })
}

fn initiation(key: &Key, given: &Crack, strength: f64) -> Result<Initiation, InputError> {
    match (given.cohesion, given.friction_angle, given.compressive_strength) {
        (None, None, None) => Ok(Initiation::tensile(strength)),
        (Some(cohesion), Some(angle), None) => {
            Initiation::frictional(strength, cohesion, angle).map_err(at(key))
        }
        (None, None, Some(compressive)) => Initiation::parabolic(strength, compressive).map_err(at(key)),
        _ => Err(key.error("give both `cohesion` and `friction_angle`, or `compressive_strength` alone")),
    }
}

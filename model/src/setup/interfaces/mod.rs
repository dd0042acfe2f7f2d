//! Interface parts: where they cut the mesh, and the elements that join it again.

mod cuts;
mod laws;

use std::collections::BTreeMap;

use snapback_materials::{InterfaceLaw, positive};
use snapback_mesh::CellSide;

use super::kinds::refuse_misplaced;
use super::materials::{at, find_material};
use crate::body::{Body, Side};
use crate::components::{Blueprint, Interfaces, Seam, Staged};
use crate::description::{self, Description};
use crate::error::{InputError, Key};
pub(crate) use cuts::{Cut, cut_mesh};
use laws::{Law, law};

/// By default an interface is this many times as stiff as the layer of cells beside it.
const PENALTY: f64 = 50.0;
/// At this many times, condensing a slender beam onto the interface loses about a thousandth of its energy.
const RIGID: f64 = 500.0;

/// Checks the numbers of an interface's material, whether or not a part uses it.
pub(super) fn check_material(name: &str, given: &description::Material) -> Result<(), InputError> {
    law(name, given, 1.0).map(drop)
}

/// The sides of the body that face each other across an interface; sorted.
pub(super) fn cut_sides(body: &Body, cuts: &[Cut]) -> Vec<Side> {
    let mut sides: Vec<Side> =
        cuts.iter().flat_map(|cut| cut.sides).map(|side| in_body(body, side)).collect();
    sides.sort_unstable();
    sides
}

fn in_body(body: &Body, (cell, index): CellSide) -> Side {
    Side { cell: body.cell_from_user(cell).expect("every cell has a part"), index }
}

pub(super) fn add_interfaces(
    body: &mut Body,
    cuts: &[Cut],
    description: &Description,
) -> Result<(), InputError> {
    for (index, given) in description.parts.iter().enumerate() {
        let own: Vec<&Cut> = cuts.iter().filter(|cut| cut.part == index).collect();
        if !own.is_empty() {
            let blueprints = blueprints(&Key::new("parts").at(index), body, given, &own, description)?;
            body.blueprints.extend(blueprints);
        }
    }
    Ok(())
}

/// One for each stage in which elements of the part join, and for each kind of motion that they follow.
fn blueprints(
    key: &Key,
    body: &mut Body,
    given: &description::Part,
    cuts: &[&Cut],
    description: &Description,
) -> Result<Vec<Box<dyn Blueprint>>, InputError> {
    refuse_misplaced(key, given, description.space)?;
    let material = find_material(key, given, description)?;
    let thickness = given.thickness.map(|value| positive("thickness", value)).transpose().map_err(at(key))?;
    let stages = description.stages.len();
    if let Some(stage) = given.from_stage.filter(|stage| !(1..=stages).contains(stage)) {
        return Err(key
            .at("from_stage")
            .error(format!("there is no stage {stage}; they count from 1 to {stages}")));
    }

    let mut groups = BTreeMap::<(usize, bool), Vec<Seam>>::new();
    let mut compliance = 0.0;
    for cut in cuts {
        let sides = cut.sides.map(|side| in_body(body, side));
        let [first, second] = sides.map(|side| body.part(side.cell));
        let earliest = first.first_stage.max(second.first_stage);
        let first_stage = given.from_stage.map_or(earliest, |stage| stage - 1);
        if first_stage < earliest {
            return Err(key.at("from_stage").error(format!(
                "a part beside this interface joins only in stage {}; remove `from_stage`, and the two join together",
                earliest + 1
            )));
        }
        let is_turning = first.is_turning || second.is_turning;
        if is_turning && first_stage > 0 {
            return Err(key.at("from_stage").error(
                "an interface beside a solid with large rotations cannot join later; use small strain, or let all join at once",
            ));
        }
        let facing: Vec<u32> = cut.facing.iter().filter_map(|&node| body.node_from_user(node)).collect();
        let thickness = thickness.unwrap_or(first.solid.thickness().min(second.solid.thickness()));
        let seam = Seam::new(body, sides[0], &facing, thickness, is_turning);
        groups.entry((first_stage, is_turning)).or_default().push(seam);
        compliance += layer_compliance(body, sides[0]).max(layer_compliance(body, sides[1]));
    }

    let penalty = PENALTY * cuts.len() as f64 / compliance;
    let law = law(&given.material, material, penalty)?;
    body.has_rigid_interface |=
        law.stiffness().into_iter().any(|stiffness| stiffness > RIGID / PENALTY * penalty);
    let blueprint = |(group, seams)| match law {
        Law::Elastic(law) => staged(law, seams, group, &given.on),
        Law::Contact(law) => staged(law, seams, group, &given.on),
        Law::Damage(law) => staged(law, seams, group, &given.on),
        Law::Exponential(law) => staged(law, seams, group, &given.on),
    };
    Ok(groups.into_iter().map(blueprint).collect())
}

fn staged(
    law: impl InterfaceLaw,
    seams: Vec<Seam>,
    (first_stage, is_turning): (usize, bool),
    set: &str,
) -> Box<dyn Blueprint> {
    Box::new(Staged { family: Interfaces { law, seams, is_turning, set: set.to_owned() }, first_stage })
}

/// The depth of the cell behind a side, over its modulus.
fn layer_compliance(body: &Body, side: Side) -> f64 {
    let area: f64 = body.side_shares(side).map(|(_, area, _)| area).sum();
    body.volumes[side.cell as usize] / area / body.part(side.cell).young
}

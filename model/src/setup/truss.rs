//! A body of bars in which some follow large displacements.

use snapback_elements::Strain;
use snapback_materials::{SofteningCurve, Thermoplastic};
use snapback_mesh::Mesh;

use super::heat::{heating, is_heated, thermal};
use super::materials::at;
use super::regions::Regions;
use super::sets::Sets;
use super::softening::softening;
use crate::body::Body;
use crate::components::{Member, PlasticBars, Truss};
use crate::description::{Description, Element, Material, Mode};
use crate::error::{InputError, Key, show_number};
use crate::network::check_length;

pub(super) fn is_truss(description: &Description) -> bool {
    description.parts.iter().any(|part| part.strain.is_some_and(|strain| strain != Strain::Small))
}

/// Refuses thermal data on any part but a bar with logarithmic strain.
pub(crate) fn check_thermal_parts(mesh: &Mesh, description: &Description) -> Result<(), InputError> {
    for (index, part) in description.parts.iter().enumerate() {
        let is_thermal =
            description.materials.get(&part.material).is_some_and(|given| given.thermal.is_some());
        let is_bar = part.element == Element::Bar && mesh.dimension() == 1;
        if is_thermal && !(is_bar && part.strain == Some(Strain::Logarithmic)) {
            return Err(Key::new("parts").at(index).at(if is_bar { "strain" } else { "material" }).error(format!(
                "only the bars of a truss, with strain = \"logarithmic\", have a temperature; make this part such, or \
                 remove `thermal` from the material `{}`",
                part.material
            )));
        }
    }
    is_heated(description).map(drop)
}

pub(super) fn add_truss(
    (user, sets): (&Mesh, &Sets),
    body: &mut Body,
    description: &Description,
) -> Result<(), InputError> {
    if let Some(index) = description.parts.iter().position(|part| part.element != Element::Bar) {
        let name = description.parts[index].element.name();
        return Err(Key::new("parts").at(index).at("element").error(format!(
            "a {name} cannot share a body with bars under large displacements; give those strain = \"small\""
        )));
    }
    check_length(body)?;
    let mut plastic = PlasticBars { laws: Vec::new(), bars: Vec::new(), can_fail: false };
    for block in body.blocks.clone() {
        let (given, part) = (&description.parts[block.part], &mut body.parts[block.part]);
        (part.is_taken_over, part.is_turning) = (true, true);
        let (material, strain) = (&description.materials[&given.material], given.strain.unwrap_or_default());
        let can_fail = material.crack.is_some() || material.yield_stress.is_some();
        if !can_fail && material.thermal.is_none() {
            let truss = Truss { cells: block.cells, strain, rigidity: part.young * part.solid.thickness() };
            body.blueprints.push(Box::new(truss));
            continue;
        }
        if strain != Strain::Logarithmic {
            return Err(Key::new("parts").at(block.part).at("strain").error(
                "in a body under large displacements, a bar that yields or cracks needs strain = \"logarithmic\"",
            ));
        }
        let key = Key::new("materials").at(&given.material);
        let (law, first) = (law(&key, material, description)?, plastic.bars.len());
        plastic.bars.extend(block.cells.map(|cell| Member::new(body, cell as u32, plastic.laws.len())));
        refuse_long_bars(&key, body, &plastic.bars[first..], law.longest())?;
        plastic.laws.push(law);
        plastic.can_fail |= can_fail;
    }
    if !plastic.bars.is_empty() {
        body.blueprints.push(Box::new(plastic));
    }
    if is_heated(description)? {
        body.heating = Some(heating(&Regions { user, sets, body }, description)?);
    }
    Ok(())
}

/// `key` is that of the material.
fn law(key: &Key, given: &Material, description: &Description) -> Result<Thermoplastic, InputError> {
    let mut law = Thermoplastic::elastic(given.young.unwrap_or(0.0)).map_err(at(key))?;
    if let Some(stress) = given.yield_stress {
        law = law.yielding(stress, given.hardening.unwrap_or(0.0)).map_err(at(key))?;
    }
    if let Some(thermal) = thermal(key, given, description)? {
        law = law.heated(thermal);
    }
    let (Some(crack), key) = (&given.crack, key.at("crack")) else { return Ok(law) };
    let misplaced = [("scatter", crack.scatter.is_some()), ("unloading", crack.unloading.is_some())];
    if let Some((name, _)) = misplaced.into_iter().find(|&(_, is_given)| is_given) {
        let message = format!("`{name}` does not apply to a bar under large displacements; remove it");
        return Err(key.at(name).error(message));
    }
    if given.thermal.is_some() && crack.softening != SofteningCurve::Linear {
        return Err(key.at("softening").error(
            "the heat of a jump is known only for softening = \"linear\"; choose that, or remove `thermal`",
        ));
    }
    let tension = softening(crack, &key)?;
    let crushing = |mode: Mode| tension.rescaled(mode.strength, mode.fracture_energy);
    let compression = crack.compression.map(crushing).transpose().map_err(at(&key.at("compression")))?;
    Ok(law.breaking(tension, compression))
}

fn refuse_long_bars(key: &Key, body: &Body, bars: &[Member], admissible: f64) -> Result<(), InputError> {
    let length = |bar: &Member| bar.shape.span.norm();
    let longest = bars.iter().max_by(|a, b| length(a).total_cmp(&length(b)));
    let Some(bar) = longest.filter(|bar| length(bar) >= admissible) else { return Ok(()) };
    Err(key.at("crack").error(format!(
        "{} is {} long, and would snap back by itself at this softening modulus; make the bars of this material \
         shorter than {}, or raise `fracture_energy`",
        body.show_cell(bar.cell),
        show_number(length(bar)),
        show_number(admissible)
    )))
}

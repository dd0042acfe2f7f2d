//! A body of bars in which some follow large displacements.

use snapback_elements::Strain;

use crate::body::{Body, Kind};
use crate::components::{Staged, Truss};
use crate::description::{Description, Element};
use crate::error::{InputError, Key};
use crate::network::check_length;

pub(super) fn is_truss(description: &Description) -> bool {
    description.parts.iter().any(|part| part.strain.is_some_and(|strain| strain != Strain::Small))
}

pub(super) fn add_truss(body: &mut Body, description: &Description) -> Result<(), InputError> {
    for (index, given) in description.parts.iter().enumerate() {
        let key = Key::new("parts").at(index);
        if given.element != Element::Bar {
            let name = given.element.name();
            return Err(key.at("element").error(format!(
                "a {name} cannot share a body with bars under large displacements; give those strain = \"small\""
            )));
        }
        if body.parts[index].link_law.can_break() {
            return Err(key.at("material").error(format!(
                "no bar can crack in a body under large displacements; remove `crack` from the material `{}`, or \
                 give all bars strain = \"small\"",
                given.material
            )));
        }
    }
    check_length(body)?;
    for block in &body.blocks {
        let part = &mut body.parts[block.part];
        let Kind::Bar = part.kind else { continue };
        (part.is_taken_over, part.is_turning) = (true, true);
        let (strain, rigidity) = (description.parts[block.part].strain, part.young * part.solid.thickness());
        let family = Truss { cells: block.cells.clone(), strain: strain.unwrap_or_default(), rigidity };
        body.blueprints.push(Box::new(Staged { family, first_stage: 0 }));
    }
    Ok(())
}

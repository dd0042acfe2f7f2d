//! Solid parts with a law at their Gauss points. A new law needs its line in [`law_solids`].

use rayon::prelude::*;
use snapback_elements::Continuum;
use snapback_materials::tensor::Vector;
use snapback_materials::{Elastic, IsotropicDamage, ParameterError, Site, StressLaw, TransverselyIsotropic};

use super::bars::is_embedded;
use super::fibres::Fibres;
use super::materials::at;
use super::regions::Regions;
use snapback_elements::Strain;

use crate::body::{Block, Body, with_geometry};
use crate::components::{Blueprint, LawSolids, Staged};
use crate::description::{self, BulkLaw, Description, Element};
use crate::error::{InputError, Key};

pub(super) fn is_turning(given: &description::Part, law: BulkLaw) -> bool {
    law == BulkLaw::SaintVenant || given.element == Element::Solid && given.strain == Some(Strain::Green)
}

/// Whether the part needs more than the linear solid, after checking that its keys and material agree.
pub(super) fn has_law(
    key: &Key,
    given: &description::Part,
    material: &description::Material,
) -> Result<bool, InputError> {
    let (name, has_fibres) = (&given.material, material.law == BulkLaw::TransverselyIsotropic);
    let refuse = |at: &str, message: &str| Err(key.at(at).error(message));
    let is_turning = is_turning(given, material.law);
    let is_plastic_bar = given.element == Element::Bar && material.law == BulkLaw::ElasticPlastic;
    if is_plastic_bar {
        return Ok(false);
    }
    if given.element != Element::Solid && material.law != BulkLaw::Elastic {
        return refuse(
            "material",
            &format!("only a solid can take the law of `{name}`; give it law = \"elastic\""),
        );
    }
    if given.element == Element::Solid
        && matches!(given.strain, Some(Strain::Engineering | Strain::Logarithmic))
    {
        return refuse("strain", "this strain is for bars; a solid takes \"small\" or \"green\"");
    }
    if has_fibres && given.fibre.is_none() {
        return refuse(
            "fibre",
            "this material has fibres; say how they lie, as in fibre = { direction = [1, 0] }",
        );
    }
    if !has_fibres && given.fibre.is_some() {
        return refuse("fibre", &format!("the material `{name}` has no fibres; remove `fibre`"));
    }
    if is_turning && given.strain == Some(Strain::Small) {
        return refuse(
            "strain",
            "this law is for large rotations; remove `strain`, or write law = \"elastic\"",
        );
    }
    if is_turning && material.crack.is_some() {
        return refuse(
            "strain",
            "cracks in the bulk need small strain; remove `strain`, or put an interface on their path",
        );
    }
    if is_turning && given.from_stage > Some(1) {
        return refuse("from_stage", "a solid with large rotations cannot join later; remove `from_stage`");
    }
    let damages = material.law == BulkLaw::IsotropicDamage;
    if is_turning && damages {
        return refuse("strain", "damage needs small strain; remove `strain`");
    }
    Ok(has_fibres || is_turning || damages)
}

/// The material must have the keys that its law needs.
fn damage(given: &description::Material, elastic: Elastic) -> Result<IsotropicDamage, ParameterError> {
    IsotropicDamage::new(
        elastic,
        given.damage_threshold.unwrap_or_default(),
        given.damage_rate.unwrap_or_default(),
    )
}

/// The material must have the keys that its law needs.
pub(super) fn ply(given: &description::Material) -> Result<TransverselyIsotropic, ParameterError> {
    let pair = |pair: [Option<f64>; 2]| pair.map(Option::unwrap_or_default);
    TransverselyIsotropic::new(
        pair([given.young, given.transverse_young]),
        pair([given.poisson, given.transverse_poisson]),
        given.shear_modulus.unwrap_or_default(),
    )
}

pub(super) fn law_solids(
    regions: &Regions,
    description: &Description,
) -> Result<Vec<Box<dyn Blueprint>>, InputError> {
    let body = regions.body;
    let has_cells =
        |part: &description::Part| part.element != Element::Interface && !is_embedded(part, regions.user);
    let of_cells: Vec<_> = description.parts.iter().enumerate().filter(|(_, part)| has_cells(part)).collect();
    let blueprint = |block: &Block| {
        let (index, given) = of_cells[block.part];
        let (key, material) =
            (Key::new("parts").at(index).at("fibre"), &description.materials[&given.material]);
        let fibres = given.fibre.as_ref().map(|fibre| Fibres::new(&key, regions, fibre)).transpose()?;
        let cells =
            block.cells.clone().into_par_iter().map(|cell| cell_with_sites(body, cell, fibres.as_ref()));
        let cells: Vec<_> = cells.collect();
        if let Some(place) = cells.iter().position(Option::is_none) {
            let cell = body.show_cell((block.cells.start + place) as u32);
            return Err(key.error(format!(
                "this gives {cell} no direction: it is on the axis, or its face is across the vector; give it a part of its own"
            )));
        }
        let cells = (block, given, cells.into_iter().flatten().collect());
        Ok(match material.law {
            BulkLaw::TransverselyIsotropic => {
                staged(body, cells, ply(material).map_err(at(&Key::new("materials").at(&given.material)))?)
            }
            BulkLaw::IsotropicDamage => {
                let law = damage(material, body.parts[block.part].elastic);
                staged(body, cells, law.map_err(at(&Key::new("materials").at(&given.material)))?)
            }
            _ => staged(body, cells, body.parts[block.part].elastic),
        })
    };
    body.blocks.iter().filter(|block| body.parts[block.part].has_law).map(blueprint).collect()
}

fn cell_with_sites(body: &Body, cell: usize, fibres: Option<&Fibres>) -> Option<(Continuum, Vec<Site>)> {
    let part = body.part(cell as u32);
    let (kernel, places) = with_geometry!(body.mesh.shape(cell as u32), |G, N| {
        Continuum::new::<G, N>(&body.corners(cell), part.solid.thickness(), part.is_turning)
    });
    let site =
        |place: &Vector| fibres.map_or(Some(Site::default()), |fibres| fibres.at(body, place).map(Site::new));
    Some((kernel, places.iter().map(site).collect::<Option<_>>()?))
}

type Cells<'a> = (&'a Block, &'a description::Part, Vec<(Continuum, Vec<Site>)>);

fn staged(body: &Body, (block, given, cells): Cells, law: impl StressLaw) -> Box<dyn Blueprint> {
    let part = &body.parts[block.part];
    let family = LawSolids {
        law,
        plane: given.plane,
        is_turning: part.is_turning,
        first_cell: block.cells.start,
        cells,
    };
    Box::new(Staged { family, first_stage: part.first_stage })
}

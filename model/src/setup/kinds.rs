//! What each element asks of its part's keys.

use snapback_elements::{Section, Solid};
use snapback_materials::tensor::Vector;
use snapback_materials::{LinkLaw, Plane, Unloading, positive};

use super::law_solids::{has_law, is_turning};
use super::materials::{Material, at};
use super::vector;
use crate::body::{Kind, Part};
use crate::description::{self, Element, LatticeLink, SectionChoice, Space};
use crate::error::{InputError, Key};

/// That of a rectangle.
pub(super) const SHEAR_FACTOR: f64 = 5.0 / 6.0;

pub(super) fn part(
    key: &Key,
    given: &description::Part,
    material: &Material,
    space: Space,
) -> Result<Part, InputError> {
    refuse_misplaced(key, given, space)?;
    let has_law = has_law(key, given, material.given)?;
    let needs =
        |name: &str, example: &str| key.at(name).error(format!("a {} needs {example}", given.element.name()));
    let mut thickness = positive("thickness", given.thickness.unwrap_or(1.0)).map_err(at(key))?;
    let (kind, unloading) = match given.element {
        Element::Solid if space == Space::Plane && given.plane.is_none() => {
            return Err(key.at("plane").error("a 2d solid needs plane = \"stress\" or plane = \"strain\""));
        }
        Element::Solid => (Kind::Solid, Unloading::Secant),
        Element::Lattice => {
            let link = given.link.unwrap_or_default();
            let unloading =
                if link == LatticeLink::Timoshenko { Unloading::Elastic } else { Unloading::Secant };
            let is_plane_strain = given.plane == Some(Plane::Strain);
            (Kind::Lattice { link, mass: given.mass.unwrap_or_default(), is_plane_strain }, unloading)
        }
        Element::Interface => unreachable!("an interface has no cells"),
        Element::Bar => {
            thickness =
                positive("area", given.area.ok_or_else(|| needs("area", "its `area`"))?).map_err(at(key))?;
            (Kind::Bar, Unloading::Secant)
        }
        Element::Beam => {
            let example = "section = { area = ..., inertia_z = ... }";
            let Some(SectionChoice::Shape(section)) = &given.section else {
                return Err(needs("section", example));
            };
            thickness = section.area;
            (beam(&key.at("section"), section, material, space)?, Unloading::Elastic)
        }
    };
    let is_solid = given.element == Element::Solid;
    let first_stage = given.from_stage.map_or(0, |stage| stage.saturating_sub(1));
    let band = if is_solid { material.band_law(given.plane)? } else { None };
    let point_cracks = material.point_law(given.plane, space.dimension()).filter(|_| is_solid);
    Ok(Part {
        band,
        kind,
        point_cracks,
        solid: Solid::new(material.elastic.moduli(given.plane), thickness),
        elastic: material.elastic,
        young: material.elastic.young(),
        density: material.density,
        crack: if is_solid && band.is_none() { material.crack_law()? } else { None },
        link_law: if is_solid {
            LinkLaw::elastic()
        } else {
            material.link_law(given.element, given.modes, unloading)?
        },
        scatter: material.scatter(),
        material: given.material.clone(),
        has_law,
        is_turning: is_turning(given, material.given.law),
        is_taken_over: has_law || first_stage > 0 || point_cracks.is_some() || band.is_some(),
        first_stage,
    })
}

pub(super) fn refuse_misplaced(key: &Key, given: &description::Part, space: Space) -> Result<(), InputError> {
    use Element::{Bar, Beam, Interface, Lattice, Solid};
    let keys: &[(&str, bool, &[Element])] = &[
        ("plane", given.plane.is_some(), &[Solid, Lattice]),
        ("thickness", given.thickness.is_some(), &[Solid, Lattice, Interface]),
        ("link", given.link.is_some(), &[Lattice]),
        ("mass", given.mass.is_some(), &[Lattice]),
        ("modes", given.modes.is_some(), &[Lattice, Beam]),
        ("area", given.area.is_some(), &[Bar]),
        ("strain", given.strain.is_some(), &[Solid, Bar]),
        ("fibre", given.fibre.is_some(), &[Solid]),
        ("section", given.section.is_some(), &[Beam]),
        ("kinematics", given.kinematics.is_some(), &[Beam]),
        ("hinge", given.hinge.is_some(), &[Beam]),
        ("mass_per_length", given.mass_per_length.is_some(), &[Beam]),
        ("from_stage", given.from_stage.is_some(), &[Solid, Interface, Bar]),
    ];
    for &(name, _, elements) in keys.iter().filter(|&&(_, is_given, _)| is_given) {
        if !elements.contains(&given.element) {
            let (article, element) =
                (if given.element == Interface { "an" } else { "a" }, given.element.name());
            return Err(key
                .at(name)
                .error(format!("`{name}` does not apply to {article} {element}; remove it")));
        }
        if space == Space::Solid && ["plane", "thickness"].contains(&name) {
            return Err(key.at(name).error(format!("`{name}` applies only to 2d models; remove it")));
        }
    }
    Ok(())
}

fn beam(
    key: &Key,
    given: &description::Section,
    material: &Material,
    space: Space,
) -> Result<Kind, InputError> {
    let checked = |name: &'static str, value: f64| positive(name, value).map_err(at(key));
    let out_of_plane = |name: &'static str, value: Option<f64>, is_needed: bool| match (space, value) {
        (Space::Plane, Some(_)) => {
            Err(key.at(name).error(format!("`{name}` applies only to 3d models; remove it")))
        }
        (Space::Solid, None) if is_needed => Err(key.at(name).error(format!("a beam in 3d needs `{name}`"))),
        _ => value.map(|value| checked(name, value)).transpose(),
    };
    let area = checked("area", given.area)?;
    let inertia = [
        out_of_plane("inertia_x", given.inertia_x, true)?.unwrap_or(0.0),
        out_of_plane("inertia_y", given.inertia_y, true)?.unwrap_or(0.0),
        checked("inertia_z", given.inertia_z)?,
    ];
    let moments = [
        out_of_plane("strength_x", given.strength_x, false)?,
        out_of_plane("strength_y", given.strength_y, false)?,
        given.strength_z.map(|moment| checked("strength_z", moment)).transpose()?,
    ];
    out_of_plane("z_axis", given.z_axis.as_ref().map(|_| 1.0), false)?;
    let up = given.z_axis.as_ref().map(|axis| vector(&key.at("z_axis"), axis, 3)).transpose()?;
    if up == Some(Vector::zeros()) {
        return Err(key.at("z_axis").error("this is no direction; give a vector across the beams"));
    }
    let shear_area = area * checked("shear_factor", given.shear_factor.unwrap_or(SHEAR_FACTOR))?;
    let levers = moments.map(|moment| Some(moment? / (area * material.strength()?)));
    Ok(Kind::Beam { section: Section { area, shear_area, inertia }, up, levers })
}

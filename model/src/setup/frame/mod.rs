//! A plane frame: beams with a kinematics, a section and a hinge each.

mod hinges;
mod layers;
mod sections;

use std::sync::Arc;

use indexmap::IndexMap;
use snapback_elements::beam::{HingeLaw, HingeMode, Kinematics, Place, Trigger};
use snapback_elements::{Solid, Strain};
use snapback_materials::section::SectionLaw;
use snapback_materials::tensor::Vector;
use snapback_materials::{Elastic, LinkLaw, positive};

use super::kinds::{SHEAR_FACTOR, refuse_misplaced};
use super::materials::{Material, at, find_material};
use crate::body::{Body, Kind, Part};
use crate::components::{Frame, FramePart};
use crate::description::{self, BulkLaw, Description, Element, SectionChoice, Space};
use crate::error::{InputError, Key, suggest};
use crate::network::check_length;
pub(super) use layers::check_layer_material;
use sections::Checked;

/// Beams with none of these keys are links, which serve networks of fibres, also in 3d.
pub(super) fn is_frame(description: &Description) -> bool {
    description.parts.iter().any(|part| {
        part.element == Element::Beam
            && (part.kinematics.is_some()
                || part.hinge.is_some()
                || part.mass_per_length.is_some()
                || matches!(part.section, Some(SectionChoice::Named(_))))
    })
}

/// Gathers a frame part by part.
pub(super) struct FrameSetup<'a> {
    description: &'a Description,
    sections: IndexMap<&'a str, Checked>,
    members: Vec<FramePart>,
}

impl<'a> FrameSetup<'a> {
    /// Checks every section, used or not.
    pub fn new(description: &'a Description) -> Result<Self, InputError> {
        if description.solver.hinges.is_some() && !is_frame(description) {
            return Err(Key::new("solver")
                .at("hinges")
                .error("no part has a `hinge` or a named `section`; remove it"));
        }
        Ok(Self { description, sections: sections::check_all(description)?, members: Vec::new() })
    }

    pub fn part(
        &mut self,
        key: &Key,
        given: &description::Part,
        materials: &IndexMap<&str, Material>,
    ) -> Result<Part, InputError> {
        let refuse = |name: &str, message: &str| Err(key.at(name).error(message));
        if self.description.space != Space::Plane {
            let message = "named sections, `kinematics`, `hinge` and `mass_per_length` are for plane frames; write space = \"2d\", or give beams only a `material` and section = { area = ... }";
            return refuse("element", message);
        }
        refuse_misplaced(key, given, Space::Plane)?;
        if given.modes.is_some() {
            return refuse("modes", "`modes` does not apply in a frame with sections or hinges; remove it");
        }
        if given.strain.is_some_and(|strain| strain != Strain::Small) {
            return refuse("strain", "the bars of a frame follow only small displacements; remove `strain`");
        }
        let is_bar = given.element == Element::Bar;
        let kinematics = if is_bar { Kinematics::Truss } else { given.kinematics.unwrap_or_default() };
        let section = match &given.section {
            Some(SectionChoice::Named(_)) if !given.material.is_empty() => {
                return refuse(
                    "material",
                    "a named section has all that a material would give; remove `material`",
                );
            }
            Some(SectionChoice::Named(name)) => {
                self.sections.get(name.as_str()).cloned().ok_or_else(|| {
                    key.at("section").error(format!(
                        "there is no section `{name}`; {}",
                        suggest(name, self.sections.keys().copied())
                    ))
                })?
            }
            _ => {
                let material = find_material(key, given, self.description)?;
                if material.law != BulkLaw::Elastic || material.crack.is_some() || material.thermal.is_some()
                {
                    return refuse(
                        "material",
                        "in a frame a material is \"elastic\", with no `crack` or `thermal`; give the part a named `section` to yield, or a `hinge` to break",
                    );
                }
                elastic_section(key, given, &materials[given.material.as_str()])?
            }
        };
        if kinematics.has_shear() && !section.has_shear {
            return refuse(
                "section",
                "this kinematics needs the section's `shear_stiffness`; add it, or write kinematics = \"euler-bernoulli\"",
            );
        }
        let hinge = hinges::hinge_law(&key.at("hinge"), given.hinge.as_ref(), &section)?;
        check_company(key, kinematics, &section.law, &hinge)?;
        let mass = given
            .mass_per_length
            .map(|mass| positive("mass_per_length", mass))
            .transpose()
            .map_err(at(key))?
            .or(section.mass);
        // The body wants a volume and a modulus of every part, though no frame is computed from them.
        let area = section.area.unwrap_or(1.0);
        let young = section.law.stiffness()[(0, 0)] / area;
        let elastic = Elastic::new(young, 0.0).map_err(|_| {
            key.at("section").error("the stiffness of this section is not a number; check its units")
        })?;
        self.members.push(FramePart {
            key: key.clone(),
            kinematics,
            section: section.law,
            hinge,
            mass,
            area: section.area,
        });
        Ok(Part {
            kind: Kind::Member,
            solid: Solid::new(elastic.moduli(None), area),
            elastic,
            young,
            density: mass.map(|mass| mass / area),
            crack: None,
            point_cracks: None,
            band: None,
            link_law: LinkLaw::elastic(),
            scatter: None,
            material: given.material.clone(),
            has_law: false,
            is_turning: kinematics == Kinematics::Reissner,
            is_taken_over: true,
            first_stage: 0,
        })
    }

    /// The body must have the parts that [`Self::part`] gave.
    pub fn finish(self, body: &mut Body) -> Result<(), InputError> {
        check_length(body)?;
        let mut warnings: Vec<String> =
            self.sections.values().filter_map(|section| section.warning.clone()).collect();
        if self.members.iter().any(|member| member.kinematics == Kinematics::LayeredEulerBernoulliComparison)
        {
            warnings.push("the kinematics \"layered-euler-bernoulli-comparison\" is defective: broken layers still carry stress. Use it only to compare with".to_owned());
        }
        let mut frame = Frame::new(body, self.members, self.description.solver.hinges.unwrap_or_default());
        let fitted =
            self.sections.iter().filter_map(|(&name, section)| Some((name.to_owned(), section.calibration?)));
        (frame.warnings, frame.calibrations) = (warnings, fitted.collect());
        let frame = Arc::new(frame);
        (0..body.cell_count()).try_for_each(|cell| check_size(body, &frame, cell))?;
        body.blueprints.push(Box::new(Arc::clone(&frame)));
        body.frame = Some(frame);
        Ok(())
    }
}

fn elastic_section(key: &Key, given: &description::Part, material: &Material) -> Result<Checked, InputError> {
    let (area, shear_factor, inertia) = match (&given.section, given.area) {
        (Some(SectionChoice::Shape(shape)), _) => {
            let key = key.at("section");
            if let Some((name, _)) = shape.keys_of_links().into_iter().find(|&(_, is_given)| is_given) {
                return Err(key.at(name).error(format!("`{name}` does not apply in a plane frame; remove it, and give the part a `hinge` to break")));
            }
            let checked = |name, value| positive(name, value).map_err(at(&key));
            let shear_factor = checked("shear_factor", shape.shear_factor.unwrap_or(SHEAR_FACTOR))?;
            (checked("area", shape.area)?, shear_factor, checked("inertia_z", shape.inertia_z)?)
        }
        // A bar never bends, so any inertia will do.
        (_, Some(area)) => (positive("area", area).map_err(at(key))?, 1.0, area * area),
        _ if given.element == Element::Bar => return Err(key.at("area").error("a bar needs its `area`")),
        _ => {
            return Err(key
                .at("section")
                .error("a beam needs a name in `sections`, or section = { area = ..., inertia_z = ... }"));
        }
    };
    let (young, shear) = (material.elastic.young(), material.elastic.shear());
    let law = SectionLaw::Elastic(Vector::new(young * area, shear * shear_factor * area, young * inertia));
    Ok(Checked {
        mass: material.density.map(|density| density * area),
        area: Some(area),
        ..Checked::new(law)
    })
}

fn check_company(
    key: &Key,
    kinematics: Kinematics,
    section: &SectionLaw,
    hinge: &HingeLaw,
) -> Result<(), InputError> {
    let has = |mode: HingeMode| hinge.modes[mode as usize].is_some();
    let mistake = match kinematics {
        Kinematics::LayeredEulerBernoulliComparison
            if section.layers().is_empty()
                || section.layers().iter().any(|layer| layer.law.closes())
                || HingeMode::ALL.into_iter().any(has) =>
        {
            Some((
                "kinematics",
                "this beam takes only a layered section whose cracks do not close, and of `hinge` only `at`; choose \"euler-bernoulli\"",
            ))
        }
        Kinematics::LayeredEulerBernoulliComparison => None,
        Kinematics::Truss if has(HingeMode::Shear) || has(HingeMode::Rotation) => {
            Some(("hinge", "a truss carries only an axial force, so only `axial` applies; remove the rest"))
        }
        _ if hinge.place.is_some() && !has(HingeMode::Rotation) => {
            Some(("hinge", "`at` places a jump of `rotation`; give one, or remove `at`"))
        }
        _ if hinge.place.is_some_and(|place| place != Place::Middle) && kinematics.points().len() == 1 => {
            Some((
                "hinge",
                "this beam has its one section in the middle, and so its hinge; remove `at`, or choose kinematics = \"cubic-timoshenko\"",
            ))
        }
        _ => None,
    };
    mistake.map_or(Ok(()), |(name, message)| Err(key.at(name).error(message)))
}

fn check_size(body: &Body, frame: &Frame, cell: usize) -> Result<(), InputError> {
    let beam = frame.beam(cell);
    let of_layers =
        beam.section.layers().iter().map(|layer| layer.law.admissible_length() / beam.layer_share());
    let mut limits = vec![("section", of_layers.fold(f64::INFINITY, f64::min))];
    for (mode, resistance) in HingeMode::ALL.into_iter().zip(beam.hinge.modes) {
        // With a strength that only the run finds, a fracture energy does not tell the slope yet.
        let known =
            resistance.filter(|resistance| resistance.trigger == Trigger::Force || resistance.keeps_slope);
        let place = beam.hinge.place.unwrap_or(Place::Middle);
        limits.extend(
            known.map(|resistance| {
                ("hinge", beam.admissible_length(mode, place, resistance.curve.strength()))
            }),
        );
    }
    match limits.into_iter().find(|&(_, limit)| beam.length >= limit) {
        Some((name, limit)) => Err(frame.member(cell).key.at(name).error(frame.too_long(body, cell, limit))),
        None => Ok(()),
    }
}

/// Viscosity needs to know the time of each step.
pub(super) fn check_stages(frame: &Frame, stages: &[description::Stage]) -> Result<(), InputError> {
    let is_viscous =
        frame.members.iter().flat_map(|member| member.section.layers()).any(|layer| layer.law.is_viscous());
    match stages.iter().position(|stage| stage.duration.is_none()).filter(|_| is_viscous) {
        Some(stage) => Err(Key::new("stages").at(stage).at("duration").error(
            "a layer has a `viscosity`, so every stage must be static and give its `duration`: the time in which its load factor changes by 1",
        )),
        None => Ok(()),
    }
}

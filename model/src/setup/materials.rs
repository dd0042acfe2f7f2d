//! The laws that a material gives to solids and to links.

use indexmap::IndexMap;
use snapback_elements::{CrackFormulation, CrackLaw};
use snapback_materials::{
    Elastic, LinkLaw, Orientation, ParameterError, Plane, Rankine, Softening, Unloading, positive,
};

use super::interfaces::check_material;
use super::law_keys::check_keys;
use super::law_solids::ply;
use crate::components::BandLaw;
use crate::description::{self, Crack, Description, Element, Formulation, Mode, Modes, Scatter, Tracking};
use crate::error::{InputError, Key, suggest};

/// With this the first link gives way in compression at 4.8 times the tensile strength, and a lattice as tough as
/// concrete carries twice that or more.
const INTERNAL_FRICTION: f64 = 1.0;
/// Strengths are cut off at three deviations, and must stay positive.
const LARGEST_DEVIATION: f64 = 0.3;

/// A material whose numbers have been checked.
pub(super) struct Material<'a> {
    key: Key,
    pub given: &'a description::Material,
    pub elastic: Elastic,
    pub density: Option<f64>,
    crack: Option<(&'a Crack, Softening)>,
}

pub(super) fn at(key: &Key) -> impl Fn(ParameterError) -> InputError {
    move |error| key.at(error.name).error(error.to_string())
}

/// With fibres it is the stiffness across them, which serves only as a scale.
fn isotropic(given: &description::Material) -> Result<Elastic, ParameterError> {
    match given.transverse_young {
        Some(young) => ply(given).and(Elastic::new(young, 0.0)),
        None => Elastic::new(given.young.unwrap_or(0.0), given.poisson.unwrap_or(0.0)),
    }
}

/// Checks every material, and returns those of cells.
pub(super) fn cell_materials(description: &Description) -> Result<IndexMap<&str, Material<'_>>, InputError> {
    let mut materials = IndexMap::new();
    for (name, given) in &description.materials {
        check_keys(&Key::new("materials").at(name), given)?;
        if given.law.is_of_interfaces() {
            check_material(name, given)?;
        } else if given.law.is_of_layers() {
            super::frame::check_layer_material(name, given)?;
        } else {
            if given.yield_stress.is_some() {
                super::bars::steel(given).map_err(at(&Key::new("materials").at(name)))?;
            }
            materials.insert(name.as_str(), Material::new(name, given)?);
        }
    }
    Ok(materials)
}

/// The material of the part at `key`, which must suit its element.
pub(super) fn find_material<'a>(
    key: &Key,
    part: &description::Part,
    description: &'a Description,
) -> Result<&'a description::Material, InputError> {
    let (key, name, materials) = (key.at("material"), &part.material, &description.materials);
    if name.is_empty() {
        return Err(key.error("the key `material` is missing; name one in `materials`"));
    }
    let material = materials.get(name).ok_or_else(|| {
        key.error(format!(
            "there is no material `{name}`; {}",
            suggest(name, materials.keys().map(String::as_str))
        ))
    })?;
    match (part.element == Element::Interface, material.law.is_of_interfaces()) {
        (true, false) => Err(key.error(format!(
            "the material `{name}` is one of cells; give an interface its own, such as {{ law = \"cohesive\", strength = \
             ..., fracture_energy = ... }}"
        ))),
        (false, true) => Err(key.error(format!(
            "the material `{name}` is one of interfaces; name another, or write element = \"interface\""
        ))),
        _ if material.law.is_of_layers() => Err(key.error(format!(
            "the material `{name}` is one of layers; name it in the `layers` of a section, and give the part that `section`"
        ))),
        _ => Ok(material),
    }
}

impl<'a> Material<'a> {
    fn new(name: &str, given: &'a description::Material) -> Result<Self, InputError> {
        let key = Key::new("materials").at(name);
        let softening = |crack: &'a Crack| {
            let key = key.at("crack");
            if let Some(Scatter { deviation, .. }) = crack.scatter
                && !(0.0..=LARGEST_DEVIATION).contains(&deviation)
            {
                return Err(key.at("scatter").at("deviation").error(format!(
                    "`deviation` is {deviation}, but it is a share of the strength, from 0 to {LARGEST_DEVIATION}"
                )));
            }
            Ok((crack, super::softening::softening(crack, &key)?))
        };
        Ok(Self {
            given,
            elastic: isotropic(given).map_err(at(&key))?,
            density: given
                .density
                .map(|density| positive("density", density))
                .transpose()
                .map_err(at(&key))?,
            crack: given.crack.as_ref().map(softening).transpose()?,
            key,
        })
    }

    pub fn strength(&self) -> Option<f64> {
        self.crack.map(|(_, softening)| softening.strength())
    }

    pub fn scatter(&self) -> Option<Scatter> {
        self.crack.and_then(|(given, _)| given.scatter)
    }

    /// The law of a solid with a crack at each quadrature point.
    pub fn point_law(&self, plane: Option<Plane>, dimension: usize) -> Option<Rankine> {
        let (given, softening) = self.crack?;
        let orientation = match given.formulation? {
            Formulation::Rotating => Orientation::Rotating,
            Formulation::Fixed => Orientation::Fixed,
            _ => return None,
        };
        Some(Rankine::new(softening, orientation, self.elastic.moduli(plane), dimension))
    }

    /// The table and the curve of cracks with linear jumps.
    pub fn linear_jump(&self) -> Option<(&'a Crack, Softening)> {
        self.crack.filter(|(given, _)| given.formulation == Some(Formulation::LinearJump))
    }

    /// The law of cracks in a solid, unless they have linear jumps.
    pub fn crack_law(&self) -> Result<Option<CrackLaw>, InputError> {
        let Some((given, softening)) = self.crack else { return Ok(None) };
        self.refuse(
            "a solid",
            [
                ("shear", given.shear.is_some()),
                ("compression", given.compression.is_some()),
                ("internal_friction", given.internal_friction.is_some()),
                ("unloading", given.unloading.is_some()),
            ],
        )?;
        let key = self.key.at("crack");
        if self.linear_jump().is_none() {
            self.refuse("a crack without formulation = \"linear-jump\"", given.keys_of_linear_jumps())?;
        }
        let formulation = match given.formulation.unwrap_or_default() {
            Formulation::Symmetric => CrackFormulation::Symmetric,
            Formulation::Unsymmetric => CrackFormulation::Unsymmetric,
            Formulation::Rotating | Formulation::Fixed => {
                let keys = [
                    ("shear_ratio", given.shear_ratio.is_some()),
                    ("friction", given.friction.is_some()),
                    ("tracking", given.tracking.is_some()),
                ];
                return self.refuse("cracks at quadrature points", keys).map(|()| None);
            }
            Formulation::LinearJump => {
                let keys = [
                    ("shear_ratio", given.shear_ratio.is_some()),
                    ("friction", given.friction.is_some()),
                    ("tracking", given.tracking.is_some()),
                    ("scatter", given.scatter.is_some()),
                ];
                return self.refuse("formulation = \"linear-jump\"", keys).map(|()| None);
            }
        };
        let friction = given.friction.unwrap_or(0.0);
        if friction > 0.0 && formulation != CrackFormulation::Unsymmetric {
            return Err(key.at("friction").error(
                "friction needs the true pressure on the crack, which only one formulation has; add \
                 formulation = \"unsymmetric\"",
            ));
        }
        CrackLaw::new(formulation, softening, given.shear_ratio.unwrap_or(1.0), friction)
            .map(|law| Some(if given.tracking == Some(Tracking::None) { law.untracked() } else { law }))
            .map_err(at(&key))
    }

    /// The law of bands in a solid.
    pub fn band_law(&self, plane: Option<Plane>) -> Result<Option<BandLaw>, InputError> {
        let Some((given @ Crack { band: Some(band), .. }, softening)) = self.crack else { return Ok(None) };
        self.refuse(
            "a band",
            [
                ("shear_ratio", given.shear_ratio.is_some()),
                ("friction", given.friction.is_some()),
                ("tracking", given.tracking.is_some()),
            ],
        )?;
        if !matches!(given.formulation, None | Some(Formulation::Symmetric | Formulation::Unsymmetric)) {
            let message = "a band is \"symmetric\" or \"unsymmetric\"; choose one of those, or remove `band`";
            return Err(self.key.at("crack").at("formulation").error(message));
        }
        // What a crack in a solid refuses, a band does too.
        self.crack_law()?;
        super::bands::band_law(&self.key.at("crack"), (given, band), (self.elastic, plane), softening)
            .map(Some)
    }

    /// The law of the links of an element, which unload as `usual` unless the material says otherwise.
    pub fn link_law(
        &self,
        element: Element,
        modes: Option<Modes>,
        usual: Unloading,
    ) -> Result<LinkLaw, InputError> {
        let Some((given, tension)) = self.crack else { return Ok(LinkLaw::elastic()) };
        let (key, is_bar) = (self.key.at("crack"), element == Element::Bar);
        let is_mixed =
            element == Element::Lattice && given.shear.is_none() && modes != Some(Modes::Uncoupled);
        self.refuse(
            &format!("a {}", element.name()),
            [
                ("band", given.band.is_some()),
                ("formulation", given.formulation.is_some()),
                ("friction", given.friction.is_some()),
                ("tracking", given.tracking.is_some()),
                ("shear", is_bar && given.shear.is_some()),
                ("shear_ratio", is_bar && given.shear_ratio.is_some()),
                ("compression", element == Element::Beam && given.compression.is_some()),
            ],
        )?;
        self.refuse(&format!("a {}", element.name()), given.keys_of_linear_jumps())?;
        self.refuse(
            "links whose modes soften on their own",
            [
                ("internal_friction", !is_mixed && given.internal_friction.is_some()),
                ("shear_ratio", given.shear.is_some() && given.shear_ratio.is_some()),
            ],
        )?;
        let mode = |name: &str, mode: Option<Mode>| {
            let softening = |mode: Mode| tension.rescaled(mode.strength, mode.fracture_energy);
            mode.map(softening).transpose().map_err(at(&key.at(name)))
        };
        let ratio = positive("shear_ratio", given.shear_ratio.unwrap_or(1.0)).map_err(at(&key))?;
        let shear = mode("shear", given.shear)?.unwrap_or(tension.strengthened(ratio));
        // A beam that has parted would otherwise go on carrying shear and bending, and never let go.
        let coupled = modes.map_or(element == Element::Beam, |modes| modes == Modes::Coupled);
        let unloading = given.unloading.unwrap_or(usual);
        let law = match element {
            _ if is_mixed => {
                let friction = given.internal_friction.unwrap_or(INTERNAL_FRICTION);
                LinkLaw::mixed(tension, ratio, friction, unloading).map_err(at(&key))?
            }
            Element::Beam if coupled && given.shear.is_none() => {
                LinkLaw::section(tension, ratio, unloading).map_err(at(&key))?
            }
            Element::Beam => LinkLaw::resultants(tension, shear, coupled, unloading),
            _ => LinkLaw::modes(tension, shear, coupled, unloading),
        };
        Ok(match mode("compression", given.compression)? {
            Some(compression) => law.with_compression(compression).expect("a beam has been refused"),
            None => law,
        })
    }

    /// Refuses the first key of `crack` that is marked.
    fn refuse<const N: usize>(&self, user: &str, keys: [(&str, bool); N]) -> Result<(), InputError> {
        let Some((name, _)) = keys.into_iter().find(|&(_, is_misplaced)| is_misplaced) else { return Ok(()) };
        Err(self.key.at("crack").at(name).error(format!("`{name}` does not apply to {user}; remove it")))
    }
}

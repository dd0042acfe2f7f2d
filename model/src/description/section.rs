//! The sections and hinges of plane frames.

use std::fmt;

use schemars::JsonSchema;
use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use snapback_elements::beam::Place;
use snapback_materials::SofteningCurve;
use snapback_materials::section::{HardeningRule, MacroelementSurface};

use super::Section;

/// A name in `sections`, or the shape of an elastic section.
#[derive(Debug, Clone, JsonSchema)]
#[serde(untagged)]
pub(crate) enum SectionChoice {
    Named(String),
    Shape(Section),
}

// By hand, since a derived choice between two forms cannot say which key of the table is wrong.
impl<'de> Deserialize<'de> for SectionChoice {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either;
        impl<'de> Visitor<'de> for Either {
            type Value = SectionChoice;

            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter
                    .write_str("a name in `sections`, or a table such as { area = ..., inertia_z = ... }")
            }

            fn visit_str<E>(self, name: &str) -> Result<Self::Value, E> {
                Ok(SectionChoice::Named(name.to_owned()))
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
                Section::deserialize(MapAccessDeserializer::new(map)).map(SectionChoice::Shape)
            }
        }
        deserializer.deserialize_any(Either)
    }
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FrameSection {
    /// How its forces follow from its strains.
    pub law: SectionKind,
    /// The axial force per strain, EA.
    pub axial_stiffness: Option<f64>,
    /// The shear force per shear strain, kGA. Only Timoshenko's and Reissner's beams need it.
    pub shear_stiffness: Option<f64>,
    /// The moment per curvature, EI.
    pub bending_stiffness: Option<f64>,
    /// For "trilinear", with `cracked_hardening`: the moment at which the elastic line ends. Default: `yield_moment`.
    pub cracking_moment: Option<f64>,
    /// For "trilinear": the rise of the moment per plastic curvature, from cracking to yield.
    pub cracked_hardening: Option<f64>,
    /// For "trilinear" and "interaction": the moment at which it yields.
    pub yield_moment: Option<f64>,
    /// For "trilinear": the rise of the moment per plastic curvature, after yield. Default: 0.
    pub hardening: Option<f64>,
    /// For "interaction": the axial force at which it yields.
    pub yield_axial_force: Option<f64>,
    /// For "interaction": the shear force at which it yields.
    pub yield_shear_force: Option<f64>,
    /// For "interaction": each plastic modulus over the elastic one. Default: 0.
    pub hardening_ratio: Option<f64>,
    /// For "interaction": how it hardens. Default: "isotropic".
    pub hardening_rule: Option<HardeningRule>,
    /// For "macroelement": the strength in tension.
    pub tensile_capacity: Option<f64>,
    /// For "macroelement": the strength in compression, above 0.
    pub compressive_capacity: Option<f64>,
    /// For "macroelement", instead of those two: what they are worked out from.
    pub identify: Option<Identification>,
    /// For "macroelement": the strength in pure shear.
    pub shear_capacity: Option<f64>,
    /// For "macroelement": the largest moment of its diagram of axial force and moment.
    pub moment_capacity: Option<f64>,
    /// For "macroelement": the elastic share of the axial, shear and bending capacity. Default: 0.5 each.
    pub elastic_shares: Option<[f64; 3]>,
    /// For "macroelement": how fast they near 1, per plastic strain, with curvature in 1/m. Default: [500, 250, 250].
    pub hardening_rates: Option<[f64; 3]>,
    /// For "macroelement": the model's unit of length.
    pub length_unit: Option<LengthUnit>,
    /// For "macroelement": its shape. Default: "symmetric".
    pub surface: Option<MacroelementSurface>,
    /// For "macroelement" under cycles of one sign: the three stiffnesses of the steel alone.
    pub steel_stiffness: Option<[f64; 3]>,
    /// For "macroelement" under alternating cycles: the share of its stiffness that is left in the end.
    pub least_stiffness_share: Option<f64>,
    /// With that: the factor on the squared plastic strain in the exponent, with curvature in 1/m.
    pub degradation_rate: Option<f64>,
    /// For "layered": its concrete and its bars.
    pub layers: Option<Vec<Layers>>,
    /// For "layered": the share of each layer's area that resists shear. Default: 5/6.
    pub shear_factor: Option<f64>,
    /// For "calibrated": the name of a layered section.
    pub from: Option<String>,
    /// For "calibrated": the axial force at which it is bent, negative in compression. Default: 0.
    pub axial_force: Option<f64>,
    /// For "calibrated": the length of the layered element that is bent.
    pub length: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SectionKind {
    /// Linear.
    Elastic,
    /// A moment that is elastic, cracked, then yielding.
    Trilinear,
    /// Steel that yields under axial force, shear and bending together.
    Interaction,
    /// Reinforced concrete that yields under all three, and loses stiffness in cycles.
    Macroelement,
    /// Layers of concrete and steel, each of which can break.
    Layered,
    /// Trilinear, with a hinge, both fitted to a layered section.
    Calibrated,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Identification {
    /// The area of the concrete.
    pub concrete_area: f64,
    /// Its strength in compression, above 0.
    pub concrete_strength: f64,
    /// The strain at which it crushes, above 0.
    pub crushing_strain: f64,
    /// The area of all bars.
    pub steel_area: f64,
    /// Their Young's modulus.
    pub steel_young: f64,
    /// Their yield stress.
    pub yield_stress: f64,
    /// Their strength.
    pub steel_strength: f64,
}

/// A rectangle cut into equal layers, or one layer with an `area`.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Layers {
    /// A material with the law "concrete-layer", "steel-layer" or "elastic".
    pub material: String,
    /// From the beam's axis to its middle, towards the beam's left. Default: 0.
    pub offset: Option<f64>,
    /// Of one layer, such as a row of bars.
    pub area: Option<f64>,
    /// Of a rectangle, out of the plane.
    pub width: Option<f64>,
    /// Of a rectangle, in the plane.
    pub depth: Option<f64>,
    /// The layers of a rectangle. Default: 10.
    pub count: Option<usize>,
}

/// How a layer breaks under stress of one sign.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LayerJump {
    /// The stress at which its jump begins, above 0.
    pub strength: f64,
    /// The energy per area that the jump takes.
    pub fracture_energy: Option<f64>,
    /// Instead of that: the change of the stress per jump, below 0.
    pub softening_modulus: Option<f64>,
    /// The stress per speed of the jump. It needs a `duration` in every stage. Default: 0.
    pub viscosity: Option<f64>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Hinges {
    /// A jump of the rotation, under a moment.
    pub rotation: Option<HingeTable>,
    /// A jump of the deflection, under shear.
    pub shear: Option<HingeTable>,
    /// A jump along the axis, under tension or compression.
    pub axial: Option<HingeTable>,
    /// Where in an element a jump of rotation goes. Default: the end with the larger moment, or else the middle.
    pub at: Option<Place>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct HingeTable {
    /// The force or moment at which it opens.
    pub strength: Option<f64>,
    /// For a rotation, instead of `strength`: the curvature at which it opens.
    pub curvature: Option<f64>,
    /// For a rotation, instead of both: what that curvature is estimated from.
    pub rotation_capacity: Option<RotationCapacity>,
    /// The shape of the force against the jump. Default: "linear".
    pub softening: Option<SofteningCurve>,
    /// The energy that the whole hinge takes.
    pub fracture_energy: Option<f64>,
    /// Instead of that: the first change of the force per jump, below 0. Default with `rotation_capacity`: -0.07 EI / 1 m.
    pub softening_modulus: Option<f64>,
}

/// The data of an empirical formula for rectangular concrete members.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct RotationCapacity {
    /// The length of the member, not of its elements.
    pub member_length: f64,
    /// The depth of the section.
    pub depth: f64,
    /// The model's unit of length.
    pub length_unit: LengthUnit,
    /// The yield force of the bars in tension, over the crushing force of the concrete.
    pub steel_ratio: f64,
    /// The area of a stirrup's legs over width times spacing, in percent.
    pub confinement_percent: f64,
    /// The compression over the crushing force of the concrete, above 0.
    pub axial_ratio: f64,
    /// The strength of the concrete, in `stress_unit`.
    pub concrete_strength: f64,
    /// The unit of `concrete_strength`.
    pub stress_unit: StressUnit,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum LengthUnit {
    M,
    Cm,
    Mm,
    In,
    Ft,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
pub(crate) enum StressUnit {
    Pa,
    #[serde(rename = "kPa")]
    KPa,
    MPa,
    #[serde(rename = "psi")]
    Psi,
    #[serde(rename = "ksi")]
    Ksi,
}

/// Which of several hinges that reach their limits together are let open.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Opening {
    /// One, and then only those that are still overloaded.
    #[default]
    OneAtATime,
    /// All.
    Together,
}

impl LengthUnit {
    /// How many of it make a metre.
    pub fn per_metre(self) -> f64 {
        [1.0, 100.0, 1000.0, 1.0 / 0.0254, 1.0 / 0.3048][self as usize]
    }
}

impl StressUnit {
    pub fn in_ksi(self) -> f64 {
        const PASCALS_PER_KSI: f64 = 6.894_757_293_168e6;
        [1.0 / PASCALS_PER_KSI, 1e3 / PASCALS_PER_KSI, 1e6 / PASCALS_PER_KSI, 1e-3, 1.0][self as usize]
    }
}

//! Materials.

use schemars::JsonSchema;
use serde::Deserialize;
use snapback_materials::{SofteningCurve, Unloading};

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Material {
    /// The law of the bulk, or of an interface.
    pub law: BulkLaw,
    /// Young's modulus, above 0. With fibres, that along them.
    pub young: Option<f64>,
    /// Poisson's ratio, above -1 and below 0.5. With fibres, the contraction across them per stretch along them.
    pub poisson: Option<f64>,
    /// With fibres: Young's modulus across them.
    pub transverse_young: Option<f64>,
    /// With fibres: Poisson's ratio in the plane across them.
    pub transverse_poisson: Option<f64>,
    /// With fibres: the shear modulus of planes that hold them.
    pub shear_modulus: Option<f64>,
    /// Mass per volume. Needed for `gravity` and for stages in time.
    pub density: Option<f64>,
    /// How the material cracks. Without it, it never does.
    pub crack: Option<Crack>,
    /// For the law "isotropic-damage": the equivalent strain at which damage begins, above 0.
    pub damage_threshold: Option<f64>,
    /// For the law "isotropic-damage": the stiffness is exp(-`damage_rate` x the strain beyond the threshold) of the first.
    pub damage_rate: Option<f64>,
    /// For the law "elastic-plastic": the stress at which it begins to yield, above 0.
    pub yield_stress: Option<f64>,
    /// For the law "elastic-plastic": the rise of the yield stress per plastic strain. Default: 0.
    pub hardening: Option<f64>,
    /// For bars with logarithmic strain: gives them a temperature. Needs `density`.
    pub thermal: Option<super::Thermal>,
    /// For "concrete-layer": how it cracks.
    pub tension: Option<super::LayerJump>,
    /// For "concrete-layer": how it crushes.
    pub compression: Option<super::LayerJump>,
    /// For "concrete-layer", with `hardening`: the compression at which damage begins. Default: it never does.
    pub elastic_limit: Option<f64>,
    /// For "concrete-layer": whether a crack closes and carries pressure again, as cycles need. Default: `false`.
    pub closes: Option<bool>,
    /// For "steel-layer": how it breaks. Default: it never does.
    pub rupture: Option<super::LayerJump>,
    /// For cohesive interfaces: the strength in tension, above 0.
    pub strength: Option<f64>,
    /// For cohesive interfaces: the energy per area that opening takes, above 0.
    pub fracture_energy: Option<f64>,
    /// For cohesive interfaces: the strength in shear. Default: `strength`.
    pub shear_strength: Option<f64>,
    /// For cohesive interfaces: the energy per area that sliding takes. Default: `fracture_energy`.
    pub shear_fracture_energy: Option<f64>,
    /// For the law "cohesive": the shape of the traction after its peak. Default: "linear", which is the bilinear law.
    pub softening: Option<SofteningCurve>,
    /// For the law "cohesive" with bilinear softening: as in `crack`.
    pub knee: Option<[f64; 2]>,
    /// For the law "cohesive" with tabulated softening: as in `crack`.
    #[schemars(extend("type" = ["array", "string"]))]
    pub points: Option<Vec<[f64; 2]>>,
    /// For the law "cohesive": Benzeggagh and Kenane's exponent on the share of shear, 1 or more. Default: 1.
    pub mixing_exponent: Option<f64>,
    /// For interfaces: the traction per opening while whole. Default: far stiffer than the cells beside it.
    pub normal_stiffness: Option<f64>,
    /// For interfaces: the traction per slip while whole. Default: far stiffer than the cells beside it.
    pub shear_stiffness: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum BulkLaw {
    /// Isotropic and linear, at small strain.
    Elastic,
    /// Isotropic and linear in Green's strain, for large rotations.
    SaintVenant,
    /// Linear, and the same in all directions across the part's `fibre`.
    TransverselyIsotropic,
    /// Isotropic, with a stiffness that decays as the positive principal strains grow.
    IsotropicDamage,
    /// For bars: plastic, with linear hardening, which is kinematic inside a solid and isotropic in a truss.
    ElasticPlastic,
    /// For layered sections: damage in compression, then a jump that cracks or crushes.
    ConcreteLayer,
    /// For layered sections: plastic, with linear isotropic hardening, then a jump.
    SteelLayer,
    /// For interfaces: elastic up to the strength, then mixed-mode damage along the curve `softening`.
    Cohesive,
    /// For interfaces: mixed-mode damage that rises smoothly to the strength, and decays exponentially.
    ExponentialCohesive,
    /// For interfaces: linear springs that never break.
    ElasticInterface,
    /// For interfaces: a crack that is there from the start, and carries only pressure.
    Contact,
}

impl BulkLaw {
    pub fn is_of_layers(self) -> bool {
        matches!(self, Self::ConcreteLayer | Self::SteelLayer)
    }

    pub fn is_of_interfaces(self) -> bool {
        matches!(self, Self::Cohesive | Self::ExponentialCohesive | Self::ElasticInterface | Self::Contact)
    }
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Crack {
    /// The shape of the traction against the opening.
    pub softening: SofteningCurve,
    /// The tensile strength, above 0. Only tabulated softening has a default: its first traction.
    pub strength: Option<f64>,
    /// The energy per area of a fully open crack, above 0. Only tabulated softening has a default: its area.
    pub fracture_energy: Option<f64>,
    /// For bilinear softening: `[opening, traction]` where the lines meet. Default: 0.8 `fracture_energy` /
    /// `strength`, and a third of `strength`.
    pub knee: Option<[f64; 2]>,
    /// For tabulated softening: `[[opening, traction], ...]` from no opening to no traction, or a CSV file of them.
    #[schemars(extend("type" = ["array", "string"]))]
    pub points: Option<Vec<[f64; 2]>>,
    /// For solids: how stress and traction are balanced. Default: "symmetric".
    pub formulation: Option<Formulation>,
    /// The strength in pure shear over that in tension. Default: 1.
    pub shear_ratio: Option<f64>,
    /// For solids: Coulomb's coefficient of the closed crack. Needs the unsymmetric formulation. Default: 0.
    pub friction: Option<f64>,
    /// For solids: how a crack passes from cell to cell. Default: "level-set".
    pub tracking: Option<Tracking>,
    /// For solids: fails in a thin band with a stress-strain law, instead of a crack with a traction law.
    pub band: Option<super::Band>,
    /// A random strength for each cell or link.
    pub scatter: Option<Scatter>,
    /// For lattices and beams: lets shear soften on its own.
    pub shear: Option<Mode>,
    /// For lattices and bars: lets them crush.
    pub compression: Option<Mode>,
    /// For lattices without `shear`: the strength in shear that each unit of pressure adds. Default: 1.
    pub internal_friction: Option<f64>,
    /// For links: what happens to a jump when its load is taken off.
    pub unloading: Option<Unloading>,
    /// For linear jumps: how shear softens. Default: "isotropic".
    pub damage: Option<Damage>,
    /// For linear jumps: the traction per opening of a whole or closed crack. Default: stiff enough not to matter.
    pub normal_stiffness: Option<f64>,
    /// For linear jumps: the traction per sliding of a whole crack. Default: `normal_stiffness`, or under
    /// non-isotropic damage 10 `strength`² / `fracture_energy`.
    pub shear_stiffness: Option<f64>,
    /// For isotropic damage: how much sliding counts as opening. Default: `strength` over the cohesion, or else 0.
    pub sliding_weight: Option<f64>,
    /// For non-isotropic damage: how the shear stiffness falls. Default: to 1% at `fracture_energy` / `strength`.
    pub shear_retention: Option<ShearRetention>,
    /// For linear jumps, with `friction_angle`: the shear that starts a crack on a plane without normal stress.
    pub cohesion: Option<f64>,
    /// For linear jumps, with `cohesion`: the angle of internal friction, in degrees.
    pub friction_angle: Option<f64>,
    /// For linear jumps, instead of those two: the uniaxial compression that starts a crack.
    pub compressive_strength: Option<f64>,
    /// For linear jumps: the share of the strength at which a crack enters a cell, still shut. Default: 0.6.
    pub insertion: Option<f64>,
    /// For linear jumps: the only cracks of the material, each a list of points `[x, y]`.
    pub paths: Option<Vec<Vec<Vec<f64>>>>,
}

impl Crack {
    /// The keys that only linear jumps have, each with whether it is given.
    pub fn keys_of_linear_jumps(&self) -> [(&'static str, bool); 10] {
        [
            ("damage", self.damage.is_some()),
            ("normal_stiffness", self.normal_stiffness.is_some()),
            ("shear_stiffness", self.shear_stiffness.is_some()),
            ("sliding_weight", self.sliding_weight.is_some()),
            ("shear_retention", self.shear_retention.is_some()),
            ("cohesion", self.cohesion.is_some()),
            ("friction_angle", self.friction_angle.is_some()),
            ("compressive_strength", self.compressive_strength.is_some()),
            ("insertion", self.insertion.is_some()),
            ("paths", self.paths.is_some()),
        ]
    }
}

/// How the shear of a linear jump softens.
#[derive(Debug, Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Damage {
    /// By the same share as opening does.
    #[default]
    Isotropic,
    /// Exponentially with the opening, as `shear_retention` says.
    NonIsotropic,
}

/// One point of the exponential fall of a crack's shear stiffness.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ShearRetention {
    /// The share of `shear_stiffness` that is left: above 0, at most 1.
    pub share: f64,
    /// The opening at which it is, above 0.
    pub opening: f64,
}

/// How a solid holds a crack.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Formulation {
    /// A jump in each cell, balanced by virtual work: conserves energy, and has a symmetric tangent.
    #[default]
    Symmetric,
    /// A jump in each cell, balanced by traction continuity: exact under any uniform stress, so it can carry friction.
    Unsymmetric,
    /// A crack at each quadrature point, which stays across the largest principal stress.
    Rotating,
    /// A crack at each quadrature point, which keeps its first direction and carries no shear.
    Fixed,
    /// In 2d: a jump that is linear in each cell, on nodes that neighbouring cells share.
    LinearJump,
}

/// A way for a link to break other than in tension.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Mode {
    /// The stress at which it begins, above 0.
    pub strength: f64,
    /// The energy per area that it takes, above 0.
    pub fracture_energy: f64,
}

/// A random strength for each element.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Scatter {
    /// The standard deviation as a share of `strength`, at most 0.3.
    pub deviation: f64,
    /// Chooses among the possible strengths. Default: 1.
    pub seed: Option<u64>,
}

/// How a crack in a solid passes from cell to cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Tracking {
    /// Each crack is one continuous surface.
    LevelSet,
    /// Each cell cracks by itself, so that cracks can branch.
    None,
}

//! Stages and their loads.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Branches, Buckling, Dof, Initial, Locate, MassMatrix, Path};

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stage {
    /// Multiplied by the stage's load factor, and added to the loads that the stage before left.
    #[serde(default)]
    pub loads: Vec<Load>,
    /// Where the stage ends. Default: at a load factor of 1.
    pub until: Option<Until>,
    /// Instead of `until`: the load factors at which the loading turns, and last the one at which it ends.
    pub cycles: Option<Vec<f64>>,
    /// How the stage is stepped through. Default: "auto".
    #[serde(default)]
    pub control: Control,
    /// With `control = "load"`, `"monitor"` or `"implex"`: the number of equal steps.
    pub steps: Option<usize>,
    /// With `control = "sequentially-linear"`: the share of the strength that a tooth takes. Default: 0.05.
    pub tooth: Option<f64>,
    /// Locates and classifies the limit points and bifurcations on the path.
    #[serde(default)]
    pub critical_points: bool,
    /// With `critical_points`: how they are found. Default: "extended-system".
    pub locate: Option<Locate>,
    /// With `critical_points`: traces the branches that leave the bifurcations.
    pub branches: Option<Branches>,
    /// Estimates the buckling loads from the start of the stage.
    pub buckling: Option<Buckling>,
    /// With a named control such as "riks": its predictor, corrector and steps.
    pub path: Option<Path>,
    /// In a static stage, for viscosity and heat: the time in which the load factor changes by 1.
    pub duration: Option<f64>,
    /// In time: the longest step. Default: automatic.
    pub time_step: Option<f64>,
    /// For "hht": from -1/3, which damps most, to 0. Default: -0.1.
    pub alpha: Option<f64>,
    /// In time: the mass matrix. Default: "consistent", but "explicit" always lumps it.
    pub mass: Option<MassMatrix>,
    /// In time: velocities and displacements at the start of the stage.
    #[serde(default)]
    pub initial: Vec<Initial>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Control {
    /// Follows the equilibrium path through peaks and snap-back, in steps of its own choice.
    #[default]
    Auto,
    /// Equal steps of the load factor.
    Load,
    /// Linear solves only: cracks soften by teeth, and each step breaks the most critical one.
    SequentiallyLinear,
    /// For solids: equal steps of the monitor in `until`, such as the opening of a crack's mouth.
    Monitor,
    /// For bands: one linear solve a step, with extrapolated damage or flow. Picks its own steps unless given `steps`.
    Implex,
    /// Arc length, with corrections in the plane across the predictor.
    Riks,
    /// Arc length, with each correction across the step so far.
    UpdatedPlane,
    /// Arc length in displacements and load factor, kept exactly.
    Spherical,
    /// Arc length in displacements, kept exactly.
    Cylindrical,
    /// Steps of whichever unknown moves most.
    Variable,
    /// Arc length, with each correction the shortest one.
    OrthogonalTrajectory,
    /// Arc length, with a residual that does no work on the step.
    OrthogonalResidual,
    /// Arc length, with the load factor that leaves the least residual.
    MinimalResidual,
    /// Steps of the work of the loads.
    ConstantWork,
    /// Steps of a monitor of displacements, such as an opening.
    MonitorIncrement,
    /// Steps of the largest growth of strain at a point that can be damaged.
    LargestStrain,
    /// Steps of the largest excess of a point's equivalent strain over its limit.
    LargestOverload,
    /// Steps of the largest growth of a point's history variable.
    LargestHistory,
    /// Steps of the largest growth of a point's damage.
    LargestDamage,
    /// Steps of the history variable, integrated over the body.
    TotalHistory,
    /// The same, weighted by the stiffness that each point has left.
    WeightedHistory,
    /// Steps of the energy that the material points dissipate.
    LocalDissipation,
    /// Steps of the energy that the load curve releases.
    GlobalDissipation,
    /// In time, implicit, without damping.
    Newmark,
    /// In time, implicit, damping the highest frequencies.
    Hht,
    /// In time, by central differences.
    Explicit,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Until {
    /// The load factor first reaches this positive value.
    pub load_factor: Option<f64>,
    /// This monitor first gets to the value of `reaches`.
    pub monitor: Option<String>,
    /// The value that `monitor` must reach.
    pub reaches: Option<f64>,
    /// The duration of a stage in time.
    pub time: Option<f64>,
    /// The load has fallen by this share of its peak: above 0, at most 1.
    pub load_drop: Option<f64>,
    /// This many steps have been taken.
    pub steps: Option<usize>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Load {
    /// A set. For `gravity` or `ground_acceleration` alone the default is `all`.
    pub on: Option<String>,
    /// A prescribed displacement of every node along x.
    pub ux: Option<f64>,
    /// A prescribed displacement of every node along y.
    pub uy: Option<f64>,
    /// A prescribed displacement of every node along z.
    pub uz: Option<f64>,
    /// A prescribed rotation of every node about x.
    pub rx: Option<f64>,
    /// A prescribed rotation of every node about y.
    pub ry: Option<f64>,
    /// A prescribed rotation of every node about z.
    pub rz: Option<f64>,
    /// In a stage in time: a prescribed velocity of every node along x.
    pub vx: Option<f64>,
    /// In a stage in time: a prescribed velocity of every node along y.
    pub vy: Option<f64>,
    /// In a stage in time: a prescribed velocity of every node along z.
    pub vz: Option<f64>,
    /// The total force on the set along x.
    pub fx: Option<f64>,
    /// The total force on the set along y.
    pub fy: Option<f64>,
    /// The total force on the set along z.
    pub fz: Option<f64>,
    /// The total moment on the set about x.
    pub mx: Option<f64>,
    /// The total moment on the set about y.
    pub my: Option<f64>,
    /// The total moment on the set about z.
    pub mz: Option<f64>,
    /// Force per area on boundary faces, positive inwards.
    pub pressure: Option<f64>,
    /// Whether `pressure` turns and stretches with the faces of a solid with large rotations. Default: `false`.
    pub follows: Option<bool>,
    /// The pressure of a liquid on boundary faces.
    pub hydrostatic: Option<Hydrostatic>,
    /// A vector of force per area on faces.
    pub traction: Option<Vec<f64>>,
    /// A vector of acceleration on the set's cells, whose material needs a `density`.
    pub gravity: Option<Vec<f64>>,
    /// A vector of force per length on the set's bars and beams.
    pub line_load: Option<Vec<f64>>,
    /// A vector of acceleration of all supports. Motions are then relative to them.
    pub ground_acceleration: Option<Vec<f64>>,
    /// The temperature, in kelvin, that every node reaches at a load factor of 1.
    pub temperature: Option<f64>,
    /// The total heat per time that the set is given.
    pub heat: Option<f64>,
    /// In time: the factor on the load, as `[[time, factor], ...]` or as the name of a CSV file.
    // The reader of the file puts the table in place of a name.
    #[schemars(extend("type" = ["array", "string"]))]
    pub history: Option<Vec<[f64; 2]>>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Hydrostatic {
    /// The liquid's weight per volume, above 0.
    pub weight: f64,
    /// The height of its surface, along `up`.
    pub level: f64,
    /// The direction of height. Default: y in 2d, z in 3d.
    pub up: Option<Vec<f64>>,
}

impl Load {
    pub fn is_thermal(&self) -> bool {
        self.temperature.is_some() || self.heat.is_some()
    }

    pub fn motion(&self, dof: Dof) -> Option<f64> {
        [self.ux, self.uy, self.uz, self.rx, self.ry, self.rz][dof as usize]
    }

    pub fn velocity(&self, dof: Dof) -> Option<f64> {
        [self.vx, self.vy, self.vz, None, None, None][dof as usize]
    }

    /// The motion or else the velocity of an unknown, with its key.
    pub fn prescribed(&self, dof: Dof) -> Option<(f64, &'static str)> {
        self.motion(dof).zip(Some(dof.name())).or(self.velocity(dof).zip(dof.velocity_name()))
    }

    pub fn force(&self, dof: Dof) -> Option<f64> {
        [self.fx, self.fy, self.fz, self.mx, self.my, self.mz][dof as usize]
    }
}

//! What a simulation reports: plain data, ready to be written.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::heat::Heat;
use crate::stability::Findings;

/// One converged step.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// Counted from 0, the unloaded state, through all stages.
    pub step: usize,
    /// Counted from 1.
    pub stage: usize,
    /// Always increases. A static step takes a time of 1, unless its stage has a `duration`.
    pub time: f64,
    /// The factor on this stage's loads. In a stage in time, that on its first load.
    pub load_factor: f64,
    /// The monitors, in the model's order.
    pub monitors: Vec<f64>,
    /// The energy ledger.
    pub energy: Energy,
    /// The linear solves spent on this step, rejected attempts included.
    pub iterations: usize,
    /// A rough share of the whole run that is done, from 0 to 1.
    pub progress: f64,
    /// Whether its fields are written unless the user says when. A long stage in time leaves some out.
    pub is_frame: bool,
    /// What happened in this step.
    pub events: Vec<Event>,
    /// Critical points, buckling loads and branches.
    #[serde(default, skip_serializing_if = "Findings::is_empty")]
    pub stability: Findings,
    /// The hinges of a frame that have opened in this step.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub hinges: Vec<Hinge>,
}

/// A place where a frame has begun to fail.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hinge {
    /// How.
    pub mode: Failing,
    /// The number of its cell in the mesh.
    pub cell: u64,
    /// Where it is, undeformed.
    pub point: [f64; 3],
    /// In the last state before it opened.
    pub load_factor: f64,
    /// Likewise.
    pub monitors: Vec<f64>,
    pub(crate) body_cell: u32,
}

/// A way in which a beam fails.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Failing {
    /// A jump of its rotation.
    #[default]
    Rotation,
    /// A jump of its deflection.
    Shear,
    /// A jump along its axis.
    Axial,
    /// The first of its concrete layers crushes.
    Crushing,
    /// The first of its bars breaks.
    Rupture,
}

impl Failing {
    /// As the results write it.
    pub fn name(self) -> &'static str {
        ["rotation", "shear", "axial", "crushing", "rupture"][self as usize]
    }
}

impl Step {
    /// The columns of the history before the monitors.
    pub const LEADING_COLUMNS: [&str; 4] = ["step", "stage", "time", "load_factor"];
    /// The columns of the history after the monitors.
    pub const TRAILING_COLUMNS: [&str; 5] =
        ["external_work", "stored_energy", "kinetic_energy", "dissipated_energy", "iterations"];
    /// The last column of the history, if a stage is in time.
    pub const DAMPED_COLUMN: &str = "damped_energy";
}

/// The energy ledger. Each term is computed on its own, so that their balance is a check.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Energy {
    /// The work of loads and reactions, by the trapezoidal rule over the steps.
    pub external_work: f64,
    /// The elastic energy of the bulk and of the cracks.
    pub stored: f64,
    /// Zero in a static analysis.
    pub kinetic: f64,
    /// The energy spent on fracture and friction, summed over the cracks, and `damped`.
    pub dissipated: f64,
    /// The part of `dissipated` that is not physical: what HHT has taken out, and the motion that a static stage ended.
    pub damped: f64,
    /// If the body has a temperature.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub heat: Option<Heat>,
}

impl Energy {
    /// The work that the other terms do not account for.
    pub fn imbalance(&self) -> f64 {
        self.external_work - self.stored - self.kinetic - self.dissipated
    }
}

/// Something worth a line in the log of a run.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Event {
    /// The step that it belongs to.
    pub step: usize,
    /// `warning`, `crack-opened`, `control-switched`, `jump`, `came-to-rest`, `stage-ended` or `collapse`.
    pub kind: &'static str,
    /// The same in words, with the place.
    pub message: String,
}

impl<'de> Deserialize<'de> for Event {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        const KINDS: &[&str] = &[
            "warning",
            "crack-opened",
            "control-switched",
            "jump",
            "came-to-rest",
            "stage-ended",
            "collapse",
        ];
        #[derive(Deserialize)]
        struct Saved {
            step: usize,
            kind: String,
            message: String,
        }
        let Saved { step, kind, message } = Saved::deserialize(deserializer)?;
        let known = KINDS.iter().copied().find(|&known| known == kind);
        Ok(Self {
            step,
            kind: known.ok_or_else(|| serde::de::Error::unknown_variant(&kind, KINDS))?,
            message,
        })
    }
}

/// The fields of one step. Cell values follow `Model::result_cells`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Fields {
    /// For every node of the mesh.
    pub displacement: Vec<[f64; 3]>,
    /// For every node of the mesh. Empty if nodes do not turn.
    pub rotation: Vec<[f64; 3]>,
    /// For every node of the mesh. Empty if no stage is in time.
    pub velocity: Vec<[f64; 3]>,
    /// For every node of the mesh, in kelvin. Empty if the body has none.
    pub temperature: Vec<f64>,
    /// The mean stress of each cell: xx, yy, zz, xy, yz, xz.
    pub stress: Vec<[f64; 6]>,
    /// The normal opening of each cell's crack. Empty if no material can crack.
    pub crack_opening: Vec<f64>,
    /// The energy that each cell has dissipated. Empty if no material can crack.
    pub dissipation: Vec<f64>,
    /// The pieces of crack that have opened so far.
    pub facets: Vec<CrackFacet>,
    /// The pieces of the bars inside a solid, each bar from its start to its end.
    pub bars: Vec<BarPiece>,
    /// In a plane frame: the axial force, shear force and moment in the middle of each cell.
    pub section_forces: Vec<[f64; 3]>,
    /// In a plane frame: the moments at the first and the second node of each cell.
    pub end_moments: Vec<[f64; 2]>,
    /// The layers of a plane frame, cell by cell.
    pub layers: Vec<LayerPiece>,
}

/// One layer, over the length that an integration point of its beam stands for.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct LayerPiece {
    /// Its ends, undeformed.
    pub points: [[f64; 3]; 2],
    /// The displacement of each end.
    pub displacement: [[f64; 3]; 2],
    /// With its jump spread over its length.
    pub strain: f64,
    /// Positive in tension.
    pub stress: f64,
    /// Its jump, negative where it crushes.
    pub opening: f64,
    /// 0 elastic, 1 damaged, 2 yielded, 3 cracked, 4 crushed, 5 ruptured.
    pub condition: u8,
    /// Whether its jump has lost all of its strength.
    pub is_broken: bool,
}

/// A straight piece of a bar inside a solid.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct BarPiece {
    /// Its ends, undeformed.
    pub points: [[f64; 3]; 2],
    /// The displacement of the bar at each end.
    pub displacement: [[f64; 3]; 2],
    /// The axial force, positive in tension.
    pub force: f64,
    /// That over the area.
    pub stress: f64,
    /// The strain that unloading would leave.
    pub plastic_strain: f64,
    /// At each end, how far the bar has slid through the solid, towards its own end.
    pub slip: [f64; 2],
    /// The shear stress of the bond at each end, with the sign of the slip.
    pub bond_stress: [f64; 2],
}

/// The piece of a crack inside one cell, or the facet or section of a link that has softened.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CrackFacet {
    /// The number of its crack, from 1. It is 0 for a link or an untracked cell that still has half of its strength.
    pub crack: usize,
    /// One point in a bar or beam, two of a segment, or those of a polygon; undeformed.
    pub points: Vec<[f64; 3]>,
    /// The displacement of each point, midway between the two faces.
    pub displacement: Vec<[f64; 3]>,
    /// The unit normal.
    pub normal: [f64; 3],
    /// The jump along the normal.
    pub opening: f64,
    /// The length of the jump across the normal.
    pub sliding: f64,
    /// The traction on the face whose outward normal is `normal`.
    pub traction: [f64; 3],
    /// The share of its strength that it has lost.
    pub damage: f64,
}

/// The size of a model, known before anything is factorised.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// The entries of the stiffness matrix.
    pub matrix_entries: u64,
    /// The entries of its Cholesky factor; none for an iterative solver.
    pub factor_entries: u64,
    /// The memory that a run is expected to need, in bytes.
    pub memory_bytes: u64,
}

//! The `mesh.fibres` table: a planar network of random fibres.

use schemars::JsonSchema;
use serde::Deserialize;
use snapback_mesh::Mesh;
use snapback_mesh::generate::{Amount, Corners, FibreNetwork, Side};

use super::mesh_table::DEFAULT_SEED;
use super::mistake::Mistake;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct FibresTable {
    /// The lowest and the highest corner of the sheet.
    #[serde(rename = "box")]
    corners: Corners,
    /// The length of a fibre.
    length: f64,
    /// The mean number of fibres whose centre is in the box.
    count: Option<u64>,
    /// Instead of `count`: the length of fibre per area.
    density: Option<f64>,
    /// Chooses among the possible networks. Default: 1.
    seed: Option<u64>,
    /// Divides longer stretches between crossings into equal cells.
    longest_element: Option<f64>,
    /// The sides that are held, each of which becomes a set. Default: left and right.
    grips: Option<Vec<Grip>>,
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Grip {
    Left,
    Right,
    Bottom,
    Top,
}

impl From<Grip> for Side {
    fn from(grip: Grip) -> Self {
        match grip {
            Grip::Left => Self::Left,
            Grip::Right => Self::Right,
            Grip::Bottom => Self::Bottom,
            Grip::Top => Self::Top,
        }
    }
}

impl FibresTable {
    /// Generates the network, which is the same in 2d and in 3d.
    pub fn build(&self, further_bytes_per_node: f64) -> Result<Mesh, Mistake> {
        let amount = match (self.count, self.density) {
            (Some(count), None) => Amount::Count(count as f64),
            (None, Some(density)) => Amount::Density(density),
            (Some(_), Some(_)) => {
                return Err(Mistake::at(&["density"], "give either `count` or `density`, not both"));
            }
            (None, None) => {
                return Err(Mistake::new(
                    "give either `count`, or `density` as the length of fibre per area",
                ));
            }
        };
        let mut plan =
            FibreNetwork::new(self.corners.clone(), self.length, amount, self.seed.unwrap_or(DEFAULT_SEED));
        plan.longest_element = self.longest_element;
        if let Some(grips) = &self.grips {
            plan.grips = grips.iter().map(|&grip| grip.into()).collect();
        }
        plan.further_bytes_per_node = further_bytes_per_node;
        Ok(plan.generate()?)
    }
}

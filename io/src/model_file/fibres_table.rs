//! The `mesh.fibres` table: a planar network of random fibres.

use serde::Deserialize;
use snapback_mesh::Mesh;
use snapback_mesh::generate::{Amount, Corners, FibreNetwork, Side};

use super::mesh_table::DEFAULT_SEED;
use super::mistake::Mistake;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FibresTable {
    #[serde(rename = "box")]
    corners: Corners,
    length: f64,
    count: Option<u64>,
    density: Option<f64>,
    seed: Option<u64>,
    longest_element: Option<f64>,
    grips: Option<Vec<Grip>>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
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

//! The `mesh.voronoi` table: a random mesh of a box with notches and holes.

use schemars::JsonSchema;
use serde::Deserialize;
use snapback_mesh::Mesh;
use snapback_mesh::generate::{Corners, Hole, RandomMesh, Refinement};

use super::mesh_table::DEFAULT_SEED;
use super::mistake::Mistake;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct VoronoiTable {
    /// The lowest and the highest corner of the body.
    #[serde(rename = "box")]
    corners: Corners,
    /// The mean length of an edge.
    spacing: f64,
    /// Chooses among the possible meshes. Default: 1.
    seed: Option<u64>,
    /// Boxes to cut away.
    #[serde(default)]
    notches: Vec<NotchTable>,
    /// Discs, spheres or cylinders to cut away.
    #[serde(default)]
    holes: Vec<HoleTable>,
    /// Boxes with a finer spacing.
    #[serde(default)]
    refine: Vec<RefineTable>,
    /// Places that must be nodes.
    #[serde(default)]
    points: Vec<Vec<f64>>,
    /// In 3d: lines on the boundary, parallel to an axis, that become rows of nodes.
    #[serde(default)]
    lines: Vec<Corners>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct NotchTable {
    /// The lowest and the highest corner.
    #[serde(rename = "box")]
    corners: Corners,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct HoleTable {
    /// The centre.
    centre: Vec<f64>,
    /// The radius.
    radius: f64,
    /// In 3d: makes it a cylinder along this axis, through the whole body.
    axis: Option<Axis>,
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Axis {
    X,
    Y,
    Z,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct RefineTable {
    /// The lowest and the highest corner.
    #[serde(rename = "box")]
    corners: Corners,
    /// The mean length of an edge in the box.
    spacing: f64,
}

impl VoronoiTable {
    /// Generates the mesh for a model with this `space`.
    pub fn build(&self, space: &str, further_bytes_per_node: f64) -> Result<Mesh, Mistake> {
        let (count, wanted) = (self.corners[0].len(), if space == "3d" { 3 } else { 2 });
        if count != wanted && count == self.corners[1].len() && (2..=3).contains(&count) {
            let cause = format!(
                "the corners have {count} coordinates, but `space` is \"{space}\"; give them {wanted}, or write \
                 space = \"{count}d\""
            );
            return Err(Mistake::at(&["box"], cause));
        }
        let hole = |hole: &HoleTable| {
            Hole::new(hole.centre.clone(), hole.radius, hole.axis.map(|axis| axis as usize))
        };
        let mut plan = RandomMesh::new(self.corners.clone(), self.spacing, self.seed.unwrap_or(DEFAULT_SEED));
        plan.notches = self.notches.iter().map(|notch| notch.corners.clone()).collect();
        plan.holes = self.holes.iter().map(hole).collect();
        plan.refine =
            self.refine.iter().map(|zone| Refinement::new(zone.corners.clone(), zone.spacing)).collect();
        plan.points.clone_from(&self.points);
        plan.lines.clone_from(&self.lines);
        plan.further_bytes_per_node = further_bytes_per_node;
        Ok(plan.generate()?)
    }
}

//! Poisson-disc sampling: random darts that stay where no node is near.

use rand::RngExt;

use super::cloud::Cloud;
use super::sieve::Sieve;
use crate::generate::bounds::Bounds;
use crate::generate::{Point, Random};

/// The least distance between nodes that gives edges a mean length of 1, in 2d and in 3d.
const EXCLUSION: [f64; 2] = [0.71, 0.66];
/// Darts in each pass, per square or cube of the least distance. Leaves are filled in turn, and the early passes
/// are sparse so that the nodes show no trace of their borders.
const PASSES: [f64; 7] = [0.15, 0.25, 0.4, 0.8, 1.6, 4.0, 12.0];

/// Fills the regions, which may be flat, with nodes and returns those. `project` moves each dart before it is tried.
pub(super) fn scatter(
    cloud: &mut Cloud,
    regions: &[Bounds],
    project: impl Fn(Point) -> Point,
    random: &mut Random,
) -> Vec<Point> {
    let body = cloud.body;
    let exclusion = EXCLUSION[body.dimension - 2];
    let mut patches = Vec::new();
    for region in regions {
        cloud.visit_leaves(region, &mut |leaf| {
            let patch = cloud.leaves[leaf].bounds.intersection(region);
            // A leaf that only touches the region has no share of it.
            let is_whole =
                |patch: &Bounds| (0..3).all(|axis| patch.sides()[axis] > 0.0 || region.sides()[axis] == 0.0);
            patches.extend(patch.filter(is_whole).map(|patch| (leaf, patch)));
        });
    }

    let (mut added, mut near) = (Vec::new(), Sieve::default());
    for density in PASSES {
        for &(leaf, patch) in &patches {
            let ([least, greatest], sides) = (cloud.leaves[leaf].spacing, patch.sides());
            let room: f64 =
                sides.iter().filter(|&&side| side > 0.0).map(|side| side / (exclusion * least)).product();
            let darts = (density * room + random.random::<f64>()) as usize;
            near.load(cloud, &patch.grown(exclusion * greatest));
            for _ in 0..darts {
                let offset = sides.map(|side| if side > 0.0 { side * random.random::<f64>() } else { 0.0 });
                let dart = project(patch.low + offset);
                let is_free = |spacing: f64| match body.dimension {
                    2 => near.is_clear::<2>(&dart, exclusion * spacing),
                    _ => near.is_clear::<3>(&dart, exclusion * spacing),
                };
                if patch.contains(&dart)
                    && is_free(least)
                    && cloud.admits_in(leaf, &dart)
                    && (least == greatest || is_free(cloud.spacing_in(leaf, &dart)))
                {
                    cloud.add(dart);
                    near.add(dart);
                    added.push(dart);
                }
            }
        }
    }
    added
}

//! Where a slanted band leaves the body.
//!
//! The areas of the cells run to the middles of their cut edges, so the band is up to half a cell too long or too short
//! at each end. A bulk that yields everywhere would never give way to a band that is too long.

use snapback_materials::tensor::Vector;

use super::{bulk, has_band_law};
use crate::body::Body;
use crate::cracks::positive_share;

/// The bounds on the share, for a cell that the band only grazes.
const LEAST_SHARE: f64 = 0.1;
const LARGEST_SHARE: f64 = 3.0;

/// The factor on the area of a cut cell that makes the band end where its level does.
pub(super) fn real_area_share(body: &Body, cell: u32, normal: &Vector, level: impl Fn(u32) -> f64) -> f64 {
    let mut false_area = 0.0;
    for side in
        body.sides(cell).filter(|&side| body.across(side).is_none_or(|other| !has_band_law(body, other)))
    {
        let levels: Vec<f64> = body.side_nodes(side).map(&level).collect();
        let share = positive_share(&levels);
        for (node, _, outward) in body.side_shares(side) {
            false_area += outward.dot(normal) * (f64::from(level(node) > 0.0) - share);
        }
    }
    let bulk = bulk(body, cell);
    let above =
        body.mesh.nodes(cell).iter().zip(bulk.mean_gradients()).filter(|&(&node, _)| level(node) > 0.0);
    let area = bulk.volume() * above.map(|(_, gradient)| gradient.dot(normal)).sum::<f64>();
    if area > 0.0 { (1.0 - false_area / area).clamp(LEAST_SHARE, LARGEST_SHARE) } else { 1.0 }
}

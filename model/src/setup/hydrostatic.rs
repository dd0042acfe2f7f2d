//! The pressure of a liquid at rest.

use snapback_elements::weighted_facet_shares;
use snapback_materials::positive;
use snapback_materials::tensor::Vector;

use super::materials::at;
use super::vector;
use crate::body::{Body, Side};
use crate::description::Hydrostatic;
use crate::error::{InputError, Key, show_number};

pub(super) fn add(
    key: &Key,
    body: &Body,
    liquid: &Hydrostatic,
    sides: &[Side],
    forces: &mut [f64],
) -> Result<(), InputError> {
    let weight = positive("weight", liquid.weight).map_err(at(key))?;
    let up = match &liquid.up {
        None => Vector::ith(body.dimension - 1, 1.0),
        Some(up) => (vector(&key.at("up"), up, body.dimension)?.try_normalize(0.0))
            .ok_or_else(|| key.at("up").error("this is no direction; give a vector that points upwards"))?,
    };
    let heights = sides.iter().flat_map(|&side| body.side_nodes(side)).map(|node| up.dot(&body.point(node)));
    let lowest = heights.fold(f64::INFINITY, f64::min);
    if lowest >= liquid.level {
        return Err(key.at("level").error(format!(
            "the liquid does not reach the faces, which begin at a height of {}; check `level` and `up`",
            show_number(lowest)
        )));
    }
    let pressure = |point: &Vector| weight * (liquid.level - up.dot(point)).max(0.0);
    for &side in sides {
        if body.network.is_some() {
            for share in body.load_shares(side) {
                let force = -pressure(&(body.point(share.node) + share.offset)) * share.outward;
                body.add_force(forces, share.node, &force, &share.offset);
            }
            continue;
        }
        let points: Vec<Vector> = body.side_nodes(side).map(|node| body.point(node)).collect();
        let shares = weighted_facet_shares(body.side_shape(side), &points, pressure);
        for (node, normal) in body.side_nodes(side).zip(shares.normals) {
            body.add_at_node(forces, node, &(-body.outward_thickness(side) * normal));
        }
    }
    Ok(())
}

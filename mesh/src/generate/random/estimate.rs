//! The number of nodes to expect, and whether they fit in memory.

use super::body::Body;
use super::size::{GROWTH, SizeField};
use crate::generate::GenerateError;
use crate::generate::bounds::Bounds;
use crate::generate::input::rounded_up;
use crate::generate::memory::{room_for_nodes, too_many_nodes};

/// Nodes in a square or a cube of one spacing.
const DENSITY: [f64; 2] = [1.25, 2.1];
/// The peak memory of the generator, in 2d and in 3d.
const BYTES_PER_NODE: [f64; 2] = [350.0, 800.0];

/// An upper estimate of the nodes in and around a box whose spacing grows from `finest` to `coarsest`.
fn nodes_around(body: &Body, zone: &Bounds, finest: f64, coarsest: f64) -> f64 {
    let count = |reach: f64, spacing: f64| {
        let sides = zone.grown(reach).intersection(&body.bounds).map(|part| part.sides()).unwrap_or_default();
        let cubes: f64 = sides.iter().take(body.dimension).map(|side| side / spacing + 0.5).product();
        DENSITY[body.dimension - 2] * cubes
    };
    let (mut total, mut spacing) = (count(0.0, finest), finest.max(f64::MIN_POSITIVE));
    while spacing < coarsest && total.is_finite() {
        let next = 1.1 * spacing;
        total += count((next - finest) / GROWTH, spacing) - count((spacing - finest) / GROWTH, spacing);
        spacing = next;
    }
    if total.is_nan() { f64::INFINITY } else { total }
}

/// Refuses a mesh that cannot fit, at the key that asks for most of its nodes.
pub(super) fn check_memory(body: &Body, size: &SizeField, further_bytes: f64) -> Result<(), GenerateError> {
    let mut demands = vec![("spacing".to_owned(), body.bounds, size.spacing)];
    for (index, &(zone, spacing)) in size.zones.iter().enumerate() {
        demands.push((format!("refine.{index}.spacing"), zone, spacing));
    }
    for (index, around) in size.holes.iter().enumerate() {
        // A narrow ligament is fine over a few times its width, along the whole of a cylinder.
        let ligament = around.hole.core.grown(10.0 * around.finest().min(around.hole.radius / 10.0));
        if around.finest() < size.spacing {
            demands.push((format!("holes.{index}"), ligament, around.finest()));
        }
    }
    let nodes = |zone: &Bounds, spacing: f64| nodes_around(body, zone, spacing, size.spacing);
    let counts: Vec<f64> = demands.iter().map(|(_, zone, spacing)| nodes(zone, *spacing)).collect();
    let (total, room) =
        (counts.iter().sum::<f64>(), room_for_nodes(BYTES_PER_NODE[body.dimension - 2] + further_bytes));
    if total <= room {
        return Ok(());
    }

    // While the main spacing alone is too fine, no other change helps.
    let largest =
        (0..counts.len()).max_by(|&a, &b| counts[a].total_cmp(&counts[b])).filter(|_| counts[0] <= room);
    let worst = largest.unwrap_or(0);
    let (key, zone, spacing) = &demands[worst];
    let others: f64 = (0..counts.len()).filter(|&index| index != worst).map(|index| counts[index]).sum();
    let share = (room - others).max(room / counts.len() as f64);
    let mut fitting = spacing.max(f64::MIN_POSITIVE);
    for step in [1e3, 2.0, 1.02] {
        while fitting < body.bounds.sides().max() && nodes(zone, fitting * step) > 0.9 * share {
            fitting *= step;
        }
    }
    let cure = if key.starts_with("holes") {
        "make the hole, or the ligament beside it, wider".to_owned()
    } else {
        format!("a spacing of {} or more would fit", rounded_up(1.02 * fitting))
    };
    Err(too_many_nodes(key, total, room, &cure))
}

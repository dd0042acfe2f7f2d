//! The polylines of a part's bars, from the model file or from line cells of the mesh.

use std::collections::BTreeMap;

use snapback_materials::tensor::Vector;
use snapback_mesh::Mesh;

use crate::body::Body;
use crate::description::Part;
use crate::error::{InputError, Key};
use crate::setup::sets::Sets;
use crate::setup::vector;

/// Where lines cross or branch, a bar goes on only into one that turns less than the angle with this cosine.
const STRAIGHT_ON: f64 = 0.8;
const MOST_COPIES: usize = 100_000;
/// Points closer than this share of the body's size are the same.
const SAME_PLACE: f64 = 1e-9;

pub(super) fn polylines(
    key: &Key,
    given: &Part,
    (mesh, sets): (&Mesh, &Sets),
    body: &Body,
) -> Result<Vec<Vec<Vector>>, InputError> {
    let (place, least) = (place_key(key, given), same_place(body));
    let lines = match &given.through {
        Some(_) if !given.on.is_empty() => {
            return Err(place.error("this bar has `on` too; give one of the two"));
        }
        Some(points) => {
            let point = |(index, point): (usize, &Vec<f64>)| {
                let mut point = vector(&place.at(index), point, body.dimension)?;
                point.z += if body.dimension == 2 { body.point(0).z } else { 0.0 };
                Ok(point)
            };
            vec![points.iter().enumerate().map(point).collect::<Result<Vec<_>, InputError>>()?]
        }
        None => chains(mesh, &sets.get(&place, &given.on)?.members.cells),
    };
    if lines.is_empty() {
        let name = &given.on;
        return Err(place.error(format!(
            "the set `{name}` has no line cells; name one that has, or give the bar's points as through = [[x, y], ...]"
        )));
    }
    if lines.iter().any(|line| line.len() < 2 || line.windows(2).any(|leg| (leg[1] - leg[0]).norm() <= least))
    {
        return Err(place.error("a bar needs two points or more, each apart from the one before"));
    }
    let Some(repeat) = &given.repeat else { return Ok(lines) };
    let key = key.at("repeat");
    if !(1..=MOST_COPIES).contains(&repeat.count) {
        return Err(key
            .at("count")
            .error(format!("`count` is {}, but it must be from 1 to {MOST_COPIES}", repeat.count)));
    }
    let step = vector(&key.at("step"), &repeat.step, body.dimension)?;
    let shifted =
        |line: &Vec<Vector>, copy: usize| line.iter().map(|point| point + copy as f64 * step).collect();
    Ok((0..repeat.count).flat_map(|copy| lines.iter().map(move |line| shifted(line, copy))).collect())
}

/// The key that says where the bars of a part are.
pub(super) fn place_key(key: &Key, given: &Part) -> Key {
    key.at(if given.through.is_some() { "through" } else { "on" })
}

/// The distance up to which two points are the same.
pub(super) fn same_place(body: &Body) -> f64 {
    let [low, high] = body.mesh.bounds().map(Vector::from);
    SAME_PLACE * (high - low).norm()
}

/// Joins the line cells among `cells` end to end. A chain runs the way of its first cell.
fn chains(mesh: &Mesh, cells: &[u32]) -> Vec<Vec<Vector>> {
    let point = |node: u32| Vector::from(mesh.points()[node as usize]);
    let mut legs: Vec<[u32; 2]> = Vec::new();
    for &cell in cells.iter().filter(|&&cell| mesh.shape(cell).dimension() == 1) {
        match *mesh.nodes(cell) {
            [start, end, middle] => legs.extend([[start, middle], [middle, end]]),
            [start, end] => legs.push([start, end]),
            _ => {}
        }
    }
    let mut at_node: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    for (index, leg) in legs.iter().enumerate() {
        leg.iter().for_each(|&node| at_node.entry(node).or_default().push(index));
    }
    let (mut is_used, mut chains) = (vec![false; legs.len()], Vec::new());
    for first in 0..legs.len() {
        if std::mem::replace(&mut is_used[first], true) {
            continue;
        }
        let mut chain = legs[first].to_vec();
        for _ in 0..2 {
            while let [.., before, tip] = chain[..] {
                let beyond = |leg: usize| legs[leg][usize::from(legs[leg][0] == tip)];
                let heading = (point(tip) - point(before)).normalize();
                let straightness = |&leg: &usize| heading.dot(&(point(beyond(leg)) - point(tip)).normalize());
                let open = at_node[&tip].iter().copied().filter(|&leg| !is_used[leg]);
                let next = open.max_by(|a, b| straightness(a).total_cmp(&straightness(b)));
                let Some(next) =
                    next.filter(|leg| at_node[&tip].len() == 2 || straightness(leg) > STRAIGHT_ON)
                else {
                    break;
                };
                is_used[next] = true;
                chain.push(beyond(next));
            }
            chain.reverse();
        }
        chains.push(chain.into_iter().map(point).collect());
    }
    chains
}

//! The undeformed body in few enough strokes: its outline in 2D, its skin and sharp edges in 3D, and its bars.

use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;
use serde::Serialize;
use snapback_mesh::Shape;

use super::picture::{Bounds, Spot, coarser, cube, packed};
use crate::stored::Cells;
use crate::vtkhdf::cell_type;

const MOST_EDGES: usize = 4000;
const MOST_TRIANGLES: usize = 4000;
const MOST_MEMBERS: usize = 12_000;
/// The cosine of the angle between two faces beyond which their edge is drawn: 35 degrees.
const SMOOTH: f64 = 0.82;
/// Fills up the corners of a facet that has fewer than four.
const NONE: u32 = u32::MAX;

/// Lists of indices into `points`, all packed.
#[derive(Serialize)]
pub(super) struct Body {
    points: String,
    /// The closed boundary of plane cells, in pairs.
    outline: String,
    /// The boundary of solid cells, in threes.
    skin: String,
    /// The sharp edges of the skin, in pairs.
    edges: String,
    /// Bars and beams, in pairs.
    members: String,
}

impl Body {
    pub fn new(grid: &Cells, bounds: &Bounds) -> Self {
        let mut shapes = [None; 256];
        Shape::ALL.into_iter().for_each(|shape| shapes[usize::from(cell_type(shape))] = Some(shape));
        let cells = (0..grid.types.len()).filter_map(|cell| {
            let nodes = grid.nodes(cell);
            Some((
                shapes[usize::from(grid.types[cell])].filter(|shape| shape.node_count() == nodes.len())?,
                nodes,
            ))
        });
        let members = cells.clone().filter(|(shape, _)| shape.dimension() == 1);
        let members = members.map(|(_, nodes)| [nodes[0] as u32, nodes[1] as u32]).collect();
        let (lines, faces): (Vec<_>, Vec<_>) =
            boundary(cells.filter(|(shape, _)| shape.dimension() > 1), grid.points.len())
                .into_iter()
                .partition(|facet| facet[2] == NONE);
        let halves =
            |&[a, b, c, d]: &[u32; 4]| [[a, b, c], [a, c, d]].into_iter().filter(|half| half[2] != NONE);

        let edges = sharp_edges(&faces, &grid.points);
        let on_edges =
            edges.as_flattened().iter().map(|&node| bounds.spot(grid.points[node as usize])).collect();
        let mut pen = Pen { grid, bounds, on_edges, points: IndexSet::new() };
        Self {
            outline: pen.draw(lines.iter().map(|line| [line[0], line[1]]).collect(), MOST_EDGES, true),
            skin: pen.draw(faces.iter().flat_map(halves).collect(), MOST_TRIANGLES, false),
            edges: pen.draw(edges, MOST_EDGES, false),
            members: pen.draw(members, MOST_MEMBERS, false),
            points: packed(pen.points.into_iter().flatten()),
        }
    }
}

/// The facets that belong to one cell only.
fn boundary<'g>(cells: impl Iterator<Item = (Shape, &'g [i64])> + Clone, points: usize) -> Vec<[u32; 4]> {
    let facets = cells.flat_map(|(shape, nodes)| {
        shape.facets().iter().map(|corners| {
            std::array::from_fn::<u32, 4, _>(|place| corners.get(place).map_or(NONE, |&at| nodes[at] as u32))
        })
    });
    let lowest = |facet: &[u32; 4]| facet[0].min(facet[1]).min(facet[2]).min(facet[3]) as usize;
    // The two copies of an inner facet cancel at its lowest node, so only the few near the boundary need sorting.
    let mut unpaired = vec![0_u64; points];
    facets.clone().for_each(|facet| unpaired[lowest(&facet)] ^= fingerprint(facet));
    let mut near = Vec::new();
    facets.filter(|facet| unpaired[lowest(facet)] != 0).for_each(|facet| near.push((sorted(facet), facet)));
    near.sort_unstable();
    near.chunk_by(|a, b| a.0 == b.0).filter(|copies| copies.len() == 1).map(|copies| copies[0].1).collect()
}

/// The same for any order of the corners.
fn fingerprint(facet: [u32; 4]) -> u64 {
    let scramble = |node: u32| {
        let spread = (u64::from(node) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (spread ^ (spread >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) | 1
    };
    facet.into_iter().map(scramble).fold(1, u64::wrapping_mul)
}

fn sorted<T: Ord, const N: usize>(mut items: [T; N]) -> [T; N] {
    items.sort_unstable();
    items
}

fn sharp_edges(faces: &[[u32; 4]], points: &[[f64; 3]]) -> Vec<[u32; 2]> {
    let mut sides = Vec::new();
    for face in faces {
        let corners = &face[..if face[3] == NONE { 3 } else { 4 }];
        let [a, b, c] = [0, 1, 2].map(|corner| points[face[corner] as usize]);
        let across = |i: usize, j: usize| (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]);
        let normal = [across(1, 2), across(2, 0), across(0, 1)];
        let normal = normal.map(|part| part / normal[0].hypot(normal[1]).hypot(normal[2]));
        for (place, &from) in corners.iter().enumerate() {
            let to = corners[(place + 1) % corners.len()];
            // Neighbours that agree on the outside run along their edge in opposite senses.
            sides.push((sorted([from, to]), normal.map(|part| if from < to { part } else { -part })));
        }
    }
    sides.sort_unstable_by_key(|side| side.0);
    let is_sharp = |sides: &&[([u32; 2], [f64; 3])]| match sides {
        [(_, one), (_, other)] => -(0..3).map(|axis| one[axis] * other[axis]).sum::<f64>() < SMOOTH,
        _ => true,
    };
    sides.chunk_by(|a, b| a.0 == b.0).filter(is_sharp).map(|sides| sides[0].0).collect()
}

/// About the length of the longest stroke that has to go. Passes with smaller cubes would merge next to nothing.
fn first_side<const N: usize>(strokes: &[[Spot; N]], most: usize) -> u32 {
    let length =
        |stroke: &[Spot; N]| (0..3).map(|axis| stroke[0][axis].abs_diff(stroke[1][axis])).fold(1, u16::max);
    let mut lengths: Vec<u16> = strokes.iter().map(length).collect();
    match strokes.len().checked_sub(most) {
        Some(surplus) => (*lengths.select_nth_unstable(surplus).1).into(),
        None => 1,
    }
}

/// Gathers the points that are drawn.
struct Pen<'g> {
    grid: &'g Cells,
    bounds: &'g Bounds,
    on_edges: HashSet<Spot>,
    points: IndexSet<Spot>,
}

impl Pen<'_> {
    /// Merges the corners in ever larger cubes until at most `most` strokes are left, and packs them. In a closed
    /// outline equal strokes cancel, so that it stays closed.
    fn draw<const N: usize>(&mut self, strokes: Vec<[u32; N]>, most: usize, is_closed: bool) -> String {
        let spot = |node: u32| self.bounds.spot(self.grid.points[node as usize]);
        let mut strokes: Vec<[Spot; N]> = strokes.into_iter().map(|stroke| stroke.map(spot)).collect();
        let mut side = first_side(&strokes, most);
        while strokes.len() > most {
            // The outermost point of a sharp edge stands for its cube, which keeps the body's edges and corners.
            let rank = |spot: Spot| (self.on_edges.contains(&spot), self.bounds.remoteness(spot));
            let mut chosen: HashMap<Spot, Spot> = HashMap::new();
            for &spot in strokes.as_flattened() {
                let best = chosen.entry(cube(spot, side)).or_insert(spot);
                if *best != spot && rank(spot) > rank(*best) {
                    *best = spot;
                }
            }
            strokes
                .iter_mut()
                .for_each(|stroke| *stroke = sorted(stroke.map(|spot| chosen[&cube(spot, side)])));
            strokes.retain(|stroke| stroke.windows(2).all(|pair| pair[0] != pair[1]));
            strokes.sort_unstable();
            let kept = strokes.chunk_by(|a, b| a == b).filter(|copies| !is_closed || copies.len() % 2 == 1);
            strokes = kept.map(|copies| copies[0]).collect();
            side = coarser(side, (strokes.len() as f64 / most as f64).sqrt());
        }
        // The budgets together stay below 65536 points.
        packed(strokes.as_flattened().iter().map(|&spot| self.points.insert_full(spot).0 as u16))
    }
}

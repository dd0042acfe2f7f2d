//! Turns the cells that lie in the body into a mesh with named boundaries, and checks it against the geometry.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::body::Body;
use super::delaunay::Cell;
use super::fill::Triangulation;
use super::simplex::{centroid, is_flatter};
use crate::generate::input::brief;
use crate::generate::numbering::{add_cell, add_cells, add_nodes};
use crate::generate::{GenerateError, Point, SIDE_NAMES};
use crate::{Mesh, Shape};

/// A cell of lower quality is too flat for the elements.
const FLAT: f64 = 1e-10;
/// The round-off allowed in the mesh's area or volume, as a share of it.
const MEASURE_TOLERANCE: f64 = 1e-10;

/// Builds the mesh, whose area or volume must be `measure`.
pub(super) fn mesh<const N: usize>(
    body: &Body,
    triangulation: Triangulation<N>,
    measure: f64,
) -> Result<Mesh, GenerateError> {
    let Triangulation { delaunay, holes } = triangulation;
    let common_hole = |nodes: &[u32]| {
        let hole_of = |node: &u32| holes.get(*node as usize).copied().flatten();
        hole_of(&nodes[0]).filter(|&hole| nodes.iter().all(|node| hole_of(node) == Some(hole)))
    };
    let is_solid = |cell: &Cell<N>| {
        cell.is_inner()
            && (cell.nodes.iter().any(|&node| node as usize >= holes.len())
                || common_hole(&cell.nodes).is_none()
                    && body.blocks.contains(&centroid(&delaunay.corners(cell))))
    };
    let solid: Vec<bool> = delaunay.cells.par_iter().map(is_solid).collect();

    let mut mesh = Mesh::default();
    let indices = add_nodes(&mut mesh, &delaunay.points[N..]);
    let index_of = |node: u32| indices[node as usize - N];
    let (mut cells, mut sides) = (Vec::with_capacity(solid.len()), Vec::new());
    for (cell, _) in delaunay.cells.iter().zip(&solid).filter(|(_, solid)| **solid) {
        let corners = delaunay.corners(cell);
        if is_flatter(&corners, FLAT) {
            return Err(failure(body, "would have a flat cell", &corners));
        }
        cells.push(cell.nodes.map(index_of));
        for corner in (0..N).filter(|&corner| !solid[cell.neighbours[corner] as usize]) {
            let nodes = outward_side(&cell.nodes, corner);
            let points: Vec<Point> = nodes.iter().map(|&node| delaunay.points[node as usize]).collect();
            let names = set_names(body, &points, common_hole(&nodes));
            if names.is_empty() {
                return Err(failure(body, "does not follow the boundary", &points));
            }
            sides.push((names, nodes.into_iter().map(index_of).collect::<Vec<u32>>()));
        }
    }
    drop(delaunay);

    let [side_shape, shape] = if N == 3 { [Shape::Line2, Shape::Tri3] } else { [Shape::Tri3, Shape::Tet4] };
    add_cells(&mut mesh, shape, cells);
    sides.sort_unstable();
    let mut sets: BTreeMap<String, Vec<u32>> = BTreeMap::new();
    for (names, nodes) in sides {
        let cell = add_cell(&mut mesh, side_shape, &nodes);
        names.into_iter().for_each(|name| sets.entry(name).or_default().push(cell));
    }
    sets.into_iter().for_each(|(name, cells)| mesh.add_set(name, Vec::new(), cells));

    let found = mesh.measure();
    if (found - measure).abs() > MEASURE_TOLERANCE * measure {
        let message = format!(
            "the mesh measures {found}, but the body {measure}; use another seed or a smaller spacing"
        );
        return Err(GenerateError::at("", message));
    }
    Ok(mesh)
}

/// The side opposite a corner, ordered so that its normal points out of the cell.
fn outward_side(nodes: &[u32], corner: usize) -> Vec<u32> {
    let mut side = nodes.to_vec();
    side.remove(corner);
    if corner % 2 == 1 {
        side.swap(0, 1);
    }
    side
}

/// The sets of a side between solid and void. There are none if it is no part of the body's boundary.
fn set_names(body: &Body, corners: &[Point], hole: Option<usize>) -> Vec<String> {
    if let Some(hole) = hole {
        return vec![format!("hole_{}", hole + 1)];
    }
    let centre = centroid(corners);
    let is_normal = |&axis: &usize| corners.iter().all(|corner| corner[axis] == centre[axis]);
    let Some(axis) = (0..body.dimension).find(is_normal) else { return Vec::new() };
    if let Some(end) = (0..2).find(|&end| body.bounds.face(axis, end).contains(&centre)) {
        return vec![SIDE_NAMES[axis][end].to_owned()];
    }
    let notches = body.notches.iter().zip(1..);
    let touched = notches.filter(|(notch, _)| (0..2).any(|end| notch.face(axis, end).contains(&centre)));
    touched.map(|(_, number)| format!("notch_{number}")).collect()
}

fn failure(body: &Body, fault: &str, corners: &[Point]) -> GenerateError {
    let place: Vec<String> =
        centroid(corners).iter().take(body.dimension).map(|&value| brief(value)).collect();
    let message = format!(
        "the mesh {fault} near [{}]; if parts of the geometry nearly meet there, join or part them, or add a \
         `refine` box; otherwise use another seed",
        place.join(", ")
    );
    GenerateError::at("", message)
}

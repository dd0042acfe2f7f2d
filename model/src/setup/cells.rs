//! Whether the cells are sound, each by itself and beside its neighbours.

use rayon::prelude::*;
use snapback_mesh::Shape;

use crate::body::{Body, Kind, Side};
use crate::error::{InputError, Key};

pub(super) fn check_cells(body: &Body) -> Result<(), InputError> {
    if body.is_frame() {
        return Ok(());
    }
    let cells = || (0..body.cell_count() as u32).into_par_iter();
    let signs: Vec<Option<bool>> = cells().map(|cell| body.is_positive(cell)).collect();
    if let Some(cell) = signs.iter().position(Option::is_none) {
        return Err(Key::new("mesh").error(folded(body, cell as u32)));
    }
    // The tessellation of a lattice has checks of its own.
    if !matches!(body.parts[0].kind, Kind::Solid) {
        return Ok(());
    }
    let first = body.blocks[0].shape;
    let may_misfit = first.is_quadratic()
        || first == Shape::Wedge6
        || body.blocks.iter().any(|block| block.shape != first);
    let flaw = |cell: u32| {
        repeated(body, cell)
            .or_else(|| may_misfit.then(|| body.sides(cell).find_map(|side| misfit(body, side)))?)
            .or_else(|| body.sides(cell).find_map(|side| inverted(body, &signs, side)))
    };
    cells().find_map_first(flaw).map_or(Ok(()), |message| Err(Key::new("mesh").error(message)))
}

fn folded(body: &Body, cell: u32) -> String {
    let cure = if body.mesh.shape(cell).is_quadratic() {
        "and that each mid-side node is in the middle half of its edge; on a curved boundary, refine the mesh or \
         set Mesh.HighOrderOptimize = 1 in Gmsh"
    } else {
        "or mesh again"
    };
    format!("{} is flat or folded over itself; check the order of its nodes, {cure}", body.show_cell(cell))
}

/// Of two cells on the same nodes, one is the other's neighbour across every side.
fn repeated(body: &Body, cell: u32) -> Option<String> {
    let (other, nodes) = (body.across(Side { cell, index: 0 })?, body.mesh.nodes(cell));
    nodes.iter().all(|node| body.mesh.nodes(other).contains(node)).then(|| {
        let (cell, other) = (body.show_cell(cell), body.mesh.cell_label(other));
        format!(
            "{cell} has the same nodes as cell {other}, so the material there would count twice; remove one"
        )
    })
}

/// Seen from outside, two cells that lie beside each other run round their common side in opposite directions.
fn inverted(body: &Body, signs: &[Option<bool>], side: Side) -> Option<String> {
    let (cell, other) = (side.cell, body.across(side)?);
    let (nodes, corners) = (body.mesh.nodes(cell), body.mesh.shape(cell).facets()[side.index]);
    let (start, next) = (
        nodes[corners[0]],
        corners.iter().map(|&corner| nodes[corner]).find(|&node| node != nodes[corners[0]])?,
    );
    let beyond = body.mesh.nodes(other);
    let has_corners = |facet: &&&[usize]| {
        corners.iter().all(|&own| facet.iter().any(|&theirs| nodes[own] == beyond[theirs]))
    };
    let facing = body.mesh.shape(other).facets().iter().find(has_corners)?;
    // An edge of a plane cell does not close on itself.
    let ring = facing.iter().chain(&facing[..body.dimension - 2]).map(|&corner| beyond[corner]);
    let runs_along = ring.clone().zip(ring.skip(1)).any(|edge| edge == (start, next));
    if runs_along != (signs[cell as usize] == signs[other as usize]) || !spans(body, side) {
        return None;
    }
    // Either direction is allowed, but the culprit is likely to be among the fewer.
    let is_usual = 2 * signs.iter().filter(|&&sign| sign == signs[cell as usize]).count() > signs.len();
    let (culprit, neighbour) = if is_usual { (other, cell) } else { (cell, other) };
    Some(format!(
        "{} is inverted: it lies on top of its neighbour, cell {}; check the coordinates of its nodes, or mesh again",
        body.show_cell(culprit),
        body.mesh.cell_label(neighbour)
    ))
}

/// Sides that touch without having the same nodes would gape under load.
fn misfit(body: &Body, side: Side) -> Option<String> {
    let other = match body.across(side) {
        Some(other) if body.side_nodes(side).all(|node| body.mesh.nodes(other).contains(&node)) => {
            return None;
        }
        Some(other) => other,
        None => {
            let mut sides = body.sides_at(body.side_nodes(side).next()?);
            sides.find(|&other| other.cell != side.cell && covers(body, other, side))?.cell
        }
    };
    (spans(body, side) && !body.is_cut(side)).then(|| {
        format!(
            "{}, a {}, and cell {}, a {}, meet on a side but do not share all its nodes, so the body would gape \
             there; use one order for all cells, and join triangular faces to quadrilateral ones through wedge6",
            body.show_cell(side.cell),
            body.mesh.shape(side.cell),
            body.mesh.cell_label(other),
            body.mesh.shape(other),
        )
    })
}

fn corners(body: &Body, side: Side) -> impl Iterator<Item = u32> + '_ {
    body.side_nodes(side).take(body.side_shape(side).corner_count())
}

fn covers(body: &Body, cover: Side, side: Side) -> bool {
    corners(body, side).all(|corner| body.side_nodes(cover).any(|node| node == corner))
}

/// False where a collapsed cell has shrunk the side to an edge or a point.
fn spans(body: &Body, side: Side) -> bool {
    let is_new =
        |&(place, corner): &(usize, u32)| corners(body, side).take(place).all(|other| other != corner);
    corners(body, side).enumerate().filter(is_new).count() >= body.dimension
}

//! The sides that interface parts lie on, and the mesh that is cut open along them.

use std::collections::BTreeMap;

use snapback_mesh::{CellSide, Mesh, Set, Splitter};

use crate::description::{BulkLaw, Description, Element};
use crate::error::{InputError, Key};
use crate::setup::sets::Sets;

/// One side along which the user's mesh has been cut.
pub(crate) struct Cut {
    /// The index of its part in the description.
    pub part: usize,
    pub sides: [CellSide; 2],
    /// The nodes across from those of the first side.
    pub facing: Vec<u32>,
}

/// The split mesh, unless there are no interfaces. `sets` are carried over to it.
pub(crate) fn cut_mesh(
    mesh: &Mesh,
    sets: &mut Sets,
    description: &Description,
) -> Result<(Option<Mesh>, Vec<Cut>), InputError> {
    let parts = &description.parts;
    let interfaces: Vec<usize> =
        (0..parts.len()).filter(|&part| parts[part].element == Element::Interface).collect();
    let Some(&first) = interfaces.first() else { return Ok((None, Vec::new())) };
    if parts.iter().all(|part| part.element != Element::Solid)
        || parts
            .iter()
            .any(|part| !matches!(part.element, Element::Solid | Element::Interface | Element::Bar))
    {
        let key = Key::new("parts").at(first).at("element");
        return Err(
            key.error("an interface lies between solids; give all cells parts with element = \"solid\"")
        );
    }
    let is_contact = |part: usize| {
        description
            .materials
            .get(&parts[part].material)
            .is_some_and(|material| material.law == BulkLaw::Contact)
    };
    let key = |part: usize| Key::new("parts").at(part).at("on");

    let splitter = Splitter::new(mesh);
    let mut owners = BTreeMap::<[CellSide; 2], usize>::new();
    for &part in &interfaces {
        let (key, name) = (key(part), &parts[part].on);
        for sides in inner_sides(&key, name, mesh, &splitter, &sets.get(&key, name)?.members)? {
            let owner = owners.entry(sides).or_insert(part);
            if *owner != part && is_contact(*owner) == is_contact(part) {
                return Err(key.error(format!(
                    "a side of cell {} is also in the interface on `{}`; only a part with law = \"contact\" may lie on \
                     another, which it then replaces",
                    mesh.cell_label(sides[0].0),
                    parts[*owner].on
                )));
            }
            if is_contact(part) {
                *owner = part;
            }
        }
    }

    let nodes: Vec<Vec<u32>> = owners.keys().map(|sides| splitter.side_nodes(sides[0]).collect()).collect();
    let split = splitter.split(owners.keys().map(|sides| sides[0]));
    let mut cuts = Vec::new();
    for ((sides, part), nodes) in owners.into_iter().zip(nodes) {
        let [own, facing] =
            sides.map(|(cell, _)| nodes.iter().map(|&node| split.copy(node, cell)).collect::<Vec<_>>());
        cuts.extend((own != facing).then_some(Cut { part, sides, facing }));
    }
    if let Some(&part) = interfaces.iter().find(|&&part| cuts.iter().all(|cut| cut.part != part)) {
        return Err(key(part).error(format!(
            "nothing of the interface on `{}` can open: all its nodes are on its inner front, or contact has replaced \
             it; make it larger, or refine the mesh",
            parts[part].on
        )));
    }
    sets.carry(|set| split.carry(set));
    Ok((Some(split.into_mesh()), cuts))
}

/// Each as its two cells have it. They are the set's faces, or if it has none the sides that its nodes cover.
fn inner_sides(
    key: &Key,
    name: &str,
    mesh: &Mesh,
    splitter: &Splitter,
    set: &Set,
) -> Result<Vec<[CellSide; 2]>, InputError> {
    let of_dimension = |less: usize| {
        set.cells.iter().filter(move |&&cell| mesh.shape(cell).dimension() + less == mesh.dimension())
    };
    if of_dimension(0).next().is_some() {
        return Err(key.error(format!(
            "the set `{name}` holds cells of the body, but an interface lies between them; name faces, or a flat box"
        )));
    }
    let inner = |nodes: &[u32]| -> Vec<[CellSide; 2]> {
        let pair =
            |side: CellSide| splitter.opposite(side).filter(|&other| side < other).map(|other| [side, other]);
        splitter.sides_within(nodes).into_iter().filter_map(pair).collect()
    };
    let mut pairs = Vec::new();
    for &face in of_dimension(1) {
        let mut nodes = mesh.nodes(face).to_vec();
        nodes.sort_unstable();
        pairs.push(*inner(&nodes).first().ok_or_else(|| {
            key.error(format!(
                "cell {} of the set `{name}` is not a side that two solid cells share; mesh both sides together, with \
                 common nodes, and leave the splitting to the interface",
                mesh.cell_label(face)
            ))
        })?);
    }
    if pairs.is_empty() {
        pairs = inner(&set.nodes);
    }
    if pairs.is_empty() {
        return Err(key.error(format!(
            "the set `{name}` covers no side that two solid cells share; the mesh must have a line or surface of common \
             nodes where the interface is"
        )));
    }
    let shape = |(cell, facet): CellSide| mesh.shape(cell).side(facet).0;
    let fits = |[first, second]: [CellSide; 2]| {
        shape(first) == shape(second)
            && splitter.side_nodes(first).all(|node| splitter.side_nodes(second).any(|other| other == node))
    };
    match pairs.iter().find(|&&pair| !fits(pair)) {
        Some(pair) => Err(key.error(format!(
            "cells {} and {} meet on the interface but do not share all the nodes of that side; use one order for both",
            mesh.cell_label(pair[0].0),
            mesh.cell_label(pair[1].0)
        ))),
        None => Ok(pairs),
    }
}

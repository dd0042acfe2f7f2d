//! Places the nodes and elements of every instance in one mesh.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use snapback_mesh::{Label, Mesh, Origin};

use super::deck::{Deck, Kind, Scope};
use super::element_types::ElementType;
use super::numbering::Numbering;
use super::placement::Placement;
use super::sets::Sets;
use super::{At, Result};

/// A short file can ask for many instances of a large part, so they are counted before any is made.
const MOST_NODES_AND_ELEMENTS: usize = 200_000_000;
const MOST_SETS: usize = 1_000_000;
/// They join parts that share no nodes, so the body falls apart without them.
const JOINTS: [&str; 8] = [
    "*TIE",
    "*EQUATION",
    "*MPC",
    "*COUPLING",
    "*RIGID BODY",
    "*EMBEDDED ELEMENT",
    "*CONTACT",
    "*CONTACT PAIR",
];

/// An instance, or the top of the file, with its place in the mesh.
pub(super) struct Placed<'d> {
    pub name: Option<Arc<str>>,
    pub scopes: Vec<&'d Scope>,
    pub cells: Range<u32>,
    nodes: Numbering,
    elements: Numbering,
}

impl Placed<'_> {
    pub fn numbering(&self, kind: Kind) -> &Numbering {
        if kind == Kind::Nodes { &self.nodes } else { &self.elements }
    }

    pub fn label(&self, number: u64) -> Label {
        Label::new(number, self.name.clone())
    }
}

pub(super) fn build(deck: &Deck) -> Result<Mesh> {
    let (in_place, mut warnings) = (Placement::default(), Vec::new());
    let mut members: Vec<(Option<&str>, Vec<&Scope>, &Placement)> = Vec::new();
    let mut is_placed = vec![false; deck.parts.len()];
    for instance in deck.instances.values() {
        let scopes = vec![&deck.parts[instance.part].scope, &instance.scope];
        members.push((Some(&instance.name), scopes, &instance.placement));
        is_placed[instance.part] = true;
    }
    let unplaced =
        deck.parts.values().zip(is_placed).filter(|(_, is_placed)| !is_placed).map(|(part, _)| part);
    if deck.instances.is_empty() {
        members.extend(unplaced.map(|part| (Some(part.name.as_str()), vec![&part.scope], &in_place)));
        if members.len() > 1 {
            warnings.push("the mesh file has no instances, so its parts lie where each was drawn".to_owned());
        }
    } else if let Some(names) = listed(unplaced.map(|part| part.name.as_str())) {
        warnings.push(format!("these parts of the mesh file have no instance, and are left out: {names}"));
    }
    members.push((None, vec![&deck.top], &in_place));
    check_size(members.iter().flat_map(|member| member.1.iter().copied()))?;

    let (mut mesh, mut types) = (Mesh::default(), Vec::new());
    let placed = members.into_iter().map(|(name, scopes, placement)| {
        place(&mut mesh, &mut types, name.map(Arc::from), scopes, placement)
    });
    let placed = placed.collect::<Result<Vec<Placed>>>()?;
    if types.is_empty() {
        return At::WHOLE
            .fail("it has no elements; mesh the parts before writing it, or name the file that includes it");
    }
    let lower = types.iter().filter(|kind| kind.shape.dimension() < mesh.dimension());
    if let Some(names) = listed(lower.map(|kind| kind.name.as_str()).collect::<BTreeSet<_>>()) {
        warnings.push(format!(
            "the mesh file's elements of type {names} have fewer dimensions than the body, so they only mark sets \
             and have no stiffness"
        ));
    }
    let joints = JOINTS.into_iter().filter(|&joint| deck.unused_keywords.contains(joint));
    if let Some(names) = listed(joints) {
        warnings
            .push(format!("without {names} of the mesh file, cells are joined only where they share nodes"));
    }

    let mut origin = Origin::default();
    origin.warnings = warnings;
    origin.unused_keywords = deck.unused_keywords.iter().cloned().collect();
    Sets::resolve(&mut mesh, &types, &placed, &mut origin)?;
    origin.added_faces = mesh.cell_count() - types.len();
    mesh.set_origin(origin);
    Ok(mesh)
}

/// The first few names, or `None` if there are none.
pub(super) fn listed<'n>(names: impl IntoIterator<Item = &'n str>) -> Option<String> {
    let mut names = names.into_iter();
    let first = names.by_ref().take(10).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => Some(first).filter(|first| !first.is_empty()),
        more => Some(format!("{first} and {more} more")),
    }
}

fn check_size<'d>(scopes: impl Iterator<Item = &'d Scope>) -> Result<()> {
    let (mut size, mut sets) = (0, 0);
    for scope in scopes {
        size += scope.size() + scope.blocks.len();
        sets += scope.sets.len();
        if size > MOST_NODES_AND_ELEMENTS || sets > MOST_SETS {
            return At::WHOLE.fail(format!(
                "its instances have more than {MOST_NODES_AND_ELEMENTS} nodes and elements, or more than \
                 {MOST_SETS} sets; use fewer instances or a coarser mesh"
            ));
        }
    }
    Ok(())
}

/// Adds the nodes and elements to `mesh`, and the type of each element to `types`.
fn place<'d>(
    mesh: &mut Mesh,
    types: &mut Vec<&'d ElementType>,
    name: Option<Arc<str>>,
    scopes: Vec<&'d Scope>,
    placement: &Placement,
) -> Result<Placed<'d>> {
    let label = |number| Label::new(number, name.clone());
    let numbering = |noun: &str, entries| {
        Numbering::new(entries).map_err(|(number, at)| {
            at.fault(format!("{noun} {} is defined twice; give every {noun} its own number", label(number)))
        })
    };
    let mut entries = Vec::new();
    for node in scopes.iter().flat_map(|scope| &scope.nodes) {
        let point = placement.apply(node.point);
        if !point.iter().all(|coordinate| coordinate.is_finite()) {
            return node
                .at
                .fail(format!("node {} is moved out of range; correct the instance", label(node.number)));
        }
        entries.push((node.number, mesh.add_node(label(node.number), point), node.at));
    }
    let nodes = numbering("node", entries)?;

    let (first, mut entries, mut indices) = (types.len() as u32, Vec::new(), Vec::new());
    for block in scopes.iter().flat_map(|scope| &scope.blocks) {
        let shape = block.kind.shape;
        for (&(number, at), listed) in block.elements.iter().zip(block.nodes.chunks(shape.node_count())) {
            indices.clear();
            for &node in listed {
                indices.push(nodes.index(node).ok_or_else(|| {
                    at.fault(format!(
                        "element {} uses node {node}, which is not defined; add it, or include the file that has it",
                        label(number)
                    ))
                })?);
            }
            let cell = mesh.add_cell(label(number), shape, &indices);
            entries.push((
                number,
                cell.map_err(|error| at.fault(format!("{error}; remove it, or mesh again")))?,
                at,
            ));
            types.push(&block.kind);
        }
    }
    let elements = numbering("element", entries)?;
    Ok(Placed { name, scopes, cells: first..types.len() as u32, nodes, elements })
}

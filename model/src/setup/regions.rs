//! A named set in the terms of the body: its nodes, its cells and the sides of cells that it covers.

use snapback_mesh::Mesh;

use super::check_dof;
use super::constraints::Platen;
use super::sets::Sets;
use crate::body::{Body, Side};
use crate::description::Dof;
use crate::error::{InputError, Key};

/// A unit normal within this of an axis, or of a plane, is taken to lie in it.
const ALIGNED: f64 = 1e-6;

pub(crate) struct Region {
    /// Those that have unknowns of their own; sorted.
    pub nodes: Vec<u32>,
    /// All nodes, with those that a lattice has absorbed; sorted.
    corners: Vec<u32>,
    pub cells: Vec<u32>,
    /// The faces that the set has as such. A list of nodes has none.
    pub faces: Vec<Side>,
    /// If the set is rigid.
    pub platen: Option<Platen>,
}

pub(crate) struct Regions<'a> {
    pub user: &'a Mesh,
    pub sets: &'a Sets<'a>,
    pub body: &'a Body,
}

impl Regions<'_> {
    /// The region that the value at `key` names.
    pub fn get(&self, key: &Key, name: &str) -> Result<Region, InputError> {
        let Self { user, body, .. } = *self;
        if let Some(nodes) = body.bar_grips.get(name).cloned() {
            return Ok(Region {
                nodes,
                corners: Vec::new(),
                cells: Vec::new(),
                faces: Vec::new(),
                platen: None,
            });
        }
        let set = self.sets.get(key, name)?;
        let in_body = |&node: &u32| {
            body.node_from_user(node).ok_or_else(|| {
                key.error(format!(
                    "node {} of the set `{name}` belongs to no cell of the body; embed its point or curve in the \
                     meshed surface or volume",
                    user.node_label(node)
                ))
            })
        };
        let mut corners = set.members.nodes.iter().map(in_body).collect::<Result<Vec<u32>, _>>()?;
        corners.sort_unstable();
        let mut nodes: Vec<u32> = corners.iter().copied().filter(|&node| body.owner(node) == node).collect();
        if nodes.is_empty() {
            nodes.extend(corners.iter().map(|&node| body.owner(node)));
            nodes.sort_unstable();
            nodes.dedup();
        }
        let cells = set.members.cells.iter().filter_map(|&cell| body.cell_from_user(cell)).collect();
        let platen = body.platens.iter().find(|platen| platen.set == name).cloned();
        let mut region = Region { nodes, corners, cells, faces: Vec::new(), platen };
        if body.is_frame() {
            return Ok(region);
        }

        if set.is_box {
            region.faces = region.covered_boundary(body);
            if region.faces.is_empty() && region.cells.is_empty() {
                region.faces = region.covered(body, |side| body.across(side) > Some(side.cell));
            }
        }
        for &face in
            set.members.cells.iter().filter(|&&cell| user.shape(cell).dimension() + 1 == body.dimension)
        {
            let nodes = user.nodes(face).iter().map(in_body).collect::<Result<Vec<u32>, _>>()?;
            let holds =
                |side, nodes: &[u32]| nodes.iter().all(|&node| body.side_nodes(side).any(|own| own == node));
            let matches =
                |&side: &Side| holds(side, &nodes) && body.side_nodes(side).all(|node| nodes.contains(&node));
            region.faces.push(body.sides_at(nodes[0]).find(matches).ok_or_else(|| {
                let (label, shape) = (user.cell_label(face), user.shape(face));
                let beneath = body.sides_at(nodes[0]).find(|&side| holds(side, &nodes[..shape.corner_count()]));
                key.error(match beneath.map(|side| body.side_shape(side)).filter(|&side| side != shape) {
                    Some(side) => format!(
                        "cell {label} of the set `{name}` is a {shape}, but the side that it lies on is a {side}; \
                         give it the nodes of that side"
                    ),
                    None => format!(
                        "cell {label} of the set `{name}` is not a side of any solid cell; mesh the two together"
                    ),
                })
            })?);
        }
        Ok(region)
    }
}

impl Region {
    /// The unknowns that `dof` means here, and their value when it is 1. `name` is how the user wrote it.
    pub fn unknowns(
        &self,
        key: &Key,
        body: &Body,
        dof: Dof,
        name: &str,
    ) -> Result<(Vec<usize>, f64), InputError> {
        if let Some(platen) = &self.platen {
            match platen.unknown(dof) {
                Some((unknown, unit)) => return Ok((vec![unknown], unit)),
                None if dof as usize >= 3 => {
                    return Err(key.error(format!(
                        "`{name}` does not apply: that turn of the platen `{}` would move none of the unknowns that \
                         follow it; remove it",
                        platen.set
                    )));
                }
                None => {}
            }
        }
        check_dof(key, body, dof, name)?;
        Ok((self.nodes.iter().map(|&node| body.unknown(node, dof)).collect(), 1.0))
    }

    /// The region's own faces, or else the boundary that its nodes cover.
    pub fn surface(&self, body: &Body) -> Vec<Side> {
        if self.faces.is_empty() && !body.is_frame() {
            self.covered_boundary(body)
        } else {
            self.faces.clone()
        }
    }

    /// The rotations that holding `dof` holds too. A lattice's cells are rigid, so a face that is held flat cannot tilt.
    pub fn turns_held_with(&self, body: &Body, dof: Dof) -> Vec<usize> {
        if !body.dofs().contains(&Dof::Rz) || dof as usize >= 3 {
            return Vec::new();
        }
        let mut turns = Vec::new();
        for share in self.surface(body).into_iter().flat_map(|side| body.load_shares(side)) {
            let normal = share.outward / share.area;
            let is_along_face = normal[dof as usize].abs() < ALIGNED;
            let is_held = |axis: usize| {
                if is_along_face { normal[axis].abs() > 1.0 - ALIGNED } else { axis != dof as usize }
            };
            let axes = (0..3).filter(|&axis| is_held(axis)).map(|axis| Dof::ALL[3 + axis]);
            if self.nodes.binary_search(&share.node).is_ok() {
                turns.extend(
                    axes.filter(|turn| body.dofs().contains(turn)).map(|turn| body.unknown(share.node, turn)),
                );
            }
        }
        turns
    }

    /// Whether a force on the region gives a stress that grows without bound as the mesh is refined.
    pub fn is_concentrated(&self, body: &Body) -> bool {
        self.cells.is_empty() && self.surface(body).is_empty()
    }

    /// The faces of an interface count only for a set that has nothing else.
    fn covered_boundary(&self, body: &Body) -> Vec<Side> {
        let outer = self.covered(body, |side| body.across(side).is_none() && !body.is_cut(side));
        if outer.is_empty() && self.cells.is_empty() {
            self.covered(body, |side| body.is_cut(side))
        } else {
            outer
        }
    }

    fn covered(&self, body: &Body, wanted: impl Fn(Side) -> bool) -> Vec<Side> {
        let mut sides = Vec::new();
        for &node in &self.corners {
            // Each side is taken at its lowest node, so once.
            let belongs = |other: u32| other >= node && self.corners.binary_search(&other).is_ok();
            sides.extend(
                body.sides_at(node).filter(|&side| wanted(side) && body.side_nodes(side).all(belongs)),
            );
        }
        sides
    }
}

//! The cells of the body and their nodes, renumbered so that neighbours in space are neighbours in memory.

mod part;
mod sides;
mod ties;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use snapback_elements::{CrackLaw, Freedoms, Geometry, LinearCell, Solid};
use snapback_materials::tensor::Vector;
use snapback_mesh::voronoi::Tessellation;
use snapback_mesh::{Adjacency, Mesh, Shape, spatial_order};

use crate::components::{Blueprint, Frame};
use crate::description::Dof;
use crate::error::show_point;
use crate::heat::Heating;
use crate::network::Network;
use crate::scatter::strength_factors;
use crate::setup::constraints::Platen;
pub(crate) use part::{Kind, Part};
pub(crate) use sides::{Share, Side};
pub(crate) use ties::{Leaders, Ties};

/// Marks a node or cell of the user's mesh that is not in the body.
const ABSENT: u32 = u32::MAX;

/// Consecutive cells of one shape and part, so that kernels are chosen once for all of them.
#[derive(Debug, Clone)]
pub(crate) struct Block {
    pub shape: Shape,
    pub part: usize,
    pub cells: Range<usize>,
}

/// Evaluates `$body` with the geometry type and node count of a solid shape as `$G` and `$N`.
macro_rules! with_geometry {
    ($shape:expr, |$G:ident, $N:ident| $body:expr) => {{
        macro_rules! arm {
            ($geometry:ident, $nodes:literal) => {{
                type $G = snapback_elements::$geometry;
                const $N: usize = $nodes;
                $body
            }};
        }
        match $shape {
            snapback_mesh::Shape::Tri3 => arm!(Tri3, 3),
            snapback_mesh::Shape::Quad4 => arm!(Quad4, 4),
            snapback_mesh::Shape::Tet4 => arm!(Tet4, 4),
            snapback_mesh::Shape::Hex8 => arm!(Hex8, 8),
            snapback_mesh::Shape::Tri6 => arm!(Tri6, 6),
            snapback_mesh::Shape::Quad8 => arm!(Quad8, 8),
            snapback_mesh::Shape::Quad9 => arm!(Quad9, 9),
            snapback_mesh::Shape::Tet10 => arm!(Tet10, 10),
            snapback_mesh::Shape::Hex20 => arm!(Hex20, 20),
            snapback_mesh::Shape::Hex27 => arm!(Hex27, 27),
            snapback_mesh::Shape::Wedge6 => arm!(Wedge6, 6),
            other => unreachable!("{} is not among SOLID_SHAPES", other.name()),
        }
    }};
}
pub(crate) use with_geometry;

/// The shapes that `with_geometry` knows.
pub(crate) const SOLID_SHAPES: [Shape; 11] = {
    use Shape::*;
    [Tri3, Tri6, Quad4, Quad8, Quad9, Tet4, Tet10, Hex8, Hex20, Hex27, Wedge6]
};

pub(crate) struct Body {
    /// Only the cells of parts and their nodes, with the user's labels.
    pub mesh: Mesh,
    pub adjacency: Adjacency,
    /// That of the space.
    pub dimension: usize,
    pub freedoms: Freedoms,
    /// The links, unless the body is a solid.
    pub network: Option<Network>,
    /// The beams, if it is a plane frame. They are also its one blueprint.
    pub frame: Option<Arc<Frame>>,
    /// For a solid, the factor on each cell's strength. Empty if no material has scatter.
    strengths: Vec<f64>,
    pub parts: Vec<Part>,
    pub blocks: Vec<Block>,
    /// Thickness included.
    pub volumes: Vec<f64>,
    /// What the body has beside linear solids, their default cracks, and links.
    pub blueprints: Vec<Box<dyn Blueprint>>,
    /// For each spare node, a node of the mesh near it. Spare nodes follow those of the mesh, and only hold unknowns.
    anchors: Vec<u32>,
    /// The unknowns of spare nodes that mean nothing, and so are held.
    pub idle: Vec<usize>,
    /// The sides that face each other across an interface; sorted.
    pub cut_sides: Vec<Side>,
    /// Whether an interface is so stiff that round-off would spoil the body condensed onto it.
    pub has_rigid_interface: bool,
    /// If it has a temperature.
    pub heating: Option<Heating>,
    pub ties: Ties,
    pub platens: Vec<Platen>,
    /// The spare nodes of the gripped ends of bars, by the name of their set.
    pub bar_grips: BTreeMap<String, Vec<u32>>,
    pub bar_piece_count: usize,
    /// The nodes of the cells that bars lie in.
    pub bar_hosts: BTreeSet<u32>,
    node_from_user: Vec<u32>,
    cell_from_user: Vec<u32>,
}

impl Body {
    /// `cells` pairs cells of the user's mesh with their parts.
    pub fn new(user: &Mesh, cells: &[(u32, usize)], parts: Vec<Part>, dimension: usize) -> Self {
        let mut used = vec![false; user.points().len()];
        cells.iter().flat_map(|&(cell, _)| user.nodes(cell)).for_each(|&node| used[node as usize] = true);
        let centroids: Vec<[f64; 3]> = cells.par_iter().map(|&(cell, _)| user.centroid(cell)).collect();
        let (node_order, mut cell_order) =
            rayon::join(|| spatial_order(user.points()), || spatial_order(&centroids));
        cell_order
            .sort_by_key(|&position| (cells[position as usize].1, user.shape(cells[position as usize].0)));

        let mut mesh = Mesh::default();
        let mut node_from_user = vec![ABSENT; used.len()];
        for node in node_order.into_iter().filter(|&node| used[node as usize]) {
            node_from_user[node as usize] =
                mesh.add_node(user.node_label(node), user.points()[node as usize]);
        }
        let mut cell_from_user = vec![ABSENT; user.cell_count()];
        let (mut blocks, mut nodes) = (Vec::<Block>::new(), Vec::new());
        for (index, &position) in cell_order.iter().enumerate() {
            let (cell, part) = cells[position as usize];
            let shape = user.shape(cell);
            nodes.clear();
            nodes.extend(user.nodes(cell).iter().map(|&node| node_from_user[node as usize]));
            cell_from_user[cell as usize] =
                mesh.add_cell(user.cell_label(cell), shape, &nodes).expect("renumbering keeps a cell valid");
            match blocks.last_mut() {
                Some(block) if (block.shape, block.part) == (shape, part) => block.cells.end += 1,
                _ => blocks.push(Block { shape, part, cells: index..index + 1 }),
            }
        }
        let volume = |(cell, &position): (usize, &u32)| {
            mesh.cell_measure(cell as u32) * parts[cells[position as usize].1].solid.thickness()
        };
        let turns = parts
            .iter()
            .any(|part| matches!(part.kind, Kind::Lattice { .. } | Kind::Beam { .. } | Kind::Member));
        let is_scattered =
            parts.iter().any(|part| part.scatter.is_some() && matches!(part.kind, Kind::Solid));
        let cell_parts = cell_order.iter().map(|&position| cells[position as usize].1);
        Self {
            strengths: if is_scattered { strength_factors(&parts, cell_parts) } else { Vec::new() },
            freedoms: match (dimension, turns) {
                (2, false) => Freedoms::Plane,
                (2, true) => Freedoms::PlaneTurning,
                (_, false) => Freedoms::Space,
                (_, true) => Freedoms::SpaceTurning,
            },
            network: None,
            frame: None,
            blueprints: Vec::new(),
            anchors: Vec::new(),
            idle: Vec::new(),
            cut_sides: Vec::new(),
            has_rigid_interface: false,
            heating: None,
            ties: Ties::default(),
            platens: Vec::new(),
            bar_grips: BTreeMap::new(),
            bar_piece_count: 0,
            bar_hosts: BTreeSet::new(),
            volumes: cell_order.par_iter().enumerate().map(volume).collect(),
            adjacency: Adjacency::new(&mesh, &(0..cells.len() as u32).collect::<Vec<_>>()),
            dimension,
            mesh,
            parts,
            blocks,
            node_from_user,
            cell_from_user,
        }
    }

    pub fn node_count(&self) -> usize {
        self.mesh.points().len()
    }

    pub fn cell_count(&self) -> usize {
        self.mesh.cell_count()
    }

    pub fn unknown_count(&self) -> usize {
        (self.node_count() + self.anchors.len()) * self.freedoms.width()
    }

    /// Adds a node with no place in the mesh, of whose unknowns the first `used` count.
    pub fn add_spare_node(&mut self, anchor: u32, used: usize) -> u32 {
        let node = (self.node_count() + self.anchors.len()) as u32;
        self.anchors.push(anchor);
        self.idle.extend(self.unknowns(node).skip(used));
        node
    }

    /// The node itself, or for a spare one the node of the mesh that stands for it.
    pub fn anchor(&self, node: u32) -> u32 {
        (node as usize).checked_sub(self.node_count()).map_or(node, |spare| self.anchors[spare])
    }

    /// Whether the cells are lines.
    pub fn is_frame(&self) -> bool {
        self.mesh.dimension() == 1
    }

    /// Whether its stiffness depends on its stress, so that it may buckle.
    pub fn is_turning(&self) -> bool {
        self.parts.iter().any(|part| part.is_turning)
    }

    pub fn can_crack(&self) -> bool {
        self.parts.iter().any(|part| part.crack.is_some() || part.link_law.can_break())
            || self.blueprints.iter().any(|blueprint| blueprint.can_fail())
    }

    /// The factor on the strength of a solid cell.
    #[inline]
    pub fn strength_factor(&self, cell: u32) -> f64 {
        self.strengths.get(cell as usize).copied().unwrap_or(1.0)
    }

    /// The law of a solid cell's crack, at the cell's own strength.
    pub fn crack_law(&self, cell: u32) -> Option<CrackLaw> {
        self.part(cell).crack.map(|law| law.strengthened(self.strength_factor(cell)))
    }

    /// Whether a tracked crack can enter the cell.
    pub fn is_tracked(&self, cell: u32) -> bool {
        self.part(cell).crack.as_ref().is_some_and(CrackLaw::is_tracked)
    }

    /// The node itself, or the one whose cell of the lattice has absorbed it.
    pub fn owner(&self, node: u32) -> u32 {
        self.tessellation().map_or(node, |cells| cells.cells[node as usize].owner)
    }

    pub fn tessellation(&self) -> Option<&Tessellation> {
        self.network.as_ref()?.tessellation.as_ref()
    }

    pub fn node_from_user(&self, node: u32) -> Option<u32> {
        Some(self.node_from_user[node as usize]).filter(|&node| node != ABSENT)
    }

    pub fn cell_from_user(&self, cell: u32) -> Option<u32> {
        Some(self.cell_from_user[cell as usize]).filter(|&cell| cell != ABSENT)
    }

    /// The named unknowns that every node has.
    pub fn dofs(&self) -> &'static [Dof] {
        match self.freedoms {
            Freedoms::PlaneTurning => &[Dof::Ux, Dof::Uy, Dof::Rz],
            others => &Dof::ALL[..others.width()],
        }
    }

    /// The unknowns of a node, in the order of [`Self::dofs`].
    #[inline]
    pub fn unknowns(&self, node: u32) -> Range<usize> {
        let width = self.freedoms.width();
        node as usize * width..(node as usize + 1) * width
    }

    /// The index of a node's unknown, which must be among [`Self::dofs`].
    pub fn unknown(&self, node: u32, dof: Dof) -> usize {
        self.unknowns(node).start + (dof as usize).min(self.freedoms.width() - 1)
    }

    /// The length by which an unknown compares with a displacement, and its force with a force.
    #[inline]
    pub fn lever(&self, unknown: usize) -> f64 {
        self.frame.as_ref().filter(|_| unknown % 3 == 2).map_or(1.0, |frame| frame.lever)
    }

    pub fn node_and_dof(&self, unknown: usize) -> (u32, Dof) {
        let width = self.freedoms.width();
        (self.anchor((unknown / width) as u32), self.dofs()[unknown % width])
    }

    /// A node's translation or force in a global vector.
    #[inline]
    pub fn at_node(&self, values: &[f64], node: u32) -> Vector {
        self.freedoms.read(values, node)[0]
    }

    /// The translation and the turn of a node of the user's mesh, which may ride on another's cell.
    pub fn motion_of_user_node(&self, values: &[f64], node: u32) -> ([f64; 3], [f64; 3]) {
        let Some(node) = self.node_from_user(node) else { return ([0.0; 3], [0.0; 3]) };
        let [shift, turn] = self.freedoms.read(values, self.owner(node));
        ((shift + turn.cross(&(self.point(node) - self.point(self.owner(node))))).into(), turn.into())
    }

    pub fn add_at_node(&self, values: &mut [f64], node: u32, vector: &Vector) {
        let translations = &mut values[self.unknowns(node)][..self.dimension];
        translations.iter_mut().zip(vector).for_each(|(value, part)| *value += part);
    }

    /// Adds a force that acts at `offset` from its node.
    pub fn add_force(&self, values: &mut [f64], node: u32, force: &Vector, offset: &Vector) {
        let [sum, moment] = self.freedoms.read(values, node);
        self.freedoms.write(&[sum + force, moment + offset.cross(force)], &mut values[self.unknowns(node)]);
    }

    #[inline]
    pub fn point(&self, node: u32) -> Vector {
        self.mesh.points()[node as usize].into()
    }

    #[inline]
    pub fn centroid(&self, cell: u32) -> Vector {
        let nodes = self.mesh.nodes(cell);
        nodes.iter().map(|&node| self.point(node)).sum::<Vector>() / nodes.len() as f64
    }

    #[inline]
    pub fn corners<const N: usize>(&self, cell: usize) -> [Vector; N] {
        let nodes = self.mesh.nodes(cell as u32);
        std::array::from_fn(|corner| self.point(nodes[corner]))
    }

    pub fn block(&self, cell: u32) -> &Block {
        &self.blocks[self.blocks.partition_point(|block| block.cells.end <= cell as usize)]
    }

    pub fn part(&self, cell: u32) -> &Part {
        &self.parts[self.block(cell).part]
    }

    /// The cell, which must be a solid without mid-side nodes.
    pub fn linear_cell(&self, cell: u32) -> LinearCell<'_> {
        let nodes = self.mesh.nodes(cell);
        LinearCell::new(self.mesh.shape(cell), &self.part(cell).solid, |node| self.point(nodes[node]))
    }

    /// Overwrites the row-major `matrix` with the elastic stiffness of a solid cell.
    pub fn solid_stiffness(&self, cell: u32, matrix: &mut [f64]) {
        with_geometry!(self.mesh.shape(cell), |G, N| {
            self.part(cell).solid.stiffness::<G, N>(&self.corners(cell as usize), matrix);
        });
    }

    /// Whether the nodes of an area or volume run the way of its reference cell; `None` if it is flat or folded.
    pub fn is_positive(&self, cell: u32) -> Option<bool> {
        with_geometry!(self.mesh.shape(cell), |G, N| G::is_positive(&self.corners::<N>(cell as usize)))
    }

    /// Calls `visit` with each node of a cell and its share of the volume, as a load or a lumped mass has it.
    pub fn visit_volume_shares(&self, cell: u32, is_lumped: bool, visit: &mut dyn FnMut(u32, f64)) {
        if self.is_frame() {
            return self
                .mesh
                .nodes(cell)
                .iter()
                .for_each(|&node| visit(node, 0.5 * self.volumes[cell as usize]));
        }
        let solid = &self.part(cell).solid;
        with_geometry!(self.mesh.shape(cell), |G, N| {
            let share = if is_lumped { Solid::lumped_shares::<G, N> } else { Solid::volume_shares::<G, N> };
            let volumes = share(solid, &self.corners(cell as usize));
            self.mesh.nodes(cell).iter().zip(volumes).for_each(|(&node, volume)| visit(node, volume));
        });
    }

    /// A point as messages show it.
    pub fn show(&self, point: &Vector) -> String {
        show_point(&point.as_slice()[..self.dimension])
    }

    pub fn show_node(&self, node: u32) -> String {
        let node = self.anchor(node);
        format!("node {} at {}", self.mesh.node_label(node), self.show(&self.point(node)))
    }

    pub fn show_cell(&self, cell: u32) -> String {
        format!("cell {} at {}", self.mesh.cell_label(cell), self.show(&self.centroid(cell)))
    }
}

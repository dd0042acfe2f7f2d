//! Cutting a mesh open along sides of its cells.
//!
//! The cells round a node fall into groups that reach each other without crossing a cut, and each group gets its own
//! copy of the node. So a node on an inner front stays whole, and one at a junction has as many copies as it needs.

use std::collections::{BTreeMap, HashSet};

use crate::{Adjacency, Mesh, Set};

/// A cell and the index of one of its [facets](crate::Shape::facets).
pub type CellSide = (u32, usize);

/// Finds the sides of a mesh's cells of the highest dimension, and cuts it along them.
pub struct Splitter<'a> {
    whole: &'a Mesh,
    cells: Vec<u32>,
    adjacency: Adjacency,
}

/// A mesh that has been cut open. Nodes and cells keep their numbers, and copies follow them with the same labels.
pub struct Split<'a> {
    splitter: Splitter<'a>,
    cuts: HashSet<CellSide>,
    /// For each node that was split, the copy that each cell round it has, in the order of the adjacency.
    copies: BTreeMap<u32, Vec<u32>>,
    /// For each cell of a lower dimension that lies in a cut, its copies.
    twins: BTreeMap<u32, Vec<u32>>,
    mesh: Mesh,
}

impl<'a> Splitter<'a> {
    /// Finds which cells touch.
    pub fn new(whole: &'a Mesh) -> Self {
        let is_body = |&cell: &u32| whole.shape(cell).dimension() == whole.dimension();
        let cells: Vec<u32> = (0..whole.cell_count() as u32).filter(is_body).collect();
        Self { whole, adjacency: Adjacency::new(whole, &cells), cells }
    }

    /// The sides whose nodes are all among these, which must rise. An inner one comes once for each of its cells.
    pub fn sides_within(&self, nodes: &[u32]) -> Vec<CellSide> {
        let at_nodes = nodes.iter().flat_map(|&node| self.around(node)).flat_map(|cell| self.sides(cell));
        let mut sides: Vec<CellSide> = at_nodes.filter(|&side| self.is_within(side, nodes)).collect();
        sides.sort_unstable();
        sides.dedup();
        sides
    }

    /// The same side as the neighbour has it, or `None` on the boundary.
    pub fn opposite(&self, (cell, facet): CellSide) -> Option<CellSide> {
        let position = self.cells.binary_search(&cell).ok()? as u32;
        let other = self.cells[self.adjacency.neighbour(position, facet)? as usize];
        let corners =
            self.whole.shape(cell).facets()[facet].iter().map(|&place| self.whole.nodes(cell)[place]);
        self.sides(other)
            .find(|&side| corners.clone().all(|corner| self.side_nodes(side).any(|own| own == corner)))
    }

    /// The corners of a side, and then the nodes between them.
    pub fn side_nodes(&self, (cell, facet): CellSide) -> impl Iterator<Item = u32> + Clone + use<'a> {
        let nodes = self.whole.nodes(cell);
        self.whole.shape(cell).side(facet).1.iter().map(|&place| nodes[place])
    }

    /// Cuts along these sides, each named by either of its cells.
    pub fn split(self, sides: impl Iterator<Item = CellSide>) -> Split<'a> {
        let whole = self.whole;
        let cuts: HashSet<CellSide> =
            sides.flat_map(|side| self.opposite(side).into_iter().chain([side])).collect();
        let mut nodes: Vec<u32> = cuts.iter().flat_map(|&side| self.side_nodes(side)).collect();
        nodes.sort_unstable();
        nodes.dedup();

        let (mut mesh, mut copies) = (Mesh::default(), BTreeMap::new());
        let add_copy =
            |mesh: &mut Mesh, node: u32| mesh.add_node(whole.node_label(node), whole.points()[node as usize]);
        for node in 0..whole.points().len() as u32 {
            add_copy(&mut mesh, node);
        }
        for node in nodes {
            let (groups, count) = self.groups(node, &cuts);
            let own: Vec<u32> =
                std::iter::once(node).chain((1..count).map(|_| add_copy(&mut mesh, node))).collect();
            copies.extend((count > 1).then(|| (node, groups.into_iter().map(|group| own[group]).collect())));
        }
        mesh.set_origin(whole.origin().clone());
        let mut split = Split { splitter: self, cuts, copies, twins: BTreeMap::new(), mesh };
        split.add_cells();
        for (name, set) in whole.sets() {
            let carried = split.carry(set);
            split.mesh.insert_set(name.clone(), carried);
        }
        split
    }

    /// The group of each cell round a node, and the number of groups.
    fn groups(&self, node: u32, cuts: &HashSet<CellSide>) -> (Vec<usize>, usize) {
        let cells: Vec<u32> = self.around(node).collect();
        let (mut groups, mut count) = (vec![None; cells.len()], 0);
        while let Some(seed) = groups.iter().position(Option::is_none) {
            let mut stack = vec![seed];
            while let Some(place) = stack.pop() {
                if groups[place].replace(count).is_none() {
                    let holds = |side: &CellSide| {
                        !cuts.contains(side) && self.side_nodes(*side).any(|own| own == node)
                    };
                    let beyond =
                        self.sides(cells[place]).filter(holds).filter_map(|side| self.opposite(side));
                    stack.extend(beyond.filter_map(|(cell, _)| cells.binary_search(&cell).ok()));
                }
            }
            count += 1;
        }
        (groups.into_iter().flatten().collect(), count)
    }

    fn around(&self, node: u32) -> impl Iterator<Item = u32> + '_ {
        self.adjacency.around(node).iter().map(|&position| self.cells[position as usize])
    }

    fn sides(&self, cell: u32) -> impl Iterator<Item = CellSide> + use<> {
        (0..self.whole.shape(cell).facets().len()).map(move |facet| (cell, facet))
    }

    fn is_within(&self, side: CellSide, nodes: &[u32]) -> bool {
        self.side_nodes(side).all(|node| nodes.binary_search(&node).is_ok())
    }
}

impl Split<'_> {
    /// The copy of a node of the whole mesh that one of its cells has.
    pub fn copy(&self, node: u32, cell: u32) -> u32 {
        let Some(copies) = self.copies.get(&node) else { return node };
        self.splitter.around(node).position(|other| other == cell).map_or(node, |place| copies[place])
    }

    /// A set of the whole mesh on this one. Of a split node it has the copies that its own cells use. Failing that, it
    /// has those of the uncut sides that its nodes cover, and failing that all of them.
    pub fn carry(&self, set: &Set) -> Set {
        let twins = set.cells.iter().filter_map(|cell| self.twins.get(cell)).flatten();
        let cells: Vec<u32> = set.cells.iter().chain(twins).copied().collect();
        let used: HashSet<u32> = cells.iter().flat_map(|&cell| self.mesh.nodes(cell)).copied().collect();
        let mut nodes = Vec::new();
        for &node in &set.nodes {
            let Some(copies) = self.copies.get(&node) else {
                nodes.push(node);
                continue;
            };
            let is_covered = |cell: u32| {
                let mut uncut = self.splitter.sides(cell).filter(|side| !self.cuts.contains(side));
                uncut.any(|side| {
                    self.splitter.side_nodes(side).any(|own| own == node)
                        && self.splitter.is_within(side, &set.nodes)
                })
            };
            let before = nodes.len();
            nodes.extend(copies.iter().filter(|copy| used.contains(copy)));
            if nodes.len() == before {
                let covered = self.splitter.around(node).zip(copies).filter(|&(cell, _)| is_covered(cell));
                nodes.extend(covered.map(|(_, copy)| copy));
            }
            if nodes.len() == before {
                nodes.extend(copies);
            }
        }
        let [nodes, cells] = [nodes, cells].map(|mut list| {
            list.sort_unstable();
            list.dedup();
            list
        });
        Set { nodes, cells }
    }

    /// The mesh, with its sets.
    pub fn into_mesh(self) -> Mesh {
        self.mesh
    }

    /// A face, edge or point goes with the cells that hold it, and so one that lies in a cut is there on each side.
    fn add_cells(&mut self) {
        let (whole, mut twins) = (self.splitter.whole, Vec::new());
        let add = |mesh: &mut Mesh, cell: u32, nodes: &[u32]| {
            mesh.add_cell(whole.cell_label(cell), whole.shape(cell), nodes).expect("copies keep a cell valid")
        };
        for cell in 0..whole.cell_count() as u32 {
            let nodes = whole.nodes(cell);
            let mut versions: Vec<Vec<u32>> = Vec::new();
            if let Some(&split) = nodes.iter().find(|node| self.copies.contains_key(node)) {
                let holds = |&holder: &u32| nodes.iter().all(|node| whole.nodes(holder).contains(node));
                let holders = self.splitter.around(split).filter(holds);
                versions.extend(
                    holders.map(|holder| nodes.iter().map(|&node| self.copy(node, holder)).collect()),
                );
                versions.sort_unstable();
                versions.dedup();
            }
            add(&mut self.mesh, cell, versions.first().map_or(nodes, Vec::as_slice));
            twins.extend(versions.into_iter().skip(1).map(|nodes| (cell, nodes)));
        }
        for (cell, nodes) in twins {
            self.twins.entry(cell).or_default().push(add(&mut self.mesh, cell, &nodes));
        }
    }
}

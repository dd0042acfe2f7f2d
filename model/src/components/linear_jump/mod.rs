//! Plane cracks whose jump is linear in each cell, and continuous from cell to cell.
//!
//! Dias-da-Costa, Alfaiate, Sluys and Júlio, "A discrete strong discontinuity approach", 2009. The jump at each point
//! where a crack crosses a side is a global unknown. Those unknowns come from a pool of spare nodes. In the intact body
//! each has only a stand-in stiffness, which is taken away when a crack puts it to use.
//!
//! The paper sends each segment across the largest principal stress, which curls a crack up in bending. Here cracks are
//! steered, smoothed and kept apart by the rules of the default cracks. Weight acts on the nodes, so its term (39) on
//! the jumps is left out, as the paper does.

mod bend;
mod growth;
mod paths;
mod prescribed;
mod report;
mod segment;
mod starts;
mod state;

use snapback_materials::{Initiation, JumpLaw};

use super::{Blueprint, Component};
use crate::body::Body;
use crate::cracks::Corner;
pub(crate) use paths::Paths;
use state::Jumps;

/// The pool has this many nodes for each cell across a square body, which is enough for as many cracks across it.
const CRACKS_IN_POOL: f64 = 32.0;

/// What a material says about its cracks.
#[derive(Debug, Clone, Copy)]
pub(crate) struct JumpRules {
    pub law: JumpLaw,
    pub initiation: Initiation,
    /// The utilisation at which a crack enters a cell. `None` if there are only prescribed cracks.
    pub insertion: Option<f64>,
}

pub(crate) struct LinearJumps {
    /// For each part.
    rules: Vec<Option<JumpRules>>,
    prescribed: Paths,
    /// The node of each vertex, present or future.
    pool: Vec<u32>,
    stand_in: f64,
    /// The cells in which a crack may start, each with whether it touches the root of a notch.
    sites: Vec<(u32, bool)>,
}

impl LinearJumps {
    /// Gives the body its pool of nodes.
    pub fn new(body: &mut Body, rules: Vec<Option<JumpRules>>, prescribed: Paths) -> Self {
        let grows = |part: usize| rules[part].is_some_and(|rules| rules.insertion.is_some());
        let cells =
            body.blocks.iter().filter(|block| grows(block.part)).flat_map(|block| block.cells.clone());
        let mut is_root = vec![false; body.node_count()];
        for (cell, index) in body.adjacency.boundary() {
            for node in body.side_nodes(crate::body::Side { cell, index }) {
                is_root[node as usize] = Corner::at(body, node).is_some_and(|corner| corner.is_notch);
            }
        }
        let touches_root = |cell: u32| body.mesh.nodes(cell).iter().any(|&node| is_root[node as usize]);
        let sites: Vec<(u32, bool)> = cells.map(|cell| (cell as u32, touches_root(cell as u32))).collect();

        let count = prescribed.vertices.len() + (CRACKS_IN_POOL * (sites.len() as f64).sqrt()) as usize;
        let stiffnesses = body.parts.iter().map(|part| part.young * part.solid.thickness());
        let stand_in = stiffnesses.fold(f64::INFINITY, f64::min);
        let pool = (0..count).map(|_| body.add_spare_node(0, 2)).collect();
        Self { rules, prescribed, pool, stand_in, sites }
    }

    fn rules(&self, body: &Body, cell: u32) -> Option<&JumpRules> {
        self.rules[body.block(cell).part].as_ref()
    }

    /// The rules of a cell that cracks can grow into, with their `insertion`.
    fn growth_rules(&self, body: &Body, cell: u32) -> Option<(&JumpRules, f64)> {
        self.rules(body, cell).and_then(|rules| Some((rules, rules.insertion?)))
    }
}

impl Blueprint for LinearJumps {
    fn element_count(&self) -> usize {
        self.pool.len()
    }

    fn nodes<'a>(&'a self, _: &'a Body, element: usize) -> &'a [u32] {
        &self.pool[element..=element]
    }

    fn intact_stiffness(&self, _: &Body, _: usize, matrix: &mut [f64]) {
        matrix[..4].copy_from_slice(&[self.stand_in, 0.0, 0.0, self.stand_in]);
    }

    fn can_fail(&self) -> bool {
        true
    }

    fn is_symmetric(&self) -> bool {
        false
    }

    fn has_teeth(&self) -> bool {
        true
    }

    fn needs_factor(&self) -> bool {
        true
    }

    fn name(&self) -> &'static str {
        "cracks with linear jumps"
    }

    fn unloaded<'m>(&'m self, body: &'m Body) -> Box<dyn Component + 'm> {
        Box::new(Jumps::new(body, self))
    }
}

//! The elastic stiffness of the intact body. Cracks are changes to it, so it is assembled once.

use std::sync::Arc;

use snapback_solver_core::{Analysis, Assembler, Matrix, Phase, Profile, SolveError, Symmetry};

use crate::body::{Body, with_geometry};
use crate::error::{Key, RunError};
use crate::model::Model;
use crate::results::Size;

/// The pattern and its ordering, which no crack changes.
pub(crate) struct Sparsity {
    pub assembler: Assembler,
    pub analysis: Arc<Analysis>,
}

impl Sparsity {
    pub fn new(body: &Body, profile: &Profile) -> Result<Self, RunError> {
        let assembler = profile.time(Phase::Assembly, || assembler(body));
        let analysis =
            Analysis::with_profile(assembler.pattern(), profile).map_err(|error| explain(body, &error))?;
        Ok(Self { assembler, analysis: Arc::new(analysis) })
    }

    pub fn size(&self, model: &Model) -> Size {
        // Measured: two matrices with their pattern, the two meshes with adjacency, scatter and fields in
        // flight, and a dozen nodal vectors.
        const BYTES_PER_ENTRY: u64 = 20;
        const BYTES_PER_CELL: u64 = 500;
        const BYTES_PER_UNKNOWN: u64 = 150;
        let body = &model.body;
        let laws = || body.parts.iter().filter_map(|part| part.crack);
        let needs_lu = !model.reuse && laws().any(|law| !law.is_symmetric());
        let matrix_entries = self.assembler.pattern().nonzeros() as u64;
        Size {
            matrix_entries,
            factor_entries: self.analysis.factor_entries(),
            memory_bytes: self.analysis.peak_bytes(if needs_lu {
                Symmetry::Unsymmetric
            } else {
                Symmetry::Symmetric
            }) + BYTES_PER_ENTRY * matrix_entries
                + BYTES_PER_CELL * body.cell_count() as u64
                + BYTES_PER_UNKNOWN * body.unknown_count() as u64,
        }
    }
}

pub(crate) fn assembler(body: &Body) -> Assembler {
    let node_offsets: Vec<u32> =
        (0..=body.node_count() as u32).map(|node| body.unknowns(node).start as u32).collect();
    let (mut offsets, mut nodes) = (vec![0], Vec::new());
    for cell in 0..body.cell_count() as u32 {
        nodes.extend_from_slice(body.mesh.nodes(cell));
        offsets.push(nodes.len() as u32);
    }
    Assembler::new(&node_offsets, &offsets, &nodes)
}

/// Adds the stiffness of every cell to `matrix`.
pub(crate) fn assemble(body: &Body, assembler: &Assembler, matrix: &mut Matrix) {
    for block in &body.blocks {
        let solid = &body.parts[block.part].solid;
        with_geometry!(block.shape, |G, N| {
            assembler.assemble(block.cells.clone(), matrix, |cell, local| {
                solid.stiffness::<G, N>(&body.corners(cell), local);
            });
        });
    }
}

/// Says in the user's terms why the intact body could not be solved.
pub(crate) fn explain(body: &Body, error: &SolveError) -> RunError {
    match *error {
        SolveError::Singular { unknown } => {
            let (node, dof) = body.node_and_dof(unknown);
            let (node, dof) = (body.show_node(node), dof.name());
            RunError::Input(Key::new("supports").error(format!(
                "the body is free to move: nothing resists `{dof}` of {node}; add a support, or join the \
                 pieces of the mesh if they only touch"
            )))
        }
        SolveError::OutOfMemory { bytes } => {
            RunError::Memory { needed: bytes, available: snapback_solver_core::available_memory_bytes().unwrap_or(0) }
        }
        _ => RunError::Input(Key::new("materials").error(format!(
            "the elastic stiffness cannot be solved ({error}); check the units of the moduli, lengths and loads"
        ))),
    }
}

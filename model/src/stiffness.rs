//! The elastic stiffness of the intact body, to which cracks are changes.

use std::borrow::Cow;
use std::sync::Arc;

use snapback_materials::LinkStiffness;
use snapback_solver_core::{
    Analysis, Assembler, Matrix, Phase, Preconditioner, Profile, SolveError, Symmetry, available_memory_bytes,
};

use crate::body::{Body, with_geometry};
use crate::dynamics::Course;
use crate::error::{Key, RunError};
use crate::mechanism::free_to_move;
use crate::model::Model;
use crate::results::Size;
use crate::setup::linear::{LinearSolver, needs_factor};

const BYTES_PER_CELL: u64 = 300;
const SHRINK: &str = "use a coarser mesh or a larger machine";
const ITERATE: &str =
    "write solver.linear = \"iterative\", which makes no factor, or use a coarser mesh or a larger machine";

/// The assembled matrix. It is as large as a good part of its factor, so it is dropped wherever that serves.
pub(crate) struct Stiffness {
    pub assembler: Assembler,
    pub matrix: Matrix,
}

impl Stiffness {
    pub fn new(body: &Body, profile: &Profile) -> Self {
        Self::with_couplings(body, &[], profile)
    }

    /// With room for entries among the nodes of each group in `couplings`.
    pub fn with_couplings(body: &Body, couplings: &[Vec<u32>], profile: &Profile) -> Self {
        profile.time(Phase::Assembly, || {
            let assembler = assembler_with(body, couplings);
            let mut matrix = Matrix::zeros(assembler.pattern());
            assemble(body, &assembler, &mut matrix);
            Self { assembler, matrix }
        })
    }
}

/// Orders the pattern, which no crack changes.
pub(crate) fn analyse(assembler: &Assembler, profile: &Profile) -> Result<Arc<Analysis>, SolveError> {
    Analysis::with_profile(assembler.pattern(), profile).map(Arc::new)
}

/// Orders the pattern, and refuses a model whose factor would not fit.
pub(crate) fn analyse_within_memory(
    assembler: &Assembler,
    model: &Model,
    profile: &Profile,
) -> Result<Arc<Analysis>, RunError> {
    let analysis = analyse(assembler, profile).map_err(|error| explain(&model.body, &error))?;
    let needed = size(assembler, model, &analysis).memory_bytes;
    require_room(needed, 0, cure_for_memory(model)).map(|()| analysis)
}

/// Refuses a model that would not fit even with an iterative solver.
pub(crate) fn require_room_to_iterate(stiffness: &Stiffness, body: &Body) -> Result<(), RunError> {
    let Size { matrix_entries, memory_bytes, .. } = iterative_size(&stiffness.assembler, body);
    require_room(memory_bytes, matrix_entries * (size_of::<f64>() + size_of::<u32>()) as u64, SHRINK)
}

/// `taken` is the part of the need that is already in memory.
fn require_room(needed: u64, taken: u64, cure: &'static str) -> Result<(), RunError> {
    match available_memory_bytes().map(|free| free + taken).filter(|&available| available < needed) {
        Some(available) => Err(RunError::Memory { needed, available, cure }),
        None => Ok(()),
    }
}

fn cure_for_memory(model: &Model) -> &'static str {
    let may_iterate =
        model.linear == LinearSolver::Direct && needs_factor(&model.body, &model.stages).is_none();
    if may_iterate { ITERATE } else { SHRINK }
}

pub(crate) fn iterative_size(assembler: &Assembler, body: &Body) -> Size {
    // The matrix in blocks, with its copy for the sweeps and the coarser levels; and the vectors of the path and the solver.
    const BYTES_PER_ENTRY: u64 = 24;
    const BYTES_PER_UNKNOWN: u64 = 900;
    let matrix_entries = assembler.pattern().nonzeros() as u64;
    Size {
        matrix_entries,
        factor_entries: 0,
        memory_bytes: BYTES_PER_ENTRY * matrix_entries
            + BYTES_PER_CELL * body.cell_count() as u64
            + BYTES_PER_UNKNOWN * body.unknown_count() as u64,
    }
}

pub(crate) fn size(assembler: &Assembler, model: &Model, analysis: &Analysis) -> Size {
    // The matrix with its pattern and ordering; the two meshes, adjacency and fields on their way out; and
    // the nodal vectors. The plain method keeps a tangent beside the stiffness.
    // A stage in time keeps a tangent, a mass and their sum, and many more vectors.
    let (bytes_per_entry, bytes_per_unknown) = match (model.has_motion(), model.reuse) {
        (true, _) => (40, 600),
        (false, true) => (16, 100),
        (false, false) => (24, 100),
    };
    // A link with its facet, forces and state, and its share of the steps that descent remembers.
    const BYTES_PER_LINK: u64 = 1700;
    let body = &model.body;
    let laws = || body.parts.iter().filter_map(|part| part.crack);
    let needs_lu = (!model.reuse || model.has_motion()) && laws().any(|law| !law.is_symmetric())
        || body.blueprints.iter().any(|blueprint| !blueprint.is_symmetric());
    let factor_bytes =
        analysis.peak_bytes(if needs_lu { Symmetry::Unsymmetric } else { Symmetry::Symmetric });
    let is_explicit = model.stages.iter().all(|stage| stage.course.as_ref().is_some_and(Course::is_explicit));
    let matrix_entries = assembler.pattern().nonzeros() as u64;
    Size {
        matrix_entries,
        factor_entries: analysis.factor_entries(),
        memory_bytes: if is_explicit { 0 } else { factor_bytes }
            + bytes_per_entry * matrix_entries
            + BYTES_PER_LINK * body.network.as_ref().map_or(0, |network| network.links.len() as u64)
            + BYTES_PER_CELL * body.cell_count() as u64
            + bytes_per_unknown * body.unknown_count() as u64,
    }
}

pub(crate) fn assembler(body: &Body) -> Assembler {
    assembler_with(body, &[])
}

/// The elements are the cells or links, then those of each blueprint, then the groups of nodes in `couplings`, and
/// last those that ties couple.
fn assembler_with(body: &Body, couplings: &[Vec<u32>]) -> Assembler {
    let node_offsets: Vec<u32> = (0..=body.unknown_count() as u32).step_by(body.freedoms.width()).collect();
    if let Some(network) = &body.network {
        let offsets: Vec<u32> = (0..=network.links.len() as u32).map(|link| 2 * link).collect();
        return Assembler::new(&node_offsets, &offsets, network.whole.ends.as_flattened());
    }
    let cells = body.cell_count();
    let mut offsets: Vec<u32> =
        (0..=cells).map(|cell| body.mesh.connectivity(0..cell).len() as u32).collect();
    let mut nodes = Cow::from(body.mesh.connectivity(0..cells));
    let added = body
        .blueprints
        .iter()
        .flat_map(|blueprint| (0..blueprint.element_count()).map(|element| blueprint.nodes(body, element)));
    for element in added.chain(couplings.iter().map(Vec::as_slice)) {
        nodes.to_mut().extend(element);
        offsets.push(nodes.len() as u32);
    }
    if !body.ties.followers().is_empty() {
        let elements = offsets.windows(2).map(|ends| &nodes[ends[0] as usize..ends[1] as usize]);
        let led: Vec<Vec<u32>> =
            elements.filter_map(|nodes| body.ties.with_leading_nodes(nodes, body.freedoms.width())).collect();
        for element in led {
            nodes.to_mut().extend(element);
            offsets.push(nodes.len() as u32);
        }
    }
    Assembler::new(&node_offsets, &offsets, &nodes)
}

/// The number that the assembler has for the first element of each blueprint.
pub(crate) fn first_elements(body: &Body) -> impl Iterator<Item = usize> + '_ {
    let count = |next: &mut usize, count: usize| Some(std::mem::replace(next, *next + count));
    body.blueprints.iter().map(|blueprint| blueprint.element_count()).scan(body.cell_count(), count)
}

/// Adds the stiffness of every cell or link to `matrix`.
pub(crate) fn assemble(body: &Body, assembler: &Assembler, matrix: &mut Matrix) {
    if let Some(network) = &body.network {
        return assembler.assemble(0..network.links.len(), matrix, |index, local| {
            let link = &network.links[index];
            link.stiffness(&LinkStiffness::elastic(&link.springs), network.freedoms, local);
        });
    }
    for (blueprint, first) in body.blueprints.iter().zip(first_elements(body)) {
        assembler.assemble(first..first + blueprint.element_count(), matrix, |element, local| {
            blueprint.intact_stiffness(body, element - first, local);
        });
    }
    for block in body.blocks.iter().filter(|block| !body.parts[block.part].is_taken_over) {
        let solid = &body.parts[block.part].solid;
        with_geometry!(block.shape, |G, N| {
            assembler.assemble(block.cells.clone(), matrix, |cell, local| {
                solid.stiffness::<G, N>(&body.corners(cell), local);
            });
        });
    }
    body.ties.fold_matrix(matrix);
}

/// Like [`explain`], with the cures that another linear solver offers.
pub(crate) fn explain_start(model: &Model, error: &SolveError) -> RunError {
    match (error, explain(&model.body, error)) {
        (SolveError::Unconverged { .. }, _) => {
            let message = format!("the elastic stiffness cannot be solved: {}", with_cure(model, error));
            Key::new("solver").at("linear").error(message).into()
        }
        (_, RunError::Memory { needed, available, .. }) => {
            RunError::Memory { needed, available, cure: cure_for_memory(model) }
        }
        (_, other) => other,
    }
}

/// The words for a failed solve of a static solid.
pub(crate) fn with_cure(model: &Model, error: &SolveError) -> String {
    match (error, model.linear) {
        (SolveError::OutOfMemory { .. }, _) => format!("{error}; {}", cure_for_memory(model)),
        (SolveError::Unconverged { .. }, LinearSolver::Krylov(_, Preconditioner::Multilevel)) => format!(
            "{error}; very flat cells, a Poisson's ratio near 0.5 and loose pieces slow it down, so avoid those or \
             write solver.linear = \"direct\""
        ),
        (SolveError::Unconverged { .. }, _) => {
            format!("{error}; write solver.preconditioner = \"multilevel\", or solver.linear = \"direct\"")
        }
        _ => error.to_string(),
    }
}

/// Says in the user's terms why the intact body could not be solved.
pub(crate) fn explain(body: &Body, error: &SolveError) -> RunError {
    match *error {
        SolveError::Singular { unknown } => free_to_move(body, unknown).into(),
        SolveError::OutOfMemory { bytes } => {
            RunError::Memory { needed: bytes, available: available_memory_bytes().unwrap_or(0), cure: SHRINK }
        }
        _ => RunError::Input(Key::new("materials").error(format!(
            "the elastic stiffness cannot be solved ({error}); check the units of the moduli, lengths and loads"
        ))),
    }
}

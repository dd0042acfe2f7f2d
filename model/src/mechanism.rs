//! A body that is free to move.

use snapback_solver_core::{Factor, Profile};

use crate::body::{Body, Kind};
use crate::error::{InputError, Key, RunError};
use crate::model::Model;
use crate::stiffness::{Stiffness, analyse_within_memory, explain};

/// A body may fly freely in time. If a static stage follows, this tells before the run whether it could stand.
pub(crate) fn check_later_stage(model: &Model, profile: &Profile) -> Result<(), RunError> {
    // Later stages only hold more, and a static first stage checks itself.
    let Some(index @ 1..) = model.stages.iter().position(|stage| stage.course.is_none()) else {
        return Ok(());
    };
    let Stiffness { assembler, mut matrix } = Stiffness::new(&model.body, profile);
    matrix.hold(&model.stages[index].loading.grips.held);
    let mut factor = Factor::new(&analyse_within_memory(&assembler, model, profile)?);
    factor.factorise_definite(&matrix).map_err(|error| match explain(&model.body, &error) {
        RunError::Input(InputError { key, message }) => {
            key.error(format!("stage {} is static, but {message}", index + 1)).into()
        }
        other => other,
    })
}

/// Names an unknown that moves without resistance, with the likeliest cause.
pub(crate) fn free_to_move(body: &Body, unknown: usize) -> InputError {
    if let Some((platen, dof)) =
        body.platens.iter().find_map(|platen| Some((platen, platen.dof_of(unknown)?)))
    {
        return Key::new("supports").error(format!(
            "the body is free to move: nothing resists `{}` of the platen `{}`; add a support, so that the body can \
             neither slide nor turn",
            dof.name(),
            platen.set
        ));
    }
    let (node, dof) = body.node_and_dof(unknown);
    let at_nodes = |cell| body.mesh.nodes(cell).iter().flat_map(|&node| body.adjacency.around(node)).copied();
    let across_sides = |cell| body.sides(cell).filter_map(|side| body.across(side));
    let cure = if piece_size(body, node, at_nodes) < body.cell_count() {
        "the mesh is in separate pieces, so support each, or merge the nodes where they touch"
    } else if body.parts.iter().any(|part| matches!(part.kind, Kind::Bar)) {
        "add a support, or a member that braces the node: bars resist only along their length"
    } else if !body.is_frame() && piece_size(body, node, across_sides) < body.cell_count() {
        "pieces of the mesh meet only at a node or an edge, where they can turn, so join them along a side, or support each"
    } else {
        "add a support, so that the body can neither slide nor turn"
    };
    let (node, dof) = (body.show_node(node), dof.name());
    Key::new("supports").error(format!("the body is free to move: nothing resists `{dof}` of {node}; {cure}"))
}

/// The number of cells that can be reached from one at `node`.
fn piece_size<I: Iterator<Item = u32>>(body: &Body, node: u32, neighbours: impl Fn(u32) -> I) -> usize {
    let (mut seen, mut pending) = (vec![false; body.cell_count()], body.adjacency.around(node)[..1].to_vec());
    seen[pending[0] as usize] = true;
    while let Some(cell) = pending.pop() {
        pending.extend(neighbours(cell).filter(|&other| !std::mem::replace(&mut seen[other as usize], true)));
    }
    seen.into_iter().filter(|&is_seen| is_seen).count()
}

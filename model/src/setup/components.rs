//! The components of a body, and the stages that they take part in.

use super::stages::Stage;
use crate::body::Body;
use crate::components::{Bands, Blueprint, LateSolids, PointCrackCells, Staged};
use crate::error::{InputError, Key};

/// Gives the body the blueprint of everything that is not a linear solid with default cracks.
pub(crate) fn add_components(body: &mut Body) {
    let mut blueprints: Vec<Box<dyn Blueprint>> = Vec::new();
    for block in &body.blocks {
        let (cells, first_stage) = (block.cells.clone(), body.parts[block.part].first_stage);
        if let Some(law) = body.parts[block.part].point_cracks {
            blueprints.push(Box::new(Staged { family: PointCrackCells { cells, law }, first_stage }));
        } else if first_stage > 0 && !body.parts[block.part].has_law {
            blueprints.push(Box::new(Staged { family: LateSolids { cells }, first_stage }));
        }
    }
    blueprints.extend(Bands::new(body).map(|bands| Box::new(bands) as Box<dyn Blueprint>));
    body.blueprints = blueprints;
}

/// Refuses stages in time, and holds the nodes that nothing uses yet.
pub(super) fn fit_stages(body: &Body, stages: &mut [Stage]) -> Result<(), InputError> {
    let Some(blueprint) = body.blueprints.first() else { return Ok(()) };
    if let Some(stage) = stages.iter().position(|stage| stage.course.is_some() && body.frame.is_none()) {
        let message = format!("{} cannot be followed in time; make this stage static", blueprint.name());
        return Err(Key::new("stages").at(stage).at("control").error(message));
    }
    let first_stages = first_stages_of_nodes(body)?;
    for stage in stages {
        for (node, _) in (0..).zip(&first_stages).filter(|&(_, &first)| first > stage.index) {
            let is_moved = |&(unknown, _): &(u32, f64)| body.unknowns(node).contains(&(unknown as usize));
            let is_pushed = stage.loading.forces[body.unknowns(node)].iter().any(|&force| force != 0.0);
            if is_pushed || stage.loading.motions.iter().any(is_moved) {
                return Err(Key::new("stages").at(stage.index).at("loads").error(format!(
                    "{} is loaded before its part joins the body; load it from that part's `from_stage` on",
                    body.show_node(node)
                )));
            }
            stage.loading.grips.held[body.unknowns(node)].fill(true);
        }
    }
    Ok(())
}

/// The stage in which each node, spare or not, joins the body. One that no element uses is there from the start.
fn first_stages_of_nodes(body: &Body) -> Result<Vec<usize>, InputError> {
    let mut first_stages = vec![None::<usize>; body.unknown_count() / body.freedoms.width()];
    let mut enter = |nodes: &[u32], stage: usize| {
        for &node in nodes {
            let first = &mut first_stages[node as usize];
            *first = Some(first.map_or(stage, |first| first.min(stage)));
        }
    };
    for block in &body.blocks {
        enter(body.mesh.connectivity(block.cells.clone()), body.parts[block.part].first_stage);
    }
    for blueprint in &body.blueprints {
        (0..blueprint.element_count())
            .for_each(|element| enter(blueprint.nodes(body, element), blueprint.first_stage()));
    }
    let node_of = |unknown: usize| unknown / body.freedoms.width();
    for (follower, leaders) in body.ties.followers() {
        let first = first_stages[node_of(*follower)].unwrap_or_default();
        for leader in leaders.iter().map(|&(leader, _)| node_of(leader)) {
            if leader >= body.node_count() {
                first_stages[leader] = Some(first_stages[leader].map_or(first, |other| other.min(first)));
            } else if first_stages[leader] > Some(first) {
                return Err(Key::new("constraints").error(format!(
                    "{} leads a tie before its part has joined the body; swap `tie` and `to`",
                    body.show_node(leader as u32)
                )));
            }
        }
    }
    Ok(first_stages.into_iter().map(Option::unwrap_or_default).collect())
}

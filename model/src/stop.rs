//! The words for a run that cannot go on: where, why and what to try.

use snapback_continuation::{Control, Stop};

use crate::body::Body;
use crate::condition::Condition;
use crate::engine::{Engine, Status};
use crate::error::RunError;
use crate::model::Model;

/// A body with a broken element, whose path ends below this share of its peak load, has collapsed. Under forces that
/// are held, a mechanism still takes some load to balance.
const FALLEN: f64 = 0.5;

/// `stage` counts from 0, and `step` is the one that was being taken.
pub(crate) fn explain(
    model: &Model,
    engine: &dyn Engine,
    (stage, step): (usize, usize),
    stop: &Stop,
) -> RunError {
    let (Status { load_factor, is_preloaded, motion, .. }, condition) = (engine.status(), engine.condition());
    let moment = match motion {
        Some(motion) => format!("a time of {:.6e} from its start", motion.time),
        None => format!("a load factor of {load_factor:.6e}"),
    };
    let when = format!("stage {} stopped in step {step}, at {moment}", stage + 1);
    if let Some(mistake) = condition.mistake() {
        return RunError::Exposed(mistake.key.error(format!("{when}: {}", mistake.message)));
    }
    let damage = condition.newest_damage();
    let cure = match stop {
        Stop::NoEquilibrium(_) if motion.is_some() => {
            "; use control = \"explicit\", which solves no equations"
        }
        Stop::NoEquilibrium(_) if matches!(model.stages[stage].control, Control::Gauge(_)) => {
            "; equal steps cannot pass a point where their monitor turns back, so remove `control` and `steps`"
        }
        Stop::NoEquilibrium(_) if matches!(model.stages[stage].control, Control::Load(_)) => {
            "; control = \"load\" cannot pass a peak of the load factor, so remove `control` and `steps`"
        }
        Stop::NoEquilibrium(_) if model.stages[stage].path.is_some() => {
            "; try shorter steps or another control, or remove `control` and `path`"
        }
        Stop::NoEquilibrium(_) if is_preloaded => {
            "; the cracked body may no longer carry the forces of the earlier stages, so end this one sooner"
        }
        Stop::NoEquilibrium(_) if damage.is_none() => {
            "; check the units of the moduli and loads, and the mesh where the stress is highest"
        }
        Stop::NoEquilibrium(_) if model.body.frame.is_some() => {
            "; give the members there other `divisions`, or follow the failure in time with control = \"hht\""
        }
        Stop::NoEquilibrium(_) if model.body.network.is_some() => {
            "; use shorter links there, or follow the failure in time with control = \"explicit\""
        }
        Stop::NoEquilibrium(_) => "; look at the last step's cracks, and refine the mesh where they end",
        Stop::Unreachable | Stop::TooManySteps | Stop::OutOfTime(_) => {
            "; check `until`, and the signs of the loads and monitors"
        }
        Stop::Collapsed => "; to end at failure, write until = { load_drop = 0.99 }",
        _ => "",
    };
    let place = match damage {
        Some(place) => format!("with the newest damage in {place}"),
        None => farthest_moved(&model.body, condition),
    };
    RunError::Stopped(format!("{when}, {place}: {stop}{cure}"))
}

pub(crate) fn ends_at_collapse(model: &Model) -> bool {
    model.body.blueprints.iter().any(|blueprint| blueprint.ends_at_collapse())
}

/// The words for a stop that is a collapse, and so a normal end of this body.
pub(crate) fn collapse(model: &Model, engine: &mut dyn Engine, stage: usize, stop: &Stop) -> Option<String> {
    let Status { load_factor, is_preloaded, peak_load, .. } = engine.status();
    let is_broken = engine.condition().crack_count() > 0;
    let structure = engine.structure().filter(|_| ends_at_collapse(model))?;
    let how = match stop {
        Stop::NoEquilibrium(_) if structure.stage.loading.is_timed => {
            is_preloaded.then_some("no later equilibrium was found under the forces that are held")?
        }
        Stop::NoEquilibrium(_) if is_broken && structure.load() < FALLEN * peak_load => {
            "it has broken and lost most of its load, and no further equilibrium was found"
        }
        Stop::Collapsed if model.body.frame.is_some() => "it has become a mechanism",
        Stop::Collapsed => "it carries no load any more",
        _ => return None,
    };
    Some(format!("the body collapsed in stage {}, at a load factor of {load_factor:.6e}: {how}", stage + 1))
}

/// The place to look at where there is no crack, or where a piece has come loose.
pub(crate) fn farthest_moved(body: &Body, condition: &dyn Condition) -> String {
    let distance = |node: &u32| body.at_node(&condition.accounts().0.displacements, *node).amax();
    let farthest = (0..body.node_count() as u32).max_by(|a, b| distance(a).total_cmp(&distance(b)));
    match farthest.filter(|node| distance(node) != 0.0) {
        Some(node) => format!("with the largest motion at {}", body.show_node(node)),
        None => "before any node had moved".to_owned(),
    }
}

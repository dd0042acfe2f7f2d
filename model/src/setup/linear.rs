//! The linear solver, and what an iterative one cannot serve.

use snapback_solver_core::{KrylovMethod, Preconditioner};

use super::stages::Stage;
use crate::body::{Body, Part};
use crate::description::{self, Linear, Solver};
use crate::error::{InputError, Key};

/// A way of solving the linear systems.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LinearSolver {
    Direct,
    Krylov(KrylovMethod, Preconditioner),
}

pub(crate) fn linear_solver(
    given: &Solver,
    body: &Body,
    stages: &[Stage],
) -> Result<LinearSolver, InputError> {
    let key = Key::new("solver");
    let method = match given.linear.unwrap_or_default() {
        Linear::Direct if given.preconditioner.is_some() => {
            return Err(key
                .at("preconditioner")
                .error("the direct solver has no preconditioner; add linear = \"iterative\", or remove it"));
        }
        Linear::Direct => return Ok(LinearSolver::Direct),
        Linear::Iterative => KrylovMethod::BySymmetry,
        Linear::ConjugateGradient => KrylovMethod::ConjugateGradient,
        Linear::SymmetricQmr => KrylovMethod::SymmetricQmr,
        Linear::Bicgstab => KrylovMethod::Bicgstab,
    };
    if given.reuse == Some(false) {
        return Err(key.at("reuse").error(
            "reuse = false factorises at every iteration, which an iterative solver never does; remove `reuse` or `linear`",
        ));
    }
    if let Some(need) = needs_factor(body, stages) {
        return Err(key
            .at("linear")
            .error(format!("{need}, and an iterative solver makes no factor; write linear = \"direct\"")));
    }
    let is_unsymmetric = |part: &&Part| part.crack.is_some_and(|law| !law.is_symmetric());
    let crack = body.parts.iter().find(is_unsymmetric).map(|part| format!("cracks in `{}`", part.material));
    let component = body.blueprints.iter().find(|blueprint| !blueprint.is_symmetric());
    if let Some(cause) = crack.or(component.map(|blueprint| blueprint.name().to_owned()))
        && matches!(method, KrylovMethod::ConjugateGradient | KrylovMethod::SymmetricQmr)
    {
        return Err(key.at("linear").error(format!(
            "this method needs a symmetric tangent, and that of the {cause} is not; write \"iterative\" or \"bicgstab\""
        )));
    }
    let preconditioner = match given.preconditioner.unwrap_or_default() {
        description::Preconditioner::Multilevel => Preconditioner::Multilevel,
        description::Preconditioner::Incomplete => Preconditioner::Incomplete,
        description::Preconditioner::Jacobi => Preconditioner::Jacobi,
    };
    Ok(LinearSolver::Krylov(method, preconditioner))
}

/// Why only the direct solver will do, if so.
pub(crate) fn needs_factor(body: &Body, stages: &[Stage]) -> Option<String> {
    need_of_body(body).or_else(|| stages.iter().find_map(need_of_stage))
}

fn need_of_body(body: &Body) -> Option<String> {
    if body.network.is_some() || body.is_frame() || body.freedoms.width() != body.dimension {
        Some("lattices, bars and beams are solved on a factor of their stiffness".to_owned())
    } else if body.is_turning() {
        Some("under large rotations, buckling is found from the inertia of the factorised tangent".to_owned())
    } else {
        let blueprint = body.blueprints.iter().find(|blueprint| blueprint.needs_factor())?;
        Some(format!("{} need a factor of the whole body", blueprint.name()))
    }
}

fn need_of_stage(stage: &Stage) -> Option<String> {
    let need = match stage {
        Stage { course: Some(_), .. } => "is in time, where steps and coming to rest use a factor",
        Stage { path: Some(_), .. } => "has a named `control`, which works on the factorised tangent",
        Stage { needs_tangent: true, .. } => {
            "asks about stability, which takes the inertia of the factorised tangent"
        }
        _ => return None,
    };
    Some(format!("stage {} {need}", stage.index + 1))
}

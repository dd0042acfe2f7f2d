//! The method of a stage with a named control.

use snapback_continuation::{
    IntervalEnd, Iteration, Measure, NormalFlow, PathConstraint, PathMethod, Predictor, Sizing,
};
use snapback_materials::positive;

use super::loads::Loading;
use super::materials::at;
use super::monitors::Monitor;
use super::regions::Regions;
use crate::body::Body;
use crate::description::{self, Control, Corrector, Dof, Solve};
use crate::error::{InputError, Key, suggest};

/// Unknowns, each with a weight or a force.
type Weights = Vec<(usize, f64)>;

#[derive(Debug, Clone)]
pub(crate) struct Path {
    pub method: PathMethod,
    /// Those of the monitor that the control steps along, if it does.
    pub steered: Weights,
    pub factors: Vec<Factor>,
}

/// Forces whose factor makes a monitor change by `rate` per load factor.
#[derive(Debug, Clone)]
pub(crate) struct Factor {
    pub forces: Weights,
    pub monitor: Weights,
    pub rate: f64,
}

fn constraint(control: Control) -> Option<PathConstraint> {
    Some(match control {
        Control::Riks => PathConstraint::Riks,
        Control::UpdatedPlane => PathConstraint::UpdatedPlane,
        Control::Spherical => PathConstraint::Spherical,
        Control::Cylindrical => PathConstraint::Cylindrical,
        Control::Variable => PathConstraint::Variable,
        Control::OrthogonalTrajectory => PathConstraint::OrthogonalTrajectory,
        Control::OrthogonalResidual => PathConstraint::OrthogonalResidual,
        Control::MinimalResidual => PathConstraint::MinimalResidual,
        Control::ConstantWork => PathConstraint::ConstantWork,
        Control::MonitorIncrement => PathConstraint::Steered,
        Control::LargestStrain => PathConstraint::Points(Measure::Strain),
        // The history variable is the largest equivalent strain so far, so it grows by just the overload.
        Control::LargestOverload | Control::LargestHistory => PathConstraint::Points(Measure::History),
        Control::LargestDamage => PathConstraint::Points(Measure::Damage),
        Control::TotalHistory => PathConstraint::Points(Measure::TotalHistory),
        Control::WeightedHistory => PathConstraint::Points(Measure::WeightedHistory),
        Control::LocalDissipation => PathConstraint::LocalDissipation,
        Control::GlobalDissipation => PathConstraint::GlobalDissipation,
        _ => return None,
    })
}

/// `None` unless the stage names a control, whose keys are checked as far as they can be without its loads.
pub(super) fn method(
    stage: &Key,
    given: &description::Stage,
    body: &Body,
) -> Result<Option<PathMethod>, InputError> {
    let key = stage.at("path");
    let Some(constraint) = constraint(given.control) else {
        let unused =
            || key.error("`path` sets the parts of a named control; add one, such as control = \"riks\"");
        return given.path.as_ref().map_or(Ok(None), |_| Err(unused()));
    };
    if given.steps.is_some() {
        return Err(stage.at("steps").error(
            "this control sizes its steps by `path.step`; remove `steps`, or write until = { steps = N }",
        ));
    }
    suits_body(&stage.at("control"), constraint, body)?;
    let given = given.path.clone().unwrap_or_default();
    let above_zero =
        |name, value: Option<f64>| value.map(|value| positive(name, value)).transpose().map_err(at(&key));
    let mut method = PathMethod::new(constraint);
    choose_parts(&given, &mut method);
    method.step = above_zero("step", given.step)?;
    method.largest_step = above_zero("largest_step", given.largest_step)?;
    method.desired_iterations = above_zero("desired_iterations", given.desired_iterations)?;
    method.tolerance = above_zero("tolerance", given.tolerance)?;
    method.load_weight = given.load_weight.unwrap_or(method.load_weight);
    method.most_iterations = given.most_iterations.unwrap_or(method.most_iterations);
    method.cuts = given.cuts;

    let is_symmetric = body.blueprints.iter().all(|blueprint| blueprint.is_symmetric())
        && body.parts.iter().filter_map(|part| part.crack).all(|law| law.is_symmetric());
    let objections = [
        (!(0.0..=1e6).contains(&method.load_weight), "load_weight", "this must be from 0 to a million"),
        (!(1..=1000).contains(&method.most_iterations), "most_iterations", "this must be from 1 to 1000"),
        (method.cuts > Some(50), "cuts", "this must be at most 50, which leaves nothing of a step"),
        (
            method.iteration == Iteration::Bfgs && !is_symmetric,
            "corrector",
            "these updates are symmetric, but the tangent of this body is not; use \"broyden\"",
        ),
        (
            given.monitor.is_some() && constraint != PathConstraint::Steered,
            "monitor",
            "`monitor` belongs to control = \"monitor-increment\"; choose that, or remove it",
        ),
    ];
    let own = objections.into_iter().find(|objection| objection.0).map(|(_, name, why)| (name, why));
    match own.or(method.objection(!given.factors.is_empty())) {
        Some((name, why)) => Err(key.at(name).error(why)),
        None => Ok(Some(method)),
    }
}

fn suits_body(key: &Key, constraint: PathConstraint, body: &Body) -> Result<(), InputError> {
    if body.network.is_some() {
        return Err(key.error(
            "the named controls follow solids, and bars under large displacements; remove `control`, or give elastic \
             bars a `strain`",
        ));
    }
    if body.frame.is_some() && body.can_crack() {
        return Err(key.error("the named controls follow only elastic frames; remove `control`, or write \"load\" or \"monitor\""));
    }
    if matches!(constraint, PathConstraint::Points(_))
        && !body.blueprints.iter().any(|blueprint| blueprint.has_points())
    {
        return Err(key.error(
            "this control reads the points of a material with law = \"isotropic-damage\", and no part has one; for \
             cracks use \"local-dissipation\"",
        ));
    }
    if constraint.needs_dissipation() && !body.can_crack() {
        return Err(key.error("no material can dissipate energy, so this control has no hold; use \"riks\""));
    }
    Ok(())
}

fn choose_parts(given: &description::Path, method: &mut PathMethod) {
    method.predictor = match given.predictor {
        None | Some(description::Predictor::Tangent) => Predictor::Tangent,
        Some(description::Predictor::Secant) => Predictor::Secant,
        Some(description::Predictor::Quadratic) => Predictor::Quadratic,
    };
    method.iteration = match given.corrector {
        None | Some(Corrector::Newton) => Iteration::Newton,
        Some(Corrector::ModifiedNewton) => Iteration::Modified,
        Some(Corrector::Shamanskii) => Iteration::Shamanskii,
        Some(Corrector::Broyden) => Iteration::Broyden,
        Some(Corrector::Bfgs) => Iteration::Bfgs,
        Some(Corrector::InexactNewton) => Iteration::Inexact,
        Some(Corrector::TwoStep) => Iteration::TwoStep,
    };
    method.normal_flow = given.normal_flow.map(|flow| match flow {
        description::NormalFlow::Printed => NormalFlow::Printed,
        description::NormalFlow::Consistent => NormalFlow::Consistent,
    });
    method.interval_end = given.least.map(|least| match least {
        description::Least::Correction => IntervalEnd::Correction,
        description::Least::Residual => IntervalEnd::Residual,
        description::Least::Angle => IntervalEnd::Angle,
    });
    method.sizing = match given.sizing {
        None | Some(description::Sizing::Curve) => Sizing::Curve,
        Some(description::Sizing::Iterations) => Sizing::Iterations,
        Some(description::Sizing::FromFirst) => Sizing::FromFirst,
        Some(description::Sizing::Halving) => Sizing::Halving,
        Some(description::Sizing::Fixed) => Sizing::Fixed,
    };
    method.line_search = given.line_search.unwrap_or(false);
    method.is_monolithic = given.solve == Some(Solve::Monolithic);
}

impl Path {
    /// `loading` gains the grips of the extra loads.
    pub(super) fn new(
        regions: &Regions,
        stage: &Key,
        (given, method): (&description::Stage, PathMethod),
        monitors: &[Monitor],
        loading: &mut Loading,
    ) -> Result<Self, InputError> {
        let (key, until, given) = (stage.at("path"), &given.until, given.path.clone().unwrap_or_default());
        let mut path = Self { method, steered: Vec::new(), factors: Vec::new() };
        if method.constraint == PathConstraint::Steered {
            let of_until = || Some((until.as_ref()?.monitor.as_ref()?, stage.at("until").at("monitor")));
            let (name, key) =
                given.monitor.as_ref().map(|name| (name, key.at("monitor"))).or_else(of_until).ok_or_else(
                    || {
                        stage.at("control").error(
                            "this control needs a monitor to step along; add path = { monitor = \"NAME\" }",
                        )
                    },
                )?;
            path.steered = weights(&key, name, monitors)?;
        }
        for (index, factor) in given.factors.iter().enumerate() {
            let key = key.at("factors").at(index);
            let monitor = weights(&key.at("holds"), &factor.holds, monitors)?;
            if monitor == path.steered || path.factors.iter().any(|other| other.monitor == monitor) {
                return Err(key
                    .at("holds")
                    .error("another constraint decides this monitor already; name a different one"));
            }
            let held = &loading.grips.held;
            if monitor.iter().all(|&(unknown, _)| held[unknown]) {
                return Err(key.at("holds").error(
                    "this monitor reads only prescribed unknowns, which no force moves; name another",
                ));
            }
            let key = key.at("loads");
            let is_no_force = |load: &description::Load| {
                let moves = Dof::ALL.iter().any(|&dof| load.prescribed(dof).is_some());
                moves || load.history.is_some() || load.follows.is_some()
            };
            if let Some(place) = factor.loads.iter().position(is_no_force) {
                return Err(key.at(place).error(
                    "an extra factor multiplies dead forces only; give one such as `fx` or `pressure`",
                ));
            }
            let extra = Loading::new(regions, &key, &factor.loads, held, loading.unloaded())?;
            let forces =
                extra.forces.iter().copied().enumerate().filter(|&(_, force)| force != 0.0).collect();
            path.factors.push(Factor { forces, monitor, rate: factor.rate.unwrap_or(0.0) });
            loading.grips = extra.grips;
        }
        Ok(path)
    }
}

fn weights(key: &Key, name: &str, monitors: &[Monitor]) -> Result<Weights, InputError> {
    let names = monitors.iter().map(|monitor| monitor.name.as_str());
    let unknown = || key.error(format!("there is no monitor `{name}`; {}", suggest(name, names)));
    let monitor = monitors.iter().find(|monitor| monitor.name == name).ok_or_else(unknown)?;
    monitor.weights().ok_or_else(|| {
        key.error(format!("the monitor `{name}` reads no displacements; name one with a `value`"))
    })
}

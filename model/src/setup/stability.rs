//! What a stage is asked about stability, and whether the body can answer.

use snapback_continuation::Goal;
use snapback_continuation::stability::{Branching, Expansion, Limit, Location, Switching};

use super::monitors::Monitor;
use super::stages::{Stage, goal};
use crate::body::Body;
use crate::description::{self, Locate, Until};
use crate::error::{InputError, Key};
use crate::stability::Findings;

/// The eigensolver's dense work grows with the fourth power of this.
const MOST_MODES: usize = 50;

#[derive(Debug, Clone, Default)]
pub(crate) struct Questions {
    /// `None` if critical points are not looked for.
    pub location: Option<Location>,
    pub buckling: Option<(Expansion, usize)>,
    pub branching: Option<Branching>,
}

impl Questions {
    pub fn is_empty(&self) -> bool {
        self.location.is_none() && self.buckling.is_none()
    }
}

pub(super) fn add_questions(
    body: &Body,
    given: &[description::Stage],
    monitors: &[Monitor],
    stages: &mut [Stage],
) -> Result<(), InputError> {
    let is_conservative = crate::pressures::is_conservative(body, stages);
    for (given, stage) in given.iter().zip(stages) {
        let key = Key::new("stages").at(stage.index);
        let dependent = [("locate", given.locate.is_some()), ("branches", given.branches.is_some())];
        if let Some((name, _)) =
            dependent.into_iter().find(|&(_, is_given)| is_given && !given.critical_points)
        {
            return Err(key
                .at(name)
                .error(format!("`{name}` needs the critical points; add critical_points = true")));
        }
        let name = match (given.critical_points, &given.buckling) {
            (true, _) => "critical_points",
            (false, Some(_)) => "buckling",
            (false, None) => continue,
        };
        if let Some(objection) = objection(body, stage, is_conservative) {
            return Err(key.at(name).error(format!("{objection}, or remove `{name}`")));
        }
        if let Some(Monitor { name, .. }) = monitors.iter().find(|monitor| Findings::is_column(&monitor.name))
        {
            let message = format!("`{name}` is a column of the results on stability; choose another name");
            return Err(Key::new("monitors").at(name.as_str()).error(message));
        }
        let location = match given.locate {
            Some(Locate::Bracketing) => Location::Bracketing,
            Some(Locate::ExtendedSystem) | None => Location::ExtendedSystem,
        };
        let branches = given.branches.as_ref();
        stage.questions = Questions {
            location: given.critical_points.then_some(location),
            buckling: given
                .buckling
                .as_ref()
                .map(|given| buckling(&key.at("buckling"), given))
                .transpose()?,
            branching: branches
                .map(|given| branching(&key.at("branches"), given, stage, monitors))
                .transpose()?,
        };
        stage.needs_tangent = true;
    }
    Ok(())
}

fn objection(body: &Body, stage: &Stage, is_conservative: bool) -> Option<&'static str> {
    if stage.course.is_some() {
        Some("a stage in time has no equilibrium path; make it static")
    } else if body.can_crack() {
        Some(
            "stability is judged only of elastic bodies, and this one can crack or yield; give it elastic materials",
        )
    } else if !body.is_turning() {
        Some(
            "nothing can buckle under small displacements; give bars strain = \"green\", or solids the law \
             \"saint-venant\"",
        )
    } else if !body.blueprints.iter().all(|blueprint| blueprint.is_symmetric()) {
        Some("the tangent is not symmetric, so its pivots say nothing of stability; do without friction")
    } else if !is_conservative {
        Some("a pressure that follows a surface with a free rim makes the tangent unsymmetric; hold the rim")
    } else if stage.path.as_ref().is_some_and(|path| !path.factors.is_empty()) {
        Some("stability is judged under one load factor; do without `path.factors`")
    } else {
        None
    }
}

fn buckling(key: &Key, given: &description::Buckling) -> Result<(Expansion, usize), InputError> {
    let modes = given.modes.unwrap_or(1);
    if !(1..=MOST_MODES).contains(&modes) {
        return Err(key.at("modes").error(format!("`modes` must be from 1 to {MOST_MODES}")));
    }
    Ok(match given.expansion {
        Some(description::Expansion::Quadratic) => (Expansion::Quadratic, modes),
        Some(description::Expansion::Linear) | None => (Expansion::Linear, modes),
    })
}

fn branching(
    key: &Key,
    given: &description::Branches,
    stage: &Stage,
    monitors: &[Monitor],
) -> Result<Branching, InputError> {
    let mut branching = Branching::default();
    for (name, given, count) in
        [("depth", given.depth, &mut branching.depth), ("most", given.most, &mut branching.most)]
    {
        *count = given.unwrap_or(*count);
        if *count == 0 {
            return Err(key.at(name).error(format!("`{name}` must be at least 1")));
        }
    }
    if given.points.as_ref().is_some_and(|points| points.is_empty() || points.contains(&0)) {
        return Err(key
            .at("points")
            .error("list at least one critical point, counted from 1, or remove `points`"));
    }
    branching.points = given.points.as_ref().map(|points| points.iter().map(|point| point - 1).collect());
    branching.switching = match given.switching {
        Some(description::Switching::Reduction) | None => Switching::Reduction,
        Some(description::Switching::Mode) => Switching::Mode,
        Some(description::Switching::BifurcationEquation) => Switching::BifurcationEquation,
        Some(description::Switching::Imperfection) => Switching::Imperfection,
    };
    let end = match &given.until {
        None => (stage.goal, stage.gauge),
        Some(Until { load_drop, time, .. }) if load_drop.or(*time).is_some() => {
            return Err(key
                .at("until")
                .error("a branch ends on a `load_factor`, a `monitor` or a number of `steps`"));
        }
        Some(until) => goal(&key.at("until"), until, monitors, false)?,
    };
    branching.is_bounded = given.until.is_none();
    match end {
        (Goal::LoadFactor(value), _) => branching.limit = Some(Limit::LoadFactor(value)),
        (Goal::Gauge(_), Some(index)) if monitors[index].watches_velocity() => {
            return Err(key
                .at("until")
                .at("monitor")
                .error("a branch has no velocities; end it on another monitor"));
        }
        (Goal::Gauge(value), Some(index)) => branching.limit = Some(Limit::Monitor(index, value)),
        (Goal::Steps(steps), _) if given.until.is_some() => branching.steps = steps,
        _ => {}
    }
    Ok(branching)
}

//! Stages: their loads, their control and their end.

use snapback_continuation::{Control, End, Goal};

use super::bands::check_extrapolation;
use super::components::fit_stages;
use super::constraints::hold_followers;
use super::course::{course, scheme};
use super::cycles::{Leg, add_legs};
use super::loads::{Grips, Loading};
use super::monitors::Monitor;
use super::path::{Path, method};
use super::regions::Regions;
use super::stability::{Questions, add_questions};
use super::teeth::teeth;
use crate::description::{self, Description, Until};
use crate::dynamics::Course;
use crate::error::{InputError, Key, suggest};

#[derive(Debug, Clone)]
pub(crate) struct Stage {
    /// Counted from 0.
    pub index: usize,
    pub loading: Loading,
    pub control: Control,
    /// Whether its steps are those of IMPL-EX.
    pub is_extrapolated: bool,
    pub goal: Goal,
    /// The monitor that the goal watches.
    pub gauge: Option<usize>,
    /// For a stage in time. Of the rest, only the grips and the gauge then count.
    pub course: Option<Course>,
    /// Whether its method reads the sparse tangent, and so cannot work on a zone.
    pub needs_tangent: bool,
    /// What it is to find out about stability.
    pub questions: Questions,
    /// The time in which the load factor of a static stage changes by 1.
    pub duration: Option<f64>,
    /// With `cycles`, what is followed in its place.
    pub legs: Vec<Leg>,
    /// For a named control.
    pub path: Option<Path>,
}

impl Stage {
    /// What is followed first.
    pub fn outset(&self) -> &Self {
        self.legs.first().map_or(self, |leg| &leg.stage)
    }
}

pub(crate) fn build_stages(
    regions: &Regions,
    description: &Description,
    monitors: &[Monitor],
) -> Result<Vec<Stage>, InputError> {
    if description.stages.is_empty() {
        return Err(Key::new("stages").error("there is no stage; add [[stages]] with its `loads`"));
    }
    let supports = Grips::of_supports(regions, &description.supports)?;
    let can_crack = regions.body.can_crack();
    let mut stages: Vec<Stage> = Vec::new();
    for (index, given) in description.stages.iter().enumerate() {
        let key = Key::new("stages").at(index);
        let grips = stages.last().map_or(&supports, |stage| &stage.loading.grips).clone();
        if given.duration.is_some_and(|duration| duration <= 0.0) {
            return Err(key.at("duration").error("`duration` is a time, so it must be above 0"));
        }
        let teeth = teeth(&key, given, regions.body)?;
        let method = method(&key, given, regions.body)?;
        if let Some(scheme) = scheme(&key, given)? {
            if index == 0 && given.loads.is_empty() && given.initial.is_empty() {
                return Err(key.at("loads").error(
                    "nothing sets the body in motion; give the stage `loads` or `initial` conditions",
                ));
            }
            let ((end, gauge), mut loading) =
                (end(&key.at("until"), given.until.as_ref(), monitors)?, Loading::none(index, grips));
            let course = Some(course(regions, &key, given, (scheme, end), &supports.held, &mut loading)?);
            stages.push(Stage {
                index,
                needs_tangent: false,
                questions: Questions::default(),
                path: None,
                duration: None,
                legs: Vec::new(),
                loading,
                control: Control::Auto,
                is_extrapolated: false,
                goal: Goal::Steps(0),
                gauge,
                course,
            });
            continue;
        }
        let mut loading = Loading::new(
            regions,
            &key.at("loads"),
            &given.loads,
            &supports.held,
            Loading::none(index, grips),
        )?;
        if loading.is_timed {
            super::heat::check_timed(&key, given)?;
        }
        let (goal, gauge) = match &given.until {
            Some(until) => goal(&key.at("until"), until, monitors, can_crack)?,
            None => (Goal::LoadFactor(1.0), None),
        };
        if gauge.is_some_and(|monitor| monitors[monitor].watches_velocity()) {
            return Err(key
                .at("until")
                .at("monitor")
                .error("a static stage has no velocities; end it on another monitor"));
        }
        let path = method
            .map(|method| Path::new(regions, &key, (given, method), monitors, &mut loading))
            .transpose()?;
        let fixed = teeth.or(method.map(|_| Control::Auto));
        let (control, is_extrapolated) = (
            fixed.map_or_else(|| control(&key, given, goal), Ok)?,
            given.control == description::Control::Implex,
        );
        if is_extrapolated {
            check_extrapolation(&key.at("control"), regions.body)?;
        }
        if let Control::Gauge(_) = control {
            let weights = gauge
                .and_then(|monitor| monitors[monitor].weights())
                .filter(|_| regions.body.network.is_none());
            loading.steered = weights.ok_or_else(|| {
                key.at("until").at("monitor").error("equal steps of a monitor need one with a `value`, on a solid; name another, or remove `steps`")
            })?;
        }
        stages.push(Stage {
            index,
            needs_tangent: path.is_some(),
            path,
            duration: given.duration,
            legs: Vec::new(),
            questions: Questions::default(),
            loading,
            control,
            is_extrapolated,
            goal,
            gauge,
            course: None,
        });
    }
    hold_followers(regions.body, &mut stages)?;
    fit_stages(regions.body, &mut stages)?;
    add_questions(regions.body, &description.stages, monitors, &mut stages)?;
    regions.body.frame.iter().try_for_each(|frame| super::frame::check_stages(frame, &description.stages))?;
    add_legs(regions.body, &description.stages, &mut stages)?;
    Ok(stages)
}

/// The end of a stage in time, and the monitor that it watches.
fn end(key: &Key, until: Option<&Until>, monitors: &[Monitor]) -> Result<(End, Option<usize>), InputError> {
    let choices = || {
        key.error(
            "a stage in time needs `until` as exactly one of { time = DURATION }, { monitor = \"NAME\", reaches = VALUE } \
             and { steps = 10 }",
        )
    };
    match until.filter(|until| until.load_factor.or(until.load_drop).is_none()).ok_or_else(choices)? {
        &Until { time: Some(time), monitor: None, reaches: None, steps: None, .. } if time > 0.0 => {
            Ok((End::Time(time), None))
        }
        Until { time: Some(time), .. } if *time <= 0.0 => {
            Err(key.at("time").error("`time` is the duration of the stage, so it must be above 0"))
        }
        until @ (Until { time: None, monitor: Some(_), reaches: Some(_), steps: None, .. }
        | Until { time: None, monitor: None, reaches: None, steps: Some(_), .. }) => {
            match goal(key, until, monitors, false)? {
                (Goal::Gauge(value), gauge) => Ok((End::Gauge(value), gauge)),
                _ => Ok((End::Reports(until.steps.ok_or_else(choices)?), None)),
            }
        }
        _ => Err(choices()),
    }
}

pub(super) fn goal(
    key: &Key,
    until: &Until,
    monitors: &[Monitor],
    can_crack: bool,
) -> Result<(Goal, Option<usize>), InputError> {
    let require = |holds: bool, name: &str, message: &str| {
        if holds { Ok(()) } else { Err(key.at(name).error(message)) }
    };
    match (until.load_factor, &until.monitor, until.reaches, until.load_drop, until.steps) {
        (Some(factor), None, None, None, None) => {
            require(
                factor > 0.0,
                "load_factor",
                "the load factor must be above 0; to load the other way, change the signs of the loads",
            )?;
            Ok((Goal::LoadFactor(factor), None))
        }
        (None, Some(name), Some(value), None, None) => {
            let names = || monitors.iter().map(|monitor| monitor.name.as_str());
            let unknown = || {
                key.at("monitor").error(format!("there is no monitor `{name}`; {}", suggest(name, names())))
            };
            let monitor = names().position(|other| other == name).ok_or_else(unknown)?;
            require(
                !monitors[monitor].watches_crack(),
                "monitor",
                "a crack advances by whole cells, so no step can land on a value of it; end the stage another way",
            )?;
            Ok((Goal::Gauge(value), Some(monitor)))
        }
        (None, None, None, Some(share), None) => {
            require(
                share > 0.0 && share <= 1.0,
                "load_drop",
                "`load_drop` is a share of the peak load, so it must be above 0 and at most 1",
            )?;
            require(
                can_crack,
                "load_drop",
                "the load can never drop, since no material can crack; give one a `crack`, or end the stage another way",
            )?;
            Ok((Goal::LoadDrop(share), None))
        }
        (None, None, None, None, Some(count)) => {
            require(count > 0, "steps", "a stage needs at least 1 step")?;
            Ok((Goal::Steps(count), None))
        }
        _ => Err(key.error(
            "write exactly one of { load_factor = 1.0 }, { monitor = \"NAME\", reaches = VALUE }, \
             { load_drop = 0.99 } and { steps = 10 }",
        )),
    }
}

fn control(key: &Key, given: &description::Stage, goal: Goal) -> Result<Control, InputError> {
    let key = key.at("steps");
    match (given.control, given.steps, goal) {
        (description::Control::Auto | description::Control::Implex, None, _) => Ok(Control::Auto),
        (description::Control::Auto, Some(_), _) => Err(key.error(
            "the automatic control picks its own steps; add control = \"load\" for equal steps, or write \
             until = { steps = N } to end after N of them",
        )),
        (_, Some(0), _) => Err(key.error("a stage needs at least 1 step")),
        (description::Control::Monitor | description::Control::Implex, Some(steps), Goal::Gauge(_)) => {
            Ok(Control::Gauge(steps))
        }
        (description::Control::Monitor, ..) => Err(key.error(
            "control = \"monitor\" needs steps = N and until = { monitor = \"NAME\", reaches = VALUE }",
        )),
        (_, Some(steps), Goal::LoadFactor(factor)) => Ok(Control::Load(factor / steps as f64)),
        (_, Some(steps), _) | (_, None, Goal::Steps(steps)) => Ok(Control::Load(1.0 / steps as f64)),
        (_, None, _) => Err(key.error("control = \"load\" needs the number of steps; add steps = N")),
    }
}

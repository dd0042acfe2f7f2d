//! Stages in time: their scheme, their loads with histories, and their initial conditions.

use snapback_continuation::{End, Schedule, Scheme};

use super::check_dof;
use super::loads::Loading;
use super::regions::Regions;
use crate::body::Body;
use crate::description::{self, Control, Dof, Initial, Load, MassMatrix};
use crate::dynamics::{Course, History, Sparse, TimedLoad};
use crate::error::{InputError, Key};

/// Damps what the step cannot follow by 18% a step, and a period of twenty steps by 0.2%.
const DEFAULT_ALPHA: f64 = -0.1;
/// A typed −0.333 or −0.3333333 counts as −1/3.
const LOWEST_ALPHA: f64 = -0.333_334;
const IN_TIME: &str = "control = \"newmark\", \"hht\" or \"explicit\"";

/// `None` for a static stage, which is checked to have no key of a stage in time.
pub(super) fn scheme(key: &Key, given: &description::Stage) -> Result<Option<Scheme>, InputError> {
    let scheme = match (given.control, given.alpha) {
        (Control::Hht, alpha) => Scheme::Hht(alpha.unwrap_or(DEFAULT_ALPHA)),
        (_, Some(_)) => {
            return Err(key
                .at("alpha")
                .error("`alpha` sets the damping of control = \"hht\"; choose that, or remove it"));
        }
        (Control::Newmark, None) => Scheme::Newmark,
        (Control::Explicit, None) => Scheme::Explicit,
        (_, None) => return refuse_keys_of_time(key, given).map(|()| None),
    };
    if given.alpha.is_some_and(|alpha| !(LOWEST_ALPHA..=0.0).contains(&alpha)) {
        return Err(key
            .at("alpha")
            .error("`alpha` must be from -1/3, which damps most, to 0, which does not damp"));
    }
    if given.duration.is_some() {
        return Err(key
            .at("duration")
            .error("`duration` belongs to a static stage; write until = { time = ... }"));
    }
    if given.steps.is_some() {
        return Err(key
            .at("steps")
            .error("`steps` belongs to control = \"load\"; give `time_step` instead, or neither"));
    }
    if given.time_step.is_some_and(|step| step <= 0.0) {
        return Err(key.at("time_step").error("`time_step` must be above 0; leave it out to have it chosen"));
    }
    if scheme == Scheme::Explicit && given.mass == Some(MassMatrix::Consistent) {
        return Err(key.at("mass").error("explicit steps solve no equations, so they need a lumped mass; remove `mass`, or use control = \"newmark\""));
    }
    Ok(Some(scheme))
}

fn refuse_keys_of_time(key: &Key, given: &description::Stage) -> Result<(), InputError> {
    let refuse = |key: &Key, name: &str, is_given: bool| match is_given {
        true => Err(key
            .at(name)
            .error(format!("`{name}` needs a stage in time, but this one is static; add {IN_TIME}"))),
        false => Ok(()),
    };
    refuse(key, "time_step", given.time_step.is_some())?;
    refuse(key, "mass", given.mass.is_some())?;
    refuse(key, "initial", !given.initial.is_empty())?;
    refuse(&key.at("until"), "time", given.until.as_ref().is_some_and(|until| until.time.is_some()))?;
    for (index, load) in given.loads.iter().enumerate() {
        let key = key.at("loads").at(index);
        refuse(&key, "history", load.history.is_some())?;
        for (dof, name) in Dof::ALL.into_iter().filter_map(|dof| Some((dof, dof.velocity_name()?))) {
            refuse(&key, name, load.velocity(dof).is_some())?;
        }
    }
    Ok(())
}

/// Adds the grips of the stage to `loading`, which stays without forces and motions. The stable step is found later.
pub(super) fn course(
    regions: &Regions,
    key: &Key,
    given: &description::Stage,
    (scheme, end): (Scheme, End),
    supported: &[bool],
    loading: &mut Loading,
) -> Result<Course, InputError> {
    let members = regions.body.frame.iter().flat_map(|frame| &frame.members);
    if let Some(member) = members.into_iter().find(|member| member.mass.is_none()) {
        return Err(member.key.error(
            "a stage in time needs a mass; give a beam its `mass_per_length`, or its materials a `density`",
        ));
    }
    if let Some(part) = regions.body.parts.iter().find(|part| part.density.is_none()) {
        return Err(Key::new("materials").at(&part.material).at("density").error(format!(
            "a stage in time needs a mass; add `density` to the material `{}`, as mass per volume in the model's units",
            part.material
        )));
    }
    let natural_mass = if scheme == Scheme::Explicit { MassMatrix::Lumped } else { MassMatrix::Consistent };
    let mass = given.mass.unwrap_or(natural_mass);
    loading.is_lumped = mass == MassMatrix::Lumped;
    let mut loads: Vec<TimedLoad> = Vec::new();
    let mut movers: Vec<Option<(usize, bool, f64)>> = vec![None; supported.len()];
    for (index, load) in given.loads.iter().enumerate() {
        let key = key.at("loads").at(index);
        let mut prescriptions = vec![None; supported.len()];
        loading.add(regions, &key, load, supported, &mut prescriptions)?;
        let forces =
            loading.forces.iter_mut().map(std::mem::take).enumerate().filter(|&(_, force)| force != 0.0);
        let (forces, history) = (forces.collect(), history(&key, load)?);
        let mut timed = TimedLoad { history, forces, displacements: Vec::new(), velocities: Vec::new() };
        for (unknown, value) in
            prescriptions.into_iter().enumerate().filter_map(|(unknown, value)| Some((unknown, value?)))
        {
            let (node, dof) = regions.body.node_and_dof(unknown);
            let is_velocity = load.velocity(dof).is_some();
            loading.grips.held[unknown] = true;
            match movers[unknown] {
                None if value == 0.0 => {}
                None if is_velocity => timed.velocities.push((unknown, value)),
                None => timed.displacements.push((unknown, value)),
                Some((_, _, 0.0)) if value == 0.0 => {}
                Some((other, kind, same))
                    if (kind, same) == (is_velocity, value) && loads[other].history == timed.history => {}
                Some((other, ..)) => {
                    let (name, node) = (dof.name(), regions.body.show_node(node));
                    return Err(key.error(format!("`{name}` of {node} is prescribed here, but load {other} of this stage moves it differently; take the node out of one of the two sets")));
                }
            }
            movers[unknown].get_or_insert((index, is_velocity, value));
        }
        if !timed.displacements.is_empty() && timed.history.at(0.0) != 0.0 {
            return Err(key.at("history").error("a body with mass cannot jump to a displacement; give a history that starts at 0, such as [[0, 0], [1, 1]], or a velocity such as `vx`"));
        }
        loads.push(timed);
    }

    let (mut initial_displacements, mut initial_velocities) = (Vec::new(), Vec::new());
    for (index, initial) in given.initial.iter().enumerate() {
        let [displacements, velocities] =
            initial_values(regions, &key.at("initial").at(index), initial, &loading.grips.held)?;
        initial_displacements.extend(displacements);
        initial_velocities.extend(velocities);
    }
    Ok(Course {
        schedule: Schedule { scheme, time_step: given.time_step, end },
        stable_step: f64::NAN,
        mass,
        loads,
        initial_displacements,
        initial_velocities,
    })
}

fn history(key: &Key, load: &Load) -> Result<History, InputError> {
    let (Some(points), key) = (&load.history, key.at("history")) else { return Ok(History::sudden()) };
    if points.is_empty() {
        return Err(key.error("the history is empty; list times with their factors, as in [[0, 0], [1, 1]]"));
    }
    if let Some(before) = points.windows(2).position(|pair| pair[0][0] >= pair[1][0]) {
        let (earlier, time) = (points[before][0], points[before + 1][0]);
        return Err(key
            .at(before + 1)
            .error(format!("the time {time} does not come after {earlier}; times must increase")));
    }
    Ok(History::new(points.clone()))
}

/// The displacements and the velocities of the set's free unknowns.
fn initial_values(
    regions: &Regions,
    key: &Key,
    given: &Initial,
    held: &[bool],
) -> Result<[Sparse; 2], InputError> {
    let (body, region): (&Body, _) = (regions.body, regions.get(&key.at("on"), &given.on)?);
    let mut lists = [Vec::new(), Vec::new()];
    for dof in Dof::ALL {
        let values =
            [given.displacement(dof).zip(Some(dof.name())), given.velocity(dof).zip(dof.velocity_name())];
        for (list, (value, name)) in
            lists.iter_mut().zip(values).filter_map(|(list, value)| Some((list, value?)))
        {
            check_dof(&key.at(name), body, dof, name)?;
            let unknowns = region.nodes.iter().map(|&node| body.unknown(node, dof));
            let free: Sparse =
                unknowns.filter(|&unknown| !held[unknown]).map(|unknown| (unknown, value)).collect();
            if free.is_empty() && value != 0.0 {
                return Err(key.at(name).error(format!("`{}` is held on all of the set, so this would do nothing; name a set that is free to move", dof.name())));
            }
            list.extend(free);
        }
    }
    if Dof::ALL.iter().all(|&dof| given.displacement(dof).or(given.velocity(dof)).is_none()) {
        return Err(key.error(
            "this condition has no value; give a velocity such as `vx`, or a displacement such as `ux`",
        ));
    }
    Ok(lists)
}

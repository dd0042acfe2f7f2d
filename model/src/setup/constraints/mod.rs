//! Ties and rigid platens, and whether the supports and loads agree with them.

mod platen;
mod tie;

use indexmap::IndexMap;
use snapback_mesh::Mesh;

use super::check_dof;
use super::regions::Regions;
use super::sets::Sets;
use super::stages::Stage;
use crate::body::{Body, Leaders, Ties};
use crate::description::{Constraint, Dof};
use crate::error::{InputError, Key};
pub(crate) use platen::Platen;
pub(super) use tie::nearest_on_face;

/// A weight below this is round-off, and would only couple unknowns that have nothing to do with each other.
const NEGLIGIBLE_WEIGHT: f64 = 1e-9;

/// Each follower with the index of its constraint.
type Followers = IndexMap<usize, (usize, Leaders)>;

pub(crate) fn add_constraints(
    user: &Mesh,
    sets: &Sets,
    constraints: &[Constraint],
    body: &mut Body,
) -> Result<(), InputError> {
    let mut followers = Followers::new();
    for (index, given) in constraints.iter().enumerate() {
        let key = Key::new("constraints").at(index);
        if body.network.is_some() {
            let name = body.parts[0].kind.name();
            return Err(
                key.error(format!("constraints apply only to solids, not to a {name}; remove this one"))
            );
        }
        let (axes, regions) = (axes(&key.at("unknowns"), body, given)?, Regions { user, sets, body });
        let new = match (&given.tie, &given.to, &given.rigid, &given.about) {
            (Some(tied), Some(to), None, None) => {
                let (tied, to) = (regions.get(&key.at("tie"), tied)?, regions.get(&key.at("to"), to)?);
                tie::followers(&key, body, &tied, &to, &axes)?
            }
            (None, None, Some(name), about) => {
                let region = regions.get(&key.at("rigid"), name)?;
                platen::add(&key, body, (name, &region), about.as_deref(), &axes)?
            }
            _ => return Err(key.error("write either `tie` with `to`, or `rigid` with or without `about`")),
        };
        for (follower, mut leaders) in new {
            leaders.retain(|(_, weight)| weight.abs() > NEGLIGIBLE_WEIGHT);
            if let Some((other, _)) = followers.insert(follower, (index, leaders)) {
                return Err(key.error(format!(
                    "{} follows constraint {other} already; take the node out of one of the two sets, or swap `tie` \
                     and `to`",
                    show(body, follower)
                )));
            }
        }
    }
    body.ties = Ties::new(resolve_chains(body, followers)?, body.unknown_count());
    Ok(())
}

/// The axes along which the nodes follow.
fn axes(key: &Key, body: &Body, given: &Constraint) -> Result<Vec<Dof>, InputError> {
    let Some(chosen) = &given.unknowns else { return Ok(body.dofs().to_vec()) };
    if chosen.is_empty() {
        return Err(key.error("the list is empty; name the unknowns that follow, or remove it to have all"));
    }
    (0..).zip(chosen).try_for_each(|(index, &dof)| check_dof(&key.at(index), body, dof, dof.name()))?;
    Ok(body.dofs().iter().copied().filter(|dof| chosen.contains(dof)).collect())
}

/// Replaces each leader that is itself a follower by its own leaders.
fn resolve_chains(body: &Body, mut followers: Followers) -> Result<Vec<(usize, Leaders)>, InputError> {
    for place in 0..followers.len() {
        let (follower, (index, mut leaders)) = (followers.keys()[place], followers[place].clone());
        let mut rounds = 0..=followers.len();
        while leaders.iter().any(|(leader, _)| followers.contains_key(leader)) {
            if rounds.next().is_none() || leaders.iter().any(|&(leader, _)| leader == follower) {
                let message = format!("{} follows a ring of ties; remove one of them", show(body, follower));
                return Err(Key::new("constraints").at(index).error(message));
            }
            let mut sums = IndexMap::<usize, f64>::new();
            for (leader, weight) in leaders {
                let itself = [(leader, 1.0)];
                let next = followers.get(&leader).map_or(&itself[..], |(_, next)| next);
                next.iter().for_each(|&(next, share)| *sums.entry(next).or_default() += weight * share);
            }
            leaders = sums.into_iter().collect();
        }
        followers[place].1 = leaders;
    }
    Ok(followers.into_iter().map(|(follower, (_, leaders))| (follower, leaders)).collect())
}

/// Holds the followers. One that the user holds too must have leaders that hold it just so.
pub(super) fn hold_followers(body: &Body, stages: &mut [Stage]) -> Result<(), InputError> {
    for stage in stages.iter_mut().filter(|_| !body.ties.followers().is_empty()) {
        if stage.course.is_some() {
            let message = "constraints cannot be followed in time; make this stage static";
            return Err(Key::new("stages").at(stage.index).at("control").error(message));
        }
        let loading = &mut stage.loading;
        let motion = |unknown: usize| {
            let place = loading.motions.binary_search_by_key(&(unknown as u32), |&(moved, _)| moved);
            place.map_or(0.0, |place| loading.motions[place].1)
        };
        let largest = loading.motions.iter().fold(0.0, |largest: f64, (_, motion)| largest.max(motion.abs()));
        for (follower, leaders) in
            body.ties.followers().iter().filter(|(follower, _)| loading.grips.held[*follower])
        {
            let led: f64 = leaders.iter().map(|&(leader, weight)| weight * motion(leader)).sum();
            let agrees = (led - motion(*follower)).abs() <= 1e3 * NEGLIGIBLE_WEIGHT * largest;
            if !agrees || leaders.iter().any(|&(leader, _)| !loading.grips.held[leader]) {
                return Err(Key::new("constraints").error(format!(
                    "{} follows a constraint, but in stage {} a support or a load holds it too; hold the platen or \
                     the set `to` in the same way, or leave that unknown out of the constraint's `unknowns`",
                    show(body, *follower),
                    stage.index + 1
                )));
            }
        }
        loading.motions.retain(|&(unknown, _)| body.ties.leaders(unknown as usize).is_none());
        body.ties.followers().iter().for_each(|&(follower, _)| loading.grips.held[follower] = true);
    }
    Ok(())
}

fn show(body: &Body, unknown: usize) -> String {
    let (node, dof) = body.node_and_dof(unknown);
    format!("`{}` of {}", dof.name(), body.show_node(node))
}

//! A stage whose load factor goes to and fro. Each leg is followed like a stage of its own.

use snapback_continuation::{Control, Goal};

use super::stages::Stage;
use crate::body::Body;
use crate::description::{self, Control as Given};
use crate::error::{InputError, Key};

#[derive(Debug, Clone)]
pub(crate) struct Leg {
    /// Its load factor runs from 0, on loads that have the sign of the leg.
    pub stage: Stage,
    /// The user's load factor at its start.
    pub start: f64,
    pub sign: f64,
}

/// Gives each stage with `cycles` its legs.
pub(super) fn add_legs(
    body: &Body,
    given: &[description::Stage],
    stages: &mut [Stage],
) -> Result<(), InputError> {
    for (given, stage) in given.iter().zip(stages) {
        let (Some(turns), key) = (&given.cycles, Key::new("stages").at(stage.index).at("cycles")) else {
            continue;
        };
        let obstacles = [
            (body.heating.is_some(), "a body with a temperature cannot cycle; write each leg as a stage"),
            (given.until.is_some(), "the last of them ends the stage; remove `until`"),
            (
                !matches!(given.control, Given::Auto | Given::Load),
                "they need control = \"auto\" or \"load\"; in time, give the loads a `history`",
            ),
            (
                !stage.questions.is_empty(),
                "stability is watched only while the loading goes one way; write each leg as a stage",
            ),
            (
                !stage.loading.following.is_empty(),
                "a pressure that follows its faces cannot cycle; write each leg as a stage",
            ),
            (
                turns.is_empty(),
                "the list is empty; give the load factors at which the loading turns, as in [1, -1, 0]",
            ),
        ];
        if let Some((_, cure)) = obstacles.into_iter().find(|&(is_met, _)| is_met) {
            return Err(key.error(cure));
        }
        let (mut legs, mut start) = (Vec::new(), 0.0);
        for (index, &turn) in turns.iter().enumerate() {
            let (way, sign, mut leg) = ((turn - start).abs(), (turn - start).signum(), stage.clone());
            if !way.is_normal() {
                return Err(key
                    .at(index)
                    .error(format!("the load factor is {start} already; remove this value")));
            }
            leg.loading.forces.iter_mut().for_each(|force| *force *= sign);
            leg.loading.motions.iter_mut().for_each(|(_, motion)| *motion *= sign);
            leg.goal = Goal::LoadFactor(way);
            leg.control = given.steps.map_or(Control::Auto, |steps| Control::Load(way / steps as f64));
            legs.push(Leg { stage: leg, start, sign });
            start = turn;
        }
        stage.legs = legs;
    }
    Ok(())
}

//! Sequentially linear stages.

use snapback_continuation::Control;

use crate::body::Body;
use crate::description::{self, Stage};
use crate::error::{InputError, Key};

const TOOTH: f64 = 0.05;
/// Finer teeth take more steps than a stage may have, and coarser ones say little of the curve.
const TEETH: std::ops::RangeInclusive<f64> = 0.005..=0.5;

/// The control of a stage, if it is sequentially linear.
pub(super) fn teeth(key: &Key, given: &Stage, body: &Body) -> Result<Option<Control>, InputError> {
    if given.control != description::Control::SequentiallyLinear {
        let message = "`tooth` belongs to control = \"sequentially-linear\"; choose that, or remove it";
        return given.tooth.map_or(Ok(None), |_| Err(key.at("tooth").error(message)));
    }
    if given.steps.is_some() {
        return Err(key
            .at("steps")
            .error("each step breaks one tooth, so `steps` does not apply; remove it"));
    }
    let share = given.tooth.unwrap_or(TOOTH);
    if !TEETH.contains(&share) {
        let (least, most) = TEETH.into_inner();
        return Err(key
            .at("tooth")
            .error(format!("`tooth` is a share of the strength, from {least} to {most}")));
    }
    let toothless = body.blueprints.iter().find(|blueprint| blueprint.can_fail() && !blueprint.has_teeth());
    let obstacle = if body.network.is_some() {
        "links have no saw-tooth law; remove `control`".to_owned()
    } else if let Some(part) = body.parts.iter().find(|part| part.crack.is_some()) {
        let material = &part.material;
        format!(
            "the cracks of `{material}` have no saw-tooth law; give them formulation = \"linear-jump\", or remove `control`"
        )
    } else if let Some(blueprint) = toothless {
        format!("{} have no saw-tooth law; remove `control`", blueprint.name())
    } else if !body.can_crack() {
        "no material can crack; remove `control`".to_owned()
    } else {
        return Ok(Some(Control::Teeth(share)));
    };
    Err(key.at("control").error(format!("a sequentially linear stage breaks teeth, but {obstacle}")))
}

//! The keys of an expectation that measure the hinges of a frame.

use snapback_model::Model;

use super::Quantity;
use super::expect::{Counted, Expect, known};
use crate::model_file::mistake::Mistake;

impl Expect {
    pub(super) fn hinge_quantity(&self, model: &Model) -> Option<Result<Quantity, Mistake>> {
        let is_counted = self.count == Some(Counted::Hinges);
        Some(match (&self.onset, self.hinge) {
            (None, None) if is_counted => Ok(Quantity::Hinges(self.mode)),
            (None, None) if self.mode.is_none() => return None,
            (Some(name), Some(hinge @ 1..)) if !is_counted => {
                let names = [model.monitor_names(), vec!["load_factor", "x", "y"]].concat();
                let name = known("monitor", name, &names).map_err(|mistake| mistake.within("onset"));
                name.map(|name| Quantity::Onset { name, mode: self.mode, hinge })
            }
            _ => Err(Mistake::new(
                "write either `onset` with a `hinge` counted from 1, or count = \"hinges\"; `mode` goes only with those",
            )),
        })
    }
}

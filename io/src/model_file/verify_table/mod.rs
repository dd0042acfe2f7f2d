//! The `[verify]` table: variants of a model, and the values that their runs must show.

mod expect;
mod expect_hinges;
mod expect_stability;
mod expectation;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use snapback_model::Model;

use super::mistake::Mistake;
use super::setting::Setting;
use expect::{Expect, known};
pub use expectation::{
    CrackFilter, CrackQuantity, Crossing, Expectation, Quantity, StabilityQuantity, Target,
};

/// The name of the model as it is written.
const BASE: &str = "base";

/// A checked `[verify]` table.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Verification {
    /// The runs by name, each with its `KEY=VALUE` settings. The first is `base`, with none.
    pub variants: IndexMap<String, Vec<String>>,
    /// The runs that a quick verification leaves out.
    pub slow: Vec<String>,
    /// The runs that must stop early, each with words that its reason must hold.
    pub stops: IndexMap<String, String>,
    /// What the runs must show.
    pub expectations: Vec<Expectation>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct VerifyTable {
    /// More runs by name, each a list of changes as for `--set`.
    #[serde(default)]
    variants: IndexMap<String, Vec<String>>,
    /// The variants that `snapback verify --quick` leaves out; "base" is the model as written.
    #[serde(default)]
    slow: Vec<String>,
    /// The variants that must stop early, each with words that the reason must hold.
    #[serde(default)]
    stops: IndexMap<String, String>,
    /// What the runs must show: each one quantity and one target.
    #[serde(default)]
    expect: Vec<Expect>,
}

impl VerifyTable {
    pub fn check(&self, model: &Model) -> Result<Verification, Mistake> {
        let mut variants = IndexMap::from([(BASE.to_owned(), Vec::new())]);
        for (name, settings) in &self.variants {
            if name == BASE {
                let cause = "`base` is the model as it is written; choose another name";
                return Err(Mistake::at(&["variants", name], cause));
            }
            for (index, setting) in settings.iter().enumerate() {
                Setting::parse(setting)
                    .map_err(|cause| Mistake::at(&["variants", name, &index.to_string()], cause))?;
            }
            variants.insert(name.clone(), settings.clone());
        }
        let names: Vec<&str> = variants.keys().map(String::as_str).collect();
        let expectations = (self.expect.iter().enumerate())
            .map(|(index, expect)| {
                expect.check(model, &names).map_err(|mistake| mistake.within(index).within("expect"))
            })
            .collect::<Result<_, _>>()?;
        for (index, name) in self.slow.iter().enumerate() {
            known("variant", name, &names).map_err(|mistake| mistake.within(index).within("slow"))?;
        }
        for (name, words) in &self.stops {
            known("variant", name, &names).map_err(|mistake| mistake.within(name).within("stops"))?;
            if words.trim().is_empty() {
                return Err(Mistake::at(
                    &["stops", name],
                    "is empty, so any stop would pass; give words of the reason",
                ));
            }
        }
        Ok(Verification { variants, slow: self.slow.clone(), stops: self.stops.clone(), expectations })
    }
}

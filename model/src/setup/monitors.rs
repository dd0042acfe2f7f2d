//! The quantities that the history records.

use super::check_dof;
use super::regions::Regions;
use crate::description;
use crate::error::{InputError, Key};
use crate::results::Step;

/// A weighted sum of displacements or of external forces.
#[derive(Debug, Clone)]
pub(crate) struct Monitor {
    pub name: String,
    reads_forces: bool,
    scale: f64,
    unknowns: Vec<usize>,
    minus: Vec<usize>,
}

impl Monitor {
    pub fn new(regions: &Regions, name: &str, given: &description::Monitor) -> Result<Self, InputError> {
        let key = Key::new("monitors").at(name);
        if name.is_empty() || Step::LEADING_COLUMNS.contains(&name) || Step::TRAILING_COLUMNS.contains(&name)
        {
            return Err(key.error(format!(
                "`{name}` cannot name a monitor's column in the history; choose another name"
            )));
        }
        let (dof, dof_key) = match (given.value, given.reaction) {
            (Some(dof), None) => (dof, "value"),
            (None, Some(dof)) => (dof, "reaction"),
            _ => {
                return Err(
                    key.error("a monitor needs exactly one of `value` and `reaction`, as in value = \"uy\"")
                );
            }
        };
        check_dof(&key.at(dof_key), regions.body, dof, dof.name())?;
        let unknowns_of = |set_key: &str, set: &str| -> Result<Vec<usize>, InputError> {
            let region = regions.get(&key.at(set_key), set)?;
            Ok(region.nodes.iter().map(|&node| regions.body.unknown(node, dof)).collect())
        };
        Ok(Self {
            name: name.to_owned(),
            reads_forces: given.reaction.is_some(),
            scale: given.scale.unwrap_or(1.0),
            unknowns: unknowns_of("on", &given.on)?,
            minus: given
                .minus
                .as_deref()
                .map(|set| unknowns_of("minus", set))
                .transpose()?
                .unwrap_or_default(),
        })
    }

    pub fn read(&self, displacements: &[f64], forces: &[f64]) -> f64 {
        let over = |unknowns: &[usize]| match unknowns.first() {
            None => 0.0,
            Some(_) if self.reads_forces => unknowns.iter().map(|&unknown| forces[unknown]).sum(),
            // Taken about one node, so that the mean of equal values is that value to the bit.
            Some(&first) => {
                let spread: f64 =
                    unknowns.iter().map(|&unknown| displacements[unknown] - displacements[first]).sum();
                displacements[first] + spread / unknowns.len() as f64
            }
        };
        // Adding zero turns a negative zero into the one that people expect.
        self.scale * (over(&self.unknowns) - over(&self.minus)) + 0.0
    }
}

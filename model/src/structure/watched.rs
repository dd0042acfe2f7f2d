//! The structure as the analysis of stability sees it.

use snapback_continuation::stability::Watched;
use snapback_continuation::{Failure, Increment, Problem};

use super::{State, Structure};

impl Watched for Structure<'_> {
    fn committed(&self) -> Increment {
        Increment { unknowns: self.state.committed.displacements.clone(), load_factor: self.load_factor }
    }

    fn monitors(&mut self) -> Result<Vec<f64>, Failure> {
        self.observe()?;
        let State { model, trial, trial_forces, .. } = &self.state;
        Ok(model.monitors.iter().map(|monitor| monitor.read(&trial.displacements, trial_forces)).collect())
    }
}

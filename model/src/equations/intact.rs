//! The intact body's answer to the loading of a stage.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use snapback_solver_core::{Analysis, Condensation, Factor, Matrix, SolveError};

use super::Drive;

/// The intact body, factorised under one set of prescribed unknowns.
pub(crate) struct Elastic {
    pub condensation: Condensation,
    pub held: Vec<bool>,
}

/// The displacements of the intact body.
#[derive(Serialize, Deserialize)]
pub(crate) struct Solutions {
    /// At a load factor of 0.
    pub start: Vec<f64>,
    /// Per load factor.
    pub rate: Vec<f64>,
    /// Per load factor, under the motions alone, if the stage has forces too.
    pub moved: Option<Vec<f64>>,
}

impl Elastic {
    /// Solves the stage for the intact body, with the factor of `earlier` if that still applies.
    pub fn solve(
        earlier: Option<Self>,
        analysis: Arc<Analysis>,
        mut stiffness: Matrix,
        drive: &Drive,
    ) -> Result<(Self, Solutions), SolveError> {
        let held = &drive.loading.grips.held;
        stiffness.hold(held);
        let mut elastic = match earlier.filter(|earlier| earlier.held == *held) {
            Some(earlier) => earlier,
            None => {
                let mut factor = Factor::new(&analysis);
                drop(analysis);
                factor.factorise_definite(&stiffness)?;
                Self { condensation: Condensation::new(factor), held: held.clone() }
            }
        };

        let zeros = || vec![0.0; held.len()];
        let mut solve = |forces: &[f64], prescribed: &[f64]| -> Result<Vec<f64>, SolveError> {
            let mut solution = zeros();
            drive.loaded.iter().for_each(|&unknown| solution[unknown] = forces[unknown]);
            drive.held.iter().for_each(|held| held.drag(prescribed[held.unknown], &mut solution));
            drive.held.iter().for_each(|held| solution[held.unknown] = 0.0);
            if solution.iter().any(|&force| force != 0.0) {
                elastic.condensation.factor_mut().solve(&stiffness, &mut solution)?;
            }
            drive.held.iter().for_each(|held| solution[held.unknown] = prescribed[held.unknown]);
            Ok(solution)
        };
        let mut start = zeros();
        drive.prescribe(0.0, &mut start);
        let mixed = drive.moves() && drive.loading.forces.iter().any(|&force| force != 0.0);
        let solutions = Solutions {
            start: solve(&drive.held_forces, &start)?,
            rate: solve(&drive.loading.forces, &drive.motion)?,
            moved: mixed.then(|| solve(&zeros(), &drive.motion)).transpose()?,
        };
        Ok((elastic, solutions))
    }
}

//! The loading of one stage on top of what earlier stages left, and the intact body's answer to it.

use snapback_continuation::Response;
use snapback_solver_core::{Condensation, Factor, Matrix, SolveError};

use crate::setup::loads::Loading;
use crate::stiffness::Sparsity;

pub(crate) struct Drive<'m> {
    pub loading: &'m Loading,
    /// The forces that earlier stages left.
    pub held_forces: Vec<f64>,
    /// Every prescribed unknown with its value at a load factor of 0.
    pub held: Vec<(u32, f64)>,
    /// The motion of every unknown per load factor; zero where it is not prescribed.
    pub motion: Vec<f64>,
    /// The coordinate of the load curve that is prescribed is this plus the load factor.
    offset: f64,
    /// The force that a load of 1 on the load curve stands for.
    pub force_per_load: f64,
}

impl<'m> Drive<'m> {
    pub fn new(loading: &'m Loading, held_forces: Vec<f64>, displacements: &[f64], dimension: usize) -> Self {
        let held = loading.grips.held.iter().enumerate().filter(|(_, held)| **held);
        let mut motion = vec![0.0; displacements.len()];
        loading.motions.iter().for_each(|&(unknown, value)| motion[unknown as usize] = value);
        let (pattern, so_far) = if loading.motions.is_empty() {
            (&loading.forces, held_forces.as_slice())
        } else {
            (&motion, displacements)
        };
        let nodal = pattern.chunks(dimension).map(|node| dot(node, node).sqrt());
        Self {
            loading,
            force_per_load: if loading.motions.is_empty() {
                nodal.sum()
            } else {
                1.0 / nodal.fold(0.0, f64::max)
            },
            offset: dot(pattern, so_far) / dot(pattern, pattern),
            held: held.map(|(unknown, _)| (unknown as u32, displacements[unknown])).collect(),
            held_forces,
            motion,
        }
    }

    /// Whether the stage prescribes motions, which then make its load curve, whatever forces go with them.
    pub fn moves(&self) -> bool {
        !self.loading.motions.is_empty()
    }

    pub fn is_held(&self, unknown: usize) -> bool {
        self.loading.grips.held[unknown]
    }

    pub fn force(&self, unknown: usize, load_factor: f64) -> f64 {
        self.held_forces[unknown] + load_factor * self.loading.forces[unknown]
    }

    pub fn prescribe(&self, load_factor: f64, displacements: &mut [f64]) {
        for &(unknown, start) in &self.held {
            displacements[unknown as usize] = start + load_factor * self.motion[unknown as usize];
        }
    }

    /// The point of the load curve, given the quantity that works on the loading.
    pub fn response(&self, load_factor: f64, conjugate: f64) -> Response {
        let prescribed = self.offset + load_factor;
        if self.moves() {
            Response { load: conjugate, displacement: prescribed }
        } else {
            Response { load: prescribed, displacement: conjugate }
        }
    }

    /// The quantity that works on the loading, for the intact body under these displacements.
    pub fn conjugate(&self, stiffness: &Matrix, displacements: &[f64]) -> f64 {
        if !self.moves() {
            return dot(&self.loading.forces, displacements);
        }
        let reaction = |&(unknown, motion): &(u32, f64)| {
            motion * row_product(stiffness, unknown as usize, displacements)
        };
        self.loading.motions.iter().map(reaction).sum()
    }
}

/// The intact body, factorised under one set of prescribed unknowns.
pub(crate) struct Elastic {
    pub condensation: Condensation,
    pub held: Vec<bool>,
}

/// The displacements of the intact body.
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
        sparsity: &Sparsity,
        stiffness: &Matrix,
        drive: &Drive,
    ) -> Result<(Self, Solutions), SolveError> {
        let held = &drive.loading.grips.held;
        let mut matrix = stiffness.clone();
        matrix.hold(held);
        let mut elastic = match earlier.filter(|earlier| earlier.held == *held) {
            Some(earlier) => earlier,
            None => {
                let mut factor = Factor::new(&sparsity.analysis);
                factor.factorise_definite(&matrix)?;
                Self { condensation: Condensation::new(factor), held: held.clone() }
            }
        };

        let size = stiffness.size();
        let mut start = vec![0.0; size];
        drive.prescribe(0.0, &mut start);
        let mut solve = |forces: &[f64], prescribed: &[f64]| -> Result<Vec<f64>, SolveError> {
            let mut solution = vec![0.0; size];
            if prescribed.iter().any(|&value| value != 0.0) {
                stiffness.multiply(prescribed, &mut solution);
            }
            for (unknown, value) in solution.iter_mut().enumerate() {
                *value = if held[unknown] { 0.0 } else { forces[unknown] - *value };
            }
            if solution.iter().any(|&force| force != 0.0) {
                elastic.condensation.factor_mut().solve(&matrix, &mut solution)?;
            }
            solution.iter_mut().zip(prescribed).for_each(|(value, prescribed)| *value += prescribed);
            Ok(solution)
        };
        let mixed = drive.moves() && drive.loading.forces.iter().any(|&force| force != 0.0);
        let solutions = Solutions {
            start: solve(&drive.held_forces, &start)?,
            rate: solve(&drive.loading.forces, &drive.motion)?,
            moved: mixed.then(|| solve(&vec![0.0; size], &drive.motion)).transpose()?,
        };
        Ok((elastic, solutions))
    }
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn row_product(matrix: &Matrix, row: usize, vector: &[f64]) -> f64 {
    let (columns, values) = matrix.row(row);
    columns.iter().zip(values).map(|(&column, value)| value * vector[column as usize]).sum()
}

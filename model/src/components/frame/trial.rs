//! The trial state of one beam.

use snapback_elements::beam::{BeamResponse, BeamVector, Outcome};

use super::Frame;

pub(super) struct Trial {
    pub motion: BeamVector,
    pub forces: BeamVector,
    pub release_gradient: BeamVector,
    pub outcome: Outcome,
    /// Its forces less those of the intact beam.
    pub force_change: BeamVector,
    /// The row-major stiffness of the intact beam, and then what its tangent adds to that.
    matrices: Vec<f64>,
}

impl Trial {
    pub fn new(frame: &Frame, cell: usize) -> Self {
        let (mut matrices, zeros) =
            (vec![0.0; 2 * frame.elements[cell].unknowns.len().pow(2)], BeamVector::zeros());
        frame.write_matrix(cell, &frame.beam(cell).stiffness(), &mut matrices);
        Self {
            motion: zeros,
            forces: zeros,
            release_gradient: zeros,
            outcome: Outcome::default(),
            force_change: zeros,
            matrices,
        }
    }

    /// The load over the limit of the next thing that the beam can be allowed.
    pub fn demand(&self) -> f64 {
        if self.outcome.onset.is_some() { self.outcome.demand } else { 0.0 }
    }

    pub fn stiffness_change(&self) -> &[f64] {
        &self.matrices[self.matrices.len() / 2..]
    }

    pub fn take(&mut self, response: &BeamResponse) {
        if self.matrices.len() == 2 * 6 * 6 {
            self.take_rows::<6>(response)
        } else {
            self.take_rows::<9>(response)
        }
    }

    fn take_rows<const N: usize>(&mut self, response: &BeamResponse) {
        (self.forces, self.release_gradient, self.outcome) =
            (response.forces, response.release_gradient, response.outcome);
        let (intact, change) = self.matrices[..2 * N * N].split_at_mut(N * N);
        for row in 0..N {
            let mut force = response.forces[row];
            for column in 0..N {
                force -= intact[row * N + column] * self.motion[column];
                change[row * N + column] = response.tangent[(row, column)] - intact[row * N + column];
            }
            self.force_change[row] = force;
        }
    }
}

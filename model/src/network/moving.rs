//! The links as dynamics sees them.

use std::io;

use snapback_continuation::Failure;
use snapback_continuation::descent::dot;
use snapback_materials::{LinkStiffness, Reserve, Update};
use snapback_solver_core::{Archive, Matrix, Symmetry, persist_fields};

use super::{Joints, Network, NetworkState};
use crate::condition::{Cells, Condition};
use crate::dynamics::Medium;
use crate::stiffness::Stiffness;

/// Well below that of an implicit step, whose residual the sideways strains are part of.
const POISSON_TOLERANCE: f64 = 1e-8;
const STIFFENING_PASSES: usize = 40;
/// The share of its secant stiffness that a softening link has in a definite tangent.
const KEPT: f64 = 0.1;

pub(crate) struct MovingLinks<'m> {
    state: NetworkState<'m>,
    intact: Stiffness,
    displacements: Vec<f64>,
}

impl<'m> MovingLinks<'m> {
    pub fn new(state: NetworkState<'m>) -> Self {
        let intact = Stiffness::new(&state.model.body, &state.profile);
        Self { displacements: state.committed.displacements.clone(), intact, state }
    }

    /// The links that are not elastic in the trial state.
    fn yielding(&self) -> impl Iterator<Item = usize> {
        let joints = &self.state.joints;
        (0..joints.utilisations.len())
            .filter(|&link| joints.utilisations[link] > 1.0 || joints.state(link).has_softened())
    }
}

impl<'m> Medium<'m> for MovingLinks<'m> {
    fn intact(&self) -> &Stiffness {
        &self.intact
    }

    fn is_intact(&self) -> bool {
        self.yielding().next().is_none()
    }

    fn internal_forces(&mut self, displacements: &[f64], forces: &mut [f64]) -> Result<(), Failure> {
        let joints = &mut self.state.joints;
        self.displacements.copy_from_slice(displacements);
        let strains_follow = joints.is_linear() && !joints.strains().is_empty();
        if strains_follow {
            let pass = |joints: &mut Joints| joints.evaluate(displacements, Reserve::NONE, false);
            joints.iterate_strains_to(POISSON_TOLERANCE, pass).map_err(|_| {
                Failure::Fatal(
                    "the lattice's correction for Poisson's ratio does not converge; lower `poisson`"
                        .to_owned(),
                )
            })?;
        }
        if !strains_follow || joints.utilisations.iter().any(|&utilisation| utilisation > 1.0) {
            joints.evaluate(displacements, Reserve::NONE, true);
        }
        joints.internal_forces(forces);
        Ok(())
    }

    fn tangent(&mut self, update: Update, matrix: &mut Matrix) -> Result<Symmetry, Failure> {
        let (joints, network) = (&self.state.joints, self.state.joints.network);
        let mut change = vec![0.0; (2 * network.freedoms.width()).pow(2)];
        matrix.copy_from(&self.intact.matrix);
        for index in self.yielding() {
            let (link, law, state) = (&network.links[index], network.law(index), joints.state(index));
            let deformation = joints.deformation(index, &self.displacements);
            let LinkStiffness { diagonal, relief } = match update {
                Update::Consistent => law.tangent(&link.springs, state, &deformation, Reserve::NONE),
                _ => law.definite(&link.springs, state, &deformation, Reserve::NONE, KEPT),
            };
            let diagonal = std::array::from_fn(|member| diagonal[member] - link.springs.stiffness[member]);
            link.stiffness(&LinkStiffness { diagonal, relief }, network.freedoms, &mut change);
            self.intact.assembler.add(index, &change, matrix);
        }
        Ok(Symmetry::Symmetric)
    }

    fn energies(&mut self) -> (f64, f64) {
        (self.state.joints.stored_energy, self.state.joints.dissipated_energy)
    }

    fn commit(&mut self) -> Result<(), Failure> {
        self.state.joints.commit(&self.displacements, Reserve::NONE);
        Ok(())
    }

    fn condition(&self) -> &dyn Condition {
        &self.state
    }

    fn condition_mut(&mut self) -> &mut dyn Condition {
        &mut self.state
    }

    fn into_cells(self: Box<Self>) -> Cells<'m> {
        Cells::Links(self.state)
    }

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self: displacements; except state, intact);
        self.state.persist(archive)
    }
}

impl Network {
    /// The most by which the sideways strains of the cells multiply the stiffness of the springs; `None` if they
    /// make the lattice unstable.
    ///
    /// With the nodes held, a strain causes a stress, and that at most the share `r` of the strain again. The sum
    /// of the series is `1 / (1 - r)`, and power iteration finds `r`.
    pub fn stiffening(&self, unknowns: usize) -> Option<f64> {
        let (mut joints, still) = (Joints::new(self), vec![0.0; unknowns]);
        // An irregular start is orthogonal to no mode.
        let mut strains: Vec<f64> = (0..joints.strains().len()).map(|at| (at as f64).powi(2).sin()).collect();
        let mut share = 0.0;
        for _ in 0..STIFFENING_PASSES {
            let size = dot(&strains, &strains).sqrt();
            if size == 0.0 {
                break;
            }
            strains.iter_mut().for_each(|strain| *strain /= size);
            joints.set_strains(&strains);
            joints.evaluate(&still, Reserve::NONE, false);
            self.lateral_strains(&joints.resultants, &mut strains);
            share = dot(&strains, &strains).sqrt();
        }
        (share < 1.0).then(|| 1.0 / (1.0 - share))
    }
}

//! The equilibrium of a network under the loads of one stage, as descent sees it.
//!
//! A body that has never softened is linear, and is solved once (`linear`). After that each step starts from a guess
//! (`prediction`) and settles in `rounds`: a pass over all links picks those that may change (`watch`), `descent` runs
//! on that `zone` alone, and one substitution brings the rest up to date.

mod descent;
mod linear;
mod prediction;
mod rounds;
mod tangent;
mod watch;
mod zone;

use std::io;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use snapback_continuation::descent::dot;
use snapback_continuation::{Bounds, Failure, Response, Settled, Settling};
use snapback_materials::Reserve;
use snapback_solver_core::{Analysis, Archive, Phase, Profile, persist_fields};

use self::descent::Outcome;
use self::linear::Linear;
use self::tangent::Tangent;
use super::Joints;
use crate::equations::Drive;
use crate::error::RunError;
use crate::ledger::{Ledger, NodalState};
use crate::model::Model;
use crate::setup::stages::Stage;
use crate::stiffness::{Stiffness, analyse_within_memory, explain};

/// What lasts from one stage to the next.
pub(crate) struct NetworkState<'m> {
    pub model: &'m Model,
    pub profile: Profile,
    pub joints: Joints<'m>,
    pub committed: NodalState,
    pub ledger: Ledger,
}

/// A state in or near equilibrium.
#[derive(Clone, Serialize, Deserialize)]
struct Trial {
    displacements: Vec<f64>,
    load_factor: f64,
    /// The logarithm of the reserve.
    reserve: f64,
    /// The internal forces, which at a prescribed unknown are its reaction.
    forces: Vec<f64>,
}

#[derive(Default, Serialize, Deserialize)]
struct Effort {
    solves: usize,
    /// The cost of the iterations since the factor was renewed.
    debt: f64,
}

/// The changes over a step.
#[derive(Default, Serialize, Deserialize)]
struct Stride {
    displacements: Vec<f64>,
    load_factor: f64,
    is_capped: bool,
}

pub(crate) struct Statics<'m> {
    pub state: NetworkState<'m>,
    pub stage: &'m Stage,
    pub drive: Drive<'m>,
    /// The committed load factor.
    pub load_factor: f64,
    analysis: Arc<Analysis>,
    tangent: Tangent,
    /// The intact body's answer to the stage, until it softens.
    linear: Option<Linear>,
    trial: Trial,
    /// The last step that was committed, and the last that settled since.
    committed_stride: Stride,
    trial_stride: Stride,
    /// The slope of the intact body's load curve.
    slope: f64,
    effort: Effort,
}

impl<'m> NetworkState<'m> {
    /// The unloaded body, which must be a network.
    pub fn new(model: &'m Model, profile: &Profile) -> Self {
        let zeros = || vec![0.0; model.body.unknown_count()];
        Self {
            model,
            profile: profile.clone(),
            joints: Joints::new(model.body.network.as_ref().expect("the body has links")),
            committed: NodalState { displacements: zeros(), forces: zeros() },
            ledger: Ledger::default(),
        }
    }

    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self: committed, ledger; except model, profile, joints);
        self.joints.persist(archive)
    }
}

impl<'m> Statics<'m> {
    /// Assembles and factorises the intact body, and starts a stage on top of the forces that are held.
    pub fn new(state: NetworkState<'m>, stage: &'m Stage, held_forces: Vec<f64>) -> Result<Self, RunError> {
        let (body, displacements) = (&state.model.body, &state.committed.displacements);
        let stiffness = Stiffness::new(body, &state.profile);
        let analysis = analyse_within_memory(&stiffness.assembler, state.model, &state.profile)?;
        let drive =
            Drive::new(&stage.loading, held_forces, displacements, &stiffness.matrix, body.freedoms.width());
        let tangent = Tangent::new(&analysis, stiffness, state.joints.network, &drive)
            .map_err(|error| explain(body, &error))?;
        let forces = state.committed.forces.clone();
        let trial = Trial { displacements: displacements.clone(), load_factor: 0.0, reserve: 0.0, forces };
        let mut statics = Self {
            state,
            stage,
            drive,
            load_factor: 0.0,
            analysis,
            tangent,
            linear: None,
            trial,
            committed_stride: Stride::default(),
            trial_stride: Stride::default(),
            slope: 0.0,
            effort: Effort::default(),
        };
        statics.solve_intact()?;
        Ok(statics)
    }

    /// Holds the present loads, and starts a stage on top of them.
    pub fn begin(&mut self, stage: &'m Stage) -> Result<(), RunError> {
        let NetworkState { model, profile, joints, committed, .. } = &self.state;
        let (body, stiffness) = (&model.body, Stiffness::new(&model.body, profile));
        let forces =
            (0..body.unknown_count()).map(|unknown| self.drive.force(unknown, self.load_factor)).collect();
        let drive = Drive::new(
            &stage.loading,
            forces,
            &committed.displacements,
            &stiffness.matrix,
            body.freedoms.width(),
        );
        if stage.loading.grips.held != self.stage.loading.grips.held {
            self.tangent = Tangent::new(&self.analysis, stiffness, joints.network, &drive)
                .map_err(|error| explain(body, &error))?;
        }
        (self.stage, self.drive, self.load_factor) = (stage, drive, 0.0);
        self.solve_intact()
    }

    /// Evaluates all links in the trial state.
    fn evaluate(&mut self) {
        let (NetworkState { joints, profile, .. }, trial) = (&mut self.state, &mut self.trial);
        profile.time(Phase::Assembly, || {
            joints.evaluate(
                &trial.displacements,
                Reserve::from_logarithm(trial.reserve),
                !joints.is_linear(),
            );
            joints.internal_forces(&mut trial.forces);
        });
    }

    /// The loads where the body is free and the reactions where it is held, in the trial state.
    fn external_forces(&self) -> Vec<f64> {
        let mut forces = vec![0.0; self.trial.forces.len()];
        for &unknown in &self.drive.loaded {
            let is_held = self.drive.is_held(unknown);
            forces[unknown] = if is_held {
                self.trial.forces[unknown]
            } else {
                self.drive.force(unknown, self.trial.load_factor)
            };
        }
        forces
    }

    /// What path-following sees of a state.
    fn observe(&self, displacements: &[f64], forces: &[f64], load_factor: f64) -> Settled {
        let NetworkState { model, committed, ledger, .. } = &self.state;
        let conjugate = if self.drive.moves() {
            dot(&self.drive.motion, forces)
        } else {
            self.drive.conjugate(displacements)
        };
        Settled {
            load_change: load_factor - self.load_factor,
            response: self.drive.response(load_factor, conjugate),
            gauge: self.stage.gauge.map_or(0.0, |index| model.monitors[index].read(displacements, forces)),
            work: ledger.energy.external_work + committed.work(displacements, forces, &self.drive.loaded),
            imbalance: ledger.energy.imbalance(),
            ..Settled::default()
        }
    }

    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self:
            load_factor, linear, trial, committed_stride, trial_stride, slope, effort;
            except state, stage, drive, analysis, tangent
        );
        self.state.persist(archive)?;
        self.drive.persist(archive)?;
        self.tangent.persist(archive)
    }
}

impl Settling for Statics<'_> {
    fn is_displaced(&self) -> bool {
        self.drive.moves()
    }

    fn committed(&self) -> Settled {
        let NodalState { displacements, forces } = &self.state.committed;
        self.observe(displacements, forces, self.load_factor)
    }

    fn least_scale(&self) -> Response {
        self.state.ledger.least_scale(self.slope)
    }

    fn linear_reach(&self) -> Option<f64> {
        self.linear.as_ref().map(|linear| (linear.onset - self.load_factor).max(0.0))
    }

    fn settle(&mut self, bounds: Bounds) -> Result<Settled, Failure> {
        let Outcome { dissipation, is_capped, is_abandoned } = if self.linear.is_some() {
            self.move_linearly(self.load_factor + bounds.load_change);
            Outcome::default()
        } else {
            self.settle_in_rounds(bounds)?
        };
        let settled =
            self.observe(&self.trial.displacements, &self.external_forces(), self.trial.load_factor);
        let Joints { stored_energy, dissipated_energy, .. } = self.state.joints;
        Ok(Settled {
            dissipation,
            is_capped,
            is_abandoned,
            imbalance: settled.work - stored_energy - dissipated_energy,
            ..settled
        })
    }

    fn commit(&mut self) {
        let forces = self.external_forces();
        let (NetworkState { joints, committed, ledger, profile, .. }, trial) = (&mut self.state, &self.trial);
        if self.linear.take_if(|linear| trial.load_factor >= (1.0 - 1e-12) * linear.onset).is_some() {
            joints.freeze();
        } else if self.linear.is_none() {
            profile.time(Phase::Assembly, || {
                joints.commit(&trial.displacements, Reserve::from_logarithm(trial.reserve))
            });
        }
        let work = committed.advance(&trial.displacements, &forces, &self.drive.loaded);
        ledger.book(work, joints.stored_energy, joints.dissipated_energy);
        self.load_factor = trial.load_factor;
        self.committed_stride = std::mem::take(&mut self.trial_stride);
    }

    fn solves(&self) -> usize {
        self.effort.solves
    }
}

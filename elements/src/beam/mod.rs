//! Plane beams. The kinematics, the section and the hinge are chosen independently.
//!
//! A beam has nine unknowns in the axes of the model: two translations and a rotation at each end, then up to three of
//! its own. Its own axis runs from its first end to its second, and its left is a quarter turn anticlockwise from that.

mod comparison;
mod hinge;
mod inertia;
mod kinematics;

use nalgebra::{SMatrix, SVector};
use serde::{Deserialize, Serialize};
use snapback_materials::section::{SectionLaw, SectionResponse, SectionState, Setting};
use snapback_materials::tensor::Vector;
use snapback_materials::{LocalFailure, Update};

pub use hinge::{Hinge, HingeLaw, HingeMode, Place, Resistance, Trigger};
pub use kinematics::Kinematics;
use kinematics::Station;

/// A value for each unknown of a beam.
pub type BeamVector = SVector<f64, 9>;
/// A value for each pair of them.
pub type BeamMatrix = SMatrix<f64, 9, 9>;

/// One element.
#[derive(Debug, Clone, Copy)]
pub struct Beam<'a> {
    /// How its strains follow from its motion.
    pub kinematics: Kinematics,
    /// Its section.
    pub section: &'a SectionLaw,
    /// How it breaks.
    pub hinge: &'a HingeLaw,
    /// Before any load.
    pub length: f64,
    /// The unit vector along it before any load.
    pub direction: [f64; 2],
}

/// The history of a beam.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BeamState {
    /// One for each integration point, from the first end on.
    pub sections: Vec<SectionState>,
    /// Once it is there, the sections neither yield nor break any further.
    pub hinge: Option<Hinge>,
}

/// The next thing to break in a beam.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Onset {
    /// This hinge.
    Hinge(Hinge),
    /// The most stressed bars at this integration point.
    Bars(usize),
}

/// The answer of a beam.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct BeamResponse {
    /// The internal forces.
    pub forces: BeamVector,
    /// Their derivative by the motion.
    pub tangent: BeamMatrix,
    /// The derivative of the released energy by the motion.
    pub release_gradient: BeamVector,
    /// The rest.
    pub outcome: Outcome,
}

/// What a motion does to a beam, beside its forces.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// The energy that it stores.
    pub stored: f64,
    /// All that it has dissipated since it was new.
    pub dissipated: f64,
    /// What softening has dissipated since the committed state.
    pub released: f64,
    /// The largest load over the limit at which it would dissipate, if its history did not move.
    pub utilisation: f64,
    /// The load of `onset` over its limit. In a beam that has its hinge, that of the hinge which it cannot have.
    pub demand: f64,
    /// What [`Beam::allow`] would let happen.
    pub onset: Option<Onset>,
    /// Whether all layers of a section are broken.
    pub is_severed: bool,
    /// The strains, less those of the hinge, and the forces at each integration point.
    sections: [[Vector; 2]; 3],
    hinge: Option<Hinge>,
}

impl BeamResponse {
    /// That of a beam at rest, without its stiffness.
    pub fn zero() -> Self {
        Self {
            forces: BeamVector::zeros(),
            tangent: BeamMatrix::zeros(),
            release_gradient: BeamVector::zeros(),
            outcome: Outcome::default(),
        }
    }

    fn add(&mut self, kinematics: Kinematics, point: usize, station: &Station, section: &SectionResponse) {
        if kinematics.own_unknowns() == 0 {
            self.add_rows::<6>(station, section);
        } else {
            self.add_rows::<9>(station, section);
        }
        let outcome = &mut self.outcome;
        outcome.stored += station.weight * section.stored;
        outcome.dissipated += station.weight * section.dissipated;
        outcome.released += station.weight * section.released;
        outcome.is_severed |= section.is_severed;
        outcome.sections[point] = [station.strains, section.forces];
    }

    #[inline(always)]
    fn add_rows<const N: usize>(&mut self, station: &Station, section: &SectionResponse) {
        let [axial, shear, bending] = &station.rates.data.0;
        let add = |sum: &mut [f64; 9], forces: Vector| {
            let [n, v, m] = (station.weight * forces).into();
            (0..N).for_each(|row| sum[row] += n * axial[row] + v * shear[row] + m * bending[row]);
        };
        add(&mut self.forces.data.0[0], section.forces);
        add(&mut self.release_gradient.data.0[0], section.release_gradient);
        for column in 0..N {
            add(
                &mut self.tangent.data.0[column],
                section.tangent * Vector::new(axial[column], shear[column], bending[column]),
            );
        }
    }
}

impl Outcome {
    fn consider(&mut self, demand: f64, onset: Onset) {
        if demand > self.demand {
            (self.demand, self.onset) = (demand, Some(onset));
        }
    }
}

impl Beam<'_> {
    /// Its state before any load.
    pub fn unloaded(&self) -> BeamState {
        BeamState { sections: vec![self.section.unloaded(); self.kinematics.points().len()], hinge: None }
    }

    /// Its stiffness before any load.
    pub fn stiffness(&self) -> BeamMatrix {
        let (mut response, mut section) = (BeamResponse::zero(), SectionResponse::default());
        section.tangent = self.section.stiffness();
        for point in 0..self.kinematics.points().len() {
            response.add(self.kinematics, point, &self.station(point, &BeamVector::zeros()), &section);
        }
        response.tangent
    }

    /// Whether its tangent always is.
    pub fn is_symmetric(&self) -> bool {
        let has_two_operators = match self.kinematics {
            Kinematics::CubicTimoshenko => self.hinge.modes[HingeMode::Rotation as usize].is_some(),
            other => other == Kinematics::LayeredEulerBernoulliComparison,
        };
        self.section.is_symmetric() && !has_two_operators
    }

    /// Overwrites `response` with the answer to a motion, given how history is treated and the time since the committed state.
    pub fn respond(
        &self,
        committed: &BeamState,
        motion: &BeamVector,
        (update, elapsed): (Update, f64),
        response: &mut BeamResponse,
    ) -> Result<(), LocalFailure> {
        *response = BeamResponse::zero();
        if self.kinematics == Kinematics::LayeredEulerBernoulliComparison {
            *response = self.advance_by_layers(&mut committed.clone(), motion, (update, elapsed));
            return Ok(());
        } else if committed.hinge.is_some() {
            self.respond_with_hinge(committed, motion, (update, elapsed), response)?;
        } else {
            for (point, state) in committed.sections.iter().enumerate() {
                let station = self.station(point, motion);
                let section = self.section.respond(
                    state,
                    &station.strains,
                    Setting { update, length: station.weight, elapsed },
                )?;
                response.add(self.kinematics, point, &station, &section);
                response.outcome.utilisation = response.outcome.utilisation.max(section.utilisation);
                response.outcome.consider(section.demand, Onset::Bars(point));
            }
        }
        self.consider_hinges(&mut response.outcome);
        if self.kinematics == Kinematics::Reissner {
            let [_, forces] = response.outcome.sections[0];
            self.add_geometric_stiffness(&self.station(0, motion), &forces, &mut response.tangent);
        }
        Ok(())
    }

    /// Moves a state on to the `outcome` of [`Self::respond`] for the same arguments.
    pub fn advance(
        &self,
        state: &mut BeamState,
        motion: &BeamVector,
        (update, elapsed): (Update, f64),
        outcome: &Outcome,
    ) {
        if self.kinematics == Kinematics::LayeredEulerBernoulliComparison {
            self.advance_by_layers(state, motion, (update, elapsed));
            return;
        }
        let update = if outcome.hinge.is_some() { Update::Frozen } else { update };
        for ((section, [strains, _]), (_, share)) in
            state.sections.iter_mut().zip(&outcome.sections).zip(self.kinematics.points())
        {
            let setting = Setting { update, length: share * self.length, elapsed };
            self.section.advance(section, strains, setting).expect("it has answered to these strains");
        }
        state.hinge = outcome.hinge;
    }

    /// Lets what is about to break in the `trial` state do so from the `committed` one on.
    pub fn allow(&self, onset: Onset, trial: &BeamState, committed: &mut BeamState) {
        match (onset, self.section) {
            (Onset::Hinge(hinge), _) => committed.hinge = Some(hinge),
            (Onset::Bars(point), SectionLaw::Layered(section)) => {
                section.allow_rupture(&trial.sections[point], &mut committed.sections[point]);
            }
            (Onset::Bars(_), _) => {}
        }
    }

    /// The length over which a layer's jump is spread at most, as a share of the beam's.
    pub fn layer_share(&self) -> f64 {
        match self.kinematics {
            Kinematics::LayeredEulerBernoulliComparison => 1.0,
            other => other.points().iter().map(|&(_, share)| share).fold(0.0, f64::max),
        }
    }

    /// The axial force, shear force and moment in the middle, and the moments at the two ends.
    pub fn section_forces(&self, state: &BeamState, forces: &BeamVector) -> ([f64; 3], [f64; 2]) {
        let (mut middle, ends) = (state.sections[state.sections.len() / 2].forces, [-forces[2], forces[5]]);
        if !self.kinematics.has_shear() {
            middle[1] = (ends[0] - ends[1]) / self.length;
        }
        (middle, ends)
    }
}

//! What the uniaxial laws of layers have in common: a bulk, and then an axial jump.

use serde::{Deserialize, Serialize};

use super::{Concrete, Rebar, Setting};
use crate::parameter::{ParameterError, positive, require};

/// A jump with linear softening.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Breaking {
    pub(super) strength: f64,
    /// The fall of the traction per jump.
    pub(super) fall: f64,
    pub(super) viscosity: f64,
}

impl Breaking {
    pub(super) const NEVER: Self = Self { strength: f64::INFINITY, fall: 0.0, viscosity: 0.0 };

    /// `viscosity` is the stress per speed of the jump.
    pub fn new(strength: f64, fracture_energy: f64, viscosity: f64) -> Result<Self, ParameterError> {
        Ok(Self {
            strength: positive("strength", strength)?,
            fall: 0.5 * strength * strength / positive("fracture_energy", fracture_energy)?,
            viscosity: require("viscosity", viscosity, viscosity >= 0.0, "0 or more")?,
        })
    }

    /// The viscous stress per jump of this step, or `None` if there is no time to move in.
    #[inline]
    pub(super) fn drag(&self, elapsed: f64) -> Option<f64> {
        if self.viscosity == 0.0 { Some(0.0) } else { (elapsed > 0.0).then(|| self.viscosity / elapsed) }
    }
}

/// The law of a layer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LayerLaw {
    /// With this modulus.
    Elastic(f64),
    /// Damage, cracking and crushing.
    Concrete(Concrete),
    /// Yielding and rupture.
    Steel(Rebar),
}

/// The history of a layer. It fills one line of the cache, and is saved without the names of its many copies.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Packed", into = "Packed")]
#[non_exhaustive]
pub struct LayerState {
    /// Its stress.
    pub stress: f64,
    /// Its jump, positive in tension.
    pub jump: f64,
    /// The part of the stress that viscosity carries.
    pub(super) viscous_stress: f64,
    /// Plastic strain in steel; in concrete the compliance that damage has added.
    pub(super) bulk: f64,
    /// The rise of the elastic limit in concrete; in steel the plastic strain summed without its sign.
    pub(super) hardened: f64,
    /// How far the jump has softened.
    pub(super) softened: f64,
    /// In concrete, the jump per traction.
    pub(super) compliance: f64,
    /// Whether the jump may move. The bulk then stays as it is.
    pub has_jump: bool,
    /// Whether the jump has lost all of its strength.
    pub is_broken: bool,
    /// Whether the jump began in compression.
    pub(super) is_crushed: bool,
}

type Packed = ([f64; 7], [bool; 3]);

impl From<LayerState> for Packed {
    fn from(state: LayerState) -> Self {
        let LayerState {
            stress,
            jump,
            viscous_stress,
            bulk,
            hardened,
            softened,
            compliance,
            has_jump,
            is_broken,
            is_crushed,
        } = state;
        (
            [stress, jump, viscous_stress, bulk, hardened, softened, compliance],
            [has_jump, is_broken, is_crushed],
        )
    }
}

impl From<Packed> for LayerState {
    fn from(
        (
            [stress, jump, viscous_stress, bulk, hardened, softened, compliance],
            [has_jump, is_broken, is_crushed],
        ): Packed,
    ) -> Self {
        Self {
            stress,
            jump,
            viscous_stress,
            bulk,
            hardened,
            softened,
            compliance,
            has_jump,
            is_broken,
            is_crushed,
        }
    }
}

/// The answer of a layer. Energies are per volume.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct LayerResponse {
    /// Its stress.
    pub stress: f64,
    /// The derivative of that by the strain.
    pub modulus: f64,
    /// The derivative of the jump by the strain.
    pub jump_rate: f64,
    /// What the bulk and the jump store.
    pub stored: [f64; 2],
    /// What they have dissipated since the committed state.
    pub dissipated: [f64; 2],
    /// The part of that which steers the path.
    pub released: f64,
    /// Its derivative by the strain.
    pub release_rate: f64,
    /// Its load over the limit at which it would dissipate, if its history did not move.
    pub utilisation: f64,
    /// The stress over the strength of a bar that has not been allowed to break.
    pub demand: f64,
}

/// The worst that has happened to a layer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum LayerCondition {
    /// Nothing.
    Elastic,
    /// Concrete has hardened in compression.
    Damaged,
    /// Steel has yielded.
    Yielded,
    /// Concrete has a jump in tension.
    Cracked,
    /// Concrete has a jump in compression.
    Crushed,
    /// Steel has a jump.
    Ruptured,
}

impl LayerState {
    /// Returns the work per area of the viscous stress, over a step that ends with this jump.
    #[inline]
    pub(super) fn move_jump(&mut self, jump: f64, viscous_stress: f64) -> f64 {
        let work = 0.5 * (self.viscous_stress + viscous_stress) * (jump - self.jump);
        (self.jump, self.viscous_stress) = (jump, viscous_stress);
        work
    }
}

impl LayerLaw {
    /// Young's modulus.
    pub fn young(&self) -> f64 {
        match self {
            Self::Elastic(young)
            | Self::Concrete(Concrete { young, .. })
            | Self::Steel(Rebar { young, .. }) => *young,
        }
    }

    /// In tension and in compression.
    fn jumps(&self) -> [Breaking; 2] {
        match self {
            Self::Elastic(_) => [Breaking::NEVER; 2],
            Self::Concrete(concrete) => concrete.jumps,
            Self::Steel(steel) => [steel.rupture; 2],
        }
    }

    /// One over the strains at which it leaves its first line, in tension and in compression.
    pub(super) fn nearness(&self) -> [f64; 2] {
        let limits = match self {
            Self::Elastic(_) => [f64::INFINITY; 2],
            Self::Concrete(concrete) => [f64::INFINITY, concrete.elastic_limit],
            Self::Steel(steel) => [steel.yield_stress; 2],
        };
        [0, 1].map(|sign| self.young() / limits[sign].min(self.jumps()[sign].strength))
    }

    /// A stress over the strength for its sign.
    pub fn share_of_strength(&self, stress: f64) -> f64 {
        stress.abs() / self.jumps()[usize::from(stress < 0.0)].strength
    }

    /// Whether a jump resists speed.
    pub fn is_viscous(&self) -> bool {
        self.jumps().iter().any(|jump| jump.viscosity > 0.0)
    }

    /// The length from which on its bulk would give back more than its jump can take.
    pub fn admissible_length(&self) -> f64 {
        match self {
            Self::Concrete(concrete) => concrete.admissible_length(),
            _ => self.young() / self.jumps()[0].fall,
        }
    }

    /// The same bulk, which never breaks.
    pub fn unbreakable(&self) -> Self {
        match *self {
            Self::Concrete(concrete) => Self::Concrete(Concrete { jumps: [Breaking::NEVER; 2], ..concrete }),
            other => other,
        }
    }

    /// Whether compression has a state of its own.
    #[inline]
    pub fn closes(&self) -> bool {
        matches!(self, Self::Concrete(concrete) if concrete.closes)
    }

    /// The worst that has happened to a layer in this state.
    pub fn condition(&self, state: &LayerState) -> LayerCondition {
        match (self, state.softened > 0.0 || state.is_broken, state.hardened > 0.0) {
            (Self::Steel(_), true, _) => LayerCondition::Ruptured,
            (Self::Steel(_), false, true) => LayerCondition::Yielded,
            (_, true, _) if state.is_crushed => LayerCondition::Crushed,
            (_, true, _) => LayerCondition::Cracked,
            (_, false, true) => LayerCondition::Damaged,
            (_, false, false) => LayerCondition::Elastic,
        }
    }

    /// Moves `state` on from the committed one. `strain` includes the jump over the length.
    #[inline(always)]
    pub fn respond(&self, strain: f64, setting: Setting, state: &mut LayerState) -> LayerResponse {
        let response = match self {
            &Self::Elastic(young) => LayerResponse {
                stress: young * strain,
                modulus: young,
                stored: [0.5 * young * strain * strain, 0.0],
                ..LayerResponse::default()
            },
            Self::Concrete(concrete) => concrete.respond(strain, setting, state),
            Self::Steel(steel) => steel.respond(strain, setting, state),
        };
        state.stress = response.stress;
        response
    }
}

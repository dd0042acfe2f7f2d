//! The law of a link: six springs, each in series with a rigid-softening jump.
//!
//! Nikolić, Do, Ibrahimbegovic and Nikolić, "Crack propagation in dynamics by embedded strong discontinuity
//! approach", 2018; Čarija, Marenić, Jarak and Nikolić, "Discrete lattice element model for fracture propagation
//! with improved elastic response", 2024; Tojaga, Kulachenko, Östlund and Gasser, "Staggered scheme for fracture
//! of beam structures with embedded strong discontinuities".
//!
//! Within a step the forces are the gradient of an energy, so equilibrium can be found by descent. To keep it so,
//! whatever one mode does to another is taken from the committed state. Unlike the papers, damage follows the
//! largest opening, which dissipates the whole fracture energy, and linear softening stops at zero force.

mod envelope;
mod response;
mod surface;
mod unloaded;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::parameter::{ParameterError, positive, require};
use crate::softening::Softening;
pub use response::{LinkResponse, LinkStiffness, Reserve};
use surface::{Sense, Surface};
pub use unloaded::Unloaded;

/// Along a link's own axes: the normal component, two shears, torsion and two bendings.
pub type Resultants = [f64; 6];

/// What happens to a jump when its load is taken off.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Unloading {
    /// Damage: the jump closes.
    Secant,
    /// Plasticity: the jump stays.
    Elastic,
}

/// What a law needs to know of one link.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Springs {
    /// Force per deformation; zero for a component that the link does not have.
    pub stiffness: Resultants,
    /// The area of the section.
    pub area: f64,
    /// A moment counts as a force at this distance.
    pub levers: [f64; 3],
    /// A factor on all strengths, at the same fracture energies. An infinite one never breaks.
    pub strength: f64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
struct History {
    /// The largest opening, or the sum of the slips.
    opening: f64,
    /// The energy per area that snapping back adds.
    excess: f64,
}

/// The history of a link. The default is a link that has never softened.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkState {
    histories: [History; 6],
    /// The part of the deformation that unloading leaves.
    pub permanent: Resultants,
    /// The energy dissipated so far.
    pub dissipated: f64,
    /// The strength in shear over that in tension; zero while it still follows the pressure.
    shear_ratio: f64,
    /// With coupled modes: the share of shear and bending that the opening had taken, and their energy without.
    parted: f64,
    sliding_energy: f64,
}

impl LinkState {
    /// Whether the link has ever softened.
    #[inline]
    pub fn has_softened(&self) -> bool {
        self.histories.iter().any(|history| history.opening > 0.0)
    }
}

/// How the modes act on each other.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Coupling {
    None,
    /// Shear and bending keep the share of their forces that tension keeps of its strength.
    Opening,
    /// All share the first surface. Until it softens, pressure adds to its strength in shear.
    Mixed {
        shear_ratio: f64,
        internal_friction: f64,
    },
}

/// The law of a link.
#[derive(Debug, Clone, PartialEq)]
pub struct LinkLaw {
    surfaces: Vec<Surface>,
    coupling: Coupling,
    unloading: Unloading,
}

impl LinkLaw {
    /// A link that never breaks.
    pub fn elastic() -> Self {
        Self { surfaces: Vec::new(), coupling: Coupling::None, unloading: Unloading::Secant }
    }

    /// Tension, shear and bending open one crack together, which takes the fracture energy in any mix.
    pub fn mixed(
        tension: Softening,
        shear_ratio: f64,
        internal_friction: f64,
        unloading: Unloading,
    ) -> Result<Self, ParameterError> {
        let coupling = Coupling::Mixed {
            shear_ratio: positive("shear_ratio", shear_ratio)?,
            internal_friction: require(
                "internal_friction",
                internal_friction,
                internal_friction >= 0.0,
                "0 or more",
            )?,
        };
        let surface = Surface { softening: tension, members: 0..6, sense: Sense::Tension };
        Ok(Self { surfaces: vec![surface], coupling, unloading })
    }

    /// As [`Self::mixed`], but the normal force counts under either sign: a slender section has no faces to close.
    pub fn section(
        normal: Softening,
        shear_ratio: f64,
        unloading: Unloading,
    ) -> Result<Self, ParameterError> {
        let mut law = Self::mixed(normal, shear_ratio, 0.0, unloading)?;
        law.surfaces[0].sense = Sense::Both;
        Ok(law)
    }

    /// Modes I and II soften on their own and bending stays elastic, unless `coupled` lets the opening degrade them.
    pub fn modes(tension: Softening, shear: Softening, coupled: bool, unloading: Unloading) -> Self {
        let surfaces = vec![
            Surface { softening: tension, members: 0..1, sense: Sense::Tension },
            Surface { softening: shear, members: 1..3, sense: Sense::Both },
        ];
        Self { surfaces, coupling: if coupled { Coupling::Opening } else { Coupling::None }, unloading }
    }

    /// Each of the six resultants softens on its own and under either sign, unless `coupled` as above.
    pub fn resultants(normal: Softening, shear: Softening, coupled: bool, unloading: Unloading) -> Self {
        let surface = |member: usize| Surface {
            softening: if (1..3).contains(&member) { shear } else { normal },
            members: member..member + 1,
            sense: Sense::Both,
        };
        let coupling = if coupled { Coupling::Opening } else { Coupling::None };
        Self { surfaces: (0..6).map(surface).collect(), coupling, unloading }
    }

    /// Gives compression a strength and a history of its own. The law of six resultants has no room for one.
    pub fn with_compression(mut self, softening: Softening) -> Option<Self> {
        self.surfaces.push(Surface { softening, members: 0..1, sense: Sense::Compression });
        (self.surfaces.len() <= 6).then_some(self)
    }

    /// Whether the link can soften.
    pub fn can_break(&self) -> bool {
        !self.surfaces.is_empty()
    }

    /// Whether unloading leaves the jumps as they are.
    #[inline]
    pub fn keeps_jumps(&self) -> bool {
        self.unloading == Unloading::Elastic
    }

    /// Whether the link is too long for one of its curves, and so dissipates more than the fracture energy.
    pub fn snaps_back(&self, springs: &Springs) -> bool {
        let (_, stiffness) = self.per_area(springs, self.shear_ratio(springs, &LinkState::default(), 0.0));
        let snaps = |surface: &Surface| {
            envelope::snaps_back(
                &surface.softening.strengthened(springs.strength),
                surface.softest(&stiffness),
            )
        };
        springs.strength.is_finite() && self.surfaces.iter().any(snaps)
    }

    /// The share of its strength that the link has lost in its worst mode.
    pub fn damage(&self, springs: &Springs, state: &LinkState) -> f64 {
        let lost = |(index, history): (usize, &History)| {
            let softening = self.softening(index, springs, state.shear_ratio);
            1.0 - softening.traction(history.opening) / softening.strength()
        };
        state
            .histories
            .iter()
            .enumerate()
            .filter(|(_, history)| history.opening > 0.0)
            .map(lost)
            .fold(0.0, f64::max)
    }

    /// Fixes a whole link's strength in shear at that under this deformation, so that its forces have an energy.
    pub fn prime(&self, springs: &Springs, state: &mut LinkState, deformation: &Resultants) {
        if !state.has_softened() {
            state.shear_ratio = 0.0;
            state.shear_ratio = self.shear_ratio(springs, state, springs.stiffness[0] * deformation[0]);
        }
    }

    /// The curve that one link follows on a surface.
    #[inline]
    fn softening(&self, index: usize, springs: &Springs, shear_ratio: f64) -> Softening {
        let softening = self.surfaces[index].softening.strengthened(springs.strength);
        match self.coupling {
            // Pressure makes a link stronger, and would otherwise make it more brittle too.
            Coupling::Mixed { shear_ratio: least, .. } if index == 0 && shear_ratio > least => {
                softening.toughened((shear_ratio / least).powi(2))
            }
            _ => softening,
        }
    }

    /// The share of shear and bending that the opening has left.
    #[inline]
    fn joined(&self, springs: &Springs, committed: &LinkState) -> f64 {
        let opening = committed.histories[0].opening;
        if self.coupling != Coupling::Opening || opening == 0.0 {
            return 1.0;
        }
        let softening = self.surfaces[0].softening.strengthened(springs.strength);
        softening.traction(opening) / softening.strength()
    }

    #[inline]
    fn shear_ratio(&self, springs: &Springs, state: &LinkState, normal_force: f64) -> f64 {
        match self.coupling {
            Coupling::Mixed { .. } if state.shear_ratio > 0.0 => state.shear_ratio,
            Coupling::Mixed { shear_ratio, internal_friction } => {
                let strength = springs.area * springs.strength * self.surfaces[0].softening.strength();
                shear_ratio + internal_friction * (-normal_force).max(0.0) / strength
            }
            _ => 1.0,
        }
    }

    /// The force that each unit traction stands for, and the stiffnesses between tractions and openings.
    #[inline]
    fn per_area(&self, springs: &Springs, shear_ratio: f64) -> (Resultants, Resultants) {
        let [twist, first, second] = springs.levers.map(|lever| lever * shear_ratio);
        let ratios = [1.0, shear_ratio, shear_ratio, twist, first, second];
        let forces = ratios.map(|ratio| ratio * springs.area);
        (forces, std::array::from_fn(|member| springs.stiffness[member] / (forces[member] * ratios[member])))
    }
}

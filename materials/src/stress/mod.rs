//! Stress-strain laws, which a solid evaluates at its Gauss points.
//!
//! A law is written once, in three dimensions. [`respond_in`] gives its plane forms. Under large rotations the same
//! law takes Green's strain and gives the second Piola-Kirchhoff stress.

mod isotropic_damage;
mod transversely_isotropic;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::cohesive::Update;
use crate::elastic::{Elastic, Plane};
use crate::tensor::{Moduli, Vector, Voigt};
pub use isotropic_damage::{IsotropicDamage, IsotropicDamageState};
pub use transversely_isotropic::TransverselyIsotropic;

/// The stress across a sheet that counts as zero, over that along it.
const PLANE_TOLERANCE: f64 = 1e-11;
const PLANE_ITERATIONS: usize = 30;

/// What a law may need to know of its point.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Site {
    /// A unit vector, or zero in a part without fibres.
    pub fibre: Vector,
}

impl Site {
    /// A point with this fibre.
    pub fn new(fibre: Vector) -> Self {
        Self { fibre }
    }
}

/// The answer of a law at one point. Energies are per volume.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct StressResponse {
    /// The stress.
    pub stress: Voigt,
    /// Its derivative by the strain.
    pub tangent: Moduli,
    /// The strain, with what plane stress has added across the sheet.
    pub strain: Voigt,
    /// The energy that unloading would give back.
    pub stored: f64,
    /// All that the point has dissipated.
    pub dissipated: f64,
    /// Its derivative by the strain.
    pub dissipation_gradient: Voigt,
    /// The load over the limit at which more would dissipate. Zero if nothing can.
    pub utilisation: f64,
    /// The share of its strength that it has lost.
    pub damage: f64,
}

impl StressResponse {
    /// Of Hooke's law.
    pub fn linear(tangent: Moduli, strain: &Voigt) -> Self {
        let stress = tangent * strain;
        Self { stress, tangent, strain: *strain, stored: 0.5 * stress.dot(strain), ..Self::default() }
    }
}

/// How a strain stands to the committed state of a damage law, for the controls that steer by that.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Overload {
    /// The equivalent strain less the history variable.
    pub excess: f64,
    /// Its derivative by the strain.
    pub gradient: Voigt,
    /// The share of its stiffness that the committed state has left.
    pub intact: f64,
    /// The damage that the excess adds, continued straight where that is negative.
    pub damage: f64,
    /// Its derivative by the excess.
    pub damage_slope: f64,
}

/// A stress-strain law. A new point must be linear, with a symmetric tangent, until its utilisation reaches 1.
pub trait StressLaw: Send + Sync + 'static {
    /// The history of a point. The default is that of one that has never been loaded.
    type State: Copy + Default + Serialize + DeserializeOwned + Send + Sync;

    /// Whether it can dissipate energy.
    fn can_fail(&self) -> bool {
        false
    }

    /// Whether its tangent always is.
    fn is_symmetric(&self) -> bool {
        true
    }

    /// The response, and the state to commit if it is accepted.
    fn respond(
        &self,
        site: &Site,
        committed: &Self::State,
        strain: &Voigt,
        update: Update,
    ) -> (StressResponse, Self::State);

    /// For a law of scalar damage, as long as the point can take more.
    fn overload(&self, _committed: &Self::State, _strain: &Voigt) -> Option<Overload> {
        None
    }
}

/// Under large rotations this is the law of St Venant and Kirchhoff.
impl StressLaw for Elastic {
    type State = ();

    fn respond(&self, _: &Site, _: &(), strain: &Voigt, _: Update) -> (StressResponse, ()) {
        (StressResponse::linear(self.moduli(None), strain), ())
    }
}

/// The response in 3D or in a plane. `None` if no strain across a sheet frees it of stress.
pub fn respond_in<L: StressLaw>(
    plane: Option<Plane>,
    law: &L,
    site: &Site,
    committed: &L::State,
    mut strain: Voigt,
    update: Update,
) -> Option<(StressResponse, L::State)> {
    if plane != Some(Plane::Stress) {
        return Some(law.respond(site, committed, &strain, update));
    }
    // A secant tangent would find the strain only slowly.
    let searching = if update == Update::Secant { Update::Consistent } else { update };
    for _ in 0..PLANE_ITERATIONS {
        let (mut response, state) = law.respond(site, committed, &strain, searching);
        if response.stress[2].abs() > PLANE_TOLERANCE * response.stress.amax() {
            strain[2] -= response.stress[2] / response.tangent[(2, 2)];
            continue;
        }
        if searching != update {
            response = law.respond(site, committed, &strain, update).0;
        }
        let thinning = response.tangent.row(2) / response.tangent[(2, 2)];
        response.dissipation_gradient -= response.dissipation_gradient[2] * thinning.transpose();
        response.tangent -= response.tangent.column(2) * thinning;
        (response.stress[2], response.strain) = (0.0, strain);
        return response.stress.iter().all(|stress| stress.is_finite()).then_some((response, state));
    }
    None
}

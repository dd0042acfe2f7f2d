//! Constitutive laws at a point.
//!
//! A law is a pure function of its parameters, a committed state and a strain or trial traction. It knows
//! nothing of meshes, elements, commits or rollbacks.

mod bracket;
mod cohesive;
mod elastic;
mod inelastic;
mod interface;
mod jump;
mod link;
mod parameter;
mod rankine;
mod reinforcement;
pub mod section;
mod softening;
mod stress;
pub mod tensor;
#[cfg(test)]
mod tests;
mod thermoplastic;

pub use cohesive::{
    Cohesive, CohesiveResponse, CohesiveState, Contact, Crumbling, JumpMatrix, JumpVector, LocalFailure,
    Update,
};
pub use elastic::{Elastic, Plane};
pub use inelastic::{
    Acoustic, Growth, Inelastic, InelasticKind, InelasticResponse, InelasticState, find_growth,
};
pub use interface::{
    ContactInterface, DamageInterface, DamageInterfaceState, ElasticInterface, ExponentialInterface,
    ExponentialInterfaceState, InterfaceLaw, InterfaceResponse, Separation,
};
pub use jump::{Initiation, JumpLaw, JumpResponse, JumpState, Tooth};
pub use link::{
    LinkLaw, LinkResponse, LinkState, LinkStiffness, Reserve, Resultants, Springs, Unloaded, Unloading,
};
pub use parameter::{ParameterError, positive};
pub use rankine::{Orientation, Rankine, RankineResponse, RankineState};
pub use reinforcement::{AxialResponse, AxialState, Bond, Steel};
pub use softening::{Softening, SofteningCurve, TableError};
pub use stress::{
    IsotropicDamage, IsotropicDamageState, Overload, Site, StressLaw, StressResponse, TransverselyIsotropic,
    respond_in,
};
pub use thermoplastic::{
    Isentrope, Stretching, TemperatureFactors, TemperatureTable, Thermal, Thermoplastic,
    ThermoplasticResponse, ThermoplasticState,
};

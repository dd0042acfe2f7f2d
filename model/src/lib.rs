//! Unknowns, supports, loads, element state and crack growth: a mesh and its description as a path to follow.

#[allow(dead_code)]
mod description;
#[allow(dead_code)]
mod error;
mod results;

pub use description::Description;
pub use error::{InputError, Key, RunError, suggest};
pub use results::{CrackFacet, Energy, Event, Fields, Size, Step};

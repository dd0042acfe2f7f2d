//! Stages in time: inertia, loads with histories, and the driver that takes any [`Medium`] through them.

mod course;
mod equations;
mod history;
mod mass;
mod medium;
mod passage;
mod stability;

pub(crate) use course::{Course, Sparse, TimedLoad};
pub(crate) use history::History;
pub(crate) use medium::Medium;
pub(crate) use passage::Passage;
pub(crate) use stability::limit_steps;

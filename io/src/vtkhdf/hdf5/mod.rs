//! Writes the part of HDF5 that a series needs, without changing anything that a reader can see.
//!
//! The HDF5 library updates its indices in place, so a kill, a full disk or a viewer can meet them half written.
//! Here each step appends its data and a new copy of the few headers that describe them. One small write, of the
//! superblock, then makes them current. Every earlier state of the file stays in it, so going back to a checkpoint
//! is a truncation.
//!
//! The structures are the oldest ones of the HDF5 File Format Specification, except that groups hold their links.

mod chunk;
mod column;
mod header;
mod index;
mod store;
mod viewers;

pub(super) use column::{Column, Storage};
pub(super) use header::{Attribute, Kind, group};
pub(super) use store::{Extent, Store};

/// An address that leads nowhere, or a length without limit.
const UNDEFINED: u64 = u64::MAX;

/// Joins numbers in little-endian order.
macro_rules! bytes {
    ($($number:expr),* $(,)?) => { [$($number.to_le_bytes().as_slice()),*].concat() };
}
use bytes;

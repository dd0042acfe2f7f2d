//! How large a generated mesh may be.

use snapback_solver_core::available_memory_bytes;

use super::GenerateError;
use super::input::brief;

/// Keeps the cells of a mesh in 3d within 32-bit indices.
const MOST_NODES: f64 = 4e8;
/// Stands in where the system does not report its memory.
const ASSUMED_BYTES: u64 = 8 << 30;

/// The most nodes that can be generated in the memory that is free.
pub(super) fn room_for_nodes(bytes_per_node: f64) -> f64 {
    (available_memory_bytes().unwrap_or(ASSUMED_BYTES) as f64 / bytes_per_node).min(MOST_NODES)
}

/// The error for a mesh of more `nodes` than there is `room` for.
pub(super) fn too_many_nodes(key: &str, nodes: f64, room: f64, cure: &str) -> GenerateError {
    let nodes = if nodes < 1e300 { format!("about {}", brief(nodes)) } else { "more than 1e300".to_owned() };
    let room = brief(room.floor());
    let message = format!("the mesh would have {nodes} nodes, but there is memory for {room}; {cure}");
    GenerateError { is_short_of_memory: true, ..GenerateError::at(key, message) }
}

//! Nodes, cells, sets and adjacency.
//!
//! Nodes and cells are numbered from 0 in the order in which they were added. The numbers that the user knows
//! them by are their *labels*, which are kept for messages. [`Shape`] states the order of a cell's nodes.

mod adjacency;
mod functions;
pub mod generate;
mod label;
mod measure;
mod mesh;
mod order;
mod origin;
mod shape;
mod split;
pub mod voronoi;

pub use adjacency::Adjacency;
pub use label::Label;
pub use mesh::{Mesh, MeshError, Set};
pub use order::spatial_order;
pub use origin::Origin;
pub use shape::Shape;
pub use split::{CellSide, Split, Splitter};

//! Nodes, cells, sets and adjacency.

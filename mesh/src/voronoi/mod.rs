//! The Voronoi cells of the nodes of a mesh, cut off at its boundary.

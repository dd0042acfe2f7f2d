//! Seeded generators of meshes.

//! Meshes and text in, time series out.

mod series;

//! The commands as a user types them.

mod dynamics;
mod elasticity;
mod example;
mod factor;
mod fields;
mod folder;
mod fracture;
mod frames;
mod generators;
mod lattices;
mod mechanisms;
mod mesh;
mod mistakes;
mod mutations;
mod path;
mod reuse;
mod run;
mod sandbox;
mod settings;
mod shapes;
mod stops;
mod threads;
mod verify;

//! The commands as a user types them.

mod example;
mod factor;
mod fields;
mod folder;
mod mesh;
mod mistakes;
mod mutations;
mod run;
mod sandbox;
mod settings;
mod threads;
mod verify;

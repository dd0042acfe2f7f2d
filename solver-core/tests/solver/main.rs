//! The public interface against closed forms and nalgebra's dense decompositions, which share no code with it.

mod assembly;
mod bordered;
mod condensation;
mod factor;
mod fixture;
mod hard;
mod krylov;
mod partial;
mod threads;

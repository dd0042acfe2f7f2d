//! From a description to a checked model. Every error names its key in the model file.

mod bands;
pub(crate) mod bars;
mod cells;
pub(crate) mod components;
pub(crate) mod constraints;
mod course;
pub(crate) mod cycles;
mod fibres;
mod frame;
mod heat;
mod hydrostatic;
pub(crate) mod interfaces;
mod kinds;
mod law_keys;
mod law_solids;
pub(crate) mod linear;
mod linear_jump;
pub(crate) mod loads;
mod materials;
pub(crate) mod monitors;
pub(crate) mod parts;
pub(crate) mod path;
pub(crate) mod pre_cracks;
pub(crate) mod regions;
pub(crate) mod sets;
pub(crate) mod sizes;
mod softening;
pub(crate) mod stability;
pub(crate) mod stages;
mod teeth;
pub(crate) mod truss;

use snapback_materials::tensor::Vector;

use crate::body::Body;
use crate::description::Dof;
use crate::error::{InputError, Key};

fn vector(key: &Key, components: &[f64], dimension: usize) -> Result<Vector, InputError> {
    if components.len() != dimension {
        let given = components.len();
        return Err(
            key.error(format!("this has {given} components, but a {dimension}d model needs {dimension}"))
        );
    }
    Ok(Vector::from_fn(|axis, _| components.get(axis).copied().unwrap_or(0.0)))
}

/// `name` is how the user wrote the unknown, which for a load may be its force.
fn check_dof(key: &Key, body: &Body, dof: Dof, name: &str) -> Result<(), InputError> {
    if body.dofs().contains(&dof) {
        return Ok(());
    }
    let valid: Vec<&str> = body.dofs().iter().map(|dof| dof.name()).collect();
    Err(key.error(format!(
        "`{name}` does not apply: the nodes of a {}d {} have only the unknowns {}",
        body.dimension,
        body.parts[0].kind.name(),
        valid.join(", ")
    )))
}

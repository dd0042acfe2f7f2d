//! Which part each cell has, and whether the cells are sound.

use indexmap::IndexMap;
use rayon::prelude::*;
use snapback_elements::Geometry;
use snapback_materials::tensor::Vector;
use snapback_mesh::{Mesh, Shape};

use super::kinds::part;
use super::materials::Material;
use super::sets::Sets;
use crate::body::{Body, Part, SOLID_SHAPES, with_geometry};
use crate::description::{Description, Element};
use crate::error::{InputError, Key, suggest};
use crate::network::Network;

/// A cell whose volume is below this share of the cube on its longest edge is flat.
const FLAT: f64 = 1e-12;

pub(crate) fn check_space(mesh: &Mesh, description: &Description) -> Result<(), InputError> {
    let key = Key::new("space");
    let (wanted, found) = (description.space.dimension(), mesh.dimension());
    let is_frame = found == 1 && description.parts.iter().any(|part| part.element.is_slender());
    if mesh.cell_count() == 0 || found != wanted && !is_frame {
        let cure = if found > wanted {
            "write space = \"3d\""
        } else {
            "check `space`, and note that Gmsh saves only the cells in physical groups once there is one"
        };
        return Err(
            key.error(format!("the model is {wanted}d, but the mesh's cells are at most {found}d; {cure}"))
        );
    }
    let [low, high] = mesh.bounds().map(Vector::from);
    if wanted == 2 && high.z - low.z > 1e-9 * (high - low).norm() {
        let (low, high) = (low.z, high.z);
        return Err(
            key.error(format!("a 2d mesh must lie in a plane of constant z, but z spans {low} to {high}"))
        );
    }
    Ok(())
}

pub(crate) fn build_body(mesh: &Mesh, sets: &Sets, description: &Description) -> Result<Body, InputError> {
    let materials = description
        .materials
        .iter()
        .map(|(name, given)| Ok((name.as_str(), Material::new(name, given)?)))
        .collect::<Result<IndexMap<_, _>, InputError>>()?;

    let (mut parts, mut part_of) = (Vec::new(), vec![None; mesh.cell_count()]);
    for (index, given) in description.parts.iter().enumerate() {
        let key = Key::new("parts").at(index);
        let name = given.material.as_str();
        let material = materials.get(name).ok_or_else(|| {
            key.at("material")
                .error(format!("there is no material `{name}`; {}", suggest(name, materials.keys().copied())))
        })?;
        check_company(&key.at("element"), mesh, given.element, description.parts[0].element)?;
        let part = part(&key, given, material, description.space)?;
        let key = key.at("on");
        let cells = sets.get(&key, &given.on)?.members.cells.iter();
        let mut cells = cells.filter(|&&cell| mesh.shape(cell).dimension() == mesh.dimension()).peekable();
        if cells.peek().is_none() {
            let (name, dimension) = (&given.on, mesh.dimension());
            return Err(key.error(format!("the set `{name}` has no {dimension}d cells; name a set that has")));
        }
        for &cell in cells {
            check_shape(&key, mesh, cell, given.element, &part)?;
            if let Some(other) = part_of[cell as usize].replace(index) {
                let (label, name) = (mesh.cell_label(cell), &description.parts[other].on);
                return Err(key.error(format!(
                    "cell {label} is also in the part on `{name}`; every cell needs exactly one part"
                )));
            }
        }
        parts.push(part);
    }

    let with_part = |&cell: &u32| {
        let label = mesh.cell_label(cell);
        let missing = || {
            Key::new("parts").error(format!("cell {label} is in no part; add a part on a set that holds it"))
        };
        Ok((cell, part_of[cell as usize].ok_or_else(missing)?))
    };
    let cells = sets.all_cells().iter().map(with_part).collect::<Result<Vec<_>, InputError>>()?;
    let mut body = Body::new(mesh, &cells, parts, description.space.dimension());
    check_cells(&body)?;
    if description.parts.iter().any(|part| part.element != Element::Solid) {
        body.network = Some(Network::new(&body)?);
    }
    Ok(body)
}

/// A body is a solid, a lattice, or a frame of bars and beams.
fn check_company(key: &Key, mesh: &Mesh, element: Element, first: Element) -> Result<(), InputError> {
    let name = element.name();
    if element.is_slender() != (mesh.dimension() == 1) {
        let cure = if element.is_slender() { "a mesh of lines alone" } else { "a mesh of areas or volumes" };
        return Err(
            key.error(format!("the mesh's cells are {}d, but a {name} needs {cure}", mesh.dimension()))
        );
    }
    if element != first && !element.is_slender() {
        return Err(
            key.error(format!("a {name} cannot share a body with a {}; use one for all parts", first.name()))
        );
    }
    Ok(())
}

fn check_shape(key: &Key, mesh: &Mesh, cell: u32, element: Element, part: &Part) -> Result<(), InputError> {
    let shape = mesh.shape(cell);
    let refuse =
        |why: String| Err(key.error(format!("cell {} is a {}, {why}", mesh.cell_label(cell), shape.name())));
    let shapes: &[Shape] = match element {
        Element::Solid => &SOLID_SHAPES,
        Element::Lattice => &[Shape::Tri3, Shape::Tet4],
        Element::Bar | Element::Beam => &[Shape::Line2],
    };
    if !shapes.contains(&shape) {
        let (name, known) =
            (element.name(), Vec::from_iter(shapes.iter().map(|shape| shape.name())).join(", "));
        return refuse(format!(
            "but a {name} must be one of {known}; mesh with first-order cells of those shapes"
        ));
    }
    if part.crack.is_some() && !matches!(shape, Shape::Tri3 | Shape::Tet4) {
        return refuse(format!(
            "which cannot crack; mesh this part with tri3 or tet4, or remove `crack` from the material `{}`",
            part.material
        ));
    }
    Ok(())
}

fn check_cells(body: &Body) -> Result<(), InputError> {
    for block in body.blocks.iter().filter(|block| block.shape != Shape::Line2) {
        let unsound = with_geometry!(block.shape, |G, N| {
            block.cells.clone().into_par_iter().find_first(|&cell| !is_sound::<G, N>(&body.corners(cell)))
        });
        if let Some(cell) = unsound {
            let cell = body.show_cell(cell as u32);
            return Err(Key::new("mesh").error(format!(
                "{cell} is flat or folded over itself; check the order of its nodes, or mesh again"
            )));
        }
    }
    Ok(())
}

/// The nodes may run either way round, but the same way at every quadrature point.
fn is_sound<G: Geometry<N>, const N: usize>(corners: &[Vector; N]) -> bool {
    let reach = corners.iter().map(|corner| (corner - corners[0]).norm()).fold(0.0, f64::max);
    let least = FLAT * reach.powi(G::DIMENSION as i32);
    let (mut forward, mut backward) = (true, true);
    G::integrate(corners, |point| {
        forward &= point.measure > least;
        backward &= point.measure < -least;
    });
    forward || backward
}

//! Which part each cell has, and whether its element can take it.

use snapback_materials::tensor::Vector;
use snapback_mesh::{Mesh, Shape};

use super::bars::is_embedded;
use super::cells::check_cells;
use super::components::add_components;
use super::frame::{FrameSetup, is_frame};
use super::interfaces::{Cut, add_interfaces, cut_sides};
use super::kinds::part;
use super::law_solids::law_solids;
use super::linear_jump::add_linear_jumps;
use super::materials::{cell_materials, find_material};
use super::regions::Regions;
use super::sets::Sets;
use super::truss::{add_truss, is_truss};
use crate::body::{Body, Part, SOLID_SHAPES};
use crate::components::POINT_CRACK_SHAPES;
use crate::description::{Description, Element};
use crate::error::{InputError, Key, show_point};
use crate::network::Network;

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

pub(crate) fn build_body(
    mesh: &Mesh,
    sets: &Sets,
    cuts: &[Cut],
    description: &Description,
) -> Result<Body, InputError> {
    let materials = cell_materials(description)?;
    let mut frame = FrameSetup::new(description)?;
    let of_cells = || {
        description
            .parts
            .iter()
            .enumerate()
            .filter(|(_, part)| part.element != Element::Interface && !is_embedded(part, mesh))
    };
    let first = of_cells().next().map_or(Element::Solid, |(_, part)| part.element);

    let show = |cell: u32| {
        let place = show_point(&mesh.centroid(cell)[..description.space.dimension()]);
        format!("cell {} at {place}", mesh.cell_label(cell))
    };
    let (mut parts, mut part_of) = (Vec::new(), vec![None; mesh.cell_count()]);
    for (index, given) in of_cells() {
        let key = Key::new("parts").at(index);
        check_company(&key.at("element"), mesh, given.element, first)?;
        let part = if is_frame(description) && mesh.dimension() == 1 {
            frame.part(&key, given, &materials)?
        } else {
            find_material(&key, given, description)?;
            part(&key, given, &materials[given.material.as_str()], description.space)?
        };
        check_first_stage(&key.at("from_stage"), given.from_stage, &part, description.stages.len())?;
        let key = key.at("on");
        let cells = sets.get(&key, &given.on)?.members.cells.iter();
        let mut cells = cells.filter(|&&cell| mesh.shape(cell).dimension() == mesh.dimension()).peekable();
        if cells.peek().is_none() {
            let (name, dimension) = (&given.on, mesh.dimension());
            return Err(key.error(format!("the set `{name}` has no {dimension}d cells; name a set that has")));
        }
        for &cell in cells {
            check_shape(&key, mesh, cell, given.element, &part)?;
            if let Some((other, _)) = part_of[cell as usize].replace((index, parts.len())) {
                let (cell, name) = (show(cell), &description.parts[other].on);
                return Err(key.error(format!(
                    "{cell} is also in the part on `{name}`; every cell needs exactly one part"
                )));
            }
        }
        parts.push(part);
    }

    let with_part = |&cell: &u32| {
        let missing = || {
            let holder = mesh.sets().iter().find(|(_, set)| set.cells.contains(&cell));
            let example = holder.map_or(String::new(), |(name, _)| format!(", such as `{name}`"));
            let message = format!("{} is in no part; add a part on a set that holds it{example}", show(cell));
            Key::new("parts").error(message)
        };
        Ok((cell, part_of[cell as usize].ok_or_else(missing)?.1))
    };
    let cells = sets.all_cells().iter().map(with_part).collect::<Result<Vec<_>, InputError>>()?;
    let mut body = Body::new(mesh, &cells, parts, description.space.dimension());
    body.cut_sides = cut_sides(&body, cuts);
    check_cells(&body)?;
    if is_frame(description) {
        frame.finish(&mut body)?;
        return Ok(body);
    }
    if body.is_frame() && is_truss(description) {
        add_truss((mesh, sets), &mut body, description)?;
        return Ok(body);
    }
    if first != Element::Solid {
        body.network = Some(Network::new(&body)?);
    }
    add_components(&mut body);
    let solids = law_solids(&Regions { user: mesh, sets, body: &body }, description)?;
    body.blueprints.extend(solids);
    add_interfaces(&mut body, cuts, description)?;
    add_linear_jumps(&mut body, &materials)?;
    Ok(body)
}

fn check_first_stage(key: &Key, given: Option<usize>, part: &Part, stages: usize) -> Result<(), InputError> {
    match given {
        Some(stage) if !(1..=stages).contains(&stage) => {
            Err(key.error(format!("there is no stage {stage}; they count from 1 to {stages}")))
        }
        Some(2..) if part.crack.is_some() || part.band.is_some() => Err(key.error(format!(
            "a solid that joins later cannot crack; remove `crack` from the material `{}`, or remove `from_stage`",
            part.material
        ))),
        _ => Ok(()),
    }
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
        Element::Solid | Element::Interface => &SOLID_SHAPES,
        Element::Lattice => &[Shape::Tri3, Shape::Tet4],
        Element::Bar | Element::Beam => &[Shape::Line2],
    };
    if !shapes.contains(&shape) {
        let (name, simplex) = (element.name(), simplex(shape));
        return refuse(format!(
            "which a {name} cannot take; mesh this part with {simplex}{}",
            gmsh_cure(shape)
        ));
    }
    if part.point_cracks.is_some() && !POINT_CRACK_SHAPES.contains(&shape) {
        return refuse(format!(
            "which cannot have a crack at each point; mesh this part with {}, or remove `crack` from the material `{}`",
            POINT_CRACK_SHAPES.map(Shape::name).join(", "),
            part.material
        ));
    }
    if part.band.is_some() && !matches!(shape, Shape::Tri3 | Shape::Quad4 | Shape::Tet4 | Shape::Hex8) {
        return refuse(format!(
            "which cannot take a band; mesh this part with tri3, quad4, tet4 or hex8, or remove `crack` from the material `{}`",
            part.material
        ));
    }
    if part.crack.is_some() && shape.is_quadratic() {
        return refuse(format!(
            "which cannot crack; mesh this part with {} (in Gmsh: `-order 1`), or remove `crack` from the material `{}`",
            linear(shape),
            part.material
        ));
    }
    Ok(())
}

/// The shape of the same dimension that every element takes.
fn simplex(shape: Shape) -> Shape {
    [Shape::Point1, Shape::Line2, Shape::Tri3, Shape::Tet4][shape.dimension()]
}

/// The shape with the same corners and no other nodes.
fn linear(shape: Shape) -> Shape {
    let has_corners =
        |other: &Shape| (other.dimension(), other.node_count()) == (shape.dimension(), shape.corner_count());
    Shape::ALL.into_iter().find(has_corners).unwrap_or(shape)
}

fn gmsh_cure(shape: Shape) -> &'static str {
    match (shape.is_quadratic(), shape.corner_count() > shape.dimension() + 1) {
        (true, true) => " (in Gmsh: `-order 1`, and no `Recombine`)",
        (true, false) => " (in Gmsh: `-order 1`)",
        (false, _) => " (in Gmsh: no `Recombine`)",
    }
}

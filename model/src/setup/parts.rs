//! Materials and parts: which law and section each cell has, and whether the cells are sound.

use indexmap::IndexMap;
use rayon::prelude::*;
use snapback_elements::{CrackFormulation, CrackLaw, Geometry, Solid};
use snapback_materials::tensor::Vector;
use snapback_materials::{Elastic, ParameterError, Softening, positive};
use snapback_mesh::{Mesh, Shape};

use super::sets::Sets;
use crate::body::{Body, Part, SOLID_SHAPES, with_geometry};
use crate::description::{self, BulkLaw, Description, Element, Space};
use crate::error::{InputError, Key, suggest};

/// A cell whose volume is below this share of the cube on its longest edge is flat.
const FLAT: f64 = 1e-12;

struct Material {
    elastic: Elastic,
    density: Option<f64>,
    crack: Option<CrackLaw>,
}

pub(crate) fn check_space(mesh: &Mesh, space: Space) -> Result<(), InputError> {
    let key = Key::new("space");
    let (wanted, found) = (space.dimension(), mesh.dimension());
    if mesh.cell_count() == 0 || found != wanted {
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
        .map(|(name, given)| Ok((name.as_str(), material(&Key::new("materials").at(name), given)?)))
        .collect::<Result<IndexMap<_, _>, InputError>>()?;

    let (mut parts, mut part_of) = (Vec::new(), vec![None; mesh.cell_count()]);
    for (index, given) in description.parts.iter().enumerate() {
        let key = Key::new("parts").at(index);
        let part = part(&key, given, &materials, description.space)?;
        let key = key.at("on");
        let cells = sets.get(&key, &given.on)?.members.cells.iter();
        let mut cells = cells.filter(|&&cell| mesh.shape(cell).dimension() == mesh.dimension()).peekable();
        if cells.peek().is_none() {
            let (name, dimension) = (&given.on, mesh.dimension());
            return Err(key.error(format!("the set `{name}` has no {dimension}d cells; name a set that has")));
        }
        for &cell in cells {
            check_shape(&key, mesh, cell, &part)?;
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
    let body = Body::new(mesh, &cells, parts);
    check_cells(&body)?;
    Ok(body)
}

fn at(key: &Key) -> impl Fn(ParameterError) -> InputError {
    move |error| key.at(error.name).error(error.to_string())
}

fn material(key: &Key, given: &description::Material) -> Result<Material, InputError> {
    let BulkLaw::Elastic = given.law;
    Ok(Material {
        elastic: Elastic::new(given.young, given.poisson).map_err(at(key))?,
        density: given.density.map(|density| positive("density", density)).transpose().map_err(at(key))?,
        crack: given.crack.as_ref().map(|crack| crack_law(&key.at("crack"), crack)).transpose()?,
    })
}

fn crack_law(key: &Key, given: &description::Crack) -> Result<CrackLaw, InputError> {
    let friction = given.friction.unwrap_or(0.0);
    if friction > 0.0 && given.formulation != CrackFormulation::Unsymmetric {
        return Err(key.at("friction").error(
            "friction needs the true pressure on the crack, which only one formulation has; add \
             formulation = \"unsymmetric\"",
        ));
    }
    let softening =
        Softening::new(given.softening, given.strength, given.fracture_energy).map_err(at(key))?;
    CrackLaw::new(given.formulation, softening, given.shear_ratio.unwrap_or(1.0), friction).map_err(at(key))
}

fn part(
    key: &Key,
    given: &description::Part,
    materials: &IndexMap<&str, Material>,
    space: Space,
) -> Result<Part, InputError> {
    let Element::Solid = given.element;
    let name = given.material.as_str();
    let material = materials.get(name).ok_or_else(|| {
        key.at("material")
            .error(format!("there is no material `{name}`; {}", suggest(name, materials.keys().copied())))
    })?;
    let only_plane =
        |name: &str| key.at(name).error(format!("`{name}` applies only to 2d models; remove it"));
    match (space, given.plane, given.thickness) {
        (Space::Plane, None, _) => {
            return Err(key.at("plane").error("a 2d solid needs plane = \"stress\" or plane = \"strain\""));
        }
        (Space::Solid, Some(_), _) => return Err(only_plane("plane")),
        (Space::Solid, _, Some(_)) => return Err(only_plane("thickness")),
        _ => {}
    }
    let thickness = positive("thickness", given.thickness.unwrap_or(1.0)).map_err(at(key))?;
    Ok(Part {
        solid: Solid::new(material.elastic.moduli(given.plane), thickness),
        young: material.elastic.young(),
        density: material.density,
        crack: material.crack,
        material: name.to_owned(),
    })
}

fn check_shape(key: &Key, mesh: &Mesh, cell: u32, part: &Part) -> Result<(), InputError> {
    let shape = mesh.shape(cell);
    let refuse =
        |why: String| Err(key.error(format!("cell {} is a {}, {why}", mesh.cell_label(cell), shape.name())));
    if !SOLID_SHAPES.contains(&shape) {
        let known = SOLID_SHAPES.map(Shape::name).join(", ");
        return refuse(format!(
            "but a solid must be one of {known}; mesh with first-order cells of those shapes"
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
    for block in &body.blocks {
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

//! Solid cells that are too large for their softening law.
//!
//! Large cells do no harm where no crack goes, so they are a mistake only once one opens in them.

use snapback_elements::EmbeddedCrack;

use crate::body::Body;
use crate::cracks::CutCell;
use crate::error::{InputError, Key};

pub(crate) fn too_large(body: &Body, cut: &CutCell) -> InputError {
    let (size, material) = (body.linear_cell(cut.cell).size(), &body.part(cut.cell).material);
    Key::new("materials").at(material).at("crack").error(format!(
        "{} is too large for the softening of the material `{material}`, and would release more than the fracture \
         energy; refine the mesh there from a size of {size:.3e} to well under {:.3e}, or check the units of \
         `fracture_energy`",
        body.show_cell(cut.cell),
        size / cut.element.brittleness(&cut.law),
    ))
}

/// Tells of each material that has no cell small enough to crack.
pub(crate) fn warnings(body: &Body) -> Vec<String> {
    let mut materials: Vec<&str> =
        body.parts.iter().filter(|part| part.crack.is_some()).map(|part| part.material.as_str()).collect();
    materials.sort_unstable();
    materials.dedup();
    let warn = |material: &str| {
        let blocks = body.blocks.iter().filter(|block| body.parts[block.part].material == material);
        let mut cells = blocks.flat_map(|block| block.cells.clone());
        let limit = cells
            .try_fold(f64::INFINITY, |limit, cell| Some(exceeded_size(body, cell as u32)?.min(limit)))?;
        Some(format!(
            "every cell of the material `{material}` is too large for its softening, so the run will stop if one \
             cracks; refine the mesh to well under {limit:.3e}, or check the units of `fracture_energy`"
        ))
    };
    materials.into_iter().filter_map(warn).collect()
}

/// The size that a cell of this form may have, if it snaps back even where a crack crosses its least height.
fn exceeded_size(body: &Body, cell: u32) -> Option<f64> {
    let (form, law) = (body.linear_cell(cell), body.crack_law(cell)?);
    let nodes = body.mesh.nodes(cell);
    // Each side against the rest. In a tetrahedron, the least height may also be between two edges.
    let sides = body.sides(cell).map(|side| body.side_nodes(side).collect::<Vec<_>>());
    let edges = nodes[1..].iter().map(|&node| vec![nodes[0], node]).filter(|_| body.dimension == 3);
    let cuts = sides.chain(edges).filter_map(|group| {
        let positive: Vec<bool> = nodes.iter().map(|node| group.contains(node)).collect();
        let normal = form.parting_gradient(&positive).try_normalize(1e-9 / form.size())?;
        Some(EmbeddedCrack::new(&form, &law, &positive, &normal, 1.0).brittleness(&law))
    });
    let least = cuts.fold(f64::INFINITY, f64::min);
    (least >= 1.0).then(|| form.size() / least)
}

//! The faces of elements that surfaces name, as cells of one dimension less.

use std::collections::HashMap;

use snapback_mesh::{Mesh, Shape};

use super::element_types::ElementType;
use super::{At, Result};
use crate::text::excerpt;

/// The corners of a face, sorted and padded.
type Corners = [u32; 4];

#[derive(Default)]
pub(super) struct Faces {
    /// The cell of each element's facet, so that a face in several surfaces is one cell.
    cells: HashMap<(u32, usize), u32>,
    /// Whether two elements share each face. It is empty until a surface asks for free faces.
    is_shared: HashMap<(usize, Corners), bool>,
}

impl Faces {
    /// Appends to `cells` what `face` names on `element`. `types` has the type of every element.
    pub fn add(
        &mut self,
        mesh: &mut Mesh,
        types: &[&ElementType],
        (element, face, at): (u32, &str, At),
        cells: &mut Vec<u32>,
    ) -> Result<()> {
        let kind = types[element as usize];
        let (dimension, facets) = (kind.shape.dimension(), kind.facets());
        let numbered = |prefix: &str, first: usize| {
            let place = face.strip_prefix(prefix)?.parse::<usize>().ok()?.checked_sub(first)?;
            facets.get(place).copied()
        };
        let is_whole = match face {
            "SPOS" | "SNEG" | "SP" | "SN" => dimension < 3,
            "S1" | "S2" => kind.is_sheet,
            "" => kind.is_sheet || dimension < 2,
            _ => false,
        };
        if is_whole {
            cells.push(element);
        } else if face.is_empty() {
            for &facet in facets {
                if self.is_free(mesh, types.len(), element, facet) {
                    cells.extend(self.cell(mesh, element, facet));
                }
            }
        } else {
            let facet = match dimension {
                1 => numbered("END", 1),
                // CalculiX counts the edges of a shell on from its two sides.
                2 => numbered("E", 1).or_else(|| numbered("S", if kind.is_sheet { 3 } else { 1 })),
                _ => numbered("S", 1),
            };
            let Some(facet) = facet else {
                let prefix = if dimension < 2 {
                    "END"
                } else if kind.is_sheet {
                    "E"
                } else {
                    "S"
                };
                return at.fail(format!(
                    "element {} is a {}, which has no face `{}`; name one of its {} faces, from {prefix}1 on",
                    mesh.cell_label(element),
                    kind.name,
                    excerpt(face),
                    facets.len()
                ));
            };
            cells.extend(self.cell(mesh, element, facet));
        }
        Ok(())
    }

    fn is_free(&mut self, mesh: &Mesh, elements: usize, element: u32, facet: usize) -> bool {
        let key = |cell: u32, facet: usize| {
            let (shape, mut corners) = (mesh.shape(cell), [u32::MAX; 4]);
            for (corner, &place) in corners.iter_mut().zip(shape.facets()[facet]) {
                *corner = mesh.nodes(cell)[place];
            }
            corners.sort_unstable();
            (shape.dimension(), corners)
        };
        if self.is_shared.is_empty() {
            for cell in 0..elements as u32 {
                for facet in 0..mesh.shape(cell).facets().len() {
                    self.is_shared
                        .entry(key(cell, facet))
                        .and_modify(|shared| *shared = true)
                        .or_insert(false);
                }
            }
        }
        !self.is_shared[&key(element, facet)]
    }

    /// `None` for the side that a collapsed element has shrunk to nothing.
    fn cell(&mut self, mesh: &mut Mesh, element: u32, facet: usize) -> Option<u32> {
        if let Some(&cell) = self.cells.get(&(element, facet)) {
            return Some(cell);
        }
        let (shape, places) = face_of(mesh.shape(element), facet);
        let nodes: Vec<u32> = places.iter().map(|&place| mesh.nodes(element)[place]).collect();
        let cell = mesh.add_cell(mesh.cell_label(element), shape, &nodes).ok()?;
        self.cells.insert((element, facet), cell);
        Some(cell)
    }
}

/// The shape of a facet, and the places of its nodes in the element.
fn face_of(shape: Shape, facet: usize) -> (Shape, Vec<usize>) {
    let (corners, reference) = (shape.facets()[facet], shape.reference_nodes());
    let middle_of = |places: &[usize]| {
        let sum = |axis: usize| places.iter().map(|&place| reference[place][axis]).sum::<f64>();
        reference.iter().position(|&point| point == [0, 1, 2].map(|axis| sum(axis) / places.len() as f64))
    };
    let count = corners.len();
    let edges = (0..count).filter(|_| count > 2).map(|edge| [corners[edge], corners[(edge + 1) % count]]);
    let mut places = corners.to_vec();
    places.extend(edges.filter_map(|ends| middle_of(&ends)));
    places.extend(middle_of(corners).filter(|_| count > 1));
    let fits = |face: &Shape| (face.dimension() + 1, face.node_count()) == (shape.dimension(), places.len());
    (Shape::ALL.into_iter().find(fits).expect("the facets of every shape are shapes"), places)
}

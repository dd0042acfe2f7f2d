//! The `[mesh]` table: a mesh file, or nodes and cells written in place.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::Deserialize;
use snapback_mesh::{Mesh, Shape};
use snapback_model::suggest;

use super::mistake::Mistake;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MeshTable {
    file: Option<PathBuf>,
    nodes: Option<Vec<Vec<f64>>>,
    cells: Option<IndexMap<String, CellGroup>>,
    scale: Option<f64>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct CellGroup {
    shape: String,
    nodes: Vec<Vec<usize>>,
}

impl MeshTable {
    /// Reads or builds the mesh. A file is looked for in `folder`.
    pub fn build(&self, folder: &Path) -> Result<Mesh, Mistake> {
        if let Some(scale) = self.scale.filter(|&scale| scale <= 0.0) {
            return Err(Mistake::at(&["scale"], format!("must be positive, but is {scale}")));
        }
        let mut mesh = match (&self.file, &self.nodes, &self.cells) {
            (Some(file), None, None) => crate::read_mesh(&folder.join(file))
                .map_err(|error| Mistake::at(&["file"], error.to_string()))?,
            (None, Some(nodes), Some(cells)) => inline_mesh(nodes, cells)?,
            (Some(_), ..) => {
                return Err(Mistake::at(&["file"], "give either `file`, or `nodes` with `cells`, not both"));
            }
            (None, ..) => return Err(Mistake::new("give either `file`, or both `nodes` and `cells`")),
        };
        if let Some(scale) = self.scale {
            mesh.scale(scale);
            if mesh.points().iter().flatten().any(|coordinate| !coordinate.is_finite()) {
                return Err(Mistake::at(&["scale"], "is so large that the coordinates overflow"));
            }
        }
        Ok(mesh)
    }
}

fn inline_mesh(nodes: &[Vec<f64>], groups: &IndexMap<String, CellGroup>) -> Result<Mesh, Mistake> {
    let mut mesh = Mesh::default();
    for (index, coordinates) in nodes.iter().enumerate() {
        let point =
            point(coordinates, nodes[0].len()).map_err(|mistake| mistake.within(index).within("nodes"))?;
        mesh.add_node(index as u64 + 1, point);
    }
    if groups.is_empty() {
        return Err(Mistake::at(
            &["cells"],
            "there are none; add `cells.NAME = { shape = ..., nodes = ... }`",
        ));
    }
    for (name, group) in groups {
        group.add_to(&mut mesh, name).map_err(|mistake| mistake.within(name).within("cells"))?;
    }
    Ok(mesh)
}

fn point(coordinates: &[f64], count_of_first: usize) -> Result<[f64; 3], Mistake> {
    let count = coordinates.len();
    match *coordinates {
        [x, y] if count == count_of_first => Ok([x, y, 0.0]),
        [x, y, z] if count == count_of_first => Ok([x, y, z]),
        // Most often a decimal comma or a lost number, so it is not filled up with zero.
        [_, _] | [_, _, _] => Err(Mistake::new(format!(
            "this node has {count} coordinates, but the first has {count_of_first}; give all the same number"
        ))),
        _ => Err(Mistake::new(format!("a node has 2 or 3 coordinates, but this one has {count}"))),
    }
}

impl CellGroup {
    /// Adds the cells, numbered on from those before them, and a set that holds them.
    fn add_to(&self, mesh: &mut Mesh, name: &str) -> Result<(), Mistake> {
        let shape = Shape::from_name(&self.shape).ok_or_else(|| {
            let cure = suggest(&self.shape, Shape::ALL.iter().map(|shape| shape.name()));
            Mistake::at(&["shape"], format!("unknown shape `{}`; {cure}", self.shape))
        })?;
        if self.nodes.is_empty() {
            return Err(Mistake::at(&["nodes"], "the list is empty; give the nodes of each cell"));
        }
        let first = mesh.cell_count() as u32;
        for (index, numbers) in self.nodes.iter().enumerate() {
            add_cell(mesh, shape, numbers).map_err(|mistake| mistake.within(index).within("nodes"))?;
        }
        let cells = (first..mesh.cell_count() as u32).collect();
        mesh.add_set(name, Vec::new(), cells);
        Ok(())
    }
}

fn add_cell(mesh: &mut Mesh, shape: Shape, numbers: &[usize]) -> Result<(), Mistake> {
    let count = mesh.points().len();
    if let Some(place) = numbers.iter().position(|number| !(1..=count).contains(number)) {
        let cause = format!("there is no node {}; the nodes are numbered from 1 to {count}", numbers[place]);
        return Err(Mistake::new(cause).within(place));
    }
    let nodes: Vec<u32> = numbers.iter().map(|&number| number as u32 - 1).collect();
    let label = mesh.cell_count() as u64 + 1;
    mesh.add_cell(label, shape, &nodes).map(drop).map_err(|error| Mistake::new(error.to_string()))
}

//! The `[mesh]` table: a mesh file, nodes and cells written in place, or a generator.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use snapback_mesh::{Mesh, Shape};
use snapback_model::suggest;
use toml::Value;

use super::fibres_table::FibresTable;
use super::members_table::{self, MemberTable};
use super::mistake::Mistake;
use super::voronoi_table::VoronoiTable;

/// The ways to give a mesh, for messages.
pub(super) const SOURCES: &str = "`file`, `voronoi`, `fibres`, `members`, or both `nodes` and `cells`";
/// The seed of a generator that names none.
pub(super) const DEFAULT_SEED: u64 = 1;

/// What a mesh depends on outside its table.
pub(super) struct Surroundings<'a> {
    /// Where a file is looked for.
    folder: &'a Path,
    space: &'a str,
    /// The names under `[sets]`.
    own_sets: Vec<&'a str>,
    /// What the model will take for each node of a generated mesh.
    pub bytes_per_node: f64,
}

impl<'a> Surroundings<'a> {
    /// The keys `space` and `sets` of the document must have been checked.
    pub fn new(folder: &'a Path, document: &'a Value) -> Self {
        let space = document.get("space").and_then(Value::as_str).unwrap_or_default();
        let sets = document.get("sets").and_then(Value::as_table);
        Self {
            folder,
            space,
            bytes_per_node: 0.0,
            own_sets: sets.iter().flat_map(|sets| sets.keys()).map(String::as_str).collect(),
        }
    }

    /// The user did not choose the names of a generator's sets, so they give way to the user's own.
    fn adopt(&self, mut mesh: Mesh) -> Mesh {
        self.own_sets.iter().for_each(|name| mesh.remove_set(name));
        mesh
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct MeshTable {
    /// A mesh file, relative to the model file. Its named groups become sets.
    file: Option<PathBuf>,
    /// The coordinates of each node, numbered from 1. Goes with `cells`.
    nodes: Option<Vec<Vec<f64>>>,
    /// Groups of cells by name. Each becomes a set.
    cells: Option<IndexMap<String, CellGroup>>,
    /// A random mesh of triangles or tetrahedra in a box.
    voronoi: Option<VoronoiTable>,
    /// A planar network of random fibres.
    fibres: Option<FibresTable>,
    /// The straight members of a frame, by name. Each becomes a set.
    members: Option<IndexMap<String, MemberTable>>,
    /// A positive factor on the mesh's coordinates, but not on those in `sets`.
    scale: Option<f64>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct CellGroup {
    /// The shape of its cells.
    #[schemars(extend("enum" = Shape::ALL.map(Shape::name)))]
    shape: String,
    /// The nodes of each cell, in VTK's order.
    nodes: Vec<Vec<usize>>,
}

impl MeshTable {
    /// Reads or builds the mesh.
    pub fn build(&self, surroundings: &Surroundings) -> Result<Mesh, Mistake> {
        if let Some(scale) = self.scale.filter(|&scale| scale <= 0.0) {
            return Err(Mistake::at(&["scale"], format!("must be positive, but is {scale}")));
        }
        let mut mesh = self.unscaled(surroundings)?;
        if let Some(scale) = self.scale {
            mesh.scale(scale);
            if mesh.points().iter().flatten().any(|coordinate| !coordinate.is_finite()) {
                return Err(Mistake::at(&["scale"], "is so large that the coordinates overflow"));
            }
        }
        Ok(mesh)
    }

    fn unscaled(&self, surroundings: &Surroundings) -> Result<Mesh, Mistake> {
        let inline = if self.nodes.is_some() { ("nodes", true) } else { ("cells", self.cells.is_some()) };
        let sources = [
            ("file", self.file.is_some()),
            ("voronoi", self.voronoi.is_some()),
            ("fibres", self.fibres.is_some()),
            ("members", self.members.is_some()),
            inline,
        ];
        let mut given = sources.into_iter().filter_map(|(key, is_given)| is_given.then_some(key));
        if let (Some(first), Some(second)) = (given.next(), given.next()) {
            return Err(Mistake::at(&[first], format!("give either `{first}` or `{second}`, not both")));
        }
        match self {
            Self { file: Some(file), .. } => crate::read_mesh(&surroundings.folder.join(file))
                .map_err(|error| Mistake::at(&["file"], error.to_string())),
            Self { nodes: Some(nodes), cells: Some(cells), .. } => inline_mesh(nodes, cells),
            Self { voronoi: Some(table), .. } => {
                let mesh = table
                    .build(surroundings.space, surroundings.bytes_per_node)
                    .map_err(|mistake| mistake.within("voronoi"))?;
                Ok(surroundings.adopt(mesh))
            }
            Self { fibres: Some(table), .. } => Ok(surroundings.adopt(
                table.build(surroundings.bytes_per_node).map_err(|mistake| mistake.within("fibres"))?,
            )),
            Self { members: Some(tables), .. } => {
                members_table::build(tables, surroundings.space).map_err(|mistake| mistake.within("members"))
            }
            _ => Err(Mistake::new(format!("give either {SOURCES}"))),
        }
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

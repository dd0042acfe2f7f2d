//! `snapback mesh`: what a mesh holds.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Serialize;
use snapback::Error;
use snapback_io::{ModelFile, read_mesh};
use snapback_mesh::{Mesh, Shape};

use crate::terminal::{labelled, number, print, print_json, table};

#[derive(clap::Args)]
pub struct Arguments {
    /// A Gmsh mesh, version 2.2 or 4.1; an Abaqus or CalculiX .inp file; or a model file, NAME.toml, for its mesh
    file: PathBuf,
    /// Change a key of a model file; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// Print JSON, for scripts
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report<'m> {
    format: u32,
    nodes: usize,
    cells: BTreeMap<&'static str, usize>,
    sets: BTreeMap<&'m str, SetSize>,
    bounds: [[f64; 3]; 2],
    measure: f64,
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    unused_keywords: &'m [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct SetSize {
    nodes: usize,
    cells: usize,
}

pub fn execute(arguments: &Arguments) -> Result<(), Error> {
    let Arguments { file, settings, .. } = arguments;
    let mesh = if file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
        ModelFile::read_mesh(file, settings)?
    } else if settings.is_empty() {
        read_mesh(file).map_err(|error| Error::Input(error.to_string()))?
    } else {
        return Err(Error::Input(
            "--set changes a model file, NAME.toml; remove it for a mesh file".to_owned(),
        ));
    };
    let report = Report::new(&mesh);
    if arguments.json { print_json(&report) } else { print(&report.describe(mesh.dimension())) }
}

impl<'m> Report<'m> {
    fn new(mesh: &'m Mesh) -> Self {
        let in_file = (mesh.cell_count() - mesh.origin().added_faces) as u32;
        let count = |shape| (0..in_file).filter(|&cell| mesh.shape(cell) == shape).count();
        let cells = Shape::ALL.into_iter().map(|shape| (shape.name(), count(shape)));
        let sets = mesh.sets().iter();
        Self {
            format: 1,
            nodes: mesh.points().len(),
            cells: cells.filter(|&(_, count)| count > 0).collect(),
            sets: sets
                .map(|(name, set)| {
                    (name.as_str(), SetSize { nodes: set.nodes.len(), cells: set.cells.len() })
                })
                .collect(),
            bounds: mesh.bounds(),
            measure: mesh.measure(),
            unused_keywords: &mesh.origin().unused_keywords,
            warnings: mesh.origin().all_warnings(),
        }
    }

    fn describe(&self, dimension: usize) -> String {
        let cells: Vec<String> = self.cells.iter().map(|(shape, count)| format!("{count} {shape}")).collect();
        let [low, high] = self.bounds.map(|corner| corner.map(number).join(", "));
        let mut rows = vec![
            ("Nodes", self.nodes.to_string()),
            ("Cells", if cells.is_empty() { "none".to_owned() } else { cells.join(", ") }),
            ("Bounds", format!("[{low}] to [{high}]")),
        ];
        if dimension > 0 {
            rows.push((["Length", "Area", "Volume"][dimension - 1], number(self.measure)));
        }
        rows.extend(self.warnings.iter().map(|warning| ("Warning", warning.clone())));
        if self.sets.is_empty() {
            rows.push((
                "Sets",
                "none; name groups or sets in the mesher, or add [sets] to the model".to_owned(),
            ));
            return labelled(rows);
        }
        let mut sets = vec![["Set", "Nodes", "Cells"].map(str::to_owned)];
        for (&name, size) in &self.sets {
            sets.push([name.to_owned(), size.nodes.to_string(), size.cells.to_string()]);
        }
        format!("{}\n\n{}", labelled(rows), table(&sets))
    }
}

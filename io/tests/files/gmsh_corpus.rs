//! Meshes from other projects, which are kept beside the repository under their own licences.

use std::collections::{BTreeMap, HashMap};
use std::io::Write;
use std::path::Path;

use snapback_io::read_mesh;
use snapback_mesh::{Mesh, Shape};

/// The area or volume of each mesh, from `getJacobians` of Gmsh 4.15.2 with its rule `Gauss8`.
const MEASURES: [(&str, f64); 10] = [
    ("fenris_cube_tet10_24.msh", 1.),
    ("fenris_square_quad9_4.msh", 0.25),
    ("mfem_compass.msh", 2.828427124746188),
    ("mshio_test_4.1_bin.msh", 2.),
    ("nutils_mesh2d_p2_v2.msh", 2.),
    ("nutils_mesh3d_p2_v2.msh", 2.),
    ("pyfem_twist.msh", 199.1792227063421),
    ("skfem_beams.msh", 0.12),
    ("skfem_mixedtriquad.msh", 0.3864440765035115),
    ("skfem_oriented_squares.msh", 1.),
];

/// Parses counts such as `line=22 triangle=16`, in meshio's names.
fn meshio_counts(text: &str) -> BTreeMap<Shape, usize> {
    let count = |entry: &str| {
        let (name, count) = entry.split_once('=').unwrap();
        let name = match name {
            "vertex" => "point1",
            "line" => "line2",
            "triangle" => "tri3",
            "triangle6" => "tri6",
            "quad" => "quad4",
            "tetra" => "tet4",
            "tetra10" => "tet10",
            "wedge" => "wedge6",
            same => same,
        };
        (Shape::from_name(name).unwrap(), count.parse().unwrap())
    };
    text.split(' ').map(count).collect()
}

/// The cells as meshio counts them, which in version 2.2 is once for each of their groups.
fn listed_counts(mesh: &Mesh, once_per_group: bool) -> BTreeMap<Shape, usize> {
    let mut counts = BTreeMap::new();
    for cell in 0..mesh.cell_count() as u32 {
        let groups = mesh.sets().values().filter(|set| set.cells.binary_search(&cell).is_ok()).count();
        *counts.entry(mesh.shape(cell)).or_default() += if once_per_group { groups.max(1) } else { 1 };
    }
    counts
}

#[test]
fn every_gmsh_file_has_the_counts_of_the_index_and_the_measure_that_gmsh_finds() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/meshes");
    let Ok(mut index) = csv::ReaderBuilder::new().delimiter(b'\t').from_path(folder.join("index.tsv")) else {
        // Unlike `eprintln!`, this is not captured from a test that passes.
        return writeln!(std::io::stderr(), "SKIPPED: there are no meshes in {}", folder.display()).unwrap();
    };
    let mut measures = HashMap::from(MEASURES);
    let rows = index.deserialize::<HashMap<String, String>>().map(Result::unwrap);
    for row in rows.filter(|row| row["format"].starts_with("gmsh")) {
        let name = row["file"].as_str();
        let mesh = read_mesh(&folder.join(name)).unwrap();
        let (nodes, cells) = match name {
            // meshio cannot read it, so the index has its counts in words.
            "mshio_test_4.1_bin.msh" => ("6", "quad=2"),
            _ => (row["meshio_nodes"].as_str(), row["meshio_cells"].as_str()),
        };
        assert_eq!(mesh.points().len().to_string(), nodes, "{name}");
        assert_eq!(listed_counts(&mesh, row["format"].contains("2.2")), meshio_counts(cells), "{name}");
        if name == "nutils_mesh2d_p2_v2.msh" {
            // The index says that 10 of its 45 lines are repeats.
            assert_eq!(listed_counts(&mesh, false)[&Shape::Line3], 35);
        }
        if let Some(expected) = measures.remove(name) {
            assert!((mesh.measure() / expected - 1.).abs() < 1e-10, "{name}: {}", mesh.measure());
        }
    }
    assert!(measures.is_empty(), "the index lacks {measures:?}");
}

//! Meshes from other projects, which are kept beside the repository under their own licences.

use std::collections::{BTreeMap, HashMap};
use std::io::Write;
use std::path::{Path, PathBuf};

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

/// The length, area or volume of each input file, summed over its elements by `vtkCellSizeFilter` of VTK 9.7.
/// Each element of the two quadratic files has a unit size by its coordinates, and the plane one has two.
const INPUT_MEASURES: [(&str, f64); 8] = [
    ("abaqusreader_cube_tet4_mixed_case.inp", 1000.),
    ("ferrite_2D_UnitArea_Quadratic.inp", 2.),
    ("ferrite_3D_UnitVolume_QuadraticHexahedron.inp", 1.),
    ("ferrite_compact_tension.inp", 1604.1283180632684),
    ("ferrite_twoinstances.inp", 1000.),
    ("meshio_element_elset.inp", 1.),
    ("wInclude_bulk.inp", 1.),
    ("wInclude_main.inp", 1.),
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

/// The folder of the meshes, which `SNAPBACK_MESHES` may name, and the rows of its index for one format.
fn index(format: &str) -> Option<(PathBuf, Vec<HashMap<String, String>>)> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/meshes");
    let folder = std::env::var_os("SNAPBACK_MESHES").map_or_else(beside, PathBuf::from);
    let Ok(mut index) = csv::ReaderBuilder::new().delimiter(b'\t').from_path(folder.join("index.tsv")) else {
        // Unlike `eprintln!`, this is not captured from a test that passes.
        let mut stderr = std::io::stderr();
        writeln!(stderr, "SKIPPED: there are no meshes in {}", folder.display()).unwrap();
        return None;
    };
    let rows = index.deserialize::<HashMap<String, String>>().map(Result::unwrap);
    Some((folder, rows.filter(|row| row["format"].starts_with(format)).collect()))
}

#[test]
fn every_gmsh_file_has_the_counts_of_the_index_and_the_measure_that_gmsh_finds() {
    let Some((folder, rows)) = index("gmsh") else { return };
    let mut measures = HashMap::from(MEASURES);
    for row in rows {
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

#[test]
fn every_input_file_has_the_counts_of_the_index_and_its_measure() {
    let Some((folder, rows)) = index("abaqus") else { return };
    let mut measures = HashMap::from(INPUT_MEASURES);
    for row in rows {
        let name = row["file"].as_str();
        let mesh = read_mesh(&folder.join(name)).unwrap();
        let mut counts = BTreeMap::from([("nodes", mesh.points().len())]);
        for cell in 0..mesh.cell_count() - mesh.origin().added_faces {
            *counts.entry(mesh.shape(cell as u32).name()).or_default() += 1;
        }
        let expected = row["inp_line_count"].split(' ').map(|entry| {
            let (kind, count) = entry.split_once('=').unwrap();
            let shape = match kind {
                "B31" => "line2",
                "CPS3" | "S3" => "tri3",
                "CPS6M" => "tri6",
                "CPS4R" => "quad4",
                "CPS8" => "quad8",
                "C3D4" => "tet4",
                "C3D8R" => "hex8",
                "C3D20" => "hex20",
                nodes => nodes,
            };
            (shape, count.parse().unwrap())
        });
        assert_eq!(counts, expected.collect(), "{name}");
        if let Some(expected) = measures.remove(name) {
            assert!((mesh.measure() / expected - 1.).abs() < 1e-10, "{name}: {}", mesh.measure());
        }
    }
    assert!(measures.is_empty(), "the index lacks {measures:?}");
}

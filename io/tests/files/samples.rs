//! Mesh files that several tests share.

use std::fs;
use std::path::Path;

use snapback_io::read_mesh;
use snapback_mesh::Mesh;

pub const FORMATS: [&str; 4] = ["2.2-ascii", "2.2-binary", "4.1-ascii", "4.1-binary"];
pub const MODELS: [&str; 4] = ["linear", "partitioned", "serendipity", "parametric"];

/// Two instances of one part, as Abaqus/CAE writes them.
pub const BLOCKS: &str = include_str!("blocks.inp");

/// A rectangle of 2 by 1 in two triangles.
pub const RECTANGLE_2: &str = include_str!("rectangle.msh");

/// The same in version 4.1.
pub const RECTANGLE_4: &str = r#"$MeshFormat
4.1 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 "left"
2 2 "body"
$EndPhysicalNames
$Entities
0 1 1 0
1 0 0 0 0 1 0 1 1 0
1 0 0 0 2 1 0 1 2 0
$EndEntities
$Nodes
1 4 1 4
2 1 0 4
1
2
3
4
0 0 0
2 0 0
2 1 0
0 1 0
$EndNodes
$Elements
2 3 1 3
1 1 1 1
1 4 1
2 1 2 2
2 1 2 3
3 1 3 4
$EndElements
"#;

/// A file that Gmsh wrote for `meshes/generate.py`.
pub fn written_by_gmsh(model: &str, format: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/meshes");
    fs::read(folder.join(format!("{model}-{format}.msh"))).unwrap()
}

/// An input file for Abaqus that Gmsh wrote for `meshes/generate.py`.
pub fn gmsh_input_file(model: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/files/meshes/{model}.inp"))).unwrap()
}

/// Reads the bytes as the file `name`.
pub fn read_as(name: &str, bytes: impl AsRef<[u8]>) -> Result<Mesh, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, bytes).unwrap();
    read_mesh(&path).map_err(|error| error.to_string())
}

pub fn read(bytes: impl AsRef<[u8]>) -> Result<Mesh, String> {
    read_as("a.msh", bytes)
}

/// The text with its one `old` replaced.
pub fn edited(text: &str, old: &str, new: &str) -> String {
    assert_eq!(text.matches(old).count(), 1, "`{old}` is not unique");
    text.replace(old, new)
}

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

//! Opens a mesh file and hands it to the reader of its format.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use snapback_mesh::Mesh;

use crate::{abaqus, gmsh, text};

/// A mesh file cannot be read. It displays as the file, the place in it, the cause and the cure.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("cannot read the mesh {}{place}: {message}", path.display())]
pub struct MeshFileError {
    path: PathBuf,
    place: Place,
    message: String,
}

impl MeshFileError {
    pub(crate) fn new(path: &Path, place: Place, message: String) -> Self {
        Self { path: path.to_owned(), place, message }
    }
}

/// Where in a file its fault lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Whole,
    Line(usize),
    Byte(usize),
}

impl Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole => Ok(()),
            Self::Line(line) => write!(formatter, ":{line}"),
            Self::Byte(byte) => write!(formatter, " at byte {byte}"),
        }
    }
}

/// Reads a Gmsh mesh of version 2.2 or 4.1, ASCII or binary, or an input file of Abaqus or CalculiX.
pub fn read_mesh(path: &Path) -> Result<Mesh, MeshFileError> {
    let error = |place, message| MeshFileError::new(path, place, message);
    let bytes = text::read_file(path).map_err(|message| error(Place::Whole, message))?;
    let bytes = text::ascii_compatible(&bytes).map_err(|cause| error(Place::Whole, cause.to_string()))?;
    if !gmsh::recognises(&bytes) {
        if abaqus::recognises(path, &bytes) {
            return abaqus::parse(path, &bytes);
        }
        return Err(error(Place::Whole, foreign_format(path, &bytes).to_owned()));
    }
    // Even a binary mesh has line feeds, so a file without any is text whose lines end in carriage returns.
    let bytes = if bytes.contains(&b'\n') {
        bytes
    } else {
        bytes.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect()
    };
    gmsh::parse(&bytes).map_err(|(place, message)| error(place, message))
}

/// What a file that is no mesh seems to be, and how to get a mesh from it.
fn foreign_format(path: &Path, bytes: &[u8]) -> &'static str {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match (bytes.trim_ascii_start(), extension.as_str()) {
        ([], _) => "the file is empty; save the mesh again",
        ([0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..], _) => "the file is compressed; unpack it first",
        (start, _) if start.starts_with(b"version https://git-lfs") => {
            "it is a Git LFS pointer, not the mesh itself; fetch it with `git lfs pull`"
        }
        (_, "geo" | "step" | "stp" | "iges" | "igs" | "brep") => {
            "it is geometry, not a mesh; mesh it with `gmsh -2 FILE` or `gmsh -3 FILE`, and name the .msh file"
        }
        (_, "cae" | "odb" | "frd" | "pmx") => {
            "it is a project or its results; write an input file, NAME.inp, and name that"
        }
        (_, "inp") => {
            "it has no keyword such as *NODE, so it is not an input file of Abaqus or CalculiX; check the name"
        }
        ([b'(', ..], "msh") => {
            "it is a Fluent mesh, which only shares its extension with Gmsh's; export a Gmsh mesh"
        }
        _ => {
            "it does not begin with $MeshFormat, so it is not a Gmsh mesh; save it in Gmsh's format 4.1 or 2.2, or as an Abaqus .inp"
        }
    }
}

//! The mesh in an input file of Abaqus or CalculiX.
//!
//! The file is first read into a [`deck::Deck`] as it stands, because elements may come before their nodes. Then its
//! instances are placed, and its sets are resolved in the order of the file.

mod assembly;
mod deck;
mod element_types;
mod fields;
mod keyword;
mod lines;
mod numbering;
mod placement;
mod reader;
mod sets;
mod surfaces;

use std::path::Path;

use snapback_mesh::Mesh;

use crate::MeshFileError;
use crate::mesh_file::Place;
use lines::Files;
use reader::Reader;

/// A line of one of the files that were read.
#[derive(Clone, Copy, Debug)]
struct At {
    file: u32,
    /// From 1. A fault of the whole file has 0.
    line: u32,
}

/// A place, and the cause with its cure.
struct Fault(At, String);

type Result<T> = std::result::Result<T, Fault>;

impl At {
    const WHOLE: Self = Self { file: 0, line: 0 };

    fn fault(self, message: impl Into<String>) -> Fault {
        Fault(self, message.into())
    }

    fn fail<T>(self, message: impl Into<String>) -> Result<T> {
        Err(self.fault(message))
    }
}

/// Whether the file is named or begins as an input file. CalculiX's preprocessor names its own `all.msh`.
pub(crate) fn recognises(path: &Path, bytes: &[u8]) -> bool {
    let is_named = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("inp"));
    match bytes.trim_ascii_start() {
        [b'*', ..] => true,
        _ => is_named && bytes.windows(2).any(|pair| pair == b"\n*"),
    }
}

/// Reads the file at `path`, which holds `bytes`, and the files that it includes.
pub(crate) fn parse(path: &Path, bytes: &[u8]) -> std::result::Result<Mesh, MeshFileError> {
    let (mut files, mut reader) = (Files::default(), Reader::default());
    let deck = files.walk(path, bytes, &mut reader).and_then(|()| reader.finish());
    deck.and_then(|deck| assembly::build(&deck)).map_err(|Fault(at, message)| {
        let place = if at.line == 0 { Place::Whole } else { Place::Line(at.line as usize) };
        MeshFileError::new(files.path(at), place, message)
    })
}

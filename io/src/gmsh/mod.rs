//! Gmsh's MSH format, versions 2.2 and 4.1, ASCII and binary.
//!
//! No count in a file is trusted with an allocation: memory grows only with the records that are really there.

mod builder;
mod cell_types;
mod cursor;
mod groups;
mod repeats;
mod version2;
mod version4;

use snapback_mesh::Mesh;

use crate::mesh_file::Place;
use builder::Builder;
use cursor::{Cursor, Encoding, Result};
use groups::Groups;

const SAVE_AS_41: &str = "convert it with `gmsh FILE -save -format msh41 -o NEW.msh`";

#[derive(Clone, Copy)]
enum Version {
    Two,
    Four,
}

/// Whether the bytes begin with a section, as every version of the format does.
pub(crate) fn recognises(bytes: &[u8]) -> bool {
    bytes.trim_ascii_start().starts_with(b"$")
}

/// Reads a whole file. The error is a place, and the cause with its cure.
pub(crate) fn parse(bytes: &[u8]) -> std::result::Result<Mesh, (Place, String)> {
    let mut cursor = Cursor::new(bytes);
    let (version, builder, mut groups) =
        sections(&mut cursor).map_err(|message| (cursor.place(), *message))?;
    let mut mesh = builder.finish();
    if mesh.cell_count() == 0 {
        let message =
            "it has no cells; mesh the geometry before saving, and put the body in a physical group";
        return Err((Place::Whole, message.to_owned()));
    }
    if let Version::Two = version
        && let Some((merged, new_index)) = repeats::merge(&mesh)
    {
        mesh = merged;
        groups.renumber(&new_index);
    }
    groups.add_to(&mut mesh);
    Ok(mesh)
}

fn sections(cursor: &mut Cursor) -> Result<(Version, Builder, Groups)> {
    let version = format(cursor)?;
    let (mut builder, mut groups) = (Builder::new(cursor.remaining()), Groups::default());
    let mut entities = version4::Entities::default();
    while let Some(section) = cursor.begin_section()? {
        match (section, version) {
            ("PhysicalNames", _) => groups.read_names(cursor)?,
            ("Nodes", Version::Two) => version2::nodes(cursor, &mut builder, false)?,
            ("ParametricNodes", Version::Two) => version2::nodes(cursor, &mut builder, true)?,
            ("Elements", Version::Two) => version2::cells(cursor, &mut builder, &mut groups)?,
            ("Entities", Version::Four) => entities.read(cursor, false)?,
            ("PartitionedEntities", Version::Four) => entities.read(cursor, true)?,
            ("Nodes", Version::Four) => version4::nodes(cursor, &mut builder)?,
            ("Elements", Version::Four) => version4::cells(cursor, &mut builder, &mut entities)?,
            ("MeshFormat", _) => {
                return cursor
                    .fail("a second mesh begins here", "merge the meshes in Gmsh and save them as one");
            }
            _ => cursor.skip_section()?,
        }
        cursor.end_section()?;
    }
    entities.add_to(&mut groups);
    Ok((version, builder, groups))
}

/// Reads `$MeshFormat`, and sets the cursor to the encoding of the numbers.
fn format(cursor: &mut Cursor) -> Result<Version> {
    loop {
        match cursor.begin_section()? {
            Some("MeshFormat") => break,
            Some("NOD") => return cursor.fail("this is version 1 of Gmsh's format", SAVE_AS_41),
            Some("Comments") => cursor.skip_section().and_then(|()| cursor.end_section())?,
            _ => return cursor.fail("a Gmsh mesh begins with $MeshFormat", "save it in format 4.1 or 2.2"),
        }
    }
    let version = match cursor.real("the version of the format")? {
        2.0..=2.2 => Version::Two,
        4.1 => Version::Four,
        other => {
            return cursor
                .fail(format!("this is version {other:?} of the format, not 2.2 or 4.1"), SAVE_AS_41);
        }
    };
    let is_binary = match cursor.size("0 for ASCII or 1 for binary")? {
        kind @ (0 | 1) => kind == 1,
        other => return cursor.damaged(format!("the file type is {other}, not 0 for ASCII or 1 for binary")),
    };
    let data_size = cursor.size("the size of a number in bytes")?;
    if is_binary {
        let wide_sizes = match (version, data_size) {
            (Version::Two, 8) | (Version::Four, 4) => false,
            (Version::Four, 8) => true,
            _ => return cursor.fail(format!("its numbers have {data_size} bytes"), "save the mesh as ASCII"),
        };
        cursor.end_line()?;
        let big_endian = match cursor.take("the number 1 in binary")? {
            [1, 0, 0, 0] => false,
            [0, 0, 0, 1] => true,
            _ => return cursor.damaged("the header says binary, but no binary 1 follows it"),
        };
        cursor.set_encoding(Encoding::Binary { big_endian, wide_sizes });
    }
    cursor.end_section()?;
    Ok(version)
}

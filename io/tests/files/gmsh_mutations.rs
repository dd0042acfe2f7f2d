//! Whatever happens to a file, it gives a usable mesh or a one-line error.
//!
//! `PROPTEST_CASES=1000000` turns the quick run into a long one.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use snapback_io::read_mesh;
use snapback_mesh::Adjacency;

use crate::samples::{FORMATS, MODELS, read, written_by_gmsh};

/// Values at the edges of each kind of number, as text and in binary, and pieces of structure.
const INSERTS: &[&[u8]] = &[
    b"",
    b"0",
    b"3",
    b"-",
    b" ",
    b"\n",
    b"\"",
    b"$",
    b"nan",
    b"1e308",
    b"2147483648",
    b"4294967295",
    b"18446744073709551615",
    b"\n$EndNodes\n$Nodes\n",
    &[0],
    &[1],
    &[4],
    &[0xff],
    &[0, 0, 0, 0x80],
    &[0xff, 0xff, 0xff, 0x7f],
    &[0xff; 8],
];

fn config() -> ProptestConfig {
    let default = ProptestConfig::default();
    let cases = default.cases.max(3000);
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..default }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_mutated_file_gives_a_usable_mesh_or_an_error(
        model in select(&MODELS),
        format in select(&FORMATS),
        edits in prop::collection::vec((any::<Index>(), select(INSERTS), prop::option::of(0..4_usize)), 1..4),
    ) {
        let mut bytes = written_by_gmsh(model, format);
        for (at, insert, removed) in edits {
            // Overwriting keeps binary data aligned, so that the reader gets further.
            let start = at.index(bytes.len());
            let end = bytes.len().min(start + removed.unwrap_or(insert.len()));
            bytes.splice(start..end, insert.iter().copied());
        }
        match read(bytes) {
            Ok(mesh) => {
                let cells: Vec<u32> = (0..mesh.cell_count() as u32).collect();
                let adjacency = Adjacency::new(&mesh, &cells);
                prop_assert!(mesh.points().as_flattened().iter().all(|coordinate| coordinate.is_finite()));
                for &cell in mesh.sets().values().flat_map(|set| &set.cells) {
                    prop_assert!(adjacency.around(mesh.nodes(cell)[0]).contains(&cell));
                }
            }
            Err(message) => {
                prop_assert!(message.contains("a.msh") && message.contains("; "), "{}", message);
                prop_assert!(message.len() < 1000 && !message.contains(char::is_control), "{:?}", message);
            }
        }
    }
}

#[test]
fn a_file_cut_at_any_byte_is_refused() {
    for format in FORMATS {
        let bytes = written_by_gmsh("linear", format);
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &bytes).unwrap();
        for length in (0..bytes.trim_ascii_end().len()).rev() {
            file.as_file().set_len(length as u64).unwrap();
            assert!(read_mesh(file.path()).is_err(), "{format} cut at {length}");
        }
    }
}

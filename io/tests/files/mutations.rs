//! Whatever happens to a file, it gives a usable mesh or a one-line error.
//!
//! `PROPTEST_CASES=1000000` turns the quick run into a long one.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use snapback_io::{read_matrix, read_mesh};
use snapback_mesh::{Adjacency, Mesh};

use crate::samples::{BLOCKS, FORMATS, MODELS, gmsh_input_file, read, read_as, written_by_gmsh};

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

/// What may take the place of a value in a text file.
#[rustfmt::skip]
const WORDS: &[&str] = &[
    "", "0", "1", "2", "-1", "1.D308", "4294967295", "18446744073709551615", "nan", "1.-", "é", "İ.İ", "\"", ",", ",\n", "\n", "\r",
    "\t", "*", "%", "Root", "Lying", "Turned.1", "all", "S1", "SPOS", "C3D27", "B32", "MASS", "S4", "generate", "symmetric",
    "\n*End Part\n", "\n*Part,name=B\n", "\n*Node\n", "\n*Surface,name=Root\n", "\n*Surface,name=F\nbody\n",
    "\n*Nset,nset=Root,elset=Root\n", "\n*Instance,name=I,part=Block\n", "\n*Include,input=",
];

/// Replaces values, or with `None` removes their lines.
fn mutate(mut text: String, edits: &[(Index, Option<&str>)]) -> String {
    for (place, word) in edits {
        let separates = |letter| letter == '\n' || (word.is_some() && matches!(letter, ' ' | ',' | '='));
        let pieces: Vec<&str> = text.split(separates).filter(|old| !old.is_empty()).collect();
        let old = place.get(&pieces);
        let start = old.as_ptr().addr() - text.as_ptr().addr();
        text.replace_range(start..start + old.len(), word.unwrap_or_default());
    }
    text
}

fn text_edits() -> impl Strategy<Value = Vec<(Index, Option<&'static str>)>> {
    prop::collection::vec((any::<Index>(), prop::option::weighted(0.8, select(WORDS))), 1..4)
}

fn config() -> ProptestConfig {
    let default = ProptestConfig::default();
    let cases = default.cases.max(3000);
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..default }
}

fn check(read: Result<Mesh, String>, name: &str) -> Result<(), TestCaseError> {
    match read {
        Ok(mesh) => {
            let cells: Vec<u32> = (0..mesh.cell_count() as u32).collect();
            let adjacency = Adjacency::new(&mesh, &cells);
            prop_assert!(mesh.points().as_flattened().iter().all(|coordinate| coordinate.is_finite()));
            for &cell in mesh.sets().values().flat_map(|set| &set.cells) {
                prop_assert!(adjacency.around(mesh.nodes(cell)[0]).contains(&cell));
            }
        }
        Err(message) => {
            prop_assert!(message.contains(name) && message.contains("; "), "{}", message);
            prop_assert!(message.len() < 1000 && !message.contains(char::is_control), "{:?}", message);
        }
    }
    Ok(())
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
        check(read(bytes), "a.msh")?;
    }

    #[test]
    fn a_mutated_input_file_gives_a_usable_mesh_or_an_error(is_flat in prop::bool::weighted(0.3), edits in text_edits()) {
        let text = if is_flat { String::from_utf8(gmsh_input_file("quadratic")).unwrap() } else { BLOCKS.to_owned() };
        check(read_as("a.inp", mutate(text, &edits)), "a.inp")?;
    }

    #[test]
    fn a_mutated_matrix_is_square_or_refused(edits in text_edits()) {
        let text = "%%MatrixMarket matrix coordinate real general\n% note\n3 3 4\n1 1 2\n2 1 -1\n2 2 2\n3 3 1e-3\n";
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, mutate(text.to_owned(), &edits)).unwrap();
        match read_matrix(file.path()) {
            Ok(matrix) => {
                prop_assert!(matrix.rows() == matrix.cols() && matrix.rows() <= 2 * matrix.nnz());
                prop_assert!(matrix.data().iter().all(|value| value.is_finite()));
            }
            Err(error) => prop_assert!(error.to_string().len() < 500, "{}", error),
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

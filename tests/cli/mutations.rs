//! No edit of a model file makes the reader or the checks panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use snapback_io::ModelFile;

use crate::sandbox::{PLATE, STRIP, Sandbox};

/// Mostly valid TOML, so that the edits get past the parser.
const WORDS: &[&str] = &[
    "0",
    "1",
    "2",
    "-1",
    "0.5",
    "1e308",
    "1e-320",
    "9223372036854775807",
    "nan",
    "true",
    "1979-05-27",
    "[]",
    "[[]]",
    "{}",
    "[1, 1]",
    "\"\"",
    "\"all\"",
    "\"3d\"",
    "\"uz\"",
    "\"rz\"",
    "\"tet4\"",
    "\"point1\"",
    "\"é\"",
    "",
    "é",
    "\"",
    "\r",
    "\n",
    "\0",
    "[",
    "=",
    "steps",
    "on",
    "nodes",
];

fn mutate(model: &str, edits: &[(Index, &str)]) -> String {
    let without_comments: Vec<&str> = model.lines().filter_map(|line| line.split('#').next()).collect();
    let mut text = without_comments.join("\n");
    for (place, word) in edits {
        let words: Vec<&str> =
            text.split([' ', '\n', ',', '=', '[', ']', '{', '}']).filter(|old| !old.is_empty()).collect();
        let old = place.get(&words);
        let start = old.as_ptr().addr() - text.as_ptr().addr();
        text.replace_range(start..start + old.len(), word);
    }
    text
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: ProptestConfig::default().cases.max(3000),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_mutated_model_is_read_or_refused_with_a_line(
        model in select(&[PLATE, STRIP][..]),
        edits in prop::collection::vec((any::<Index>(), select(WORDS)), 1..3),
    ) {
        let sandbox = Sandbox::with_model(mutate(model, &edits));
        match ModelFile::read(&sandbox.path("model.toml"), &[]) {
            Ok(file) => drop((file.verification(), file.model().size())),
            Err(error) => prop_assert!(error.to_string().contains("model.toml:"), "{error}"),
        }
    }

    #[test]
    fn any_setting_is_applied_or_refused(
        key in prop::collection::vec(select(&["stages", "0", "7", "mesh", "nodes", "\"\"", "[", "#", "é", ""][..]), 1..5),
        value in select(WORDS),
    ) {
        let sandbox = Sandbox::with_model(STRIP);
        if let Err(error) = ModelFile::read(&sandbox.path("model.toml"), &[format!("{}={value}", key.join("."))]) {
            prop_assert!(error.to_string().contains("-->") || error.to_string().contains("--set"), "{error}");
        }
    }
}

//! The number of threads changes no bit of the results.

use std::fs;

use crate::sandbox::{Sandbox, example_names};

/// Those of the first variant that is not slow.
fn quick_settings(model: &str) -> Vec<String> {
    let model: toml::Table = model.parse().unwrap();
    let slow = model["verify"].get("slow").and_then(|slow| slow.as_array());
    let is_quick = |name: &str| slow.is_none_or(|slow| !slow.contains(&name.into()));
    if is_quick("base") {
        return Vec::new();
    }
    let mut variants = model["verify"]["variants"].as_table().unwrap().iter();
    variants.find(|(name, _)| is_quick(name)).expect("a quick variant").1.clone().try_into().unwrap()
}

fn assert_same_bytes(example: &str) {
    let sandbox = Sandbox::with_example(example);
    let settings = quick_settings(&sandbox.read("model.toml"));
    for threads in ["1", "2"] {
        let mut flags = vec!["--threads", threads, "--out", threads, "--set", "output.fields_every=10"];
        flags.extend(settings.iter().flat_map(|setting| ["--set", setting]));
        sandbox.run(0, &flags);
    }
    for name in sandbox
        .list("1")
        .iter()
        .filter(|name| !["summary.json", "report.html", "checkpoint.bin"].contains(&name.as_str()))
    {
        let [one, two] = ["1", "2"].map(|folder| fs::read(sandbox.path(folder).join(name)).unwrap());
        assert!(one == two, "{name} of {example} differs between one thread and two");
    }
}

#[test]
fn every_example_gives_the_same_bytes_on_one_thread_and_two() {
    example_names().iter().for_each(|name| assert_same_bytes(name));
}

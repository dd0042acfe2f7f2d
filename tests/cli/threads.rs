//! The number of threads changes no bit of the results.

use std::fs;

use crate::sandbox::{Sandbox, example_names};

fn assert_same_bytes(example: &str) {
    let sandbox = Sandbox::with_example(example);
    for threads in ["1", "2"] {
        sandbox.run(0, &["--threads", threads, "--out", threads, "--set", "output.fields_every=10"]);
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

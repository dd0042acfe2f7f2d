//! The number of threads changes no bit of the results.

use std::fs;

use crate::sandbox::Sandbox;

fn assert_same_bytes(example: &str) {
    let sandbox = Sandbox::empty();
    sandbox.expect(0, &["example", example, "."]);
    for threads in ["1", "2"] {
        sandbox
            .run(0, &["--threads", threads, "--out", threads, "--set", "stages.0.until={ load_drop = 0.3 }"]);
    }
    for name in ["history.csv", "results.vtkhdf", "cracks.vtkhdf"] {
        let [one, two] = ["1", "2"].map(|folder| fs::read(sandbox.path(folder).join(name)).unwrap());
        assert!(one == two, "{name} differs between one thread and two");
    }
}

#[test]
fn triangles_crack_alike_on_one_thread_and_two() {
    assert_same_bytes("notched-beam");
}

#[test]
fn tetrahedra_crack_alike_on_one_thread_and_two() {
    assert_same_bytes("notched-beam-3d");
}

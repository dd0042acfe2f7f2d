//! Softening curves that the model gives point by point.

use crate::sandbox::{Sandbox, assert_close, assert_says};

#[test]
fn a_file_gives_the_same_curve_as_a_list() {
    let sandbox = Sandbox::with_example("softening-curves");
    sandbox.solve(&[]);
    let listed = sandbox.column("force");
    sandbox.write("curve.csv", "w;stress\n0;3\n0,01;2,7\n0,03;0,9\n0,1;0\n");
    sandbox.solve(&["materials.concrete.crack.points='curve.csv'"]);
    assert_close(&sandbox.column("force"), &listed);
}

#[test]
fn mistakes_are_named() {
    let sandbox = Sandbox::with_example("softening-curves");
    sandbox.write("rising.csv", "w,stress\n0,3\n1,1\n2,2\n3,0\n");
    for (setting, phrase) in [
        (".points='rising.csv'", "line 4: the traction rises"),
        (".points=[[0, 3]]", "two points or more"),
        (".points=[[1, 3], [2, 0]]", "starts at an opening of 1"),
        (".points=[[0, 0], [1, 3], [2, 0]]", "rising branch"),
        (".points=[[0, 3], [0, 1], [2, 0]]", "must increase"),
        (".points=[[0, 3], [1, 1]]", "ends at a traction of 1"),
        (".knee=[1, 1]", "needs softening = \"bilinear\""),
        ("={ softening = 'tabulated' }", "needs `points`"),
        ("={ softening = 'linear', strength = 3 }", "`fracture_energy` is missing"),
        ("={ softening = 'bilinear', strength = 3, fracture_energy = 1, knee = [1, 1] }", "`knee` is 1"),
    ] {
        let setting = format!("materials.concrete.crack{setting}");
        assert_says(&sandbox.run(2, &["--set", &setting]).stderr, &[phrase]);
    }
}

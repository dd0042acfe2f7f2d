//! Cracks that meet each other or a hole, and fronts that twist. The body must part all the same.

use crate::pre_cracks::block;
use crate::resume::assert_resumes;
use crate::sandbox::Sandbox;

/// Straight cracks through the thickness, each from one point of the plate to another.
fn cracked(dimension: usize, lines: &[[i32; 4]]) -> Sandbox {
    let crack = |[a, b, c, d]: &[i32; 4]| match dimension {
        2 => format!("{{ polyline = [[{a}, {b}], [{c}, {d}]] }}"),
        _ => format!("{{ polygon = [[{a}, {b}, -1], [{c}, {d}, -1], [{c}, {d}, 31], [{a}, {b}, 31]] }}"),
    };
    block(dimension, &Vec::from_iter(lines.iter().map(crack)).join(", "))
}

/// A piece between two cracks can stay wedged, and carry a little. Returns the energy that it took.
#[track_caller]
fn assert_parts(sandbox: &Sandbox, settings: &[&str]) -> f64 {
    sandbox.solve(settings);
    let (left, spent) = (
        sandbox.last("force") / sandbox.summary()["peak_load"].as_f64().unwrap(),
        sandbox.last("dissipated_energy"),
    );
    assert!(left.abs() < 0.01, "{left} of the peak is left");
    let booked = spent + sandbox.last("stored_energy");
    assert!((booked / sandbox.last("external_work") - 1.0).abs() < 0.03, "the ledger is open");
    spent
}

#[test]
fn tips_that_meet_head_on_spend_the_energy_of_one_crack() {
    for (dimension, ligament) in [(2, 60.0), (3, 1800.0)] {
        let spent = assert_parts(&cracked(dimension, &[[-1, 50, 20, 50], [80, 50, 101, 50]]), &[]);
        assert!((spent / (0.05 * ligament) - 1.0).abs() < 0.1, "{spent}");
    }
}

#[test]
fn tips_that_pass_each_other_leave_no_bridge() {
    for (dimension, offset) in [(2, 3), (2, 8), (3, 8)] {
        assert_parts(&cracked(dimension, &[[-1, 50 + offset, 20, 50 + offset], [80, 50, 101, 50]]), &[]);
    }
}

#[test]
fn a_crack_that_ends_on_another_leaves_no_locked_cell() {
    for dimension in [2, 3] {
        assert_parts(&cracked(dimension, &[[60, 101, 101, 20], [-1, 70, 50, 70]]), &[]);
    }
}

#[test]
fn a_crack_goes_on_beyond_a_hole() {
    let spent = assert_parts(
        &cracked(2, &[[-1, 50, 20, 50]]),
        &["mesh.voronoi.holes=[{ centre = [50, 50], radius = 6 }]"],
    );
    assert!((spent / (0.05 * 68.0) - 1.0).abs() < 0.05, "{spent}");
}

#[test]
fn junctions_resume() {
    assert_resumes(&cracked(2, &[[-1, 53, 20, 53], [80, 50, 101, 50]]), &[], 5);
}

#[test]
fn twisting_fronts_part_the_beam_on_other_meshes() {
    let sandbox = Sandbox::with_example("twisted-crack");
    for numbers in ["size 9 -setnumber algorithm 1", "size 7.5 -setnumber algorithm 1 -setnumber skew 30"] {
        sandbox.gmsh(&format!("-3 beam.geo -setnumber {numbers} -o beam.msh"));
        assert_parts(&sandbox, &["stages.0.until.reaches=0.8"]);
    }
}

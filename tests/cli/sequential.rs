//! Sequentially linear stages.

use crate::linear_jumps::{CRACK, assert_ledger_closes, assert_near, peak, strip};
use crate::resume::assert_resumes;
use crate::sandbox::{PLATE, STRIP, Sandbox, assert_says};

const TEETH: &str = "stages.0.control='sequentially-linear'";

#[test]
fn the_teeth_straddle_the_curve_and_keep_its_energy() {
    let sandbox = Sandbox::with_model(strip(|_| false));
    for reuse in ["solver.reuse=true", "solver.reuse=false"] {
        sandbox.solve(&[TEETH, reuse]);
        assert_eq!(sandbox.summary()["cracks"], 1);
        assert_near(peak(&sandbox), 60.0, 0.03);
        assert_near(sandbox.last("dissipated_energy"), 2.0, 1e-3);
        assert_near(sandbox.last("displacement"), 0.08, 1e-9);
        assert_ledger_closes(&sandbox, 0.03);
        let curve = sandbox.column("force").into_iter().zip(sandbox.column("displacement"));
        for (force, displacement) in curve.filter(|&(_, displacement)| (0.011..0.066).contains(&displacement))
        {
            let smooth = 60.0 * (1.0 - 15.0 * displacement) / 0.85;
            assert!((force - smooth).abs() < 0.06 * 60.0, "{force} at {displacement}");
        }
    }
    assert_resumes(&sandbox, &[TEETH, "stages.0.tooth=0.3", "output.fields_every=9"], 7);
}

#[test]
fn a_force_is_followed_through_its_peak_until_the_body_parts() {
    let sandbox = Sandbox::with_model(strip(|_| false));
    let pull = [
        "constraints=[{ rigid = 'right' }]",
        "supports.1.fix=['uy', 'rz']",
        "stages.0.loads=[{ on = 'right', fx = 100 }]",
        TEETH,
    ];
    sandbox.solve(&[&pull[..], &["stages.0.until={ monitor = 'displacement', reaches = 0.04 }"]].concat());
    assert_near(sandbox.last("displacement"), 0.04, 1e-9);
    assert_near(sandbox.last("force"), 60.0 * 0.4 / 0.85, 0.08);
    let flags: Vec<&str> =
        pull.iter().flat_map(|setting| ["--set", setting]).chain(["--overwrite"]).collect();
    assert_says(&sandbox.run(3, &flags).stderr, &["failed completely"]);
}

#[test]
fn held_loads_stay_on_and_the_path_agrees() {
    let sandbox = Sandbox::with_example("nooru-mohamed");
    let end = "stages.1.until.reaches=0.022";
    sandbox.solve(&[end]);
    let smooth = [peak(&sandbox), sandbox.last("dissipated_energy")];
    sandbox.solve(&[end, TEETH, "stages.1.control='sequentially-linear'"]);
    assert_near(peak(&sandbox), smooth[0], 0.04);
    assert_near(sandbox.last("dissipated_energy"), smooth[1], 0.05);
    assert_ledger_closes(&sandbox, 0.03);
    let shears = sandbox.column("shear").into_iter().zip(sandbox.column("stage"));
    shears.filter(|&(_, stage)| stage == 2.0).for_each(|(shear, _)| assert_near(shear, 10_000.0, 1e-9));
}

#[test]
fn held_loads_that_nothing_carries_stop_the_run() {
    let sandbox = Sandbox::with_model(strip(|_| false));
    let stages = "stages=[{ loads = [{ on = 'right', fx = 40 }] }, { loads = [{ on = 'right', uy = 5 }], control = 'sequentially-linear' }]";
    let path = format!("{CRACK}.paths=[[[15, 0], [15, 20]]]");
    let flags = [stages, &path, "supports=[{ on = 'left', fix = ['ux', 'uy'] }]", "output.fields_every=0"];
    let flags: Vec<&str> = flags.iter().flat_map(|setting| ["--set", setting]).collect();
    assert_says(&sandbox.run(3, &flags).stderr, &["forces of the earlier stages"]);
}

#[test]
fn models_without_teeth_are_refused() {
    let (jumps, whole) = (
        strip(|_| false),
        "stages=[{ loads = [{ on = 'right', fx = 1 }], control = 'sequentially-linear' }]",
    );
    for (model, settings, phrase) in [
        (STRIP, &[TEETH][..], "give them formulation"),
        (STRIP, &[TEETH, "parts.0.element='lattice'"], "links have no saw-tooth law"),
        (PLATE, &[whole], "no material can crack"),
        (&jumps, &["stages.0.tooth=0.1"], "belongs to control"),
        (&jumps, &[TEETH, "stages.0.tooth=0.9"], "share of the strength"),
        (&jumps, &[TEETH, "stages.0.steps=9"], "`steps` does not apply"),
    ] {
        let flags: Vec<&str> = settings.iter().flat_map(|setting| ["--set", setting]).collect();
        assert_says(&Sandbox::with_model(model).run(2, &flags).stderr, &[phrase]);
    }
}

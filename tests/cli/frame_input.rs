//! Members, cycles, and the mistakes that a frame can have.

use crate::plane_frames::CANTILEVER;
use crate::sandbox::{PLATE, Sandbox, assert_close, assert_says};

#[test]
fn members_join_where_one_ends_on_another_and_not_where_they_cross() {
    let sandbox = Sandbox::with_model(CANTILEVER);
    let members = "mesh.members={ post = { from = [0, 0], to = [0, 4], divisions = 4 }, \
        arms = { from = [0, 1.3], to = [2, 1.3], divisions = 2, repeat = [{ count = 2, step = [0, 1.7] }] }, \
        brace = { from = [1, 0], to = [1, 4], set = 'arms' } }";
    let printed = sandbox.expect(0, &["mesh", "model.toml", "--json", "--set", members]).stdout;
    let mesh: serde_json::Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(
        [&mesh["nodes"], &mesh["sets"]["post"]["cells"], &mesh["sets"]["arms"]["cells"], &mesh["measure"]],
        [11.0, 4.0, 5.0, 12.0]
    );
}

#[test]
fn any_body_can_cycle() {
    let sandbox = Sandbox::with_model(PLATE);
    sandbox.solve(&["stages.0.cycles=[1, -0.5, 0]", "stages.0.steps=2"]);
    let factors = [0.0, 0.5, 1.0, 0.25, -0.5, -0.25, 0.0];
    assert_close(&sandbox.column("load_factor"), &factors);
    assert_close(&sandbox.column("force"), &factors.map(|factor| 1e5 * factor));
    assert_eq!(sandbox.last("stage"), 1.0);
}

#[test]
fn mistakes_are_named_with_their_cure() {
    let (cantilever, layered) =
        (Sandbox::with_model(CANTILEVER), Sandbox::with_example("section-calibration"));
    let macroelement = Sandbox::with_example("frame-macroelement");
    for (sandbox, setting, phrases) in [
        (
            &cantilever,
            "parts.0.hinge.rotation.softening_modulus=-2e5",
            &["too long", "under 3.8825e-1", "`divisions`"][..],
        ),
        (&cantilever, "parts.0.hinge.rotation.softening_modulus=100", &["softening_modulus", "below 0"]),
        (&cantilever, "parts.0.hinge.rotation.curvature=0.1", &["exactly one of `strength`"]),
        (&cantilever, "parts.0.hinge={}", &["no mode"]),
        (&cantilever, "parts.0.section='c'", &["no section `c`"]),
        (&cantilever, "parts.0.section={ area = 1, inertia = 2 }", &["section.inertia", "did you mean"]),
        (&cantilever, "parts.0.section=3", &["a name in `sections`"]),
        (&cantilever, "parts.0.kinematics='truss'", &["only `axial`"]),
        (&cantilever, "sections.a.cracking_moment=300", &["cracking_moment", "at most `yield_moment`"]),
        (&cantilever, "sections.b.yield_moment=3", &["does not apply to this `law`"]),
        (&cantilever, "mesh.members.beam.to=[0, 0]", &["members.beam", "no length"]),
        (&cantilever, "mesh.members.beam.divisions=0", &["at least 1"]),
        (&cantilever, "mesh.members.beam.repeat=[{ count = 2, step = [1, 0] }]", &["lies on another"]),
        (&cantilever, "constraints=[{ rigid = 'beam' }]", &["no platen"]),
        (&cantilever, "cracks=[{ polyline = [[1, -1], [1, 1]] }]", &["only solids"]),
        (&cantilever, "stages.0.control='riks'", &["only elastic frames"]),
        (&cantilever, "stages.0.cycles=[1, 0]", &["remove `until`"]),
        (
            &cantilever,
            "stages=[{ loads = [{ on = 'tip', rz = 1 }], cycles = [1, 1] }]",
            &["cycles.1", "already"],
        ),
        (&cantilever, "stages.0.loads=[{ on = 'tip', line_load = [0, 1] }]", &["no bars or beams"]),
        (&cantilever, "stages.0.loads=[{ ground_acceleration = [1, 0] }]", &["`mass_per_length`"]),
        (&layered, "mesh.members.piece.to=[4, 0]", &["too long", "under 2.8600e0"]),
        (&layered, "materials.steel.rupture.viscosity=1", &["`duration`"]),
        (&layered, "sections.fitted_column.axial_force=-9000", &["cannot carry"]),
        (&layered, "sections.fitted_beam.from='bean'", &["no layered section `bean`", "`beam`"]),
        (&layered, "sections.beam.layers=[]", &["two offsets"]),
        (
            &macroelement,
            "parts.0.hinge.rotation.rotation_capacity.axial_ratio=0",
            &["axial_ratio", "above 0"],
        ),
        (&macroelement, "parts.0.hinge.rotation.rotation_capacity.stress_unit='bar'", &["MPa", "ksi"]),
    ] {
        assert_says(&sandbox.expect(2, &["check", "model.toml", "--set", setting]).stderr, phrases);
    }
    assert_says(&layered.expect(0, &["check", "model.toml"]).stdout, &["fitted_column", "strength = 3.3"]);
    assert_says(&macroelement.expect(0, &["check", "model.toml"]).stdout, &["raised from 0.5 to 0.518"]);
}

//! Every solid shape on a distorted mesh, under each kind of load, against the closed form.

use crate::sandbox::{Sandbox, assert_close};

/// A box of 4 × 2 × 1. A depth of 1 is also the thickness of the plane models.
const BOX: &str = r#"
DefineConstant[solid = 0, boxes = 0];
Point(1) = {0, 0, 0, 0.4}; Point(2) = {4, 0, 0, 0.9}; Point(3) = {4, 2, 0, 0.5}; Point(4) = {0, 2, 0, 0.7};
For corner In {1:4}
  Line(corner) = {corner, corner % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
If (solid)
  Extrude {0, 0, 1} { Surface{1}; }
EndIf
Mesh.SubdivisionAlgorithm = boxes * (1 + solid);
"#;

const YOUNG: f64 = 1000.0;
const POISSON: f64 = 0.25;

fn model(solid: bool, shape: &str) -> Sandbox {
    let (z, space, part) = if solid { (", 0", "3d", "") } else { ("", "2d", r#"plane = "stress""#) };
    let side = |from: &str, to: &str| format!("{{ box = [[{from}{z}], [{to}{}]] }}", z.replace('0', "1"));
    let (left, right, bottom, top) =
        (side("0, 0", "0, 2"), side("4, 0", "4, 2"), side("0, 0", "4, 0"), side("0, 2", "4, 2"));
    let back = if solid { r#"{ on = "back", fix = ["uz"] }"# } else { "" };
    let sandbox = Sandbox::with_model(format!(
        r#"space = "{space}"
        mesh.file = "box.msh"
        supports = [{{ on = "left", fix = ["ux"] }}, {{ on = "bottom", fix = ["uy"] }}, {back}]
        materials.plain = {{ law = "elastic", young = {YOUNG}, poisson = {POISSON}, density = 2 }}
        [sets]
        left = {left}
        right = {right}
        bottom = {bottom}
        top = {top}
        corner = {{ near = [4, 2{z}] }}
        back = {{ box = [[0, 0{z}], [4, 2{z}]] }}
        [monitors]
        ux = {{ value = "ux", on = "corner" }}
        uy = {{ value = "uy", on = "corner" }}
        weight = {{ reaction = "uy", on = "all" }}
        pull = {{ reaction = "ux", on = "right" }}
        [[parts]]
        on = "all"
        element = "solid"
        material = "plain"
        {part}"#
    ));
    sandbox.write("box.geo", BOX);
    let (solid, boxes) = (u8::from(solid), u8::from(["quad4", "hex8"].contains(&shape)));
    sandbox.gmsh(&format!(
        "-{} box.geo -setnumber solid {solid} -setnumber boxes {boxes} -o box.msh",
        2 + solid
    ));
    assert!(sandbox.expect(0, &["mesh", "box.msh"]).stdout.contains(shape));
    sandbox
}

#[test]
fn a_uniform_stress_is_exact_however_it_is_applied() {
    for (solid, shape) in [(false, "tri3"), (false, "quad4"), (true, "tet4"), (true, "hex8")] {
        let sandbox = model(solid, shape);
        let traction = if solid { "traction = [5, 0, 0]" } else { "traction = [5, 0]" };
        for load in ["fx = 10", "pressure = -5", traction, "ux = 0.02"] {
            sandbox.solve(&[&format!(r#"stages=[{{ loads = [{{ on = "right", {load} }}] }}]"#)]);
            let strain = 5.0 / YOUNG;
            assert_close(&[sandbox.last("ux"), sandbox.last("uy")], &[4.0 * strain, -2.0 * POISSON * strain]);
            let energies = [sandbox.last("external_work"), sandbox.last("stored_energy")];
            assert_close(&energies, &[0.5 * 5.0 * strain * 8.0; 2]);
            assert_close(&[sandbox.last("pull")], &[10.0]);
        }
    }
}

#[test]
fn plane_strain_is_stiffer_and_a_later_stage_adds_to_the_earlier() {
    let sandbox = model(false, "quad4");
    let stages =
        r#"stages=[{ loads = [{ on = "right", fx = 10 }] }, { loads = [{ on = "top", pressure = 3 }] }]"#;
    sandbox.solve(&[r#"parts.0.plane="strain""#, stages]);
    let strain =
        |along: f64, across: f64| (1.0 + POISSON) * ((1.0 - POISSON) * along - POISSON * across) / YOUNG;
    assert_close(
        &[sandbox.last("ux"), sandbox.last("uy")],
        &[4.0 * strain(5.0, -3.0), 2.0 * strain(-3.0, 5.0)],
    );
}

/// A column of height H that does not contract sinks by ρ g H² / 2E, which linear cells only approach.
#[test]
fn a_column_sinks_under_its_weight() {
    for (solid, shape, gravity) in [(false, "tri3", "[0, -10]"), (true, "hex8", "[0, -10, 0]")] {
        let sandbox = model(solid, shape);
        sandbox.solve(&[
            "materials.plain.poisson=0",
            &format!("stages=[{{ loads = [{{ gravity = {gravity} }}] }}]"),
        ]);
        assert!((sandbox.last("uy") / (-2.0 * 10.0 * 4.0 / (2.0 * YOUNG)) - 1.0).abs() < 0.03, "{shape}");
        assert!(sandbox.last("weight").abs() < 1e-9, "the supports carry the whole weight");
    }
}

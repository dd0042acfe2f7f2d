//! Every solid shape on a distorted mesh, under each kind of load, against the closed form.

use crate::sandbox::{Sandbox, assert_close, assert_says};

/// A box of 4 × 2 × 1. A depth of 1 is also the thickness of the plane models.
const BOX: &str = r#"
DefineConstant[solid = 0, boxes = 0, layers = 0, mixed = 0];
Point(1) = {0, 0, 0, 0.4}; Point(2) = {4, 0, 0, 0.9}; Point(3) = {4, 2, 0, 0.5}; Point(4) = {0, 2, 0, 0.7};
For corner In {1:4}
  Line(corner) = {corner, corner % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
If (mixed)
  Recombine Surface{1};
  Mesh.RecombinationAlgorithm = 0;
EndIf
If (layers)
  Extrude {0, 0, 1} { Surface{1}; Layers{2}; Recombine; }
ElseIf (solid)
  Extrude {0, 0, 1} { Surface{1}; }
EndIf
Mesh.SubdivisionAlgorithm = boxes * (1 + solid);
"#;

const YOUNG: f64 = 1000.0;
const POISSON: f64 = 0.25;

const LINEAR: [&str; 7] = ["tri3", "quad4", "tri3 quad4", "tet4", "hex8", "wedge6", "wedge6 hex8"];
const QUADRATIC: [&str; 7] = ["tri6", "quad8", "quad9", "tri6 quad8", "tet10", "hex20", "hex27"];

fn is_solid(shapes: &str) -> bool {
    ["tet", "hex", "wedge"].iter().any(|family| shapes.starts_with(family))
}

/// A vector in the plane, as a model of these shapes writes it.
fn vector(shapes: &str, x: f64, y: f64) -> String {
    format!("[{x}, {y}{}]", if is_solid(shapes) { ", 0" } else { "" })
}

/// The box in one shape, or in two with a space between them.
fn model(shapes: &str) -> Sandbox {
    let solid = is_solid(shapes);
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
    let (is_quadratic, mixed) = (QUADRATIC.contains(&shapes), shapes.contains(' '));
    let boxes = shapes.starts_with("quad") || shapes.starts_with("hex");
    let switches = [
        ("solid", solid),
        ("boxes", boxes),
        ("layers", shapes.starts_with("wedge")),
        ("mixed", mixed),
        ("Mesh.SecondOrderIncomplete", shapes.ends_with("quad8") || shapes == "hex20"),
    ];
    let switches = switches.map(|(name, is_on)| format!("-setnumber {name} {}", u8::from(is_on))).join(" ");
    let (order, scale) = if is_quadratic { (2, if solid && boxes { 4 } else { 2 }) } else { (1, 1) };
    let dimension = 2 + u8::from(solid);
    let scale = if mixed { 1 } else { scale };
    sandbox.gmsh(&format!("-{dimension} box.geo -order {order} -clscale {scale} {switches} -o box.msh"));
    assert_says(&sandbox.expect(0, &["mesh", "box.msh"]).stdout, &Vec::from_iter(shapes.split(' ')));
    sandbox
}

#[test]
fn a_uniform_stress_is_exact_however_it_is_applied() {
    for shapes in LINEAR.into_iter().chain(QUADRATIC) {
        let sandbox = model(shapes);
        let traction = format!("traction = {}", vector(shapes, 5.0, 0.0));
        for load in ["fx = 10", "pressure = -5", &traction, "ux = 0.02"] {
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
    let sandbox = model("quad4");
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
    for (shapes, within) in [
        ("tri3", 0.03),
        ("hex8", 0.03),
        ("wedge6", 0.03),
        ("tri6", 1e-9),
        ("quad9", 1e-9),
        ("tet10", 1e-9),
        ("hex27", 1e-9),
    ] {
        let sandbox = model(shapes);
        sandbox.solve(&[
            "materials.plain.poisson=0",
            &format!("stages=[{{ loads = [{{ gravity = {} }}] }}]", vector(shapes, 0.0, -10.0)),
        ]);
        assert!((sandbox.last("uy") / (-2.0 * 10.0 * 4.0 / (2.0 * YOUNG)) - 1.0).abs() < within, "{shapes}");
        assert!(sandbox.last("weight").abs() < 1e-9, "the supports carry the whole weight");
    }
}

/// In 0.1 units of time a mass of 16 falls by g t² / 2, and turns the work of its weight into motion.
#[test]
fn a_free_body_falls_without_straining_with_either_mass() {
    for shapes in QUADRATIC.into_iter().chain(["wedge6 hex8"]) {
        let sandbox = model(shapes);
        for scheme in ["control = 'newmark', time_step = 0.01", "control = 'explicit'"] {
            let gravity = vector(shapes, 0.0, -10.0);
            let stages =
                format!("stages=[{{ {scheme}, loads = [{{ gravity = {gravity} }}], until.time = 0.1 }}]");
            sandbox.solve(&["supports=[]", &stages]);
            assert_close(&[sandbox.last("uy")], &[-0.05]);
            assert_close(&[sandbox.last("kinetic_energy"), sandbox.last("stored_energy")], &[8.0, 0.0]);
        }
    }
}

/// The free end of a rod that is pulled suddenly passes its static displacement at L / c, on its way to twice that.
#[test]
fn a_wave_crosses_quadratic_cells_at_its_speed_with_either_mass() {
    for shapes in ["tri6", "quad8", "quad9", "tet10", "hex20", "hex27", "wedge6"] {
        let sandbox = model(shapes);
        for scheme in ["control = 'newmark', time_step = 0.004", "control = 'explicit'"] {
            let until = "until = { monitor = 'end', reaches = 0.02 }";
            sandbox.solve(&[
                "materials.plain.poisson=0",
                "monitors.end={ value = 'ux', on = 'right' }",
                &format!("stages=[{{ {scheme}, loads = [{{ on = 'right', fx = 10 }}], {until} }}]"),
            ]);
            let crossing = sandbox.last("time") * (YOUNG / 2.0).sqrt() / 4.0;
            assert!((crossing - 1.0).abs() < 0.03, "{shapes}, {scheme}: {crossing}");
        }
    }
}

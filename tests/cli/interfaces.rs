//! Interface elements: the split mesh, its sets, and the laws against closed forms.

use snapback_mesh::Shape;

use crate::resume::assert_resumes;
use crate::sandbox::{Sandbox, assert_close, assert_near, assert_says};

/// Four unit squares. The interface between the two rows breaks at a force of 6, and takes an energy of 0.2.
const BLOCKS: &str = r#"
space = "2d"
materials.stone = { law = "elastic", young = 1000, poisson = 0.0 }
materials.glue = { law = "cohesive", strength = 3, fracture_energy = 0.1 }
materials.gap = { law = "contact", normal_stiffness = 500 }
materials.springs = { law = "elastic-interface", normal_stiffness = 500, shear_stiffness = 100 }
parts = [
    { on = "level", element = "interface", material = "glue" },
    { on = "all", element = "solid", material = "stone", plane = "stress" },
]
supports = [{ on = "bottom", fix = ["ux", "uy"] }]
monitors = { displacement = { value = "uy", on = "top" }, force = { reaction = "uy", on = "top" } }
stages = [{ loads = [{ on = "top", ux = 0, uy = 1 }] }]
[sets]
bottom = { box = [[0, 0], [2, 0]] }
level = { box = [[0, 1], [2, 1]] }
half = { box = [[0, 1], [1, 1]] }
upright = { box = [[1, 0], [1, 2]] }
stem = { box = [[1, 0], [1, 1]] }
top = { box = [[0, 2], [2, 2]] }
upper_left = { box = [[0, 1], [0, 2]] }
mouth = { near = [0, 1] }
[mesh]
nodes = [[0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1], [0, 2], [1, 2], [2, 2]]
cells.lower = { shape = "quad4", nodes = [[1, 2, 5, 4], [2, 5, 6, 3]] }
cells.upper = { shape = "quad4", nodes = [[4, 5, 8, 7], [5, 6, 9, 8]] }
"#;

const SOLID: &str = "{ on = 'all', element = 'solid', material = 'stone', plane = 'stress' }";

fn parts(interfaces: &[(&str, &str)]) -> String {
    let part = |(on, material): &(&str, &str)| {
        format!("{{ on = '{on}', element = 'interface', material = '{material}' }}, ")
    };
    format!("parts=[{}{SOLID}]", interfaces.iter().map(part).collect::<String>())
}

fn peak(sandbox: &Sandbox) -> f64 {
    sandbox.column("force").into_iter().fold(0.0, f64::max)
}

#[test]
fn every_law_that_breaks_has_its_strength_and_energy() {
    let sandbox = Sandbox::with_model(BLOCKS);
    for law in ["law='cohesive'", "softening='exponential'", "law='exponential-cohesive'"] {
        let law = format!("materials.glue.{law}");
        for variant in ["solver.reuse=true", "solver.reuse=false", "materials.stone.young=30"] {
            sandbox.solve(&[&law, variant]);
            assert_near(peak(&sandbox), 6.0, 5e-3);
            assert_near(sandbox.last("dissipated_energy"), 0.2, 1e-4);
            assert_near(sandbox.last("external_work"), 0.2, 0.03);
            assert_eq!(sandbox.summary()["cracks"], 1);
        }
        assert_resumes(&sandbox, &[&law], 1);
    }
    sandbox.write("curve.csv", "0,2\n0.1,1\n0.2,0\n");
    sandbox.solve(&["materials.glue={ law = 'cohesive', softening = 'tabulated', points = 'curve.csv' }"]);
    assert_close(&[peak(&sandbox), sandbox.last("dissipated_energy")], &[4.0, 0.4]);
}

#[test]
fn the_default_stiffness_does_not_depend_on_units() {
    let sandbox = Sandbox::with_model(BLOCKS);
    sandbox.solve(&["stages.0.loads.0.uy=1e-3"]);
    let force = sandbox.last("force");
    assert_near(force, 1.0, 0.011);
    sandbox.solve(&[
        "stages.0.loads.0.uy=1e-3",
        "materials.stone.young=1e9",
        "materials.glue={ law = 'cohesive', strength = 3e6, fracture_energy = 1e5 }",
    ]);
    assert_close(&[sandbox.last("force")], &[1e6 * force]);
}

#[test]
fn nodes_are_split_at_junctions_but_not_at_a_front() {
    let sandbox = Sandbox::with_model(BLOCKS);
    for (sets, nodes) in [
        (&["half"][..], 10),
        (&["level"], 12),
        (&["half", "stem"], 12),
        (&["level", "stem"], 14),
        (&["level", "upright"], 16),
    ] {
        let setting = parts(&sets.iter().map(|&set| (set, "glue")).collect::<Vec<_>>());
        let printed = sandbox.expect(0, &["check", "model.toml", "--json", "--set", &setting]).stdout;
        assert_eq!(serde_json::from_str::<serde_json::Value>(&printed).unwrap()["nodes"], nodes, "{sets:?}");
    }
    sandbox.solve(&[&parts(&[("level", "glue"), ("upright", "glue")])]);
    assert_near(peak(&sandbox), 6.0, 1e-6);
}

#[test]
fn a_set_takes_the_copies_on_its_own_side() {
    let sandbox = Sandbox::with_model(BLOCKS);
    sandbox.solve(&[
        "stages=[{ loads = [{ on = 'upper_left', ux = 0, uy = 1 }, { on = 'top', uy = 1 }] }]",
        "monitors.mouth={ value = 'uy', on = 'mouth' }",
    ]);
    // The point has both copies, of which the load has moved only the upper.
    assert_near(sandbox.last("mouth"), 0.5, 1e-6);
}

#[test]
fn a_crack_that_is_there_already_carries_only_pressure() {
    let sandbox = Sandbox::with_model(BLOCKS);
    sandbox.solve(&[&parts(&[("half", "gap"), ("level", "glue")])]);
    assert_near(sandbox.last("dissipated_energy"), 0.1, 1e-9);
    sandbox.solve(&["parts.0.material='gap'", "stages.0.loads.0.uy=-0.004"]);
    assert_close(&[sandbox.last("force")], &[-2.0]);
    // A broken interface closes with its first stiffness.
    let back =
        "stages=[{ loads = [{ on = 'top', ux = 0, uy = 1 }] }, { loads = [{ on = 'top', uy = -1.004 }] }]";
    sandbox.solve(&["materials.glue.normal_stiffness=500", back]);
    assert_near(sandbox.last("force"), -2.0, 1e-5);
}

#[test]
fn glue_joins_with_its_plate() {
    let sandbox = Sandbox::with_model(BLOCKS);
    let settings = [
        "parts=[{ on = 'level', element = 'interface', material = 'springs' }, \
         { on = 'lower', element = 'solid', material = 'stone', plane = 'stress' }, \
         { on = 'upper', element = 'solid', material = 'stone', plane = 'stress', from_stage = 2 }]",
        "materials.stone.density=1",
        "stages=[{ loads = [{ gravity = [0, -5] }] }, { loads = [{ on = 'top', fy = 2 }], control = 'load', steps = 3 }]",
    ];
    sandbox.solve(&settings);
    assert_close(&[sandbox.last("displacement")], &[0.004]);
    assert_resumes(&sandbox, &settings, 1);
    let early = [&settings[..], &["parts.0.from_stage=1"]].concat();
    let flags: Vec<&str> = early.into_iter().flat_map(|setting| ["--set", setting]).collect();
    assert_says(&sandbox.run(2, &flags).stderr, &["joins only in stage 2"]);
}

/// A reference cell and its mirror image in its side at the least x, in which the two are glued.
fn mirrored(shape: Shape) -> String {
    let (dimension, places) = (shape.dimension(), shape.reference_nodes());
    let least = places.iter().map(|place| place[0]).fold(0.0, f64::min);
    let mut nodes: Vec<Vec<f64>> = Vec::new();
    let cells = [1.0, -1.0].map(|sign| {
        let number = |place: &[f64; 3]| {
            let point = [sign * (place[0] - least), place[1], place[2]][..dimension].to_vec();
            1 + nodes.iter().position(|known| *known == point).unwrap_or_else(|| {
                nodes.push(point);
                nodes.len() - 1
            })
        };
        places.iter().map(number).collect::<Vec<usize>>()
    });
    let (plane, corners) = if dimension == 2 {
        (", plane = 'stress'", "[0, -1], [0, 1]")
    } else {
        ("", "[0, -1, -1], [0, 1, 1]")
    };
    let [held, outer] = [-1.0, 1.0]
        .map(|sign| (1..=nodes.len()).filter(|&node| sign * nodes[node - 1][0] > 0.0).collect::<Vec<_>>());
    let others = if dimension == 2 { "'uy'" } else { "'uy', 'uz'" };
    format!(
        "space = '{dimension}d'
        materials.stone = {{ law = 'elastic', young = 1e7, poisson = 0.0 }}
        materials.glue = {{ law = 'cohesive', strength = 3, fracture_energy = 0.1, normal_stiffness = 500 }}
        parts = [{{ on = 'all', element = 'solid', material = 'stone'{plane} }},
            {{ on = 'joint', element = 'interface', material = 'glue' }}]
        sets = {{ joint = {{ box = [{corners}] }}, held = {{ nodes = {held:?} }}, pulled = {{ nodes = {outer:?} }} }}
        supports = [{{ on = 'held', fix = ['ux'] }}, {{ on = 'all', fix = [{others}] }}]
        monitors.force = {{ reaction = 'ux', on = 'pulled' }}
        stages = [{{ loads = [{{ on = 'pulled', ux = 0.1 }}] }}]
        mesh = {{ nodes = {nodes:?}, cells.both = {{ shape = '{shape}', nodes = {cells:?} }} }}"
    )
}

#[test]
fn it_lies_on_the_sides_of_every_shape() {
    use Shape::*;
    for (shapes, area) in [
        (&[Tri3, Tri6][..], 1.0),
        (&[Quad4, Quad8, Quad9, Wedge6], 2.0),
        (&[Tet4, Tet10], 0.5),
        (&[Hex8, Hex20, Hex27], 4.0),
    ] {
        for &shape in shapes {
            let sandbox = Sandbox::with_model(mirrored(shape));
            sandbox.solve(&[]);
            assert_near(peak(&sandbox), 3.0 * area, 5e-3);
            assert_near(sandbox.last("dissipated_energy"), 0.1 * area, 1e-9);
        }
    }
}

#[test]
fn a_notched_beam_has_the_peak_of_an_independent_model() {
    let sandbox = Sandbox::with_example("notched-beam");
    let ligament = "Line(20) = {3, 7}; Curve{20} In Surface{1}; Physical Curve(\"ligament\") = {20};\n";
    sandbox.write("beam.geo", sandbox.read("beam.geo") + ligament);
    sandbox.gmsh("-2 beam.geo -o beam.msh");
    let parts = "parts=[{ on = 'ligament', element = 'interface', material = 'joint' }, \
                 { on = 'all', element = 'solid', material = 'concrete', plane = 'stress', thickness = 50 }]";
    let joint = "materials.joint={ law = 'cohesive', softening = 'exponential', strength = 3.33, fracture_energy = 0.11 }";
    let whole = "materials.concrete={ law = 'elastic', young = 30000, poisson = 0.2 }";
    // Without `whole`, the cells beside the interface crack too, but only after the peak.
    for more in [&[][..], &[whole], &[whole, "materials.joint.normal_stiffness=1e9"]] {
        sandbox.solve(&[&[parts, joint], more].concat());
        assert_near(peak(&sandbox), 737.0, 0.02);
        assert_near(
            sandbox.last("stored_energy") + sandbox.last("dissipated_energy"),
            sandbox.last("external_work"),
            0.01,
        );
        assert_eq!(sandbox.summary()["cracks"] == 1, !more.is_empty());
        let (summary, forces) = (sandbox.summary(), sandbox.column("force"));
        let top = forces.iter().position(|&force| force == peak(&sandbox)).unwrap() as u64;
        for event in summary["events"].as_array().unwrap() {
            let is_crack = event["message"].as_str().unwrap().contains("opened in cell");
            assert!(!is_crack || event["step"].as_u64() > Some(top), "{event}");
        }
    }
}

#[test]
fn mistakes_are_named() {
    let twice = parts(&[("level", "glue"), ("half", "springs")]);
    for (setting, phrase) in [
        ("parts.0.on='top'", "covers no side that two solid cells share"),
        ("parts.0.on='upper'", "an interface lies between them"),
        (&twice, "also in the interface on `level`"),
        ("parts.0.material='stone'", "is one of cells"),
        ("parts.1.material='glue'", "is one of interfaces"),
        ("parts.1.element='lattice'", "lies between solids"),
        ("parts.0.plane='stress'", "does not apply to an interface"),
        ("parts.0.from_stage=2", "there is no stage 2"),
        ("materials.glue.young=1", "`young` does not apply"),
        ("materials.stone.strength=1", "`strength` does not apply"),
        ("materials.glue={ law = 'cohesive', strength = 1 }", "`fracture_energy` is missing"),
        ("materials.glue.shear_stiffness=40", "over twice its fracture energy"),
        ("materials.glue.mixing_exponent=0.5", "1 or more"),
        ("materials.gap.normal_stiffness=0", "above 0"),
    ] {
        assert_says(&Sandbox::with_model(BLOCKS).run(2, &["--set", setting]).stderr, &[phrase]);
    }
}

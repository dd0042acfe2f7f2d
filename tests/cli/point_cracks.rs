//! A crack at each quadrature point.

use snapback_mesh::Shape;

use crate::resume::assert_resumes;
use crate::sandbox::{Sandbox, assert_says};

/// Three cells of 20 x 10 x 10 in a row, of which the middle one can crack.
fn bar(shape: Shape, plane: &str, formulation: &str, softening: &str) -> Sandbox {
    let dimension = shape.dimension();
    let (mut nodes, mut cells) = (Vec::<Vec<f64>>::new(), Vec::new());
    for first in [0.0, 20.0, 40.0] {
        let number = |at: &[f64; 3]| {
            let point = [first + 10.0 * (at[0] + 1.0), 5.0 * (at[1] + 1.0), 5.0 * (at[2] + 1.0)][..dimension]
                .to_vec();
            1 + nodes.iter().position(|node| *node == point).unwrap_or_else(|| {
                nodes.push(point);
                nodes.len() - 1
            })
        };
        cells.push(shape.reference_nodes().iter().map(number).collect::<Vec<_>>());
    }
    let point = |point: [f64; 3]| format!("{:?}", &point[..dimension]);
    let end = |x: f64| format!("{{ box = [{}, {}] }}", point([x, 0.0, 0.0]), point([x, 10.0, 10.0]));
    let (section, across) = match dimension {
        2 => (format!(", plane = '{plane}', thickness = 10"), ""),
        _ => (String::new(), "{ on = 'back', fix = ['uz'] }"),
    };
    Sandbox::with_model(format!(
        "space = '{dimension}d'
        mesh.nodes = {nodes:?}
        mesh.cells.ends = {{ shape = '{shape}', nodes = [{:?}, {:?}] }}
        mesh.cells.middle = {{ shape = '{shape}', nodes = [{:?}] }}
        sets = {{ left = {}, right = {}, floor = {{ box = [{origin}, {}] }}, back = {{ box = [{origin}, {}] }} }}
        materials.sound = {{ law = 'elastic', young = 30000, poisson = 0.2 }}
        parts = [
            {{ on = 'ends', element = 'solid', material = 'sound'{section} }},
            {{ on = 'middle', element = 'solid', material = 'weak'{section} }},
        ]
        supports = [{{ on = 'left', fix = ['ux'] }}, {{ on = 'floor', fix = ['uy'] }}, {across}]
        monitors = {{ force = {{ reaction = 'ux', on = 'right' }}, displacement = {{ value = 'ux', on = 'right' }} }}
        stages = [{{ loads = [{{ on = 'right', ux = 1 }}], until = {{ load_drop = 0.95 }} }}]
        [materials.weak]
        law = 'elastic'
        young = 30000
        poisson = 0.2
        crack = {{ formulation = '{formulation}', softening = '{softening}', strength = 3, fracture_energy = 0.01 }}",
        cells[0],
        cells[2],
        cells[1],
        end(0.0),
        end(60.0),
        point([60.0, 0.0, 10.0]),
        point([60.0, 10.0, 0.0]),
        origin = point([0.0; 3]),
    ))
}

/// The closed form is u = stress L / E + w.
#[test]
fn a_bar_follows_its_softening_curve_in_every_shape() {
    type Curve = (&'static str, fn(f64) -> f64);
    let curves: [Curve; 2] = [("exponential", |x| (-x).exp()), ("hyperbolic", |x| (1.0 + x).powi(-2))];
    let planes = [Shape::Quad4, Shape::Quad9].map(|shape| [(shape, "stress"), (shape, "strain")]);
    for &(shape, plane) in planes.as_flattened().iter().chain(&[(Shape::Hex8, "")]) {
        for (formulation, (softening, curve)) in
            ["fixed", "rotating"].iter().flat_map(|way| curves.map(|curve| (way, curve)))
        {
            let sandbox = bar(shape, plane, formulation, softening);
            sandbox.solve(&["materials.weak.crack.fracture_energy=0.016"]);
            let compliance = 60.0 / 30000.0 * if plane == "strain" { 0.96 } else { 1.0 };
            let forces = sandbox.column("force");
            for (force, moved) in forces.iter().zip(sandbox.column("displacement")).skip(1) {
                let expected = 300.0 * curve((moved - force / 100.0 * compliance) * 3.0 / 0.016);
                assert!(
                    (force - expected).abs() < 1e-6 * 300.0,
                    "{shape} {plane} {formulation}: {force}, {expected}"
                );
            }
            assert!(forces.len() > 10 && sandbox.last("force") <= 15.0);
            let booked = sandbox.last("stored_energy") + sandbox.last("dissipated_energy");
            assert!((booked / sandbox.last("external_work") - 1.0).abs() < 0.01);
        }
    }
}

#[test]
fn a_run_resumes() {
    for formulation in ["fixed", "rotating"] {
        assert_resumes(&bar(Shape::Hex8, "", formulation, "linear"), &[], 4);
    }
}

#[test]
fn mistakes_are_named() {
    let sandbox = bar(Shape::Quad4, "stress", "rotating", "linear");
    let refused = sandbox.run(2, &["--set", "materials.weak.crack.tracking='none'"]);
    assert_says(&refused.stderr, &["`tracking` does not apply"]);
    let stopped = sandbox.run(3, &["--set", "materials.weak.crack.fracture_energy=0.001"]);
    assert_says(
        &(stopped.stdout + &stopped.stderr),
        &["cell ", "too large for the softening", "refine the mesh"],
    );
    assert_says(&bar(Shape::Quad8, "stress", "fixed", "linear").run(2, &[]).stderr, &["quad8", "quad9"]);
}

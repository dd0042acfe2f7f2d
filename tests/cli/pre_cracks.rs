//! Cracks that the body has before any load.

use crate::resume::assert_resumes;
use crate::sandbox::{Sandbox, assert_says};

/// A plate of 100 x 100 mm, or a slab 30 thick, whose top is pulled away by 15 times the opening that frees a crack.
pub fn block(dimension: usize, cracks: &str) -> Sandbox {
    let (mesh, plane, sideways) = match dimension {
        2 => ("box = [[0, 0], [100, 100]], spacing = 3", ", plane = 'stress'", "'ux'"),
        _ => ("box = [[0, 0, 0], [100, 100, 30]], spacing = 10", "", "'ux', 'uz'"),
    };
    Sandbox::with_model(format!(
        "space = '{dimension}d'
        cracks = [{cracks}]
        mesh.voronoi = {{ {mesh} }}
        parts = [{{ on = 'all', element = 'solid', material = 'concrete'{plane} }}]
        supports = [{{ on = 'bottom', fix = ['uy', {sideways}] }}, {{ on = 'top', fix = [{sideways}] }}]
        monitors.force = {{ reaction = 'uy', on = 'top' }}
        monitors.displacement = {{ value = 'uy', on = 'top' }}
        stages = [{{ loads = [{{ on = 'top', uy = 0.1 }}], until = {{ monitor = 'displacement', reaches = 0.5 }} }}]
        [materials.concrete]
        law = 'elastic'
        young = 30000
        poisson = 0
        crack = {{ softening = 'linear', strength = 3, fracture_energy = 0.05 }}"
    ))
}

const EDGE: &str = "{ polyline = [[-1, 50], [40, 50]] }";
const DISC: &str = "{ disc = { centre = [0, 50, 0], normal = [0, 2, 0], radius = 30 } }";
const POLYGON: &str = "{ polygon = [[-1, 50, -1], [40, 50, -1], [40, 50, 31], [-1, 50, 31]] }";

/// The rim is right to half a cell.
#[test]
fn only_the_ligament_dissipates() {
    let quarter_disc = std::f64::consts::FRAC_PI_4 * 900.0;
    for (dimension, crack, ligament) in
        [(2, EDGE, 60.0), (3, POLYGON, 1800.0), (3, DISC, 3000.0 - quarter_disc)]
    {
        let sandbox = block(dimension, crack);
        sandbox.solve(&[]);
        assert_eq!(sandbox.column("dissipated_energy")[..2], [0.0; 2]);
        let spent = sandbox.last("dissipated_energy");
        assert!((spent / (0.05 * ligament) - 1.0).abs() < 0.06, "{crack}: {spent}");
        assert!((sandbox.last("external_work") / spent - 1.0).abs() < 0.01, "{crack}");
        assert!(sandbox.last("force").abs() < 1e-5 * ligament, "{crack}");
    }
}

#[test]
fn a_pressed_crack_carries_as_the_whole_body_does() {
    for (dimension, crack, area) in [(2, EDGE, 100.0), (3, DISC, 3000.0)] {
        let sandbox = block(dimension, crack);
        sandbox.solve(&["stages=[{ loads = [{ on = 'top', uy = -0.01 }] }]"]);
        assert!((sandbox.last("force") / (-3.0 * area) - 1.0).abs() < 1e-5, "{crack}");
    }
}

#[test]
fn a_joint_slides_against_coulombs_friction() {
    let sandbox = block(2, "{ polyline = [[-1, 90], [101, 90]] }");
    sandbox.solve(&[
        "materials.concrete.crack.formulation='unsymmetric'",
        "materials.concrete.crack.friction=0.3",
        "monitors.shear={ reaction = 'ux', on = 'top' }",
        "supports=[{ on = 'bottom', fix = ['ux', 'uy'] }]",
        "stages=[{ loads = [{ on = 'top', ux = 0, uy = -0.003 }] }, { loads = [{ on = 'top', ux = 0.05 }] }]",
    ]);
    assert!((sandbox.last("shear") / sandbox.last("force") + 0.3).abs() < 0.003);
}

#[test]
fn a_bent_crack_right_through_frees_the_body() {
    let sandbox = block(2, "{ polyline = [[0, 30], [30, 70], [55, 35], [100, 60]] }");
    sandbox.solve(&["stages=[{ loads = [{ on = 'top', uy = 0.1 }] }]"]);
    assert!(sandbox.last("force").abs() < 1e-6 * 3000.0, "nothing, to the tolerance of equilibrium");
}

#[test]
fn crossing_cracks_resume() {
    assert_resumes(&block(2, &format!("{EDGE}, {{ polyline = [[20, 40], [22, 60]] }}")), &[], 7);
}

#[test]
fn mistakes_are_named() {
    let cases: [(usize, &str, &str); 10] = [
        (2, "{ polyline = [[0, 200], [50, 200]] }", "misses the body"),
        (2, "{ polyline = [[5, 5], [5, 5]] }", "at least 2 different points"),
        (2, "{ polyline = [[5, 5], [nan, 5]] }", "finite"),
        (2, "{ polyline = [[0, 0, 0], [5, 5, 5]] }", "has 3 components"),
        (2, "{ polyline = [[10, 10], [50, 50], [50, 10], [10, 50]] }", "crosses itself"),
        (2, DISC, "is a `polyline`"),
        (3, EDGE, "a `polygon` or a `disc`"),
        (3, "{ polygon = [[0, 50, 0], [40, 50, 0], [40, 60, 30], [0, 50, 30]] }", "not in one plane"),
        (3, "{ polygon = [[0, 50, 0], [20, 50, 0], [40, 50, 0]] }", "on one line"),
        (3, "{ disc = { centre = [0, 50, 0], normal = [0, 0, 0], radius = 30 } }", "cannot be zero"),
    ];
    for (dimension, crack, cause) in cases {
        assert_says(
            &block(dimension, crack).expect(2, &["check", "model.toml"]).stderr,
            &["model.toml:2:", cause],
        );
    }
    let elastic = "materials.concrete={ law = 'elastic', young = 1, poisson = 0 }";
    for (setting, cause) in [(elastic, "which cannot crack"), ("parts.0.element='lattice'", "only solids")] {
        assert_says(&block(2, EDGE).expect(2, &["check", "model.toml", "--set", setting]).stderr, &[cause]);
    }
}

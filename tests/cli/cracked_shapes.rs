//! Cracks in quadrilaterals, wedges, hexahedra, collapsed cells and mixed meshes.

use snapback_mesh::Shape::{self, *};

use crate::resume::assert_resumes;
use crate::sandbox::Sandbox;
use crate::shapes::unit_cells;

const UNSYMMETRIC: &str = "materials.concrete.crack.formulation='unsymmetric'";

/// A bar of 8 x 3 (x 3) squares or cubes of 10 mm, each filled with the cells of `shape_at` its y and z, if any.
/// Inner nodes are moved by up to `distortion`. `collapse` writes every cell as a quadrilateral or hexahedron.
fn bar(shape_at: impl Fn(usize, usize) -> Option<Shape>, distortion: f64, collapse: bool) -> Sandbox {
    let dimension = shape_at(0, 0).unwrap().dimension();
    let (mut grid, mut groups) =
        (Vec::<[f64; 3]>::new(), std::collections::BTreeMap::<Shape, Vec<Vec<usize>>>::new());
    for (x, y, z) in
        (0..if dimension == 2 { 24 } else { 72 }).map(|index| (index % 8, index / 8 % 3, index / 24))
    {
        let Some(shape) = shape_at(y, z) else { continue };
        for cell in unit_cells(shape, false) {
            let mut number = |node: &[f64; 3]| {
                let node =
                    [x as f64 + node[0], y as f64 + node[1], (z as f64 + node[2]) * (dimension - 2) as f64];
                grid.extend((!grid.contains(&node)).then_some(node));
                1 + grid.iter().position(|&other| other == node).unwrap()
            };
            let (shape, order): (Shape, &[usize]) = match shape {
                Tri3 if collapse => (Quad4, &[0, 1, 2, 2]),
                Wedge6 if collapse => (Hex8, &[0, 1, 2, 2, 3, 4, 5, 5]),
                Tet4 if collapse => (Hex8, &[0, 1, 2, 2, 3, 3, 3, 3]),
                _ => (shape, &[0, 1, 2, 3, 4, 5, 6, 7][..cell.len()]),
            };
            groups.entry(shape).or_default().push(order.iter().map(|&node| number(&cell[node])).collect());
        }
    }
    // Nodes slide along the bar, and across it where they are inside.
    let place = |&[x, y, z]: &[f64; 3]| {
        let wave = |phase: f64| distortion * (12.9 * x + 7.3 * y + 3.7 * z + phase).sin();
        let point = [
            10.0 * x + wave(0.0) * f64::from(x % 8.0 > 0.0),
            10.0 * y + wave(2.0) * f64::from(y == 1.0 && z < 2.0),
            10.0 * z,
        ];
        point[..dimension].to_vec()
    };
    let cells = groups
        .iter()
        .map(|(shape, cells)| format!("mesh.cells.{shape} = {{ shape = '{shape}', nodes = {cells:?} }}\n"));
    let at = |x: f64, y: f64, z: f64| format!("{:?}", &[x, y, z][..dimension]);
    let mut model = format!(
        "space = '{dimension}d'
        mesh.nodes = {:?}\n{}
        parts = [{{ on = 'all', element = 'solid', material = 'concrete'{} }}]
        sets.left.box = [{}, {}]
        sets.right.box = [{}, {}]
        monitors.force = {{ reaction = 'ux', on = 'right' }}
        monitors.displacement = {{ value = 'ux', on = 'right' }}
        stages = [{{ loads = [{{ on = 'right', ux = 0.1 }}], until = {{ monitor = 'displacement', reaches = 0.1 }} }}]
        [materials.concrete]
        law = 'elastic'
        young = 30000
        poisson = 0
        density = 2.4e-9
        crack = {{ softening = 'linear', strength = 3, fracture_energy = 0.1 }}\n",
        Vec::from_iter(grid.iter().map(place)),
        String::from_iter(cells),
        if dimension == 2 { ", plane = 'stress', thickness = 30" } else { "" },
        at(0.0, 0.0, 0.0),
        at(0.0, 30.0, 30.0),
        at(80.0, 0.0, 0.0),
        at(80.0, 30.0, 30.0),
    );
    let unknowns = &["ux", "uy", "uz"][..dimension];
    model += &format!(
        "[[supports]]\non = 'left'\nfix = {unknowns:?}\n[[supports]]\non = 'right'\nfix = {:?}\n",
        &unknowns[1..]
    );
    Sandbox::with_model(model)
}

/// Hexahedra beside wedges, with tetrahedra on top of those.
fn mixed(y: usize, z: usize) -> Option<Shape> {
    match (y, z) {
        (0, 2) => None,
        (0, _) => Some(Hex8),
        (_, 2) => Some(Tet4),
        _ => Some(Wedge6),
    }
}

#[test]
fn uniform_bars_have_their_strength_and_spend_their_fracture_energy() {
    for (distortion, collapse) in [(0.0, false), (2.0, false), (2.0, true)] {
        let bars = [
            (bar(|_, _| Some(Quad4), distortion, collapse), 900.0),
            (bar(|y, _| Some(if y == 1 { Tri3 } else { Quad4 }), distortion, collapse), 900.0),
            (bar(|_, _| Some(Hex8), distortion, collapse), 900.0),
            (bar(|y, _| Some(if y == 1 { Wedge6 } else { Hex8 }), distortion, collapse), 900.0),
            // A distorted grid of tetrahedra is cut side-on, and then gains the area that the manual states.
            (bar(mixed, 0.0, collapse), 800.0),
        ];
        for (index, (sandbox, area)) in bars.iter().enumerate() {
            for settings in [&[][..], &[UNSYMMETRIC]] {
                sandbox.solve(settings);
                let case = format!("bar {index}, {distortion}, {collapse}, {settings:?}");
                assert!(
                    (sandbox.summary()["peak_load"].as_f64().unwrap() / (3.0 * area) - 1.0).abs() < 0.005,
                    "{case}"
                );
                assert!((sandbox.last("dissipated_energy") / (0.1 * area) - 1.0).abs() < 0.02, "{case}");
                assert!(sandbox.last("force").abs() < 1e-5 * area, "{case}");
            }
        }
    }
}

#[test]
fn grids_break_in_time_with_and_without_tracking() {
    let moving = "stages=[{ control = 'newmark', time_step = 2e-5, loads = [{ on = 'right', vx = 20 }], until = { time = 5e-3 } }]";
    for shape in [Quad4, Hex8] {
        let sandbox = bar(|_, _| Some(shape), 0.0, false);
        for tracking in ["level-set", "none"] {
            sandbox.solve(&[moving, &format!("materials.concrete.crack.tracking='{tracking}'")]);
            let (spent, work) = (sandbox.last("dissipated_energy"), sandbox.last("external_work"));
            let left = sandbox.last("stored_energy") + sandbox.last("kinetic_energy");
            assert!((spent / 90.0 - 1.0).abs() < 0.05, "{shape}, {tracking}: {spent}");
            assert!(((spent + left) / work - 1.0).abs() < 0.01, "{shape}, {tracking}");
        }
    }
}

#[test]
fn a_cracking_mixed_mesh_resumes() {
    assert_resumes(&bar(mixed, 2.0, false), &[], 2);
}

#[test]
fn beams_of_other_cells_do_not_lock() {
    let meshes = [
        ("notched-beam", "-2 beam.geo -setnumber quadrilaterals 2", 0.025),
        ("notched-beam", "-2 grid.geo -setnumber size 3", 0.025),
        ("notched-beam-3d", "-3 beam.geo -setnumber layers 2", 0.06),
    ];
    for (example, mesh, tolerance) in meshes {
        let sandbox = Sandbox::with_example(example);
        sandbox.gmsh(&format!("{mesh} -o beam.msh"));
        sandbox.solve(&["stages.0.until.reaches=2.0"]);
        assert!((sandbox.summary()["peak_load"].as_f64().unwrap() / 737.0 - 1.0).abs() < tolerance, "{mesh}");
        assert!((22.0..38.0).contains(&sandbox.last("force")), "{mesh}: {}", sandbox.last("force"));
    }
}

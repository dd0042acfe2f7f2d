//! Solid shapes on blocks that are built here, so that their cells can be curved and mirrored at will.

use snapback_mesh::Shape::{self, *};

use crate::sandbox::{Sandbox, assert_close};

type Point = [f64; 3];

const YOUNG: f64 = 1000.0;
const POISSON: f64 = 0.25;
const QUADRATIC: [Shape; 6] = [Tri6, Quad8, Quad9, Tet10, Hex20, Hex27];

/// The cells that fill the unit square or cube. Splitting along the diagonal makes half the simplices mirrored.
pub fn unit_cells(shape: Shape, is_mirrored: bool) -> Vec<Vec<Point>> {
    let orders: &[[usize; 3]] = match shape {
        Tet4 | Tet10 => &[[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 0, 1], [1, 2, 0], [2, 1, 0]],
        Tri3 | Tri6 | Wedge6 => &[[0, 1, 2], [1, 0, 2]],
        _ if is_mirrored => &[[1, 0, 2]],
        _ => &[[0, 1, 2]],
    };
    let unit = |&[x, y, z]: &Point| match shape {
        Tri3 | Tri6 | Tet4 | Tet10 => [x + y + z, y + z, z],
        Wedge6 => [x + y, y, (z + 1.0) / 2.0],
        _ => [x, y, z].map(|part| (part + 1.0) / 2.0),
    };
    let cell = |order: &[usize; 3]| {
        shape.reference_nodes().iter().map(|node| order.map(|axis| unit(node)[axis])).collect()
    };
    orders.iter().map(cell).collect()
}

/// A block from 0 to 2 along each axis, moved by `map`. Each node is a set and is watched, as `n1`, `ux1` and so on.
/// Returns the places of the nodes.
fn block(shape: Shape, map: impl Fn(Point) -> Point) -> (Sandbox, Vec<Point>) {
    let dimension = shape.dimension();
    let (mut grid, mut cells) = (Vec::<Point>::new(), Vec::new());
    for corner in 0..1_u32 << dimension {
        for cell in unit_cells(shape, corner % 3 == 1) {
            let mut number = |node: Point| {
                let shifted = |axis: usize| node[axis] + f64::from(corner >> axis & 1);
                let node = [0, 1, 2].map(|axis| if axis < dimension { shifted(axis) } else { 0.0 });
                grid.extend((!grid.contains(&node)).then_some(node));
                1 + grid.iter().position(|&other| other == node).unwrap()
            };
            cells.push(Vec::from_iter(cell.into_iter().map(&mut number)));
        }
    }
    let points: Vec<Point> = grid.into_iter().map(map).collect();
    let nodes = Vec::from_iter(points.iter().map(|point| &point[..dimension]));
    let mut model = format!(
        "space = '{dimension}d'
        mesh = {{ nodes = {nodes:?}, cells.block = {{ shape = '{shape}', nodes = {cells:?} }} }}
        materials.plain = {{ law = 'elastic', young = {YOUNG}, poisson = {POISSON} }}
        parts = [{{ on = 'all', element = 'solid', material = 'plain'{} }}]\n",
        if dimension == 2 { ", plane = 'stress'" } else { "" }
    );
    for node in 1..=points.len() {
        model += &format!("sets.n{node}.nodes = [{node}]\n");
        for dof in &DOFS[..dimension] {
            model += &format!("monitors.{dof}{node} = {{ value = '{dof}', on = 'n{node}' }}\n");
        }
    }
    (Sandbox::with_model(model), points)
}

const DOFS: [&str; 3] = ["ux", "uy", "uz"];

/// The loads that move some nodes as `field` does.
fn motions(
    shape: Shape,
    points: &[Point],
    field: impl Fn(Point) -> Point,
    is_moved: impl Fn(usize) -> bool,
) -> String {
    let load = |node: usize| {
        let values = DOFS[..shape.dimension()].iter().zip(field(points[node]));
        let values = Vec::from_iter(values.map(|(dof, value)| format!("{dof} = {value:?}")));
        format!("{{ on = 'n{}', {} }}", node + 1, values.join(", "))
    };
    Vec::from_iter((0..points.len()).filter(|&node| is_moved(node)).map(load)).join(", ")
}

#[track_caller]
fn assert_field(sandbox: &Sandbox, shape: Shape, points: &[Point], field: impl Fn(Point) -> Point) {
    let history = sandbox.read("model.results/history.csv");
    let watched = history.lines().last().unwrap().split(',').skip(4).take(points.len() * shape.dimension());
    let expected = points.iter().flat_map(|&point| field(point).into_iter().take(shape.dimension()));
    println!("{shape}");
    assert_close(&Vec::from_iter(watched.map(|value| value.parse().unwrap())), &Vec::from_iter(expected));
}

/// Curves every edge and face, inside and out.
fn warp([x, y, z]: Point) -> Point {
    [
        x + 0.1 * (2.0 * y + z).sin() + 0.05 * x * y,
        y + 0.1 * (2.0 * x - z).cos(),
        z + 0.1 * (x + 2.0 * y).sin(),
    ]
}

fn all_shapes() -> impl Iterator<Item = Shape> {
    Shape::ALL.into_iter().filter(|shape| shape.dimension() >= 2)
}

#[test]
fn curved_and_mirrored_cells_pass_the_patch_test_under_prescribed_motion() {
    for shape in all_shapes() {
        let (grid, (sandbox, points)) = (block(shape, |point| point).1, block(shape, warp));
        let depth = (shape.dimension() - 2) as f64;
        let field = |[x, y, z]: Point| {
            [3.0 * x + y - depth * z, 0.5 - 2.0 * x + y + 2.0 * depth * z, x - y + z].map(|u| u / 1e3)
        };
        let is_outside =
            |node: usize| grid[node][..shape.dimension()].iter().any(|&at| at == 0.0 || at == 2.0);
        sandbox.solve(&[&format!("stages=[{{ loads = [{}] }}]", motions(shape, &points, field, is_outside))]);
        assert_field(&sandbox, shape, &points, field);
    }
}

/// Under one pressure all round, any body shrinks evenly: by (1 − ν) p / E in plane stress and (1 − 2ν) p / E in space.
#[test]
fn and_under_pressure_on_their_curved_faces() {
    for shape in all_shapes() {
        let (sandbox, points) = block(shape, warp);
        let strain = -(1.0 - (shape.dimension() - 1) as f64 * POISSON) * 5.0 / YOUNG;
        let field = |point: Point| point.map(|at| strain * at);
        let held = motions(shape, &points, field, |node| node < 3);
        sandbox.solve(&[&format!("stages=[{{ loads = [{{ on = 'all', pressure = 5 }}, {held}] }}]")]);
        assert_field(&sandbox, shape, &points, field);
    }
}

/// Saint-Venant's field for a curvature k, which stores E I k² L / 2. Only the ends are held to it.
#[test]
fn quadratic_cells_bend_exactly() {
    for shape in QUADRATIC {
        let depth = (shape.dimension() - 2) as f64;
        let (sandbox, points) = block(shape, |[x, y, z]| [5.0 * x + 0.7 * y, y - 1.0, depth * (z - 1.0)]);
        let grid = block(shape, |point| point).1;
        let k = 1e-3;
        let field = |[x, y, z]: Point| {
            [k * x * y, -0.5 * k * (x * x + POISSON * (y * y - z * z)), -POISSON * k * y * z]
        };
        let ends = motions(shape, &points, field, |node| grid[node][0] == 0.0 || grid[node][0] == 2.0);
        sandbox.solve(&[&format!("stages=[{{ loads = [{ends}] }}]")]);
        assert_field(&sandbox, shape, &points, field);
        let inertia = (1.0 + depth) * 8.0 / 12.0;
        assert_close(&[sandbox.last("stored_energy")], &[0.5 * YOUNG * inertia * k * k * 10.0]);
    }
}

/// The mean of such a cell's nodes lies outside it, beyond its inner side.
#[test]
fn pressure_finds_the_outside_of_a_thin_curved_cell() {
    let arch = |[x, y, _]: Point| [(1.0 + 0.004 * y) * x.cos(), (1.0 + 0.004 * y) * x.sin(), 0.0];
    let (sandbox, points) = block(Quad8, arch);
    let field = |point: Point| point.map(|at| -(1.0 - POISSON) * 5.0 / YOUNG * at);
    let held = motions(Quad8, &points, field, |node| points[node][1] == 0.0 || points[node][0] < -0.4);
    sandbox.solve(&[&format!("stages=[{{ loads = [{{ on = 'all', pressure = 5 }}, {held}] }}]")]);
    assert_field(&sandbox, Quad8, &points, field);
}

/// Some meshers write a wedge as a hexahedron with two pairs of equal nodes.
#[test]
fn collapsed_hexahedra_meet_each_other_and_wedges() {
    let (sandbox, points) = block(Wedge6, warp);
    let model: toml::Table = sandbox.read("model.toml").parse().unwrap();
    let mut wedges: Vec<[usize; 6]> = model["mesh"]["cells"]["block"]["nodes"].clone().try_into().unwrap();
    let collapsed = Vec::from_iter(wedges.drain(3..).map(|[a, b, c, d, e, f]| [a, a, b, c, d, d, e, f]));
    let field = |point: Point| point.map(|at| -(1.0 - 2.0 * POISSON) * 5.0 / YOUNG * at);
    let held = motions(Wedge6, &points, field, |node| node < 3);
    sandbox.solve(&[
        &format!("mesh.cells.block.nodes={wedges:?}"),
        &format!("mesh.cells.collapsed={{ shape = 'hex8', nodes = {collapsed:?} }}"),
        &format!("stages=[{{ loads = [{{ on = 'all', pressure = 5 }}, {held}] }}]"),
    ]);
    assert_field(&sandbox, Wedge6, &points, field);
}

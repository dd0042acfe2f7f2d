//! The tables of each shape, and the measure of its cells.

use snapback_mesh::{Mesh, Shape};

type Point = [f64; 3];

fn mapped(shape: Shape, map: impl Fn(Point) -> Point) -> Mesh {
    let mut mesh = Mesh::default();
    let nodes: Vec<u32> = shape.reference_nodes().iter().map(|&node| mesh.add_node(0, map(node))).collect();
    mesh.add_cell(0, shape, &nodes).unwrap();
    mesh
}

/// Of the unit simplices, the cubes of side 2, and the unit triangle times 2.
fn reference_measure(shape: Shape) -> f64 {
    match (shape.dimension(), shape.corner_count()) {
        (0, _) => 0.,
        (2, 3) => 0.5,
        (3, 4) => 1. / 6.,
        (3, 6) => 1.,
        (dimension, _) => f64::from(1 << dimension),
    }
}

fn assert_near(found: f64, expected: f64, tolerance: f64, shape: Shape) {
    assert!((found - expected).abs() <= tolerance * expected, "{shape}: {found} instead of {expected}");
}

#[test]
fn names_end_in_the_number_of_nodes_and_lead_back_to_the_shape() {
    for shape in Shape::ALL {
        assert_eq!(Shape::from_name(shape.name()), Some(shape));
        assert_eq!(shape.name().trim_start_matches(char::is_alphabetic), shape.node_count().to_string());
    }
    assert_eq!(Shape::from_name("tri"), None);
}

#[test]
fn facets_face_outward_and_enclose_the_cell() {
    for shape in Shape::ALL.into_iter().filter(|shape| shape.dimension() >= 2) {
        let centre = mapped(shape, |point| point).centroid(0);
        // The signed simplices between the centre and the facets fill the cell.
        let mut total = 0.;
        for facet in shape.facets() {
            assert!(facet.iter().all(|&corner| corner < shape.corner_count()));
            let arm =
                |corner: usize| [0, 1, 2].map(|i| shape.reference_nodes()[facet[corner]][i] - centre[i]);
            let minor = |a: Point, b: Point, i: usize| {
                a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]
            };
            let cone = |last: usize| {
                (0..3).map(|i| minor(arm(0), arm(last - 1), i) * arm(last)[i] / 6.).sum::<f64>()
            };
            let part = if facet.len() == 2 {
                minor(arm(0), arm(1), 2) / 2.
            } else {
                (2..facet.len()).map(cone).sum()
            };
            assert!(part > 0., "{shape} {facet:?}");
            total += part;
        }
        assert_near(total, reference_measure(shape), 1e-14, shape);
    }
}

#[test]
fn a_facet_of_a_simplex_is_opposite_its_node() {
    for shape in [Shape::Tri3, Shape::Tet4] {
        assert!(shape.facets().iter().enumerate().all(|(node, facet)| !facet.contains(&node)));
    }
}

#[test]
fn measures_follow_a_stretch_in_any_place_direction_and_sense() {
    for shape in Shape::ALL {
        for sense in [1., -1.] {
            // The columns are orthogonal, of lengths 3, 6 and 9.
            let map = |[x, y, z]: Point| {
                [1e6 + sense * (x + 4. * y + 6. * z), 2. * x + 2. * y - 6. * z, 2. * x - 4. * y + 3. * z]
            };
            let stretch: f64 = [3., 6., 9.][..shape.dimension()].iter().product();
            assert_near(mapped(shape, map).measure(), stretch * reference_measure(shape), 1e-13, shape);
        }
    }
}

#[test]
fn measures_follow_curved_edges() {
    // The map has the determinant 1 - 4 a b x y, and the integral of x y over a unit simplex is 1 / (dimension + 2)!.
    let (a, b) = (0.3, 0.2);
    let bend = |[x, y, z]: Point| [x + a * y * y, y + b * x * x, z];
    assert_near(mapped(Shape::Tri6, bend).measure(), 1. / 2. - 4. * a * b / 24., 1e-14, Shape::Tri6);
    assert_near(mapped(Shape::Tet10, bend).measure(), 1. / 6. - 4. * a * b / 120., 1e-14, Shape::Tet10);

    // A barrel of height 1 + a (1 - x²), whose mean is 1 + 2 a / 3.
    for shape in [Shape::Quad8, Shape::Quad9, Shape::Hex20, Shape::Hex27] {
        let barrel = mapped(shape, |[x, y, z]| [x, y * (1. + a * (1. - x * x)), z]);
        assert_near(barrel.measure(), reference_measure(shape) * (1. + 2. * a / 3.), 1e-14, shape);
    }

    // A frustum whose section grows as (1 + a z)², of mean 1 + a² / 3.
    for shape in [Shape::Hex8, Shape::Wedge6] {
        let frustum = mapped(shape, |[x, y, z]| [x * (1. + a * z), y * (1. + a * z), z]);
        assert_near(frustum.measure(), reference_measure(shape) * (1. + a * a / 3.), 1e-14, shape);
    }

    // The arc of the parabola y = b x².
    let arc = (1. + 4. * b * b).sqrt() + (2. * b).asinh() / (2. * b);
    assert_near(mapped(Shape::Line3, |[x, ..]| [x, b * x * x, 0.]).measure(), arc, 1e-8, Shape::Line3);
}

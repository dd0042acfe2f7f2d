//! What must hold for the tessellation of any mesh.

use nalgebra::Matrix3;
use snapback_mesh::Mesh;
use snapback_mesh::voronoi::Tessellation;

use crate::{Vector, adjacency, point, tessellate};

/// Tessellates a mesh, and asserts every identity.
pub fn checked(mesh: &Mesh) -> Tessellation {
    let tessellation = tessellate(mesh).unwrap();
    // Centroids are absolute, so they are no finer than the coordinates.
    let grain = 8. * f64::EPSILON * mesh.bounds().iter().flatten().fold(0., |most, x| x.abs().max(most));
    assert!(tessellation.facets.is_sorted_by(|a, b| a.nodes < b.nodes));
    assert!(
        tessellation.borders.is_sorted_by(|a, b| (a.simplex, a.side, a.node) < (b.simplex, b.side, b.node))
    );
    cells_are_closed(mesh, &tessellation, grain);
    cells_fill_the_mesh(mesh, &tessellation, grain);
    borders_fill_the_sides(mesh, &tessellation);
    outlines_match_facets(mesh, &tessellation, grain);
    tessellation
}

/// The outward normal of a side, as long as the side is large.
pub fn area_vector(mesh: &Mesh, simplex: u32, side: usize) -> Vector {
    let corner = |index: usize| point(mesh, mesh.nodes(simplex)[index]);
    let corners = mesh.shape(simplex).facets()[side];
    let edge = |index: usize| corner(corners[index]) - corner(corners[0]);
    let normal = edge(1).cross(&if corners.len() == 2 { Vector::z() } else { edge(2) / 2. });
    normal * normal.dot(&(corner(corners[0]) - corner(side))).signum()
}

fn cells_are_closed(mesh: &Mesh, tessellation: &Tessellation, grain: f64) {
    let mut sums = vec![(0., Vector::zeros(), Matrix3::zeros(), 0f64); mesh.points().len()];
    let mut add = |node: u32, area: Vector, centroid: [f64; 3]| {
        let (sum, arm) = (&mut sums[node as usize], Vector::from(centroid) - point(mesh, node));
        *sum = (sum.0 + area.norm(), sum.1 + area, sum.2 + area * arm.transpose(), sum.3.max(arm.norm()));
    };
    for facet in &tessellation.facets {
        let [first, second] = facet.nodes;
        assert!(first < second && facet.area > 0.);
        let area = (point(mesh, second) - point(mesh, first)).normalize() * facet.area;
        add(first, area, facet.centroid);
        add(second, -area, facet.centroid);
    }
    for border in &tessellation.borders {
        let normal = area_vector(mesh, border.simplex, border.side as usize).normalize();
        add(border.node, normal * border.area, border.centroid);
    }
    let identity = Matrix3::from_diagonal(&Vector::new(1., 1., mesh.dimension() as f64 - 2.));
    for (node, (cell, (surface, gap, tensor, radius))) in tessellation.cells.iter().zip(sums).enumerate() {
        assert_eq!(cell.owner as usize == node, cell.volume > 0.);
        assert_eq!(tessellation.cells[cell.owner as usize].owner, cell.owner);
        assert!(gap.norm() <= 1e-10 * surface, "node {node} has a gap of {:e}", gap.norm() / surface);
        let error = (tensor - identity * cell.volume).norm();
        assert!(error <= (1e-10 * radius + grain) * surface, "node {node} errs by {:e}", error / cell.volume);
    }
}

/// Compares the moments of order 0, 1 and 2 about the first node.
fn cells_fill_the_mesh(mesh: &Mesh, tessellation: &Tessellation, grain: f64) {
    let arm = |node: u32| point(mesh, node) - point(mesh, 0);
    let (mut volume, mut first, mut second) = (0., Vector::zeros(), Matrix3::zeros());
    for (node, cell) in (0..).zip(&tessellation.cells) {
        let [xx, yy, zz, xy, yz, xz] = cell.moments;
        let (arm, offset) = (arm(node), Vector::from(cell.centroid) - point(mesh, node));
        volume += cell.volume;
        first += (arm + offset) * cell.volume;
        second += Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz)
            + (arm * (arm + offset).transpose() + offset * arm.transpose()) * cell.volume;
    }
    for simplex in 0..mesh.cell_count() as u32 {
        let (arms, measure) = (mesh.nodes(simplex).iter().map(|&node| arm(node)), mesh.cell_measure(simplex));
        let (count, sum) = (arms.len() as f64, arms.clone().sum::<Vector>());
        let squares: Matrix3<f64> = arms.map(|arm| arm * arm.transpose()).sum();
        first -= sum * measure / count;
        second -= (squares + sum * sum.transpose()) * measure / (count * (count + 1.));
    }
    let [low, high] = mesh.bounds().map(Vector::from);
    let size = (high - low).norm();
    assert!((volume / mesh.measure() - 1.).abs() < 1e-10);
    assert!(first.norm() < (1e-10 * size + grain) * volume);
    assert!(second.norm() < (1e-10 * size + grain) * size * volume);
}

fn borders_fill_the_sides(mesh: &Mesh, tessellation: &Tessellation) {
    let mut sides = tessellation.borders.chunk_by(|a, b| (a.simplex, a.side) == (b.simplex, b.side));
    for (simplex, side) in adjacency(mesh).boundary() {
        let borders = sides.next().unwrap();
        assert_eq!((borders[0].simplex, borders[0].side as usize), (simplex, side));
        let area: f64 = borders.iter().map(|border| border.area).sum();
        assert!((area / area_vector(mesh, simplex, side).norm() - 1.).abs() < 1e-9);
    }
    assert!(sides.next().is_none());
}

fn outlines_match_facets(mesh: &Mesh, tessellation: &Tessellation, grain: f64) {
    for (index, facet) in tessellation.facets.iter().enumerate() {
        let [first, second] = facet.nodes.map(|node| point(mesh, node));
        let (normal, mut area, mut size) = ((second - first).normalize(), 0., 0f64);
        assert!(tessellation.facet_outlines(index).count() > 0);
        for outline in tessellation.facet_outlines(index) {
            let corners: Vec<Vector> = outline.iter().map(|&corner| corner.into()).collect();
            for corner in &corners {
                size = size.max((corner - first).norm());
                assert!(normal.dot(&((corner - first) + (corner - second))).abs() < 1e-9 * size + grain);
            }
            let triangle =
                |pair: &[Vector]| (pair[0] - corners[0]).cross(&(pair[1] - corners[0])).dot(&normal) / 2.;
            area += match corners[..] {
                [start, end] => (end - start).norm(),
                _ => corners.windows(2).map(triangle).sum(),
            };
        }
        assert!(
            (area - facet.area).abs() < (1e-8 * size + 4. * grain) * size.powi(mesh.dimension() as i32 - 2),
            "{facet:?} has an outline of {area}"
        );
    }
}

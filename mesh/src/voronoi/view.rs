//! The shapes of cells for viewing, put together from their facets and borders.

use super::{Tessellation, Vector};
use crate::Mesh;

/// Points closer than this share of the size of their cell are shown as one.
const SAME_POINT: f64 = 1e-6;

type Point = [f64; 3];

pub(super) fn visit_cells(tessellation: &Tessellation, mesh: &Mesh, mut visit: impl FnMut(u32, &[Point])) {
    let Tessellation { cells, facets, borders, facet_outlines, border_outlines } = tessellation;
    // Borders are numbered after the facets.
    let of_facets =
        facets.iter().enumerate().flat_map(|(index, facet)| facet.nodes.map(|node| (node, index)));
    let of_borders = borders.iter().zip(facets.len()..).map(|(border, index)| (border.node, index));
    let mut walls: Vec<(u32, usize)> = of_facets.chain(of_borders).collect();
    walls.sort_unstable();

    let outlines = |index: usize| match index.checked_sub(facets.len()) {
        Some(border) => border_outlines.of(border),
        None => facet_outlines.of(index),
    };
    let (mut points, mut segments) = (Vec::new(), Vec::new());
    for walls in walls.chunk_by(|a, b| a.0 == b.0) {
        let node = walls[0].0;
        let near = SAME_POINT * cells[node as usize].volume.powf(1. / mesh.dimension() as f64);
        if mesh.dimension() == 2 {
            for &(_, index) in walls {
                // A facet runs counter-clockwise round its first node.
                let start = usize::from(facets.get(index).is_some_and(|facet| facet.nodes[1] == node));
                segments.extend(outlines(index).map(|ends| [ends[start], ends[1 - start]]));
            }
            while take_loop(&mut segments, near, &mut points) {
                if points.len() >= 3 {
                    visit(node, &points);
                }
            }
        } else {
            points.clear();
            for point in walls.iter().flat_map(|wall| outlines(wall.1)).flatten() {
                if points.iter().all(|known| squared_distance(known, point) > near * near) {
                    points.push(*point);
                }
            }
            visit(node, &points);
        }
    }
}

/// Moves segments that follow each other into `polygon` until it closes, and tells whether there were any.
fn take_loop(segments: &mut Vec<[Point; 2]>, near: f64, polygon: &mut Vec<Point>) -> bool {
    let Some([start, mut end]) = segments.pop() else { return false };
    polygon.clear();
    polygon.push(start);
    loop {
        let gaps = segments.iter().map(|segment| squared_distance(&segment[0], &end)).enumerate();
        match gaps.min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((next, gap)) if gap <= squared_distance(&start, &end).max(near * near) => {
                if squared_distance(&polygon[polygon.len() - 1], &end) > near * near {
                    polygon.push(end);
                }
                end = segments.swap_remove(next)[1];
            }
            _ => return true,
        }
    }
}

fn squared_distance(a: &Point, b: &Point) -> f64 {
    (Vector::from(*a) - Vector::from(*b)).norm_squared()
}

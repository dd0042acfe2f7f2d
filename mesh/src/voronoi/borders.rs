//! Shares out each side on the boundary among the nodes that claim it.

use rayon::prelude::*;

use super::cells::CellSums;
use super::claims::{Claims, nearer};
use super::domain::Domain;
use super::outlines::Outlines;
use super::plane::{Figure, Flat, Plane};
use super::polygon::Polygon;
use super::{Border, Vector};

/// The sides of one task.
const BLOCK: usize = 256;

#[derive(Default)]
struct Found {
    /// Each with its outward normal.
    borders: Vec<(Border, Vector, Figure)>,
    outlines: Outlines,
}

/// Finds all borders, and adds them to their cells. Segments run counter-clockwise round the body.
pub(super) fn build(domain: &Domain, claims: &Claims, sums: &mut CellSums) -> (Vec<Border>, Outlines) {
    let of_block = |sides: &[(u32, usize)]| {
        let (mut found, mut polygon) = (Found::default(), Polygon::default());
        sides.iter().for_each(|&side| share_out(domain, claims, side, &mut polygon, &mut found));
        found
    };
    let (mut borders, mut outlines) = (Vec::new(), Outlines::default());
    for found in domain.boundary.par_chunks(BLOCK).map(of_block).collect::<Vec<_>>() {
        outlines.append(&found.outlines);
        for (border, normal, figure) in found.borders {
            sums.add(border.node, normal, figure.centroid, &figure);
            borders.push(border);
        }
    }
    (borders, outlines)
}

fn share_out(domain: &Domain, claims: &Claims, at: (u32, usize), polygon: &mut Polygon, found: &mut Found) {
    let (simplex, side) = at;
    let corners = domain.corners(simplex);
    let (_, normal) = domain.side_plane(simplex, side);
    let mut owners: Vec<u32> =
        claims.on(simplex).filter(|claim| claim.reaches(side)).map(|claim| claim.node).collect();
    owners.sort_unstable();
    for &node in &owners {
        polygon.set_side(domain.dimension, side);
        let mut rivals = owners.iter().filter(|&&rival| rival != node);
        if !rivals.all(|&rival| polygon.clip(&nearer(domain, &corners, node, rival))) {
            continue;
        }
        let origin = domain.point(node);
        let arms = corners.seen_from(origin);
        let plane = Plane::new(domain.dimension, arms.at(&polygon.points()[0]), normal);
        let mut flat: Vec<Flat> =
            polygon.points().iter().map(|weights| plane.flatten(arms.at(weights))).collect();
        if flat[0].x > flat[1].x {
            flat.reverse();
        }
        let figure = plane.integrate(std::iter::once(&flat[..]));
        found.outlines.add_polygon(flat.iter().map(|&point| (origin + plane.lift(point)).into()));
        found.outlines.end_figure();
        let centroid = (origin + figure.centroid).into();
        let border = Border { simplex, side: side as u32, node, area: figure.area, centroid };
        found.borders.push((border, normal, figure));
    }
}

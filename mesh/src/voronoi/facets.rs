//! Cuts each bisector out of the simplices that both its nodes claim, and sums the pieces into a facet.

use std::ops::Range;

use rayon::prelude::*;

use super::cells::CellSums;
use super::claims::{Claims, nearer};
use super::domain::Domain;
use super::outlines::{Joiner, Outlines};
use super::plane::{Figure, Flat, Plane, entries};
use super::polygon::{HalfSpace, Polygon};
use super::{Facet, Vector};

/// A facet is dropped if it is narrower than this share of the spacing of its nodes.
const SLIVER: f64 = 1e-11;
/// The round-off in an outline, as a share of the spacing.
const ROUND_OFF: f64 = 1e-13;
/// Two rivals count as close if their squared distance is this share of that from the node.
const CLOSE: f64 = 1e-4;
/// The nodes of one task.
const BLOCK: usize = 128;
/// The nodes whose facets are held twice at any time.
const BATCH: usize = 128 * BLOCK;

/// Finds all facets, and adds them to the cells on both sides.
pub(super) fn build(domain: &Domain, claims: &Claims, sums: &mut CellSums) -> (Vec<Facet>, Outlines) {
    let territories = Territories::new(domain, claims);
    let (mut facets, mut outlines) = (Vec::new(), Outlines::default());
    let nodes: Vec<u32> = (0..domain.node_count() as u32).collect();
    for batch in nodes.chunks(BATCH) {
        let of_block = |cutter: &mut Cutter, block: &[u32]| {
            let mut found = Found::default();
            for &node in block {
                cutter.cut(domain, claims, node, territories.of(node));
                cutter.join(domain, node, &mut found);
            }
            found
        };
        for found in batch.par_chunks(BLOCK).map_init(Cutter::default, of_block).collect::<Vec<_>>() {
            outlines.append(&found.outlines);
            for (facet, figure) in found.facets {
                sums.add_facet(facet.nodes, &figure);
                facets.push(facet);
            }
        }
    }
    (facets, outlines)
}

/// The simplices of which each node owns a part.
struct Territories {
    starts: Vec<usize>,
    simplices: Vec<u32>,
}

impl Territories {
    fn new(domain: &Domain, claims: &Claims) -> Self {
        let all = 0..domain.mesh.cell_count() as u32;
        let mut starts = vec![0; domain.node_count() + 1];
        all.clone().flat_map(|simplex| claims.on(simplex)).for_each(|claim| starts[claim.node as usize] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut simplices = vec![0; starts[domain.node_count()]];
        for simplex in all.rev() {
            for claim in claims.on(simplex) {
                starts[claim.node as usize] -= 1;
                simplices[starts[claim.node as usize]] = simplex;
            }
        }
        Self { starts, simplices }
    }

    fn of(&self, node: u32) -> &[u32] {
        &self.simplices[self.starts[node as usize]..self.starts[node as usize + 1]]
    }
}

#[derive(Default)]
struct Found {
    facets: Vec<(Facet, Figure)>,
    outlines: Outlines,
}

/// The part of a facet that is in one simplex.
struct Piece {
    neighbour: u32,
    simplex: u32,
    points: Range<usize>,
}

/// Room for the work on one node.
#[derive(Default)]
struct Cutter {
    rivals: Vec<(u32, Vector, HalfSpace)>,
    polygon: Polygon,
    pieces: Vec<Piece>,
    /// The corners of the pieces relative to the node, and whether each is off the sides of its simplex.
    points: Vec<(Vector, bool)>,
    flat: Vec<Flat>,
    joiner: Joiner,
}

impl Cutter {
    /// Finds the pieces of the facets between `node` and the higher nodes.
    fn cut(&mut self, domain: &Domain, claims: &Claims, node: u32, simplices: &[u32]) {
        self.pieces.clear();
        self.points.clear();
        let origin = domain.point(node);
        for &simplex in simplices.iter().filter(|&&simplex| claims.on(simplex).any(|claim| claim.node > node))
        {
            let corners = domain.corners(simplex);
            let arms = corners.seen_from(origin);
            let rivals = claims.on(simplex).map(|claim| claim.node).filter(|&rival| rival != node);
            self.rivals.clear();
            self.rivals.extend(
                rivals.map(|rival| {
                    (rival, domain.point(rival) - origin, nearer(domain, &corners, node, rival))
                }),
            );
            for &(neighbour, link, ref bisector) in self.rivals.iter().filter(|rival| rival.0 > node) {
                let close = CLOSE * link.norm_squared();
                let mut others = self.rivals.iter().filter(|rival| rival.0 != neighbour);
                let exists = self.polygon.set_section(domain.dimension, bisector)
                    && others.all(|(rival, arm, half)| {
                        // The bisectors with two close rivals are nearly parallel. That between the rivals meets
                        // them in the same line, but squarely.
                        if (arm - link).norm_squared() < close {
                            self.polygon.clip(&nearer(domain, &corners, neighbour, *rival))
                        } else {
                            self.polygon.clip(half)
                        }
                    });
                if exists {
                    let start = self.points.len();
                    let points = self.polygon.points().iter();
                    self.points.extend(points.map(|weights| (arms.at(weights), weights.min() > 0.)));
                    self.pieces.push(Piece { neighbour, simplex, points: start..self.points.len() });
                }
            }
        }
    }

    /// Joins the pieces into facets.
    fn join(&mut self, domain: &Domain, node: u32, found: &mut Found) {
        self.pieces.sort_unstable_by_key(|piece| (piece.neighbour, piece.simplex));
        let origin = domain.point(node);
        for pieces in self.pieces.chunk_by(|a, b| a.neighbour == b.neighbour) {
            let neighbour = pieces[0].neighbour;
            let normal = (domain.point(neighbour) - origin).normalize();
            let plane = Plane::new(domain.dimension, self.points[pieces[0].points.start].0, normal);
            let points = pieces.iter().flat_map(|piece| &self.points[piece.points.clone()]);
            self.flat.clear();
            self.flat.extend(points.clone().map(|point| plane.flatten(point.0)));
            let polygons = pieces.iter().scan(0, |end, piece| {
                *end += piece.points.len();
                Some(&self.flat[*end - piece.points.len()..*end])
            });

            let figure = plane.integrate(polygons.clone());
            let spacing = domain.spacings[node as usize].min(domain.spacings[neighbour as usize]);
            if figure.area <= SLIVER * spacing.powi(domain.dimension as i32 - 1) {
                continue;
            }

            let mut add = |polygon: &[Flat]| {
                found.outlines.add_polygon(polygon.iter().map(|&point| (origin + plane.lift(point)).into()));
            };
            // Inside the body, the few points that are off the sides of the simplices are all the corners.
            let inner = self.flat.iter().zip(points).filter(|(_, point)| point.1).map(|(&flat, _)| flat);
            let slack = ROUND_OFF * spacing;
            if domain.dimension == 2 {
                self.joiner.join_segments(&self.flat, spacing, add);
            } else if let Some(hull) = self.joiner.hull(inner, figure.area, slack) {
                add(hull);
            } else if let Some(hull) = self.joiner.hull(self.flat.iter().copied(), figure.area, slack) {
                add(hull);
            } else {
                for polygon in polygons {
                    let area = plane.integrate(std::iter::once(polygon)).area;
                    // A piece is convex, so its hull is right whatever round-off does to its area.
                    if area > ROUND_OFF * figure.area
                        && let Some(hull) = self.joiner.hull(polygon.iter().copied(), area, f64::INFINITY)
                    {
                        add(hull);
                    }
                }
            }
            found.outlines.end_figure();

            let facet = Facet {
                nodes: [node, neighbour],
                area: figure.area,
                centroid: (origin + figure.centroid).into(),
                moments: entries(&figure.moments),
                simplex: nearest_simplex(domain, pieces, origin, figure.centroid, slack),
            };
            found.facets.push((facet, figure));
        }
    }
}

/// The first simplex that holds a point, so that round-off does not choose on a side, or else the nearest.
fn nearest_simplex(domain: &Domain, pieces: &[Piece], origin: Vector, offset: Vector, slack: f64) -> u32 {
    let mut nearest = (f64::INFINITY, pieces[0].simplex);
    for piece in pieces {
        let distance = domain.distance_outside(piece.simplex, origin, offset);
        if distance <= slack {
            return piece.simplex;
        }
        if distance < nearest.0 {
            nearest = (distance, piece.simplex);
        }
    }
    nearest.1
}

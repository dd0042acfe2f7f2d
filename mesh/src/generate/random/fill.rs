//! Fills the body with nodes and triangulates them all, avoiding slivers.

use std::convert::identity;

use rand::RngExt;

use super::cloud::Cloud;
use super::delaunay::{Delaunay, insertion_order};
use super::scatter::scatter;
use super::simplex::{Ball, is_flatter, quality};
use crate::generate::{Point, Random};

/// A tetrahedron of lower [`quality`] is a sliver.
const SLIVER: f64 = 0.1;
/// A cell whose circumradius is above this many spacings will be replaced by later nodes.
const LASTING_RADIUS: f64 = 1.0;
/// How far a node may move along each axis to avoid a sliver, in spacings.
const NUDGE: f64 = 0.12;
const ATTEMPTS: usize = 12;

pub(super) struct Triangulation<const N: usize> {
    pub delaunay: Delaunay<N>,
    /// For each of the first nodes, the hole that it is on. The nodes after these are inside the body.
    pub holes: Vec<Option<usize>>,
}

pub(super) fn triangulate<const N: usize>(mut cloud: Cloud, random: &mut Random) -> Triangulation<N> {
    let bounds = cloud.body.bounds;
    let fixed = cloud.within(&bounds);
    let inner = scatter(&mut cloud, &[bounds], identity, random);

    let mut delaunay = Delaunay::around(&[bounds.low, bounds.high], cloud.body.tolerance);
    for index in insertion_order(&fixed, random) {
        delaunay.insert(fixed[index as usize]);
    }
    let holes = delaunay.points.iter().map(|point| cloud.hole_at(point)).collect();
    for index in insertion_order(&inner, random) {
        let point = inner[index as usize];
        // Well-spaced points make good triangles, but four of them can still lie nearly on a circle in space.
        if N == 3 {
            delaunay.insert(point);
        } else {
            insert_nudged(&mut delaunay, point, &cloud, random);
        }
    }
    Triangulation { delaunay, holes }
}

/// The lowest quality of the lasting slivers that a point would make, or `SLIVER` if there are none.
fn worst_quality<const N: usize>(delaunay: &mut Delaunay<N>, point: Point, spacing: f64) -> f64 {
    if !delaunay.probe(&point) {
        return f64::NEG_INFINITY;
    }
    delaunay.probed_cells(point).filter(|corners| is_flatter(corners, SLIVER)).fold(
        SLIVER,
        |worst, corners| {
            let quality = quality(&corners);
            if quality < worst && Ball::through(&corners).radius < LASTING_RADIUS * spacing {
                quality
            } else {
                worst
            }
        },
    )
}

/// Every cell is made when the last of its nodes is inserted, so that node can step aside to avoid a sliver.
fn insert_nudged<const N: usize>(
    delaunay: &mut Delaunay<N>,
    point: Point,
    cloud: &Cloud,
    random: &mut Random,
) {
    let spacing = cloud.spacing_at(&point);
    let (mut best, mut best_quality) = (point, worst_quality(delaunay, point, spacing));
    for _ in 0..ATTEMPTS {
        if best_quality >= SLIVER {
            return delaunay.commit(best);
        }
        let moved = point + Point::from_fn(|_, _| random.random_range(-NUDGE..NUDGE)) * spacing;
        if cloud.admits(&moved) {
            let quality = worst_quality(delaunay, moved, spacing);
            if quality > best_quality {
                (best, best_quality) = (moved, quality);
            }
        }
    }
    delaunay.insert(best);
}

//! The checked geometry of a random mesh.

use super::RandomMesh;
use super::blocks::Blocks;
use super::features::{self, Snap};
use super::hole::Round;
use crate::generate::bounds::Bounds;
use crate::generate::input::{self, brief};
use crate::generate::{GenerateError, Point};

/// Coordinates closer than this share of the finest length are the same, so that round-off leaves no slivers.
const TOLERANCE: f64 = 1e-6;

pub(super) struct Body {
    pub dimension: usize,
    pub bounds: Bounds,
    /// Clipped to `bounds`.
    pub notches: Vec<Bounds>,
    pub blocks: Blocks,
    pub holes: Vec<Round>,
    pub points: Vec<Point>,
    pub lines: Vec<Bounds>,
    pub tolerance: f64,
}

impl Body {
    pub fn new(plan: &RandomMesh) -> Result<Self, GenerateError> {
        let dimension = plan.corners[0].len();
        if !(2..=3).contains(&dimension) {
            let message = format!("a corner has 2 or 3 coordinates, but this one has {dimension}");
            return Err(GenerateError::at("box.0", message));
        }
        let bounds = input::full_bounds("box", &plan.corners, dimension)?;
        let spacing = input::positive("spacing", plan.spacing)?;
        let shortest = bounds.sides().rows(0, dimension).min();
        if spacing > shortest * (1.0 + TOLERANCE) {
            let shortest = brief(shortest);
            let message = format!(
                "{spacing} is larger than the box, whose shortest side is {shortest}; make it smaller"
            );
            return Err(GenerateError::at("spacing", message));
        }
        let lengths =
            plan.refine.iter().map(|zone| zone.spacing).chain(plan.holes.iter().map(|hole| hole.radius));
        let tolerance = TOLERANCE * lengths.filter(|&length| length > 0.0).fold(spacing, f64::min);

        let mut snap = Snap::new(&bounds, tolerance);
        let notches = features::notches(plan, &bounds, &mut snap)?;
        let blocks = Blocks::new(&bounds, &notches, dimension)?;
        let (holes, points, lines) = Default::default();
        let mut body = Self { dimension, bounds, notches, blocks, holes, points, lines, tolerance };
        body.holes = features::holes(plan, &body)?;
        body.points = features::points(plan, &body, &mut snap)?;
        body.lines = features::lines(plan, &body, &mut snap)?;
        Ok(body)
    }

    /// Whether the point is in the body or on its boundary.
    pub fn contains(&self, point: &Point) -> bool {
        self.blocks.contains(point) && !self.holes.iter().any(|hole| self.is_in(hole, point))
    }

    pub fn is_in(&self, hole: &Round, point: &Point) -> bool {
        hole.distance(&Bounds::at(*point)) < -self.tolerance
    }

    pub fn is_on(&self, hole: &Round, point: &Point) -> bool {
        hole.distance(&Bounds::at(*point)).abs() <= self.tolerance
    }

    /// The faces of the box that a hole must stay clear of.
    pub fn walls_around(&self, hole: &Round) -> impl Iterator<Item = Bounds> {
        let axes = (0..self.dimension).filter(|&axis| hole.axis != Some(axis));
        axes.flat_map(|axis| [0, 1].map(|end| self.bounds.face(axis, end)))
    }
}

//! The spacing as a function of place.

use super::RandomMesh;
use super::body::Body;
use super::hole::Round;
use crate::generate::bounds::Bounds;
use crate::generate::{GenerateError, input};

/// How much the spacing grows with the distance from a finer place.
pub(super) const GROWTH: f64 = 0.25;
/// The largest spacing on a hole, as a share of its radius. It gives a disc 15 sides or more.
const ROUNDNESS: f64 = 0.4;
/// The largest spacing beside a hole, as a share of the ligament's width. The balls around the facets of either
/// side then do not reach the other.
const LIGAMENT_SHARE: f64 = 0.6;

pub(super) struct SizeField {
    pub spacing: f64,
    /// The boxes of `refine`, clipped to the body's, with their spacing.
    pub zones: Vec<(Bounds, f64)>,
    pub holes: Vec<HoleSize>,
}

pub(super) struct HoleSize {
    pub hole: Round,
    /// The parts of the geometry that are near enough to make the spacing finer.
    neighbours: Vec<Round>,
}

impl HoleSize {
    fn new(index: usize, body: &Body, spacing: f64) -> Self {
        let hole = body.holes[index];
        let points =
            body.points.iter().filter(|point| !body.is_on(&hole, point)).map(|&point| Bounds::at(point));
        let boxes =
            body.walls_around(&hole).chain(body.notches.iter().chain(&body.lines).copied()).chain(points);
        let holes = body.holes[..index].iter().chain(&body.holes[index + 1..]).copied();
        let is_near = |other: &Round| LIGAMENT_SHARE * hole.gap(other) < spacing.min(ROUNDNESS * hole.radius);
        Self { hole, neighbours: boxes.map(Round::sharp).chain(holes).filter(is_near).collect() }
    }

    /// The spacing on the hole, away from ligaments.
    pub fn coarsest(&self) -> f64 {
        ROUNDNESS * self.hole.radius
    }

    pub fn finest(&self) -> f64 {
        self.neighbours
            .iter()
            .map(|other| LIGAMENT_SHARE * self.hole.gap(other))
            .fold(self.coarsest(), f64::min)
    }

    fn least(&self, region: &Bounds) -> f64 {
        let away = self.hole.distance(region).max(0.0);
        let width = |other: &Round| (away + other.distance(region).max(0.0)).max(self.hole.gap(other));
        let beside = self.neighbours.iter().map(|other| LIGAMENT_SHARE * width(other));
        beside.fold(self.coarsest(), f64::min) + GROWTH * away
    }
}

impl SizeField {
    pub fn new(plan: &RandomMesh, body: &Body) -> Result<Self, GenerateError> {
        let spacing = plan.spacing;
        let mut zones = Vec::new();
        for (index, zone) in plan.refine.iter().enumerate() {
            let key = format!("refine.{index}.box");
            let bounds = input::bounds(&key, &zone.corners, body.dimension)?;
            let Some(bounds) = bounds.intersection(&body.bounds.grown(body.tolerance)) else {
                return Err(GenerateError::at(
                    &key,
                    "the box lies outside the body's box; move it in, or remove it",
                ));
            };
            let key = format!("refine.{index}.spacing");
            if input::positive(&key, zone.spacing)? > spacing {
                let message = format!(
                    "{} is coarser than the mesh's spacing of {spacing}; make it smaller",
                    zone.spacing
                );
                return Err(GenerateError::at(&key, message));
            }
            zones.push((bounds, zone.spacing));
        }
        let holes = (0..body.holes.len()).map(|index| HoleSize::new(index, body, spacing)).collect();
        Ok(Self { spacing, zones, holes })
    }

    pub fn check_resolution(&self, body: &Body) -> Result<(), GenerateError> {
        input::resolved("spacing", self.spacing, &body.bounds)?;
        for (index, zone) in self.zones.iter().enumerate() {
            input::resolved(&format!("refine.{index}.spacing"), zone.1, &body.bounds)?;
        }
        for (index, size) in self.holes.iter().enumerate() {
            input::resolved(&format!("holes.{index}.radius"), size.hole.radius, &body.bounds)?;
        }
        Ok(())
    }

    /// Those of `holes` that reach into the region or make its spacing finer.
    pub fn holes_near(&self, region: &Bounds, holes: &[usize], tolerance: f64) -> Vec<usize> {
        let is_near =
            |size: &HoleSize| size.hole.distance(region) <= tolerance || size.least(region) < self.spacing;
        holes.iter().copied().filter(|&index| is_near(&self.holes[index])).collect()
    }

    /// A lower bound of the spacing in a region, given the holes near it. At a point it is the spacing itself.
    pub fn least(&self, region: &Bounds, holes: &[usize]) -> f64 {
        let zones = self.zones.iter().map(|(zone, spacing)| spacing + GROWTH * zone.distance(region));
        zones.chain(holes.iter().map(|&index| self.holes[index].least(region))).fold(self.spacing, f64::min)
    }

    /// An upper bound of the spacing in a region, given the holes near it.
    pub fn greatest(&self, region: &Bounds, holes: &[usize]) -> f64 {
        let has_ligaments = holes.iter().any(|&index| !self.holes[index].neighbours.is_empty());
        let slope = if has_ligaments { GROWTH + 2.0 * LIGAMENT_SHARE } else { GROWTH };
        let middle = self.least(&Bounds::at(region.centre()), holes);
        (middle + slope * region.sides().norm() / 2.0).min(self.spacing)
    }
}

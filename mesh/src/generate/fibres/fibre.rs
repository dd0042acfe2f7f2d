//! Random straight fibres, cut off at the sides of the sheet.

use std::f64::consts::PI;

use nalgebra::Vector2;
use rand::RngExt;

use super::sheet::Sheet;
use crate::generate::bounds::Bounds;
use crate::generate::{Point, Random};

pub(super) struct Fibre {
    /// The middle of the whole fibre, which may be outside the sheet.
    pub centre: Vector2<f64>,
    /// Of length 1.
    direction: Vector2<f64>,
    /// How far along the fibre from its centre the part in the sheet begins and ends.
    pub span: [f64; 2],
    /// The ends of that part. An end that was cut lies exactly on the side.
    pub ends: [Point; 2],
}

/// Draws centres up to half a fibre outside the sheet, and returns the fibres that reach into it.
pub(super) fn draw(sheet: &Sheet, random: &mut Random) -> Vec<Fibre> {
    let around = sheet.bounds.grown(sheet.length / 2.0);
    // Rounding at random keeps the mean, and has no ties for a change of units to break.
    let count = (sheet.draws() + random.random::<f64>()) as u64;
    let draw_one = |_| {
        let [x, y, turn] = [(); 3].map(|()| random.random::<f64>());
        let centre = around.low.xy() + around.sides().xy().component_mul(&Vector2::new(x, y));
        let (sine, cosine) = (PI * turn).sin_cos();
        Fibre::clipped(centre, Vector2::new(cosine, sine), sheet.length, &sheet.bounds)
    };
    (0..count).filter_map(draw_one).collect()
}

impl Fibre {
    fn clipped(centre: Vector2<f64>, direction: Vector2<f64>, length: f64, bounds: &Bounds) -> Option<Self> {
        let mut span = [-length / 2.0, length / 2.0];
        let mut cuts = [None; 2];
        for axis in 0..2 {
            let mut levels = [bounds.low[axis], bounds.high[axis]];
            if direction[axis] < 0.0 {
                levels.reverse();
            }
            let [entry, exit] = levels.map(|level| (level - centre[axis]) / direction[axis]);
            if entry > span[0] {
                (span[0], cuts[0]) = (entry, Some((axis, levels[0])));
            }
            if exit < span[1] {
                (span[1], cuts[1]) = (exit, Some((axis, levels[1])));
            }
        }
        let end = |index: usize| {
            let mut point = bounds.nearest(&(centre + direction * span[index]).push(0.0));
            if let Some((axis, level)) = cuts[index] {
                point[axis] = level;
            }
            point
        };
        (span[0] < span[1]).then(|| Self { centre, direction, span, ends: [end(0), end(1)] })
    }

    pub fn at(&self, along: f64) -> Point {
        (self.centre + self.direction * along).push(0.0)
    }

    /// How far along this fibre and the other they cross, if they do so in the sheet.
    pub fn crossing(&self, other: &Self) -> Option<[f64; 2]> {
        let (apart, sine) = (other.centre - self.centre, self.direction.perp(&other.direction));
        let along = [apart.perp(&other.direction) / sine, apart.perp(&self.direction) / sine];
        let holds = |fibre: &Self, along: f64| (fibre.span[0] < along) & (along < fibre.span[1]);
        (holds(self, along[0]) & holds(other, along[1])).then_some(along)
    }
}

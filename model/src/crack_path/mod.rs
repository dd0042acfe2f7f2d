//! Measures of the crack that starts at a given point: its length, direction, speed and branches.
//!
//! Solids and lattices alike hand in their broken pieces. The crack is all that a chain of neighbouring pieces
//! joins to the point, and its tip is the piece farthest from the point.

mod branches;
mod neighbours;
mod numbers;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use snapback_materials::tensor::Vector;

use crate::description::CrackMeasure;
use neighbours::Neighbours;
pub(crate) use numbers::number_cracks;

/// A piece counts as broken once it has lost this share of its strength.
pub(crate) const BROKEN: f64 = 0.5;
/// A crack starts from a point if it comes within this many of its cell sizes.
const ORIGIN_REACH: f64 = 4.0;
/// The speed is the mean over this many cell sizes, since a tip advances by jumps of one or two.
const SPEED_BASE: f64 = 10.0;

/// The broken part of one cell or link.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Piece {
    /// Of the cell or link.
    pub index: u32,
    #[serde(with = "snapback_materials::tensor::entries")]
    pub centre: Vector,
    /// The distance between the nodes round it.
    pub size: f64,
}

/// A point, or in 3D a line along z.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Origin {
    pub point: Vector,
    pub is_line: bool,
}

/// All that has broken, in the order in which it did.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Breakage {
    pieces: Vec<Piece>,
    times: Vec<f64>,
    known: HashMap<u32, usize>,
    neighbours: Neighbours,
    time: f64,
}

impl Origin {
    fn distance(&self, piece: &Piece) -> f64 {
        let offset = piece.centre - self.point;
        if self.is_line { offset.xy().norm() } else { offset.norm() }
    }
}

impl Breakage {
    /// Takes in the pieces that are broken at this time.
    pub fn record(&mut self, time: f64, broken: Vec<Piece>) {
        self.time = time;
        for piece in broken {
            if *self.known.entry(piece.index).or_insert(self.pieces.len()) == self.pieces.len() {
                self.pieces.push(piece);
                self.times.push(time);
                self.neighbours.add_last(&self.pieces);
            }
        }
    }

    /// Before there is a crack, its tip is at the origin and all else is zero.
    pub fn measure(&self, origin: &Origin, measure: CrackMeasure) -> f64 {
        let crack = self.crack_from(origin);
        let distance = |&piece: &usize| origin.distance(&self.pieces[piece]);
        let farthest = crack.iter().copied().max_by(|a, b| distance(a).total_cmp(&distance(b)));
        let tip = farthest.map_or(origin.point, |piece| self.pieces[piece].centre);
        match measure {
            CrackMeasure::Length => farthest.as_ref().map_or(0.0, distance),
            CrackMeasure::TipX => tip.x,
            CrackMeasure::TipY => tip.y,
            CrackMeasure::TipZ => tip.z,
            CrackMeasure::Angle => (tip.y - origin.point.y).atan2(tip.x - origin.point.x).to_degrees(),
            CrackMeasure::Speed => self.speed(origin, &crack),
            CrackMeasure::Branches => {
                let reach: Vec<(usize, f64)> = crack.iter().map(|piece| (*piece, distance(piece))).collect();
                branches::count(reach, &self.pieces, &self.neighbours) as f64
            }
        }
    }

    /// The pieces of the crack, in the order in which they broke.
    fn crack_from(&self, origin: &Origin) -> Vec<usize> {
        let is_near = |piece: &Piece| origin.distance(piece) <= ORIGIN_REACH * piece.size;
        let mut is_joined: Vec<bool> = self.pieces.iter().map(is_near).collect();
        let mut pending: Vec<usize> = (0..is_joined.len()).filter(|&piece| is_joined[piece]).collect();
        while let Some(piece) = pending.pop() {
            let others = self.neighbours.of(piece).iter().copied();
            pending.extend(others.filter(|&other| !std::mem::replace(&mut is_joined[other], true)));
        }
        (0..is_joined.len()).filter(|&piece| is_joined[piece]).collect()
    }

    /// Going by the times at which the present pieces broke, so that joining an older crack is no leap.
    fn speed(&self, origin: &Origin, crack: &[usize]) -> f64 {
        let mut records: Vec<(f64, f64)> = Vec::new();
        for &piece in crack {
            let (time, reach) = (self.times[piece], origin.distance(&self.pieces[piece]));
            if records.last().is_none_or(|&(_, length)| reach > length) {
                records.pop_if(|(last, _)| *last == time);
                records.push((time, reach));
            }
        }
        let Some(&(_, length)) = records.last() else { return 0.0 };
        let size = crack.iter().map(|&piece| self.pieces[piece].size).sum::<f64>() / crack.len() as f64;
        let start = records.iter().rfind(|(_, earlier)| length - earlier >= SPEED_BASE * size);
        start.map_or(0.0, |(time, earlier)| (length - earlier) / (self.time - time))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ORIGIN: Origin = Origin { point: Vector::new(5.0, 5.0, 0.0), is_line: false };

    /// Pieces of size 1 along a ray, from a distance to a distance.
    fn ray(from: Vector, degrees: f64, along: std::ops::Range<u32>) -> impl Iterator<Item = Vector> {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        along.map(move |step| from + f64::from(step) * Vector::new(cosine, sine, 0.0))
    }

    fn record(breakage: &mut Breakage, time: f64, centres: impl Iterator<Item = Vector>) {
        let first = breakage.pieces.len() as u32;
        breakage.record(
            time,
            (first..).zip(centres).map(|(index, centre)| Piece { index, centre, size: 1.0 }).collect(),
        );
    }

    #[test]
    fn a_steady_crack_has_its_angle_and_speed_even_when_it_joins_another() {
        let mut breakage = Breakage::default();
        record(&mut breakage, 0.0, ray(ORIGIN.point, 70.0, 40..80));
        assert_eq!(breakage.measure(&ORIGIN, CrackMeasure::Length), 0.0);
        for step in 1..40 {
            record(&mut breakage, f64::from(step) / 3.0, ray(ORIGIN.point, 70.0, step..step + 1));
            let speed = breakage.measure(&ORIGIN, CrackMeasure::Speed);
            assert!(
                speed < 3.0 + 1e-9 && (speed > 3.0 - 1e-9 || !(12..37).contains(&step)),
                "{step}: {speed}"
            );
        }
        assert!((breakage.measure(&ORIGIN, CrackMeasure::Angle) - 70.0).abs() < 1e-9);
        assert!((breakage.measure(&ORIGIN, CrackMeasure::Length) - 79.0).abs() < 1e-9);
    }

    #[test]
    fn only_long_offshoots_are_branches() {
        let (mut breakage, fork) = (Breakage::default(), ORIGIN.point + 20.0 * Vector::x());
        assert_eq!(breakage.measure(&ORIGIN, CrackMeasure::Branches), 0.0);
        record(&mut breakage, 1.0, ray(ORIGIN.point, 0.0, 0..60).chain(ray(fork, 30.0, 1..9)));
        assert_eq!(breakage.measure(&ORIGIN, CrackMeasure::Branches), 1.0);
        record(&mut breakage, 2.0, ray(fork, 30.0, 9..30).chain(ray(fork, -30.0, 12..40)));
        assert_eq!(breakage.measure(&ORIGIN, CrackMeasure::Branches), 2.0);
    }
}

//! The cracks through the run, as pieces that stay in place and a shade for each piece in each frame.
//!
//! A facet never moves or vanishes, so the last frame has them all. Where they are too many, those in one cube
//! become one piece, which shows the widest of their jumps.

use std::collections::{HashMap, HashSet};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;

use super::picture::{Bounds, Spot, coarser, cube, packed};
use super::spread;
use crate::ResultsError;
use crate::stored::{Cells, StoredSeries};

const MOST_PIECES: usize = 12_000;
const MOST_CORNERS: usize = 30_000;
/// Pieces times frames, a byte each.
const MOST_SHADES: usize = 180_000;
const MOST_FRAMES: usize = 200;
/// Facets times frames, which bounds the time of reading; but there are always a few frames.
const MOST_READ: usize = 1_500_000;
const FEWEST_FRAMES: usize = 8;
/// The powers of ten below the widest jump that the shades tell apart.
const DECADES: f64 = 3.0;

#[derive(Serialize)]
pub(super) struct Cracks {
    #[serde(skip)]
    pub times: Vec<f64>,
    /// The facets of each frame, before any merging.
    facets: Vec<usize>,
    is_merged: bool,
    /// The number of corners of each piece, and the corners, packed.
    sizes: String,
    corners: String,
    /// Frame by frame, a byte for each piece: 0 before it opens, and 255 for the widest jump of the run.
    shades: String,
    widest: f64,
    decades: f64,
}

impl Cracks {
    /// The series must have a step.
    pub fn read(series: &StoredSeries, bounds: &Bounds) -> Result<Self, ResultsError> {
        let last = series.times().len() - 1;
        let grid = series.grid(last)?;
        let pieces = Pieces::new(&grid, &jumps(series, last)?, bounds);
        let count = pieces.outlines.len();
        let frames = (MOST_SHADES / count.max(1)).min(MOST_READ / grid.types.len().max(1));
        let steps: Vec<usize> = spread(last + 1, frames.clamp(FEWEST_FRAMES, MOST_FRAMES)).collect();

        let (mut widths, mut facets) = (Vec::new(), Vec::new());
        let (mut number, mut owners) = (series.grid_number(last)?, pieces.owners(&grid, bounds));
        for &step in steps.iter().rev() {
            let own = series.grid_number(step)?;
            if own != number {
                (number, owners) = (own, pieces.owners(&series.grid(step)?, bounds));
            }
            let mut frame = vec![-1.0_f64; count];
            for (owner, jump) in owners.iter().zip(jumps(series, step)?) {
                owner.iter().for_each(|&piece| frame[piece] = frame[piece].max(jump));
            }
            widths.push(frame);
            facets.push(owners.len());
        }
        facets.reverse();

        let widest = widths.iter().flatten().copied().fold(0.0, f64::max);
        let shade = |&width: &f64| match width {
            ..0.0 => 0,
            _ => 1 + (254.0 * (1.0 + (width / widest).log10() / DECADES)).round() as u8,
        };
        Ok(Self {
            times: steps.iter().map(|&step| series.times()[step]).collect(),
            facets,
            is_merged: pieces.side > 1,
            sizes: packed(pieces.outlines.iter().map(|outline| outline.len() as u16)),
            corners: packed(pieces.outlines.iter().flatten().flatten().copied()),
            shades: BASE64_STANDARD.encode(widths.iter().rev().flatten().map(shade).collect::<Vec<u8>>()),
            widest,
            decades: DECADES,
        })
    }
}

/// The length of each facet's jump, so that a crack that slides or is crushed shows too.
fn jumps(series: &StoredSeries, step: usize) -> Result<Vec<f64>, ResultsError> {
    let pairs = series.on_cells(step, "opening")?.into_iter().zip(series.on_cells(step, "sliding")?);
    Ok(pairs.map(|(opening, sliding)| opening.hypot(sliding)).collect())
}

struct Pieces {
    side: u32,
    by_cube: HashMap<Spot, usize>,
    outlines: Vec<Vec<Spot>>,
}

impl Pieces {
    fn new(grid: &Cells, jumps: &[f64], bounds: &Bounds) -> Self {
        let centres: Vec<Spot> = centres(grid, bounds).collect();
        let corners_each = grid.connectivity.len().div_ceil(centres.len().max(1));
        let most = MOST_PIECES.min(MOST_CORNERS / corners_each.max(1)).max(1);
        let (mut side, mut count) = (1, centres.len());
        while count > most {
            // Cracks may fill a volume, and then the count falls with the cube of the side.
            side = coarser(side.max(32), (count as f64 / most as f64).cbrt());
            count = centres.iter().map(|&centre| cube(centre, side)).collect::<HashSet<_>>().len();
        }

        let (mut by_cube, mut widest) = (HashMap::new(), Vec::new());
        for (facet, (&centre, jump)) in centres.iter().zip(jumps).enumerate() {
            let piece = *by_cube.entry(cube(centre, side)).or_insert_with(|| {
                widest.push(facet);
                widest.len() - 1
            });
            if *jump > jumps[widest[piece]] {
                widest[piece] = facet;
            }
        }
        let outline = |&facet: &usize| {
            let corners = grid.nodes(facet).iter().map(|&node| bounds.spot(grid.points[node as usize]));
            enlarged(corners.collect(), centres[facet], side, bounds.far_corner())
        };
        Self { side, by_cube, outlines: widest.iter().map(outline).collect() }
    }

    /// The piece of each facet of a frame.
    fn owners(&self, grid: &Cells, bounds: &Bounds) -> Vec<Option<usize>> {
        centres(grid, bounds).map(|centre| self.by_cube.get(&cube(centre, self.side)).copied()).collect()
    }
}

fn centres(grid: &Cells, bounds: &Bounds) -> impl Iterator<Item = Spot> {
    (0..grid.types.len()).map(|facet| {
        let nodes = grid.nodes(facet);
        let sum = |axis: usize| nodes.iter().map(|&node| grid.points[node as usize][axis]).sum::<f64>();
        bounds.spot(std::array::from_fn(|axis| sum(axis) / nodes.len() as f64))
    })
}

/// A facet grown to span the cube that it stands for, so that a merged crack has no gaps. It stays within `limit`.
fn enlarged(corners: Vec<Spot>, centre: Spot, side: u32, limit: Spot) -> Vec<Spot> {
    let offsets = |corner: &Spot| [0, 1, 2].map(|axis| f64::from(corner[axis]) - f64::from(centre[axis]));
    let reach = corners.iter().map(offsets).map(|[x, y, z]| x.hypot(y).hypot(z)).fold(1.0, f64::max);
    let factor = (0.7 * f64::from(side) / reach).max(1.0);
    let grown = |corner: &Spot| {
        [0, 1, 2].map(|axis| {
            limit[axis].min((f64::from(centre[axis]) + factor * offsets(corner)[axis]).round() as u16)
        })
    };
    corners.iter().map(grown).collect()
}

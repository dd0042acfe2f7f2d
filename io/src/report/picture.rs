//! The picture of the body and its cracks, in whole-number coordinates.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;

use super::body::Body;
use super::cracks::Cracks;
use crate::stored::StoredSeries;
use crate::{ResultsError, ResultsFolder};

/// A point in the picture: the longest side of the body runs from 0 to `u16::MAX`.
pub(super) type Spot = [u16; 3];

#[derive(Serialize)]
pub(super) struct Picture {
    bounds: Bounds,
    nodes: usize,
    cells: usize,
    body: Body,
    /// `None` if no material can crack.
    cracks: Option<Cracks>,
}

#[derive(Serialize)]
pub(super) struct Bounds {
    low: [f64; 3],
    high: [f64; 3],
    longest: f64,
}

impl Picture {
    /// `None` if the run wrote no fields.
    pub fn read(folder: &Path) -> Result<Option<Self>, ResultsError> {
        let open = |name| {
            let path = folder.join(name);
            path.exists().then(|| StoredSeries::open(&path)).transpose()
        };
        let Some(fields) = open(ResultsFolder::FIELDS)?.filter(|series| !series.times().is_empty()) else {
            return Ok(None);
        };
        let grid = fields.grid(0)?;
        let bounds = Bounds::around(grid.connectivity.iter().map(|&node| grid.points[node as usize]));
        let cracks = open(ResultsFolder::CRACKS)?.filter(|series| !series.times().is_empty());
        let (body, cracks) = rayon::join(
            || Body::new(&grid, &bounds),
            || cracks.map(|series| Cracks::read(&series, &bounds)).transpose(),
        );
        Ok(Some(Self { nodes: grid.points.len(), cells: grid.types.len(), body, cracks: cracks?, bounds }))
    }

    /// The times of the slider's frames.
    pub fn times(&self) -> &[f64] {
        self.cracks.as_ref().map_or(&[], |cracks| &cracks.times)
    }
}

impl Bounds {
    fn around(points: impl Iterator<Item = [f64; 3]>) -> Self {
        let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        for point in points {
            low = std::array::from_fn(|axis| low[axis].min(point[axis]));
            high = std::array::from_fn(|axis| high[axis].max(point[axis]));
        }
        Self { low, high, longest: (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max) }
    }

    pub fn spot(&self, point: [f64; 3]) -> Spot {
        std::array::from_fn(|axis| ((point[axis] - self.low[axis]) / self.longest * 65535.0 + 0.5) as u16)
    }

    pub fn far_corner(&self) -> Spot {
        self.spot(self.high)
    }

    /// The square of a point's distance from the middle, in the picture's units.
    pub fn remoteness(&self, spot: Spot) -> u64 {
        let corner = self.far_corner();
        (0..3).map(|axis| u64::from(spot[axis].abs_diff(corner[axis] / 2)).pow(2)).sum()
    }
}

/// The cube of this side that holds a spot.
pub(super) fn cube(spot: Spot, side: u32) -> Spot {
    spot.map(|coordinate| (u32::from(coordinate) / side) as u16)
}

/// A side for cubes that is larger by this factor, or by enough to make a difference.
pub(super) fn coarser(side: u32, factor: f64) -> u32 {
    (f64::from(side) * factor.max(1.15)).ceil() as u32
}

/// Little-endian, in base64.
pub(super) fn packed(numbers: impl IntoIterator<Item = u16>) -> String {
    BASE64_STANDARD.encode(numbers.into_iter().flat_map(u16::to_le_bytes).collect::<Vec<u8>>())
}

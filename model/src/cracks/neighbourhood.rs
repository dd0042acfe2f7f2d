//! The cells round a cell, over which its stress is smoothed.

use snapback_elements::LinearCell;
use snapback_materials::tensor::{Vector, Voigt};

use crate::body::Body;

/// The standard deviation of the Gaussian weight, in cell sizes, and where it is cut off, in deviations.
const RADIUS: f64 = 1.5;
const REACH: f64 = 2.5;

/// Cells with weights that sum to 1.
pub(crate) struct Neighbourhood {
    pub cells: Vec<u32>,
    weights: Vec<f64>,
}

impl Neighbourhood {
    /// Spreads through the sides of cells that can crack, so it does not reach across a notch or into a
    /// platen. `seen` has a flag for each cell, and is left all false as it was found.
    pub fn new(body: &Body, centre: u32, seen: &mut [bool]) -> Self {
        seen[centre as usize] = true;
        let enters = |cell: u32| body.is_tracked(cell) && !std::mem::replace(&mut seen[cell as usize], true);
        let neighbourhood = Self::round(body, centre, &body.centroid(centre), enters);
        neighbourhood.cells.iter().for_each(|&cell| seen[cell as usize] = false);
        neighbourhood
    }

    /// Round a point in or near `centre`. `enters` must admit each other cell at most once, and `centre` never.
    pub fn round(body: &Body, centre: u32, middle: &Vector, mut enters: impl FnMut(u32) -> bool) -> Self {
        let radius = RADIUS * local_size(body, centre);
        let spread = |cell: u32| (body.centroid(cell) - middle).norm() / radius;
        let mut cells = vec![centre];
        let mut next = 0;
        while let Some(&cell) = cells.get(next) {
            for other in body.sides(cell).filter_map(|side| body.across(side)) {
                if spread(other) <= REACH && enters(other) {
                    cells.push(other);
                }
            }
            next += 1;
        }
        cells.sort_unstable();
        let weights: Vec<f64> = cells
            .iter()
            .map(|&cell| body.volumes[cell as usize] * (-0.5 * spread(cell).powi(2)).exp())
            .collect();
        let sum: f64 = weights.iter().sum();
        Self { cells, weights: weights.iter().map(|weight| weight / sum).collect() }
    }

    pub fn mean(&self, stress: impl Fn(u32) -> Voigt) -> Voigt {
        self.cells.iter().zip(&self.weights).map(|(&cell, &weight)| stress(cell) * weight).sum()
    }
}

/// The edge of a regular cell of the mean volume round this one, since a sliver's own size says little.
pub(crate) fn local_size(body: &Body, cell: u32) -> f64 {
    let around = body.mesh.nodes(cell).iter().flat_map(|&node| body.adjacency.around(node));
    let power = |cell: u32| body.volumes[cell as usize] * LinearCell::edge_power(body.mesh.shape(cell));
    let (sum, count) = around.fold((0.0, 0.0), |(sum, count), &other| (sum + power(other), count + 1.0));
    (sum / count / body.part(cell).solid.thickness()).powf(1.0 / body.dimension as f64)
}

//! Cells that fail in a thin band with a stress-strain law, along globally tracked surfaces.
//!
//! Oliver, Huespe, Blanco and Linero, "Stability and robustness issues in numerical modeling of material failure
//! with the strong discontinuity approach", 2006.
//!
//! A cell sleeps while it is elastic. It wakes when its bulk comes near to yielding, or when a band enters it.

mod active;
mod direction;
mod ends;
mod facets;
mod front;
mod levels;
mod start;
mod state;
mod survey;

use std::sync::OnceLock;

use snapback_elements::{Bulk, Hex8, Quad4, Tet4, Tri3};
use snapback_materials::Inelastic;
use snapback_mesh::Shape;

use super::{Blueprint, Component};
use crate::body::Body;
use crate::description::BandNormal;
use levels::ScalarProblem;
use state::BandState;

/// The default width of a band, in cell sizes. It changes the response by about this share.
const WIDTH: f64 = 1e-4;

/// What a material says about its bands.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BandLaw {
    /// That of the bulk. A band regularises it.
    pub law: Inelastic,
    pub is_unsymmetric: bool,
    pub is_plane_stress: bool,
    pub width: Option<f64>,
    pub normal: BandNormal,
    /// The ratio of acoustic determinants at which a yielding bulk bifurcates.
    pub tolerance: f64,
    /// The least distance between a new band and the others, unless the cells ask for more.
    pub spacing: f64,
}

/// All cells whose material has a band. One band may cross several parts.
pub(crate) struct Bands {
    /// Ascending. An element is a place in this list.
    cells: Vec<u32>,
    /// For each cell of the body, the edge of a regular cell of the mean volume round it, since a sliver's own says little.
    sizes: Vec<f64>,
    /// Made when the first band grows.
    scalar: OnceLock<Option<ScalarProblem>>,
}

impl Bands {
    /// `None` if no material has a band.
    pub fn new(body: &Body) -> Option<Self> {
        let blocks = body.blocks.iter().filter(|block| body.parts[block.part].band.is_some());
        let cells: Vec<u32> = blocks.flat_map(|block| block.cells.clone()).map(|cell| cell as u32).collect();
        let size = |cell: u32| {
            let around = body.mesh.nodes(cell).iter().flat_map(|&node| body.adjacency.around(node));
            let volume = around.clone().map(|&other| body.volumes[other as usize]).sum::<f64>();
            let measure = volume / around.count() as f64 / body.part(cell).solid.thickness();
            match body.mesh.shape(cell) {
                Shape::Tri3 => (4.0 * measure / 3.0_f64.sqrt()).sqrt(),
                Shape::Tet4 => (6.0 * 2.0_f64.sqrt() * measure).cbrt(),
                _ => measure.powf(1.0 / body.dimension as f64),
            }
        };
        let sizes = || (0..body.cell_count() as u32).map(size).collect();
        (!cells.is_empty()).then(|| Self { sizes: sizes(), cells, scalar: OnceLock::new() })
    }

    fn element(&self, cell: u32) -> Option<usize> {
        self.cells.binary_search(&cell).ok()
    }

    fn size(&self, cell: u32) -> f64 {
        self.sizes[cell as usize]
    }

    fn width(&self, body: &Body, cell: u32) -> f64 {
        band_law(body, cell).width.unwrap_or(WIDTH * self.size(cell))
    }
}

fn has_band_law(body: &Body, cell: u32) -> bool {
    body.part(cell).band.is_some()
}

/// At the cell's own strength.
fn band_law(body: &Body, cell: u32) -> BandLaw {
    let band = body.part(cell).band.expect("only cells with a band law are asked for it");
    BandLaw { law: band.law.strengthened(body.strength_factor(cell)), ..band }
}

fn bulk(body: &Body, cell: u32) -> Bulk {
    let (part, index) = (body.part(cell), cell as usize);
    let (thickness, shares) = (part.solid.thickness(), part.band.is_some_and(|band| !band.is_plane_stress));
    match body.mesh.shape(cell) {
        Shape::Tri3 => Bulk::new::<Tri3, 3>(&body.corners(index), thickness, shares),
        Shape::Quad4 => Bulk::new::<Quad4, 4>(&body.corners(index), thickness, shares),
        Shape::Tet4 => Bulk::new::<Tet4, 4>(&body.corners(index), thickness, shares),
        Shape::Hex8 => Bulk::new::<Hex8, 8>(&body.corners(index), thickness, shares),
        other => unreachable!("a {} with a band has been refused", other.name()),
    }
}

/// The values of a cell's unknowns, followed by zeros.
fn motion(body: &Body, cell: u32, displacements: &[f64]) -> [f64; 24] {
    let mut motion = [0.0; 24];
    let unknowns = body.mesh.nodes(cell).iter().flat_map(|&node| body.unknowns(node));
    motion.iter_mut().zip(unknowns).for_each(|(moved, unknown)| *moved = displacements[unknown]);
    motion
}

impl Blueprint for Bands {
    fn element_count(&self) -> usize {
        self.cells.len()
    }

    fn nodes<'a>(&'a self, body: &'a Body, element: usize) -> &'a [u32] {
        body.mesh.nodes(self.cells[element])
    }

    fn intact_stiffness(&self, body: &Body, element: usize, matrix: &mut [f64]) {
        let cell = self.cells[element];
        bulk(body, cell).stiffness(body.part(cell).solid.moduli(), matrix);
    }

    fn can_fail(&self) -> bool {
        true
    }

    fn can_extrapolate(&self) -> bool {
        true
    }

    fn is_symmetric(&self) -> bool {
        false
    }

    fn needs_factor(&self) -> bool {
        true
    }

    fn name(&self) -> &'static str {
        "bands"
    }

    fn unloaded<'m>(&'m self, body: &'m Body) -> Box<dyn Component + 'm> {
        Box::new(BandState::new(body, self))
    }
}

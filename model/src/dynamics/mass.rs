//! The mass of a body.

use snapback_solver_core::{Assembler, Matrix};

use crate::body::{Body, with_geometry};
use crate::components::Frame;
use crate::description::MassMatrix;
use crate::network::Network;

const CHECKED: &str = "a stage in time has checked the densities";

pub(super) struct Mass {
    /// That of the consistent matrix, or else the lumped masses.
    pub diagonal: Vec<f64>,
    consistent: Option<Matrix>,
}

impl Mass {
    pub fn new(body: &Body, assembler: &Assembler, kind: MassMatrix) -> Self {
        if let Some(frame) = &body.frame {
            return Self::of_frame(body, frame, assembler, kind);
        }
        if kind == MassMatrix::Lumped && body.blocks.iter().any(|block| block.shape.is_quadratic()) {
            return Self { diagonal: lump_solids(body), consistent: None };
        }
        let mut matrix = Matrix::zeros(assembler.pattern());
        match &body.network {
            Some(network) => add_links(body, network, assembler, &mut matrix),
            None => add_solids(body, assembler, &mut matrix),
        }
        let mut mass = match kind {
            MassMatrix::Consistent => Self { diagonal: diagonal(&matrix), consistent: Some(matrix) },
            MassMatrix::Lumped => Self {
                diagonal: (0..matrix.size()).map(|row| matrix.row(row).1.iter().sum()).collect(),
                consistent: None,
            },
        };
        // Idle unknowns never move, so any mass that can be divided by will do.
        body.network
            .iter()
            .flat_map(|network| &network.idle)
            .for_each(|&unknown| mass.diagonal[unknown] = 1.0);
        mass
    }

    fn of_frame(body: &Body, frame: &Frame, assembler: &Assembler, kind: MassMatrix) -> Self {
        let (cells, per_length) = (body.cell_count(), |cell| frame.member(cell).mass.expect(CHECKED));
        let mut mass = Self { diagonal: vec![0.0; body.unknown_count()], consistent: None };
        if kind == MassMatrix::Lumped {
            for cell in 0..cells {
                frame.scatter(cell, &frame.beam(cell).lumped_mass(per_length(cell)), &mut mass.diagonal);
            }
        } else {
            // To the assembler, the beams follow the cells.
            let mut matrix = Matrix::zeros(assembler.pattern());
            assembler.assemble(cells..2 * cells, &mut matrix, |element, local| {
                let cell = element - cells;
                frame.write_matrix(cell, &frame.beam(cell).mass(per_length(cell)), local);
            });
            mass = Self { diagonal: diagonal(&matrix), consistent: Some(matrix) };
        }
        body.idle.iter().for_each(|&unknown| mass.diagonal[unknown] = 1.0);
        mass
    }

    pub fn multiply(&self, values: &[f64], product: &mut [f64]) {
        match &self.consistent {
            Some(matrix) => matrix.multiply(values, product),
            None => {
                let terms = product.iter_mut().zip(&self.diagonal).zip(values);
                terms.for_each(|((product, mass), value)| *product = mass * value);
            }
        }
    }

    pub fn add_to(&self, factor: f64, matrix: &mut Matrix) {
        match &self.consistent {
            Some(mass) => matrix.add_scaled(factor, mass),
            None => {
                (0..).zip(&self.diagonal).for_each(|(row, mass)| matrix.add_entry(row, row, factor * mass))
            }
        }
    }
}

pub(super) fn diagonal(matrix: &Matrix) -> Vec<f64> {
    (0..matrix.size()).map(|row| matrix.entry(row, row)).collect()
}

/// Motions are linear along a link, as they are in a simplex.
fn add_links(body: &Body, network: &Network, assembler: &Assembler, matrix: &mut Matrix) {
    let width = network.freedoms.width();
    assembler.assemble(0..network.links.len(), matrix, |link, local| {
        let (mass, rotary) = network.inertia(body, link).expect(CHECKED);
        local.fill(0.0);
        for row in 0..2 * width {
            let inertia = if row % width < body.dimension { mass } else { rotary };
            local[2 * width * row + row] = inertia / 3.0;
            local[2 * width * row + (row + width) % (2 * width)] = inertia / 6.0;
        }
    });
}

fn add_solids(body: &Body, assembler: &Assembler, matrix: &mut Matrix) {
    for block in &body.blocks {
        let part = &body.parts[block.part];
        let density = part.density.expect(CHECKED);
        assembler.assemble(block.cells.clone(), matrix, |cell, local| {
            with_geometry!(block.shape, |G, N| part.solid.mass::<G, N>(&body.corners(cell), density, local));
        });
    }
}

/// The sums of the rows would give the corners of quadratic cells no mass, or less.
fn lump_solids(body: &Body) -> Vec<f64> {
    let mut masses = vec![0.0; body.unknown_count()];
    for cell in 0..body.cell_count() as u32 {
        let density = body.part(cell).density.expect(CHECKED);
        body.visit_volume_shares(cell, true, &mut |node, volume| {
            masses[body.unknowns(node)].iter_mut().for_each(|mass| *mass += density * volume);
        });
    }
    masses
}

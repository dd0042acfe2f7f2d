//! Global tracking: a band is the zero level of a scalar that is constant along the surfaces of the normals.
//!
//! The scalar solves `div(κ ∇θ) = 0` on all cells, with `κ = I - n ⊗ n`, and is held where the band has been. The
//! normals are those that the band would take in each cell. Departures from the usual form:
//!
//! - Each band has a scalar of its own, so that bands may run in any directions.
//! - The normals spread from the band in layers, each turning from the one before. The raw principal direction swings by
//!   a right angle ahead of a crack in bending, and would turn the crack along with it.
//! - The small conductivity across the band asks for a unit slope, not for none, so that levels stay distances.
//! - Far layers count less, since in 3D no surface fits all normals.

use std::sync::Arc;

use nalgebra::Matrix3;
use rayon::prelude::*;
use snapback_continuation::Failure;
use snapback_materials::tensor::Vector;
use snapback_solver_core::{Analysis, Assembler, Factor, Matrix, Symmetry};

use super::state::BandState;
use super::{Bands, band_law, bulk};
use crate::body::Body;

/// The conductivity across the band, over that along it.
const SLOPE_WEIGHT: f64 = 0.1;
/// Beyond this many layers the normals are only handed on: the band gets there under another stress.
const STEERED_LAYERS: usize = 6;

/// The pattern and the ordering, which all bands share.
pub(super) struct ScalarProblem {
    assembler: Assembler,
    analysis: Arc<Analysis>,
}

impl ScalarProblem {
    fn new(body: &Body, bands: &Bands) -> Option<Self> {
        let (mut offsets, mut nodes) = (vec![0], Vec::new());
        for &cell in &bands.cells {
            nodes.extend(body.mesh.nodes(cell));
            offsets.push(nodes.len() as u32);
        }
        let assembler = Assembler::new(&(0..=body.node_count() as u32).collect::<Vec<_>>(), &offsets, &nodes);
        Some(Self { analysis: Arc::new(Analysis::new(assembler.pattern()).ok()?), assembler })
    }
}

impl BandState<'_> {
    /// The level of every node for one band. The stresses must have been smoothed.
    pub(super) fn solve_levels(&self, surface: usize) -> Result<Vec<f64>, Failure> {
        let (body, cells, known) = (self.body, &self.bands.cells, &self.surfaces[surface]);
        let problem = self.bands.scalar.get_or_init(|| ScalarProblem::new(body, self.bands)).as_ref();
        let problem =
            problem.ok_or_else(|| Failure::Fatal("there is no memory to track the bands".to_owned()))?;
        let normals = self.spread_normals(surface);

        let (mut held, mut levels) = (vec![true; body.node_count()], vec![0.0; body.node_count()]);
        let (mut matrix, mut local) = (Matrix::zeros(problem.assembler.pattern()), Vec::new());
        for (element, (&cell, &(normal, weight))) in
            cells.iter().zip(&normals).enumerate().filter(|(_, (_, at))| at.1 > 0.0)
        {
            let (nodes, conductivity) = (
                body.mesh.nodes(cell),
                Matrix3::identity() - (1.0 - SLOPE_WEIGHT) * normal * normal.transpose(),
            );
            local.clear();
            local.resize(nodes.len().pow(2), 0.0);
            for (volume, gradients) in bulk(body, cell).quadrature() {
                for ((&node, gradient), row) in nodes.iter().zip(gradients).zip(local.chunks_mut(nodes.len()))
                {
                    let flux = conductivity * gradient * (weight * volume);
                    row.iter_mut().zip(gradients).for_each(|(entry, other)| *entry += flux.dot(other));
                    (held[node as usize], levels[node as usize]) =
                        (false, levels[node as usize] + flux.dot(&normal));
                }
            }
            problem.assembler.add(element, &local, &mut matrix);
        }
        for (&node, known) in known {
            let (columns, entries) = matrix.row(node as usize);
            columns
                .iter()
                .zip(entries)
                .for_each(|(&other, entry)| levels[other as usize] -= entry * known.level);
            held[node as usize] = true;
        }
        for (node, level) in levels.iter_mut().enumerate().filter(|&(node, _)| held[node]) {
            matrix.add_entry(node as u32, node as u32, 1.0);
            *level = 0.0;
        }
        matrix.hold(&held);
        let mut factor = Factor::new(&problem.analysis);
        factor.factorise(&matrix, Symmetry::Symmetric)?;
        factor.solve(&matrix, &mut levels)?;
        Ok(levels)
    }

    /// For each element, the normal that the band would have there, and a weight that is zero out of its reach.
    fn spread_normals(&self, surface: usize) -> Vec<(Vector, f64)> {
        let (body, cells) = (self.body, &self.bands.cells);
        let mut normals = vec![(Vector::zeros(), 0.0); cells.len()];
        let (mut at_nodes, mut is_reached) =
            (vec![Vector::zeros(); body.node_count()], vec![false; body.node_count()]);
        let mut is_free = vec![false; body.cell_count()];
        cells.iter().for_each(|&cell| is_free[cell as usize] = true);
        let own = self
            .actives
            .iter()
            .filter_map(|active| Some((active.cell, active.cut.filter(|cut| cut.0 == surface)?.1.normal)));
        let mut layer: Vec<(u32, Vector)> = own.collect();
        layer.iter().for_each(|&(cell, _)| is_free[cell as usize] = false);
        for depth in 0.. {
            let mut next = Vec::new();
            for &(cell, normal) in &layer {
                normals[self.element(cell)] = (normal, (1.0 + depth as f64).powi(-2));
                for &node in body.mesh.nodes(cell) {
                    at_nodes[node as usize] += normal * body.volumes[cell as usize];
                    if !std::mem::replace(&mut is_reached[node as usize], true) {
                        let around = body.adjacency.around(node).iter().copied();
                        next.extend(around.filter(|&other| std::mem::take(&mut is_free[other as usize])));
                    }
                }
            }
            if next.is_empty() {
                break;
            }
            let steer = |&cell: &u32| {
                let sum: Vector = body.mesh.nodes(cell).iter().map(|&node| at_nodes[node as usize]).sum();
                let heading = sum.try_normalize(0.0).unwrap_or(layer[0].1);
                let is_steered = depth < STEERED_LAYERS && !self.is_cut(cell);
                (cell, if is_steered { self.steer(cell, &heading) } else { heading })
            };
            layer = next.par_iter().with_min_len(256).map(steer).collect();
        }
        normals
    }

    pub(super) fn steer(&self, cell: u32, heading: &Vector) -> Vector {
        band_law(self.body, cell).next_normal(
            &self.smoothed[self.element(cell)],
            self.body.dimension,
            heading,
        )
    }

    pub(super) fn element(&self, cell: u32) -> usize {
        self.bands.element(cell).expect("only cells with a band law are tracked")
    }
}

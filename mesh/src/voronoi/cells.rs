//! The integrals over each cell, as sums over the pyramids from its node to its facets and borders.

use nalgebra::Matrix3;
use rayon::prelude::*;

use super::claims::Claims;
use super::domain::Domain;
use super::plane::{Figure, entries};
use super::{Cell, TessellationError, Vector};

/// A cell is open if its area vectors sum to more than this share of its surface.
const GAP: f64 = 1e-8;

pub(super) struct CellSums<'a> {
    domain: &'a Domain<'a>,
    sums: Vec<Sum>,
}

#[derive(Clone, Default)]
struct Sum {
    surface: f64,
    gap: Vector,
    volume: f64,
    first_moments: Vector,
    second_moments: Matrix3<f64>,
}

impl<'a> CellSums<'a> {
    pub fn new(domain: &'a Domain<'a>) -> Self {
        Self { domain, sums: vec![Sum::default(); domain.node_count()] }
    }

    /// Adds a facet, whose centroid is relative to the first node, to both its cells.
    pub fn add_facet(&mut self, [first, second]: [u32; 2], figure: &Figure) {
        let link = self.domain.point(second) - self.domain.point(first);
        let normal = link.normalize();
        self.add(first, normal, figure.centroid, figure);
        self.add(second, -normal, figure.centroid - link, figure);
    }

    /// Adds a figure with this outward normal, whose centroid is at `arm` from the node.
    pub fn add(&mut self, node: u32, normal: Vector, arm: Vector, figure: &Figure) {
        let (dimension, height) = (self.domain.dimension as f64, normal.dot(&arm));
        let sum = &mut self.sums[node as usize];
        sum.surface += figure.area;
        sum.gap += normal * figure.area;
        sum.volume += figure.area * height / dimension;
        sum.first_moments += arm * (figure.area * height / (dimension + 1.));
        sum.second_moments +=
            (figure.moments + arm * figure.area * arm.transpose()) * (height / (dimension + 2.));
    }

    pub fn into_cells(self, claims: &Claims) -> Result<Vec<Cell>, TessellationError> {
        let nodes = (0..self.sums.len() as u32).into_par_iter();
        let cells: Vec<Option<Cell>> = nodes.map(|node| self.cell(claims, node)).collect();
        let mesh = self.domain.mesh;
        let open = |node: u32| TessellationError::Open {
            node: mesh.node_label(node),
            at: mesh.points()[node as usize],
        };
        cells.into_iter().zip(0..).map(|(cell, node)| cell.ok_or_else(|| open(node))).collect()
    }

    /// The cell of a node, unless it is open.
    fn cell(&self, claims: &Claims, node: u32) -> Option<Cell> {
        let (sum, point) = (&self.sums[node as usize], self.domain.point(node));
        let distance = |other: u32| (self.domain.point(other) - point).norm_squared();
        let rivals = claims.on(self.domain.adjacency.around(node)[0]).map(|claim| claim.node);
        let owner = rivals.min_by(|&a, &b| distance(a).total_cmp(&distance(b)).then(a.cmp(&b)))?;
        if owner != node {
            return (sum.surface == 0.).then(|| Cell {
                owner,
                volume: 0.,
                centroid: point.into(),
                moments: [0.; 6],
            });
        }
        (sum.volume > 0. && sum.gap.norm() <= GAP * sum.surface).then(|| Cell {
            owner,
            volume: sum.volume,
            centroid: (point + sum.first_moments / sum.volume).into(),
            moments: entries(&sum.second_moments),
        })
    }
}

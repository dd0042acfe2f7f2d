//! Meshes made from grids of unit squares or cubes.

use std::collections::BTreeMap;

use nalgebra::Matrix3;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use snapback_mesh::{Mesh, Shape};

use crate::Vector;

/// Simplices of both orientations, which can be reshaped before they become a mesh.
#[derive(Clone)]
pub struct Grid {
    pub points: Vec<Vector>,
    pub simplices: Vec<Vec<usize>>,
}

impl Grid {
    /// A box with this many squares or cubes along each axis, of which only those that `keep` likes are meshed.
    pub fn with(counts: &[usize], mut keep: impl FnMut([usize; 3]) -> bool) -> Self {
        let paths: &[&[usize]] = match counts.len() {
            2 => &[&[0, 1], &[1, 0]],
            _ => &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]],
        };
        let (mut numbers, mut grid) = (BTreeMap::new(), Self { points: Vec::new(), simplices: Vec::new() });
        let cube = |index| [index % counts[0], index / counts[0] % counts[1], index / counts[0] / counts[1]];
        for cube in (0..counts.iter().product()).map(cube).filter(|&cube| keep(cube)) {
            for path in paths {
                let corners = (0..=path.len()).map(|steps| {
                    let mut corner: [usize; 3] = cube;
                    path[..steps].iter().for_each(|&axis| corner[axis] += 1);
                    *numbers.entry(corner).or_insert_with(|| {
                        grid.points.push(corner.map(|index| index as f64).into());
                        grid.points.len() - 1
                    })
                });
                grid.simplices.push(corners.collect());
            }
        }
        grid
    }

    pub fn new(counts: &[usize]) -> Self {
        Self::with(counts, |_| true)
    }

    /// Moves nodes by up to `reach` along each axis that `is_free` allows, where that leaves no simplex flat.
    pub fn jitter(mut self, seed: u64, reach: f64, is_free: impl Fn(Vector, usize) -> bool) -> Self {
        let mut random = Pcg64::seed_from_u64(seed);
        let mut around = vec![Vec::new(); self.points.len()];
        for simplex in 0..self.simplices.len() {
            self.simplices[simplex]
                .iter()
                .for_each(|&node| around[node].push((simplex, self.determinant(simplex))));
        }
        for (node, around) in around.iter().enumerate() {
            let old = self.points[node];
            for axis in (0..self.simplices[0].len() - 1).filter(|&axis| is_free(old, axis)) {
                self.points[node][axis] += reach * random.random_range(-1.0..1.0);
            }
            if around.iter().any(|&(simplex, before)| self.determinant(simplex) / before < 0.02) {
                self.points[node] = old;
            }
        }
        self
    }

    pub fn map(mut self, place: impl Fn(Vector) -> Vector) -> Self {
        self.points.iter_mut().for_each(|point| *point = place(*point));
        self
    }

    /// Gives the simplices that `is_beyond` picks by their centroids their own copies of the nodes that `is_cut` picks.
    pub fn slit(mut self, is_cut: impl Fn(Vector) -> bool, is_beyond: impl Fn(Vector) -> bool) -> Self {
        let mut copies = BTreeMap::new();
        for simplex in &mut self.simplices {
            let sum: Vector = simplex.iter().map(|&node| self.points[node]).sum();
            if !is_beyond(sum / simplex.len() as f64) {
                continue;
            }
            for node in simplex {
                let point = self.points[*node];
                if is_cut(point) {
                    *node = *copies.entry(*node).or_insert_with(|| {
                        self.points.push(point);
                        self.points.len() - 1
                    });
                }
            }
        }
        self
    }

    /// The nodes are labelled from 101 and the cells from 201, so that no label is an index.
    pub fn mesh(&self) -> Mesh {
        let mut mesh = Mesh::default();
        for (label, &point) in (101..).zip(&self.points) {
            mesh.add_node(label, point.into());
        }
        for (label, simplex) in (201..).zip(&self.simplices) {
            let nodes: Vec<u32> = simplex.iter().map(|&node| node as u32).collect();
            mesh.add_cell(label, if nodes.len() == 3 { Shape::Tri3 } else { Shape::Tet4 }, &nodes).unwrap();
        }
        mesh
    }

    fn determinant(&self, simplex: usize) -> f64 {
        let nodes = &self.simplices[simplex];
        let edge = |corner| {
            nodes.get(corner).map_or(Vector::z(), |&node: &usize| self.points[node] - self.points[nodes[0]])
        };
        Matrix3::from_columns(&[edge(1), edge(2), edge(3)]).determinant()
    }
}

/// Lets the nodes of a box slide in its faces, but not leave them.
pub fn within_faces(counts: &[usize]) -> impl Fn(Vector, usize) -> bool {
    |point, axis| point[axis] > 0. && point[axis] < counts[axis] as f64
}

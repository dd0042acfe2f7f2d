//! Delaunay triangulation by Bowyer and Watson's insertion, with cells of `N` = 3 or 4 corners.
//!
//! A point on a circumball counts as outside it. With exact predicates this breaks all ties as if later points were
//! lifted a little higher, so cocircular points give neither flat cells nor contradictions.
//!
//! The predicates see the points rounded to a very fine grid. Round numbers often put several on one ball, and the
//! round-off of a change of units would otherwise decide between the ways to join them.

use std::array::from_fn;

use rand::RngExt;

use super::simplex;
use crate::generate::{Point, Random};
use crate::order::bounds;
use crate::spatial_order;

pub(super) const NONE: u32 = u32::MAX;
/// The steps of the grid in the length below which two coordinates are the same.
const GRID_STEPS: f64 = 1024.0;

#[derive(Clone, Copy)]
pub(super) struct Cell<const N: usize> {
    /// Positively oriented.
    pub nodes: [u32; N],
    /// The neighbour opposite each node.
    pub neighbours: [u32; N],
}

/// A cell that would join the probed point to one side of its cavity.
struct Wedge<const N: usize> {
    cell: Cell<N>,
    /// The corner that the point takes.
    apex: usize,
}

pub(super) struct Delaunay<const N: usize> {
    /// The first `N` are the corners of a cell far around all others.
    pub points: Vec<Point>,
    /// The same points, in whole steps of the grid.
    rounded: Vec<Point>,
    origin: Point,
    steps_per_length: f64,
    /// Cells that are not in use have `NONE` as their first node.
    pub cells: Vec<Cell<N>>,
    unused: Vec<u32>,
    /// Where the next search starts.
    recent: u32,
    in_cavity: Vec<bool>,
    cavity: Vec<u32>,
    wedges: Vec<Wedge<N>>,
    /// A hash table of the sides of new cells that wait for their neighbour: key, cell and corner.
    open_sides: Vec<(u64, u32, u32)>,
}

/// Rounds of growing size, each along a space-filling curve: searches stay short, and cavities small.
pub(super) fn insertion_order(points: &[Point], random: &mut Random) -> Vec<u32> {
    let mut rounds = vec![Vec::new(); 12];
    for index in spatial_order(&points.iter().map(|&point| point.into()).collect::<Vec<_>>()) {
        rounds[(random.random::<u32>().leading_zeros() as usize / 3).min(11)].push(index);
    }
    rounds.into_iter().rev().flatten().collect()
}

impl<const N: usize> Delaunay<N> {
    /// An empty triangulation with room for points in the box around `extent`, at least `tolerance` apart.
    pub fn around(extent: &[Point], tolerance: f64) -> Self {
        let [low, high] =
            bounds(&extent.iter().map(|&point| point.into()).collect::<Vec<_>>()).map(Point::from);
        let reach = 16.0 * (high - low).max();
        let first = low - Point::from_fn(|axis, _| if axis + 1 < N { reach } else { 0.0 });
        let others = (0..N - 1).map(|axis| first + Point::ith(axis, 8.0 * reach));
        let mut delaunay = Self {
            points: [first].into_iter().chain(others).collect(),
            rounded: Vec::new(),
            origin: low,
            steps_per_length: GRID_STEPS / tolerance,
            cells: vec![Cell { nodes: from_fn(|corner| corner as u32), neighbours: [NONE; N] }],
            unused: Vec::new(),
            recent: 0,
            in_cavity: vec![false],
            cavity: Vec::new(),
            wedges: Vec::new(),
            open_sides: Vec::new(),
        };
        delaunay.rounded = delaunay.points.iter().map(|point| delaunay.round(point)).collect();
        delaunay
    }

    /// The Delaunay cells of `points`, as indices into them. Very flat cells on the hull may be missing.
    pub fn cells_of(points: &[Point], tolerance: f64, random: &mut Random) -> Vec<[usize; N]> {
        let mut delaunay = Self::around(points, tolerance);
        let mut order = insertion_order(points, random);
        order.retain(|&index| delaunay.insert(points[index as usize]));
        let inner = delaunay.cells.iter().filter(|cell| cell.is_inner());
        inner.map(|cell| cell.nodes.map(|node| order[node as usize - N] as usize)).collect()
    }

    #[inline]
    pub fn corners(&self, cell: &Cell<N>) -> [Point; N] {
        from_fn(|corner| self.points[cell.nodes[corner] as usize])
    }

    fn round(&self, point: &Point) -> Point {
        ((point - self.origin) * self.steps_per_length).map(f64::round)
    }

    #[inline]
    fn rounded_corners(&self, cell: u32) -> [Point; N] {
        let nodes = &self.cells[cell as usize].nodes;
        from_fn(|corner| self.rounded[nodes[corner] as usize])
    }

    /// Adds the point, unless it is a node already.
    pub fn insert(&mut self, point: Point) -> bool {
        let is_new = self.probe(&point);
        if is_new {
            self.commit(point);
        }
        is_new
    }

    /// Walks to the cell that holds a rounded point. In a Delaunay triangulation such a walk cannot circle.
    fn locate(&self, point: &Point) -> u32 {
        let (mut previous, mut current) = (NONE, self.recent);
        loop {
            let cell = &self.cells[current as usize];
            let corners = self.rounded_corners(current);
            let is_beyond = |&corner: &usize| {
                let mut moved = corners;
                moved[corner] = *point;
                cell.neighbours[corner] != previous && simplex::measure(&moved) < 0.0
            };
            match (0..N).find(is_beyond) {
                Some(corner) => (previous, current) = (current, cell.neighbours[corner]),
                None => return current,
            }
        }
    }

    /// Finds the cells that the point would replace, and changes nothing. False if it is a node already.
    pub fn probe(&mut self, point: &Point) -> bool {
        let point = &self.round(point);
        self.recent = self.locate(point);
        if self.rounded_corners(self.recent).contains(point) {
            return false;
        }
        self.wedges.clear();
        self.cavity.clear();
        self.cavity.push(self.recent);
        self.in_cavity[self.recent as usize] = true;
        let mut visited = 0;
        while let Some(&index) = self.cavity.get(visited) {
            visited += 1;
            let cell = self.cells[index as usize];
            for (apex, &next) in cell.neighbours.iter().enumerate() {
                if next != NONE && self.in_cavity[next as usize] {
                    continue;
                }
                if next != NONE && simplex::encloses(&self.rounded_corners(next), point) {
                    self.in_cavity[next as usize] = true;
                    self.cavity.push(next);
                } else {
                    self.wedges.push(Wedge { cell, apex });
                }
            }
        }
        self.cavity.iter().for_each(|&index| self.in_cavity[index as usize] = false);
        true
    }

    /// The corners of the cells that the point of the last probe would make.
    pub fn probed_cells(&self, point: Point) -> impl Iterator<Item = [Point; N]> {
        self.wedges.iter().map(move |wedge| {
            let mut corners = self.corners(&wedge.cell);
            corners[wedge.apex] = point;
            corners
        })
    }

    /// Adds the point of the last probe.
    pub fn commit(&mut self, point: Point) {
        let node = self.points.len() as u32;
        self.points.push(point);
        self.rounded.push(self.round(&point));
        for &index in &self.cavity {
            self.cells[index as usize].nodes[0] = NONE;
        }
        self.unused.append(&mut self.cavity);
        self.open_sides.clear();
        self.open_sides.resize((2 * N * self.wedges.len()).next_power_of_two(), (0, NONE, 0));

        for wedge in 0..self.wedges.len() {
            let Wedge { mut cell, apex } = self.wedges[wedge];
            cell.nodes[apex] = node;
            let index = self.store(cell);
            if let Some(outer) = self.cells.get_mut(cell.neighbours[apex] as usize) {
                let far = outer.nodes.iter().position(|node| !cell.nodes.contains(node));
                outer.neighbours[far.expect("neighbours differ in one node")] = index;
            }
            for corner in (0..N).filter(|&corner| corner != apex) {
                let ridge =
                    (0..N).filter(|&other| other != apex && other != corner).map(|other| cell.nodes[other]);
                let (low, high) = ridge.fold((NONE, 0), |(low, high), node| (low.min(node), high.max(node)));
                self.join(u64::from(low) << 32 | u64::from(high), index, corner);
            }
            self.recent = index;
        }
    }

    fn store(&mut self, cell: Cell<N>) -> u32 {
        if let Some(index) = self.unused.pop() {
            self.cells[index as usize] = cell;
            return index;
        }
        self.cells.push(cell);
        self.in_cavity.push(false);
        self.cells.len() as u32 - 1
    }

    /// Makes neighbours of the two new cells that share a ridge of the cavity.
    fn join(&mut self, ridge: u64, cell: u32, corner: usize) {
        let size = self.open_sides.len();
        let mut slot = (ridge.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - size.ilog2())) as usize;
        loop {
            let (key, other, other_corner) = self.open_sides[slot];
            if other == NONE {
                self.open_sides[slot] = (ridge, cell, corner as u32);
                return;
            }
            if key == ridge {
                self.cells[cell as usize].neighbours[corner] = other;
                self.cells[other as usize].neighbours[other_corner as usize] = cell;
                return;
            }
            slot = (slot + 1) & (size - 1);
        }
    }
}

impl<const N: usize> Cell<N> {
    /// Whether the cell is in use and has none of the far corners.
    pub fn is_inner(&self) -> bool {
        self.nodes[0] != NONE && self.nodes.iter().all(|&node| node as usize >= N)
    }
}

//! A box less its notches, as a grid of blocks that are each solid or void.

use std::array::from_fn;
use std::ops::Range;

use crate::generate::bounds::Bounds;
use crate::generate::{GenerateError, Point};

/// Enough for 1000 notches in 2d and 80 in 3d that share no coordinate.
const MOST_BLOCKS: f64 = 4.3e6;

type Index = [usize; 3];

pub(super) struct Blocks {
    dimension: usize,
    /// The rising coordinates that part the blocks. Block `i` ends at level `i`, so a layer of void surrounds the box.
    levels: [Vec<f64>; 3],
    counts: Index,
    solid: Vec<bool>,
}

fn indices([x, y, z]: [Range<usize>; 3]) -> impl Iterator<Item = Index> {
    z.flat_map(move |k| {
        let x = x.clone();
        y.clone().flat_map(move |j| x.clone().map(move |i| [i, j, k]))
    })
}

fn next_along(mut index: Index, axis: usize) -> Index {
    index[axis] += 1;
    index
}

impl Blocks {
    /// The notches must lie within `bounds`.
    pub fn new(bounds: &Bounds, notches: &[Bounds], dimension: usize) -> Result<Self, GenerateError> {
        let levels: [Vec<f64>; 3] = from_fn(|axis| {
            let boxes = notches.iter().chain([bounds]);
            let mut levels: Vec<f64> = boxes.flat_map(|part| [part.low[axis], part.high[axis]]).collect();
            levels.sort_by(f64::total_cmp);
            levels.dedup();
            levels
        });
        let counts = from_fn(|axis| if axis < dimension { levels[axis].len() + 1 } else { 1 });
        let refuse = |message| Err(GenerateError::at("notches", message));
        if counts.iter().map(|&count| count as f64).product::<f64>() > MOST_BLOCKS {
            return refuse("there are too many; keep to 1000 in 2d and 80 in 3d, or use a mesh file");
        }
        let mut blocks = Self { dimension, levels, counts, solid: vec![false; counts.iter().product()] };
        blocks.paint(bounds, true);
        notches.iter().for_each(|notch| blocks.paint(notch, false));
        match blocks.piece_count() {
            0 => refuse("they remove the whole body; make them smaller"),
            1 => Ok(blocks),
            _ => refuse("they cut the body into separate pieces; leave a ligament between the pieces"),
        }
    }

    fn offset(&self, [i, j, k]: Index) -> usize {
        i + self.counts[0] * (j + self.counts[1] * k)
    }

    fn is_solid(&self, index: Index) -> bool {
        self.solid[self.offset(index)]
    }

    /// The blocks that meet the closed box, or with `open`, its inside.
    fn meeting(&self, part: &Bounds, open: bool) -> impl Iterator<Item = Index> + use<> {
        indices(from_fn(|axis| {
            let below = |value: f64, or_at: bool| {
                self.levels[axis].partition_point(|&level| level < value || (or_at && level == value))
            };
            if axis < self.dimension {
                below(part.low[axis], open)..below(part.high[axis], !open) + 1
            } else {
                0..1
            }
        }))
    }

    fn paint(&mut self, part: &Bounds, solid: bool) {
        for index in self.meeting(part, true) {
            let offset = self.offset(index);
            self.solid[offset] = solid;
        }
    }

    /// Blocks that touch only at an edge or a corner are not joined.
    fn piece_count(&self) -> usize {
        let strides = [1, self.counts[0], self.counts[0] * self.counts[1]];
        let mut unseen = self.solid.clone();
        let mut count = 0;
        for start in 0..unseen.len() {
            count += usize::from(unseen[start]);
            let mut stack = vec![start];
            while let Some(block) = stack.pop() {
                if std::mem::take(&mut unseen[block]) {
                    let steps = strides[..self.dimension].iter();
                    stack.extend(steps.flat_map(|stride| [block - stride, block + stride]));
                }
            }
        }
        count
    }

    /// Every block but the last void layer. These are also the indices of the grid's corners.
    fn leading(&self) -> impl Iterator<Item = Index> + use<> {
        indices(from_fn(|axis| 0..self.levels[axis].len()))
    }

    fn block(&self, index: Index) -> Bounds {
        let corner =
            |back: usize| Point::from_fn(|axis, _| self.levels[axis][index[axis].saturating_sub(back)]);
        Bounds { low: corner(1), high: corner(0) }
    }

    pub fn measure(&self) -> f64 {
        let solid = self.leading().filter(|&index| self.is_solid(index));
        solid.map(|index| self.block(index).sides().iter().take(self.dimension).product::<f64>()).sum()
    }

    /// Whether the point is in the body or on its boundary.
    pub fn contains(&self, point: &Point) -> bool {
        self.meeting(&Bounds::at(*point), false).any(|index| self.is_solid(index))
    }

    /// Whether the point has solid on one side along `axis`, and void on the other.
    pub fn is_on_face(&self, point: &Point, axis: usize) -> bool {
        let is_solid_at = |level: f64| self.contains(&Bounds::at(*point).with_range(axis, level, level).low);
        is_solid_at(point[axis].next_down()) != is_solid_at(point[axis].next_up())
    }

    fn is_on_boundary(&self, point: &Point) -> bool {
        self.contains(point) && self.meeting(&Bounds::at(*point), false).any(|index| !self.is_solid(index))
    }

    /// Whether all of a segment along `axis` is on the boundary.
    pub fn is_along_boundary(&self, line: &Bounds, axis: usize) -> bool {
        let (from, to) = (line.low[axis], line.high[axis]);
        let crossed = self.levels[axis].iter().copied().filter(|&level| from < level && level < to);
        let stops: Vec<f64> = [from].into_iter().chain(crossed).chain([to]).collect();
        stops.windows(2).all(|pair| self.is_on_boundary(&line.with_range(axis, pair[0], pair[1]).centre()))
    }

    /// The sides between solid and void blocks, each with the axis that is normal to it.
    pub fn faces(&self) -> Vec<(usize, Bounds)> {
        let sides = (0..self.dimension).flat_map(|axis| self.leading().map(move |index| (axis, index)));
        sides
            .filter(|&(axis, index)| self.is_solid(index) != self.is_solid(next_along(index, axis)))
            .map(|(axis, index)| (axis, self.block(index).face(axis, 1)))
            .collect()
    }

    /// Whether the boundary has an edge where the block ends in all directions but `axis`.
    fn has_edge(&self, index: Index, axis: usize) -> bool {
        let differs = |index, across| self.is_solid(index) != self.is_solid(next_along(index, across));
        if self.dimension == 2 {
            return differs(index, 1 - axis);
        }
        let changes = |across, other| differs(index, across) || differs(next_along(index, other), across);
        let (first, second) = ((axis + 1) % 3, (axis + 2) % 3);
        changes(first, second) && changes(second, first)
    }

    /// The straight edges of the body, each at its full length.
    pub fn edges(&self) -> Vec<Bounds> {
        let mut edges = Vec::new();
        for axis in 0..self.dimension {
            for before in self.leading() {
                let mut last = before;
                if !self.has_edge(before, axis) {
                    while self.has_edge(next_along(last, axis), axis) {
                        last[axis] += 1;
                    }
                }
                if last != before {
                    edges.push(Bounds { low: self.block(before).high, high: self.block(last).high });
                }
            }
        }
        edges
    }
}

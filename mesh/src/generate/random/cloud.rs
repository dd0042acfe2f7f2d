//! The nodes so far and the balls that must stay empty, in a tree whose leaves follow the spacing.

use super::body::Body;
use super::simplex::Ball;
use super::size::SizeField;
use crate::generate::Point;
use crate::generate::bounds::Bounds;

/// The longest side of a leaf in spacings, in 2d and in 3d.
const LEAF_SIDE: [f64; 2] = [5.0173, 2.8173];
/// Where a box is split. Like the other odd numbers here, it avoids ties with the round numbers of a model, which
/// round-off would break one way or the other as the units change.
const SPLIT: f64 = 0.498_713;
/// Weights of the sides in the choice of the longest.
const PREFERENCE: Point = Point::new(1.000_271, 1.000_113, 1.0);
/// Balls are kept clear by this factor, so that boundary links have a facet of some size.
const BALL_MARGIN: f64 = 1.08;

pub(super) struct Leaf {
    pub bounds: Bounds,
    /// A lower bound of the spacing.
    pub spacing: f64,
    nodes: Vec<Point>,
    balls: Vec<Ball>,
}

enum Branch {
    Leaf(usize),
    /// The lower half is the next branch.
    Fork {
        axis: usize,
        level: f64,
        upper: usize,
    },
}

pub(super) struct Cloud<'a> {
    pub body: &'a Body,
    pub size: &'a SizeField,
    pub leaves: Vec<Leaf>,
    branches: Vec<Branch>,
}

impl Leaf {
    pub fn is_protected(&self, point: &Point) -> bool {
        self.balls.iter().any(|ball| ball.contains(point))
    }
}

impl<'a> Cloud<'a> {
    pub fn new(body: &'a Body, size: &'a SizeField) -> Self {
        let mut cloud = Self { body, size, leaves: Vec::new(), branches: Vec::new() };
        cloud.grow(body.bounds);
        cloud
    }

    fn grow(&mut self, bounds: Bounds) {
        let (spacing, axis) = (self.size.least(&bounds), bounds.sides().component_mul(&PREFERENCE).imax());
        let index = self.branches.len();
        self.branches.push(Branch::Leaf(self.leaves.len()));
        if bounds.sides()[axis] <= LEAF_SIDE[self.body.dimension - 2] * spacing {
            self.leaves.push(Leaf { bounds, spacing, nodes: Vec::new(), balls: Vec::new() });
            return;
        }
        let level = bounds.low[axis] + SPLIT * bounds.sides()[axis];
        self.grow(bounds.with_range(axis, bounds.low[axis], level));
        self.branches[index] = Branch::Fork { axis, level, upper: self.branches.len() };
        self.grow(bounds.with_range(axis, level, bounds.high[axis]));
    }

    /// Calls `visit` with each leaf that holds a part of the region. A border belongs to the upper leaf.
    pub fn visit_leaves(&self, region: &Bounds, visit: &mut impl FnMut(usize)) {
        self.descend(0, region, visit);
    }

    fn descend(&self, mut branch: usize, region: &Bounds, visit: &mut impl FnMut(usize)) {
        loop {
            match self.branches[branch] {
                Branch::Leaf(leaf) => return visit(leaf),
                Branch::Fork { axis, level, .. } if region.high[axis] < level => branch += 1,
                Branch::Fork { axis, level, upper } => {
                    if region.low[axis] < level {
                        self.descend(branch + 1, region, visit);
                    }
                    branch = upper;
                }
            }
        }
    }

    fn leaf_at(&self, point: &Point) -> usize {
        let mut found = 0;
        self.visit_leaves(&Bounds::at(*point), &mut |leaf| found = leaf);
        found
    }

    /// Appends the nodes in a closed box.
    pub fn gather(&self, region: &Bounds, nodes: &mut Vec<Point>) {
        self.visit_leaves(region, &mut |leaf| {
            nodes.extend(self.leaves[leaf].nodes.iter().filter(|node| region.contains(node)));
        });
    }

    pub fn within(&self, region: &Bounds) -> Vec<Point> {
        let mut nodes = Vec::new();
        self.gather(region, &mut nodes);
        nodes
    }

    pub fn has(&self, point: &Point) -> bool {
        self.leaves[self.leaf_at(point)].nodes.contains(point)
    }

    pub fn add(&mut self, point: Point) {
        let leaf = self.leaf_at(&point);
        self.leaves[leaf].nodes.push(point);
    }

    pub fn add_if_new(&mut self, point: Point) {
        if !self.has(&point) {
            self.add(point);
        }
    }

    /// Keeps random nodes out of the ball from now on.
    pub fn protect(&mut self, ball: Ball) {
        let ball = Ball { radius: BALL_MARGIN * ball.radius, ..ball };
        let mut leaves = Vec::new();
        self.visit_leaves(&Bounds::at(ball.centre).grown(ball.radius), &mut |leaf| leaves.push(leaf));
        leaves.into_iter().for_each(|leaf| self.leaves[leaf].balls.push(ball));
    }

    pub fn clear_protection(&mut self) {
        self.leaves.iter_mut().for_each(|leaf| leaf.balls.clear());
    }

    /// Whether a node at this place would be in the body and leave its boundary intact.
    pub fn admits(&self, point: &Point) -> bool {
        self.body.contains(point) && !self.leaves[self.leaf_at(point)].is_protected(point)
    }
}

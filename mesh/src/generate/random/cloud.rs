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
    /// A lower and an upper bound of the spacing.
    pub spacing: [f64; 2],
    /// The few holes that matter here, so that a porous body costs no more than its nodes.
    holes: Vec<usize>,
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

impl<'a> Cloud<'a> {
    pub fn new(body: &'a Body, size: &'a SizeField) -> Self {
        let mut cloud = Self { body, size, leaves: Vec::new(), branches: Vec::new() };
        cloud.grow(body.bounds, &Vec::from_iter(0..body.holes.len()));
        cloud
    }

    fn grow(&mut self, bounds: Bounds, outer_holes: &[usize]) {
        let holes = self.size.holes_near(&bounds, outer_holes, self.body.tolerance);
        let (least, axis) =
            (self.size.least(&bounds, &holes), bounds.sides().component_mul(&PREFERENCE).imax());
        let index = self.branches.len();
        self.branches.push(Branch::Leaf(self.leaves.len()));
        if bounds.sides()[axis] <= LEAF_SIDE[self.body.dimension - 2] * least {
            let spacing = [least, self.size.greatest(&bounds, &holes)];
            self.leaves.push(Leaf { bounds, spacing, holes, nodes: Vec::new(), balls: Vec::new() });
            return;
        }
        let level = bounds.low[axis] + SPLIT * bounds.sides()[axis];
        self.grow(bounds.with_range(axis, bounds.low[axis], level), &holes);
        self.branches[index] = Branch::Fork { axis, level, upper: self.branches.len() };
        self.grow(bounds.with_range(axis, level, bounds.high[axis]), &holes);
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
            // Copying all and keeping some has no branch to mispredict.
            let (mut end, own) = (nodes.len(), &self.leaves[leaf].nodes);
            nodes.extend_from_slice(own);
            for node in own {
                nodes[end] = *node;
                end += usize::from(region.contains(node));
            }
            nodes.truncate(end);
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

    /// A lower bound of the spacing in a region of the body's box.
    pub fn least_spacing(&self, region: &Bounds) -> f64 {
        let mut least = self.size.spacing;
        self.visit_leaves(region, &mut |leaf| {
            least = least.min(self.size.least(region, &self.leaves[leaf].holes))
        });
        least
    }

    pub fn spacing_at(&self, point: &Point) -> f64 {
        self.spacing_in(self.leaf_at(point), point)
    }

    /// The spacing at a point whose leaf is known.
    pub fn spacing_in(&self, leaf: usize, point: &Point) -> f64 {
        self.size.least(&Bounds::at(*point), &self.leaves[leaf].holes)
    }

    /// The index of the hole on whose surface the point lies.
    pub fn hole_at(&self, point: &Point) -> Option<usize> {
        let mut holes = self.leaves[self.leaf_at(point)].holes.iter().copied();
        holes.find(|&index| self.body.is_on(&self.body.holes[index], point))
    }

    /// Whether a node at this place would be in the body and leave its boundary intact.
    pub fn admits(&self, point: &Point) -> bool {
        self.admits_in(self.leaf_at(point), point)
    }

    /// The same for a point whose leaf is known.
    pub fn admits_in(&self, leaf: usize, point: &Point) -> bool {
        let (Leaf { balls, holes, .. }, body) = (&self.leaves[leaf], self.body);
        !balls.iter().any(|ball| ball.contains(point))
            && body.blocks.contains(point)
            && !holes.iter().any(|&index| body.is_in(&body.holes[index], point))
    }
}

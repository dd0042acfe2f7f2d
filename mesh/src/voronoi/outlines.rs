//! The outlines of facets and borders, and how the pieces from several simplices are joined into one.

use robust::{Coord, orient2d};

use super::plane::Flat;

/// A gap or a kink of this share of a figure's size is round-off.
const ROUND_OFF: f64 = 1e-10;

/// A list of figures, each of some segments or polygons.
#[derive(Clone, Debug, Default)]
pub(super) struct Outlines {
    points: Vec<[f64; 3]>,
    /// Where each polygon ends in `points`.
    polygon_ends: Vec<usize>,
    /// Where each figure ends in `polygon_ends`.
    figure_ends: Vec<usize>,
}

impl Outlines {
    pub fn of(&self, figure: usize) -> impl Iterator<Item = &[[f64; 3]]> {
        let span =
            |ends: &[usize], index: usize| index.checked_sub(1).map_or(0, |last| ends[last])..ends[index];
        span(&self.figure_ends, figure).map(move |polygon| &self.points[span(&self.polygon_ends, polygon)])
    }

    pub fn add_polygon(&mut self, points: impl Iterator<Item = [f64; 3]>) {
        self.points.extend(points);
        self.polygon_ends.push(self.points.len());
    }

    /// Makes a figure of the polygons added since the last.
    pub fn end_figure(&mut self) {
        self.figure_ends.push(self.polygon_ends.len());
    }

    pub fn append(&mut self, other: &Self) {
        self.figure_ends.extend(other.figure_ends.iter().map(|end| end + self.polygon_ends.len()));
        self.polygon_ends.extend(other.polygon_ends.iter().map(|end| end + self.points.len()));
        self.points.extend_from_slice(&other.points);
    }
}

/// Room to join pieces in.
#[derive(Default)]
pub(super) struct Joiner {
    points: Vec<Flat>,
    hull: Vec<Flat>,
}

impl Joiner {
    /// Visits the runs of segments that touch, each in the direction of the line.
    pub fn join_segments(&mut self, ends: &[Flat], length: f64, mut visit: impl FnMut(&[Flat])) {
        let spans = &mut self.points;
        spans.clear();
        spans
            .extend(ends.chunks(2).map(|ends| Flat::new(ends[0].x.min(ends[1].x), ends[0].x.max(ends[1].x))));
        spans.sort_unstable_by(|a, b| a.x.total_cmp(&b.x));
        spans.dedup_by(|next, run| {
            let touches = next.x <= run.y + ROUND_OFF * length;
            if touches {
                run.y = run.y.max(next.y);
            }
            touches
        });
        spans.iter().for_each(|run| visit(&[Flat::new(run.x, 0.), Flat::new(run.y, 0.)]));
    }

    /// The convex hull of `points`, counter-clockwise, if it has this area but for a strip `slack` wide.
    pub fn hull(&mut self, points: impl Iterator<Item = Flat>, area: f64, slack: f64) -> Option<&[Flat]> {
        self.points.clear();
        // Adding 0 turns -0 into 0, which would be sorted apart and spoil the order along an upright edge.
        self.points.extend(points.map(|point| point.add_scalar(0.)));
        if self.points.len() < 3 {
            return None;
        }
        self.points.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        self.hull.clear();
        add_chain(&mut self.hull, self.points.iter());
        add_chain(&mut self.hull, self.points.iter().rev());
        let edges = self.hull.iter().zip(self.hull.iter().cycle().skip(1));
        // Taken about a corner, the area of a small piece keeps its digits.
        let (twice_area, girth) = edges.fold((0., 0.), |sums, (a, b)| {
            (sums.0 + (a - self.hull[0]).perp(&(b - a)), sums.1 + (b - a).abs().sum())
        });
        if self.hull.len() < 3 || (twice_area / 2. - area).abs() > slack * girth {
            return None;
        }
        self.drop_straight_corners(ROUND_OFF * area);
        Some(&self.hull)
    }

    fn drop_straight_corners(&mut self, least_area: f64) {
        let hull = &mut self.hull;
        for corner in (0..hull.len()).rev() {
            let (before, after) =
                (hull[corner.checked_sub(1).unwrap_or(hull.len() - 1)], hull.get(corner + 1));
            let turn = (hull[corner] - before).perp(&(after.unwrap_or(&hull[0]) - before));
            if hull.len() > 3 && turn <= least_area {
                hull.remove(corner);
            }
        }
    }
}

/// Adds the half of the hull that is to the right of sorted points, without its last corner.
fn add_chain<'a>(hull: &mut Vec<Flat>, points: impl Iterator<Item = &'a Flat>) {
    let coord = |point: &Flat| Coord { x: point.x, y: point.y };
    let start = hull.len();
    for point in points {
        while let [.., a, b] = &hull[start..]
            && orient2d(coord(a), coord(b), coord(point)) <= 0.
        {
            hull.pop();
        }
        hull.push(*point);
    }
    hull.pop();
}

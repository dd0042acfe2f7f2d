//! Round holes: their distances, their nodes and the flat facets between those.

use std::f64::consts::TAU;

use rand::RngExt;

use super::cloud::Cloud;
use super::delaunay::Delaunay;
use super::scatter::scatter;
use super::simplex::{self, Ball};
use crate::generate::bounds::Bounds;
use crate::generate::{Point, Random};

/// All points within `radius` of `core`.
#[derive(Clone, Copy)]
pub(super) struct Round {
    pub core: Bounds,
    pub radius: f64,
    /// The axis of a cylinder.
    pub axis: Option<usize>,
}

impl Round {
    pub fn sharp(core: Bounds) -> Self {
        Self { core, radius: 0.0, axis: None }
    }

    /// Negative if the region reaches inside.
    pub fn distance(&self, region: &Bounds) -> f64 {
        self.core.distance(region) - self.radius
    }

    pub fn gap(&self, other: &Self) -> f64 {
        self.distance(&other.core) - other.radius
    }
}

/// The polygon, prism or polyhedron that stands for a hole.
pub(super) enum Surface {
    /// The corners of a disc, or the straight edges along a cylinder, in order around it.
    Ring(Round, Vec<Bounds>),
    Sphere(Round),
}

impl Surface {
    /// Adds the nodes of a disc or a sphere, or those at the ends of a cylinder.
    pub fn sample(hole: Round, cloud: &mut Cloud, random: &mut Random) -> Self {
        if cloud.body.dimension == 3 && hole.axis.is_none() {
            let centre = hole.core.low;
            let onto_sphere = |dart: Point| centre + (dart - centre) * (hole.radius / (dart - centre).norm());
            scatter(cloud, &[hole.core.grown(hole.radius)], onto_sphere, random);
            return Self::Sphere(hole);
        }
        let ring = ring(&hole, cloud, random);
        for end in ring.iter().flat_map(|edge| [edge.low, edge.high]) {
            cloud.add_if_new(end);
        }
        Self::Ring(hole, ring)
    }

    /// The edges along a cylinder.
    pub fn edges(&self) -> &[Bounds] {
        match self {
            Self::Ring(hole, edges) if hole.axis.is_some() => edges,
            _ => &[],
        }
    }

    /// The smallest balls around the facets and their rims, and the area or volume that the facets enclose.
    pub fn balls_and_measure(&self, cloud: &Cloud, random: &mut Random) -> (Vec<Ball>, f64) {
        let (mut balls, mut measure) = (Vec::new(), 0.0);
        match self {
            Self::Sphere(hole) => {
                let mut nodes = cloud.within(&hole.core.grown(2.0 * hole.radius));
                nodes.retain(|node| cloud.body.is_on(hole, node));
                nodes.insert(0, hole.core.low);
                // With the centre as a node, the cells are a fan from it to the facets.
                for mut cell in Delaunay::<4>::cells_of(&nodes, cloud.body.tolerance, random) {
                    cell.sort_unstable();
                    let corners = cell.map(|node| nodes[node]);
                    balls.push(Ball::through(&corners[1..]));
                    measure += simplex::measure(&corners).abs();
                }
            }
            Self::Ring(hole, ring) => {
                let length = hole.axis.map_or(1.0, |axis| hole.core.sides()[axis]);
                for (edge, next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                    balls.push(Ball::through(&[edge.low, next.low]));
                    measure +=
                        length * (edge.low - hole.core.low).cross(&(next.low - hole.core.low)).norm() / 2.0;
                    if let Some(axis) = hole.axis {
                        balls.push(Ball::through(&[edge.high, next.high]));
                        balls.extend(strip_balls([edge, next], axis, cloud, random));
                    }
                }
            }
        }
        (balls, measure)
    }
}

/// The balls around the triangles between two neighbouring edges of a cylinder.
fn strip_balls(edges: [&Bounds; 2], axis: usize, cloud: &Cloud, random: &mut Random) -> Vec<Ball> {
    let nodes = edges.map(|edge| cloud.within(edge)).concat();
    let unfold = |node: &Point| Point::new(edges[0].distance(&Bounds::at(*node)), node[axis], 0.0);
    let flat: Vec<Point> = nodes.iter().map(unfold).collect();
    let cells = Delaunay::<3>::cells_of(&flat, cloud.body.tolerance, random);
    cells.iter().map(|cell| Ball::through(&cell.map(|node| nodes[node]))).collect()
}

/// Irregular steps around a disc or a cylinder, through the required points on it.
fn ring(hole: &Round, cloud: &Cloud, random: &mut Random) -> Vec<Bounds> {
    let axis = hole.axis.unwrap_or(2);
    let (u, v, centre) = ((axis + 1) % 3, (axis + 2) % 3, hole.core.low);
    let through = |a: f64, b: f64| hole.core.with_range(u, a, a).with_range(v, b, b);
    let at =
        |angle: f64| through(centre[u] + hole.radius * angle.cos(), centre[v] + hole.radius * angle.sin());
    let angle_of =
        |point: &Point| ((point[v] - centre[v]) / hole.radius).atan2((point[u] - centre[u]) / hole.radius);

    let required = cloud.body.points.iter().filter(|point| cloud.body.is_on(hole, point));
    let mut stops: Vec<(f64, Bounds)> =
        required.map(|point| (angle_of(point), through(point[u], point[v]))).collect();
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    stops.dedup();
    if stops.is_empty() {
        let angle = TAU * random.random::<f64>();
        stops.push((angle, at(angle)));
    }

    let mut ring = Vec::new();
    for (index, &(from, edge)) in stops.iter().enumerate() {
        let to = stops.get(index + 1).map_or(stops[0].0 + TAU, |stop| stop.0);
        let (mut angles, mut angle) = (Vec::new(), from);
        while angle < to {
            angles.push(angle);
            angle += cloud.least_spacing(&at(angle)) / hole.radius * random.random_range(0.8..1.3);
        }
        // The last few steps take up the overshoot. Spread over all, it would shift fine steps off their place.
        let last_few = angles.len().saturating_sub(4);
        if let Some(&start) = angles.get(last_few) {
            let shrink = (to - start) / (angle - start);
            angles[last_few..].iter_mut().for_each(|late| *late = start + (*late - start) * shrink);
        }
        ring.push(edge);
        ring.extend(angles.iter().skip(1).map(|&angle| at(angle)));
    }
    ring
}

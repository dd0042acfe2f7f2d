//! The nodes of the boundary, placed so that the smallest ball around each of its segments and triangles is empty.
//!
//! A node that intrudes into a ball is projected onto that edge or face. A dart keeps away from the nodes across a
//! thin notch too, so the two faces end up with matching nodes at the full spacing. Projection only copies
//! coordinates, which makes the number of possible nodes finite.

use std::convert::identity;

use super::cloud::Cloud;
use super::delaunay::Delaunay;
use super::hole::Surface;
use super::scatter::scatter;
use super::simplex::{Ball, centroid};
use crate::generate::bounds::Bounds;
use crate::generate::{GenerateError, Point, Random};

/// A node this near to a ball, as a share of its radius, counts as inside.
const GRAZING: f64 = 1e-9;
/// Depth is measured from this far beside a ball's centre, in radii, so that round-off need not choose between
/// nodes that are equally deep.
const OFF_CENTRE: Point = Point::new(1.37e-4, 0.59e-4, 0.23e-4);
/// Edges that pass each other within this share of the spacing get a node there. It is no round number, to avoid ties.
const NEAR_MISS: f64 = 0.2513;
/// Far more rounds of projection than a stack of thin layers needs.
const MOST_ROUNDS: usize = 200;

/// Adds the required nodes and those of the boundary, and protects the balls. Returns the measure of the holes.
pub(super) fn sample(cloud: &mut Cloud, random: &mut Random) -> Result<f64, GenerateError> {
    let body = cloud.body;
    let mut edges = body.blocks.edges();
    edges.extend(&body.lines);
    let ends = edges.iter().flat_map(|edge| [edge.low, edge.high]);
    ends.chain(body.points.iter().copied()).for_each(|point| cloud.add_if_new(point));
    if body.dimension == 3 {
        add_crossings(cloud, &edges);
    }
    let holes: Vec<Surface> = body.holes.iter().map(|&hole| Surface::sample(hole, cloud, random)).collect();
    edges.extend(holes.iter().flat_map(Surface::edges));

    scatter(cloud, &edges, identity, random);
    let mut balls = clear_edges(cloud, &edges);
    if body.dimension == 3 {
        let rims = holes.iter().flat_map(|hole| hole.balls_and_measure(cloud, random).0);
        balls.extend(rims);
        balls.into_iter().for_each(|ball| cloud.protect(ball));
        balls = sample_faces(cloud, &edges, random)?;
        cloud.clear_protection();
    }
    let mut hole_measure = 0.0;
    for hole in &holes {
        let (around_facets, measure) = hole.balls_and_measure(cloud, random);
        balls.extend(around_facets);
        hole_measure += measure;
    }
    balls.into_iter().for_each(|ball| cloud.protect(ball));
    Ok(hole_measure)
}

/// Puts nodes where edges cross or nearly do, before a dart can land just beside the place.
fn add_crossings(cloud: &mut Cloud, edges: &[Bounds]) {
    for edge in edges {
        for other in edges.iter().filter(|other| other.sides().imax() != edge.sides().imax()) {
            let nearest = edge.nearest(&other.low);
            let gap = other.distance(&Bounds::at(nearest));
            let is_abreast = nearest[edge.sides().imax()] == other.low[edge.sides().imax()];
            if is_abreast
                && gap < NEAR_MISS * cloud.size.spacing
                && gap < NEAR_MISS * cloud.spacing_at(&nearest)
            {
                cloud.add_if_new(nearest);
            }
        }
    }
}

/// The node to add to an edge or a plane so that the deepest intruder leaves one of its balls.
fn projected_intruder(cloud: &Cloud, ball: Ball, feature: &Bounds) -> Option<Point> {
    let ball = Ball { radius: ball.radius * (1.0 + GRAZING), ..ball };
    let depth = |node: &Point| (node - ball.centre - ball.radius * OFF_CENTRE).norm_squared();
    let mut nodes = cloud.within(&Bounds::at(ball.centre).grown(ball.radius));
    // A node right above a node of the feature can at most touch the ball.
    nodes.retain(|node| ball.contains(node) && !feature.contains(node) && !cloud.has(&feature.nearest(node)));
    nodes.iter().min_by(|a, b| depth(a).total_cmp(&depth(b))).map(|node| feature.nearest(node))
}

/// Splits segments until their balls are empty, and returns the balls.
fn clear_edges(cloud: &mut Cloud, edges: &[Bounds]) -> Vec<Ball> {
    loop {
        let (mut balls, mut is_clear) = (Vec::new(), true);
        for edge in edges {
            let axis = edge.sides().imax();
            let mut nodes = cloud.within(edge);
            nodes.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
            let mut segments: Vec<[Point; 2]> = nodes.windows(2).map(|pair| [pair[0], pair[1]]).collect();
            while let Some([low, high]) = segments.pop() {
                let ball = Ball::through(&[low, high]);
                if let Some(node) = projected_intruder(cloud, ball, &Bounds { low, high }) {
                    cloud.add(node);
                    segments.extend([[low, node], [node, high]]);
                    is_clear = false;
                }
                balls.push(ball);
            }
        }
        if is_clear {
            return balls;
        }
    }
}

/// Fills the flat faces with nodes, and returns the empty balls of all edges and faces.
fn sample_faces(
    cloud: &mut Cloud,
    edges: &[Bounds],
    random: &mut Random,
) -> Result<Vec<Ball>, GenerateError> {
    let faces = cloud.body.blocks.faces();
    scatter(cloud, &faces.iter().map(|face| face.1).collect::<Vec<_>>(), identity, random);
    let mut planes: Vec<(usize, f64)> = faces.iter().map(|&(axis, face)| (axis, face.low[axis])).collect();
    planes.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    planes.dedup();

    for _ in 0..MOST_ROUNDS {
        // While the edges are clear, an intruder's projection falls within the face.
        let mut balls = clear_edges(cloud, edges);
        let mut projections = Vec::new();
        for &(axis, level) in &planes {
            let plane = cloud.body.bounds.with_range(axis, level, level);
            for ball in triangle_balls(cloud, &plane, axis, random) {
                projections.extend(projected_intruder(cloud, ball, &plane));
                balls.push(ball);
            }
        }
        if projections.is_empty() {
            return Ok(balls);
        }
        projections.into_iter().for_each(|node| cloud.add_if_new(node));
    }
    Err(GenerateError::at(
        "",
        "the faces lie too close together to be meshed; use a smaller spacing or another seed",
    ))
}

/// The balls around the Delaunay triangles of the faces in one plane.
fn triangle_balls(cloud: &Cloud, plane: &Bounds, axis: usize, random: &mut Random) -> Vec<Ball> {
    let (body, nodes) = (cloud.body, cloud.within(plane));
    let flat: Vec<Point> =
        nodes.iter().map(|node| Point::new(node[(axis + 1) % 3], node[(axis + 2) % 3], 0.0)).collect();
    let holes: Vec<Option<usize>> = nodes.iter().map(|node| cloud.hole_at(node)).collect();
    let is_in_hole = |cell: &[usize; 3]| {
        holes[cell[0]].is_some() && cell.iter().all(|&node| holes[node] == holes[cell[0]])
    };
    let cells = Delaunay::<3>::cells_of(&flat, cloud.body.tolerance, random)
        .into_iter()
        .filter(|cell| !is_in_hole(cell));
    let triangles = cells.map(|cell| cell.map(|node| nodes[node]));
    triangles
        .filter(|corners| body.blocks.is_on_face(&centroid(corners), axis))
        .map(|corners| Ball::through(&corners))
        .collect()
}

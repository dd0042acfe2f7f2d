//! The way of a bar through the cells.

use nalgebra::Matrix3;
use snapback_materials::tensor::Vector;
use snapback_mesh::Shape;

use crate::body::Body;

/// A point this far outside a reference cell is in it, so that a bar may lie on a face.
const SLACK: f64 = 1e-5;
/// The share of a cell's size by which the search looks past its side for the next one.
const LOOK_AHEAD: f64 = 1e-3;
/// A crossing nearer to another than this share of the cell's size is no station. Its piece would be needlessly stiff.
const SHORTEST: f64 = 0.15;
const BISECTIONS: usize = 36;
const MOST_ITERATIONS: usize = 12;

/// A point of a bar, with the nodes that it moves with and their weights.
pub(super) struct Station {
    pub place: Vector,
    pub host: Vec<(u32, f64)>,
}

/// Finds stations among the cells that have joined the body by a stage.
pub(super) struct Router<'a> {
    pub body: &'a Body,
    pub stage: usize,
    /// The cell that was last found.
    pub near: u32,
}

impl Router<'_> {
    /// The corners of a polyline and its crossings from cell to cell. The error is a point outside the body.
    pub fn stations(&mut self, corners: &[Vector]) -> Result<Vec<Station>, Vector> {
        let mut stations = vec![self.station(corners[0])?];
        for leg in corners.windows(2) {
            let length = (leg[1] - leg[0]).norm();
            let at = |distance: f64| leg[0].lerp(&leg[1], distance / length);
            let (mut reached, mut kept) = (0.0, 0.0);
            while reached < length {
                let ahead = length.min(reached + LOOK_AHEAD * self.size(self.near));
                let cell = self.find(at(ahead))?.0;
                reached =
                    last_inside(ahead, length, |distance| weights(self.body, cell, &at(distance)).is_some());
                if reached == length || (reached - kept).min(length - reached) >= SHORTEST * self.size(cell) {
                    // One strain would be too few for a quadratic cell.
                    if self.body.mesh.shape(cell).is_quadratic() {
                        stations.push(self.station(at(0.5 * (kept + reached)))?);
                    }
                    stations.push(self.station(at(reached))?);
                    kept = reached;
                }
            }
        }
        Ok(stations)
    }

    fn station(&mut self, place: Vector) -> Result<Station, Vector> {
        let (cell, weights) = self.find(place)?;
        Ok(Station { place, host: self.body.mesh.nodes(cell).iter().copied().zip(weights).collect() })
    }

    fn find(&mut self, place: Vector) -> Result<(u32, Vec<f64>), Vector> {
        let body = self.body;
        let around = body.mesh.nodes(self.near).iter().flat_map(|&node| body.adjacency.around(node)).copied();
        let cells = [self.near].into_iter().chain(around).chain(0..body.cell_count() as u32);
        let mut holding = cells.filter_map(|cell| Some((cell, weights(body, cell, &place)?)));
        let found = holding.find(|&(cell, _)| body.part(cell).first_stage <= self.stage).ok_or(place)?;
        self.near = found.0;
        Ok(found)
    }

    fn size(&self, cell: u32) -> f64 {
        self.body.mesh.cell_measure(cell).powf(1.0 / self.body.dimension as f64)
    }
}

/// The largest distance up to `end` that is inside, given one that is.
fn last_inside(mut inside: f64, mut end: f64, is_inside: impl Fn(f64) -> bool) -> f64 {
    if is_inside(end) {
        return end;
    }
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (inside + end);
        *(if is_inside(middle) { &mut inside } else { &mut end }) = middle;
    }
    inside
}

/// The shape functions of a cell at a place, if that is in it.
fn weights(body: &Body, cell: u32, place: &Vector) -> Option<Vec<f64>> {
    let (shape, nodes, centre) = (body.mesh.shape(cell), body.mesh.nodes(cell), body.centroid(cell));
    let reach = nodes.iter().map(|&node| (body.point(node) - centre).norm_squared()).fold(0.0, f64::max);
    if (place - centre).norm_squared() > 1.5 * reach {
        return None;
    }
    let references = shape.reference_nodes();
    let mut at = references.iter().map(|&node| Vector::from(node)).sum::<Vector>() / references.len() as f64;
    for _ in 0..MOST_ITERATIONS {
        let (mut gap, mut jacobian) = (place - centre, Matrix3::<f64>::zeros());
        for (&node, (value, slope)) in nodes.iter().zip(shape.functions(at.into())) {
            gap -= value * (body.point(node) - centre);
            jacobian += (body.point(node) - centre) * Vector::from(slope).transpose();
        }
        if body.dimension == 2 {
            jacobian.set_column(2, &Vector::z());
        }
        let mut step = jacobian.try_inverse()? * gap;
        step.z *= (body.dimension - 2) as f64;
        at += step;
        if step.norm() < 1e-10 {
            return is_within(shape, &at)
                .then(|| shape.functions(at.into()).map(|(value, _)| value).collect());
        }
    }
    None
}

fn is_within(shape: Shape, at: &Vector) -> bool {
    let simplex_axes = match shape {
        Shape::Wedge6 => 2,
        _ if shape.corner_count() == shape.dimension() + 1 => shape.dimension(),
        _ => 0,
    };
    let (simplex, others) = at.as_slice().split_at(simplex_axes);
    simplex.iter().all(|&along| along >= -SLACK)
        && simplex.iter().sum::<f64>() <= 1.0 + SLACK
        && others.iter().all(|along| along.abs() <= 1.0 + SLACK)
}

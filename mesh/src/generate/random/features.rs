//! Checks of the notches, holes, points and lines of a body.

use super::RandomMesh;
use super::body::Body;
use super::hole::Round;
use crate::generate::bounds::Bounds;
use crate::generate::input::{self, AXIS_NAMES, brief, rounded_up};
use crate::generate::{GenerateError, Point};

/// As a share of the spacing. The cells at the tip of a thinner notch would be too flat to compute with.
const THINNEST_NOTCH: f64 = 1e-4;
/// As a share of the radius. The spacing shrinks to the width of the ligament beside a hole.
const THINNEST_LIGAMENT: f64 = 0.01;

/// Moves coordinates onto earlier ones that differ from them by round-off.
pub(super) struct Snap {
    /// Rising, for each axis.
    known: [Vec<f64>; 3],
    tolerance: f64,
}

impl Snap {
    pub fn new(bounds: &Bounds, tolerance: f64) -> Self {
        Self { known: std::array::from_fn(|axis| vec![bounds.low[axis], bounds.high[axis]]), tolerance }
    }

    fn point(&mut self, point: Point) -> Point {
        Point::from_fn(|axis, _| {
            let known = &mut self.known[axis];
            let place = known.partition_point(|&level| level < point[axis] - self.tolerance);
            if known.get(place).is_none_or(|&level| level > point[axis] + self.tolerance) {
                known.insert(place, point[axis]);
            }
            known[place]
        })
    }
}

pub(super) fn notches(
    plan: &RandomMesh,
    bounds: &Bounds,
    snap: &mut Snap,
) -> Result<Vec<Bounds>, GenerateError> {
    let dimension = plan.corners[0].len();
    let width = |notch: &Bounds| notch.sides().rows(0, dimension).min();
    let thinnest = THINNEST_NOTCH * plan.spacing;
    let check = |(index, corners)| {
        let key = format!("notches.{index}.box");
        let notch = input::full_bounds(&key, corners, dimension)?;
        let Some(notch) = notch.intersection(bounds).filter(|notch| width(notch) > 0.0) else {
            return Err(GenerateError::at(
                &key,
                "the notch lies outside the body's box; move it in, or remove it",
            ));
        };
        if width(&notch) < 0.999 * thinnest {
            let (width, thinnest) = (brief(width(&notch)), rounded_up(thinnest));
            let message = format!(
                "the notch is only {width} wide, which would leave flat cells; make it at least {thinnest}"
            );
            return Err(GenerateError::at(&key, message));
        }
        Ok(Bounds { low: snap.point(notch.low), high: snap.point(notch.high) })
    };
    plan.notches.iter().enumerate().map(check).collect()
}

pub(super) fn holes(plan: &RandomMesh, body: &Body) -> Result<Vec<Round>, GenerateError> {
    let mut holes: Vec<Round> = Vec::new();
    for (index, hole) in plan.holes.iter().enumerate() {
        let key = format!("holes.{index}");
        let mut core = Bounds::at(input::point(&format!("{key}.centre"), &hole.centre, body.dimension)?);
        let radius = input::positive(&format!("{key}.radius"), hole.radius)?;
        if let Some(axis) = hole.axis {
            if body.dimension == 2 || axis > 2 {
                let message = "only a hole in 3d has an axis, which is x, y or z; remove the key";
                return Err(GenerateError::at(&format!("{key}.axis"), message));
            }
            core = core.with_range(axis, body.bounds.low[axis], body.bounds.high[axis]);
        }
        let hole = Round { core, radius, axis: hole.axis };
        if hole.distance(&body.bounds) >= 0.0 {
            return Err(GenerateError::at(
                &key,
                "the hole lies outside the body's box; move it in, or remove it",
            ));
        }
        for wall in body.walls_around(&hole) {
            check_ligament(&key, "the hole", "the boundary of the box", hole.distance(&wall), radius)?;
        }
        for (index, notch) in body.notches.iter().enumerate() {
            check_ligament(&key, "the hole", &format!("`notches.{index}`"), hole.distance(notch), radius)?;
        }
        for (index, other) in holes.iter().enumerate() {
            check_ligament(
                &key,
                "the hole",
                &format!("`holes.{index}`"),
                hole.gap(other),
                radius.max(other.radius),
            )?;
        }
        holes.push(hole);
    }
    Ok(holes)
}

fn check_ligament(key: &str, subject: &str, other: &str, gap: f64, radius: f64) -> Result<(), GenerateError> {
    let least = THINNEST_LIGAMENT * radius;
    if gap >= 0.999 * least {
        return Ok(());
    }
    let fault = if gap < 0.0 { "cuts".to_owned() } else { format!("is only {} from", brief(gap)) };
    let least = rounded_up(least);
    let message = format!(
        "{subject} {fault} {other}, which is not supported; leave at least {least} between them, or use a mesh file"
    );
    Err(GenerateError::at(key, message))
}

fn check_clear_of_holes(key: &str, subject: &str, place: &Bounds, body: &Body) -> Result<(), GenerateError> {
    body.holes.iter().enumerate().try_for_each(|(index, hole)| {
        check_ligament(key, subject, &format!("`holes.{index}`"), hole.distance(place), hole.radius)
    })
}

pub(super) fn points(plan: &RandomMesh, body: &Body, snap: &mut Snap) -> Result<Vec<Point>, GenerateError> {
    let check = |(index, coordinates): (usize, &Vec<f64>)| {
        let key = format!("points.{index}");
        let point = snap.point(input::point(&key, coordinates, body.dimension)?);
        if !body.contains(&point) {
            let place = if body.bounds.contains(&point) { "in a notch or a hole" } else { "outside the box" };
            let message = format!("the point lies {place}; move it into the body or onto its boundary");
            return Err(GenerateError::at(&key, message));
        }
        if !body.holes.iter().any(|hole| body.is_on(hole, &point)) {
            check_clear_of_holes(&key, "the point", &Bounds::at(point), body)?;
        }
        Ok(point)
    };
    plan.points.iter().enumerate().map(check).collect()
}

pub(super) fn lines(plan: &RandomMesh, body: &Body, snap: &mut Snap) -> Result<Vec<Bounds>, GenerateError> {
    if body.dimension == 2 && !plan.lines.is_empty() {
        return Err(GenerateError::at("lines", "only a mesh in 3d has lines; in 2d use `points`"));
    }
    let check = |(index, ends)| {
        let key = format!("lines.{index}");
        let [from, to] = input::ends(&key, ends, body.dimension)?.map(|end| snap.point(end));
        let line = Bounds { low: from.inf(&to), high: from.sup(&to) };
        if line.sides().iter().filter(|&&side| side > 0.0).count() != 1 {
            let message = format!(
                "a line runs along an axis; let its ends differ in just one of {}",
                AXIS_NAMES.join(", ")
            );
            return Err(GenerateError::at(&key, message));
        }
        if !body.blocks.is_along_boundary(&line, line.sides().imax()) {
            let message =
                "the line leaves the boundary of the body; keep all of it on faces of the box or of notches";
            return Err(GenerateError::at(&key, message));
        }
        check_clear_of_holes(&key, "the line", &line, body)?;
        Ok(line)
    };
    plan.lines.iter().enumerate().map(check).collect()
}

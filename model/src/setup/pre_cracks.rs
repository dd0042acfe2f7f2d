//! From the shapes of `[[cracks]]` to the cells that they cut.

use snapback_materials::tensor::Vector;

use super::vector;
use crate::body::Body;
use crate::cracks::{Foot, GivenCrack};
use crate::description::{Disc, PreCrack};
use crate::error::{InputError, Key};

/// Rounded coordinates may put a corner this share of a polygon's size off its plane.
const OFF_PLANE: f64 = 1e-3;

type Surface = Box<dyn Fn(&Vector) -> Foot>;

pub(crate) fn place_cracks(body: &Body, given: &[PreCrack]) -> Result<Vec<GivenCrack>, InputError> {
    given.iter().enumerate().map(|(index, crack)| place(&Key::new("cracks").at(index), body, crack)).collect()
}

fn place(key: &Key, body: &Body, given: &PreCrack) -> Result<GivenCrack, InputError> {
    if body.network.is_some() || body.is_frame() {
        return Err(key.error("only solids can have `cracks`; give a lattice or a frame a notch in its mesh"));
    }
    let surface = match (given, body.dimension) {
        (PreCrack::Polyline(points), 2) => polyline(&key.at("polyline"), points)?,
        (PreCrack::Polygon(points), 3) => polygon(&key.at("polygon"), points)?,
        (PreCrack::Disc(given), 3) => disc(&key.at("disc"), given)?,
        (_, 2) => return Err(key.error("a crack in a 2d model is a `polyline`; write that instead")),
        _ => {
            return Err(
                key.error("a crack in a 3d model is a `polygon` or a `disc`; write one of those instead")
            );
        }
    };
    let crack = GivenCrack::new(body, &surface);
    if crack.cells().next().is_none() {
        let [low, high] = body.mesh.bounds().map(|corner| body.show(&corner.into()));
        return Err(key.error(format!(
            "this crack cuts no cell: it misses the body, which spans {low} to {high}, or is smaller than a cell; \
             check its coordinates, which `mesh.scale` does not change, or refine the mesh there"
        )));
    }
    if let Some(cell) = crack.cells().find(|&cell| body.part(cell).crack.is_none()) {
        return Err(key.error(format!(
            "this crack crosses {}, which cannot crack; give the material `{}` a `crack` with the symmetric or the \
             unsymmetric formulation, or end the crack before that cell",
            body.show_cell(cell),
            body.part(cell).material
        )));
    }
    Ok(crack)
}

fn point(key: &Key, given: &[f64], dimension: usize) -> Result<Vector, InputError> {
    let point = vector(key, given, dimension)?;
    if point.iter().all(|value| value.is_finite()) {
        Ok(point)
    } else {
        Err(key.error("this must be finite"))
    }
}

fn points(key: &Key, given: &[Vec<f64>], dimension: usize) -> Result<Vec<Vector>, InputError> {
    let each = given.iter().enumerate().map(|(index, given)| point(&key.at(index), given, dimension));
    let mut points = each.collect::<Result<Vec<_>, _>>()?;
    points.dedup();
    if points.len() < dimension {
        return Err(key.error(format!("this needs at least {dimension} different points; add more")));
    }
    Ok(points)
}

/// The share of the way from `start` to `end` at which the line comes nearest to `point`, and the distance of the
/// stretch between them.
fn nearest(start: &Vector, end: &Vector, point: &Vector) -> (f64, f64) {
    let share = (point - start).dot(&(end - start)) / (end - start).norm_squared();
    (share, (start.lerp(end, share.clamp(0.0, 1.0)) - point).norm())
}

/// Refuses a line in the plane across `normal` whose stretches cross or double back.
fn check_simple(key: &Key, points: &[Vector], normal: &Vector) -> Result<(), InputError> {
    let side = |line: &[Vector], point: &Vector| (line[1] - line[0]).cross(&(point - line[0])).dot(normal);
    let straddles = |a: &[Vector], b: &[Vector]| side(a, &b[0]) * side(a, &b[1]) < 0.0;
    let stretches = || points.windows(2).enumerate();
    let crosses =
        stretches().any(|(i, a)| stretches().skip(i + 2).any(|(_, b)| straddles(a, b) && straddles(b, a)));
    let doubles =
        points.windows(3).any(|p| ((p[1] - p[0]).normalize() + (p[2] - p[1]).normalize()).norm() < 1e-6);
    if crosses || doubles {
        return Err(key.error("this outline crosses itself; put its points in order, or make it two cracks"));
    }
    Ok(())
}

fn polyline(key: &Key, given: &[Vec<f64>]) -> Result<Surface, InputError> {
    let points = points(key, given, 2)?;
    check_simple(key, &points, &Vector::z())?;
    let normals: Vec<Vector> =
        points.windows(2).map(|ends| Vector::z().cross(&(ends[1] - ends[0])).normalize()).collect();
    let (count, is_closed) = (normals.len(), points[0] == points[normals.len()]);
    Ok(Box::new(move |point| {
        let point = Vector::new(point.x, point.y, 0.0);
        let feet = points.windows(2).map(|ends| nearest(&ends[0], &ends[1], &point)).enumerate();
        let (stretch, (share, distance)) =
            feet.min_by(|a, b| a.1.1.total_cmp(&b.1.1)).expect("it has a stretch");
        let (normal, length) = (normals[stretch], (points[stretch + 1] - points[stretch]).norm());
        let from_start = if stretch == 0 && !is_closed { share } else { f64::INFINITY };
        let from_end = if stretch + 1 == count && !is_closed { 1.0 - share } else { f64::INFINITY };
        let inside = from_start.min(from_end) * length;
        if inside < 0.0 || (0.0..=1.0).contains(&share) {
            return Foot { level: normal.dot(&(point - points[stretch])), normal, inside };
        }
        // Outside a bend, only both stretches together tell the side.
        let (bend, other) =
            if share < 0.0 { (stretch, stretch + count - 1) } else { (stretch + 1, stretch + 1) };
        let normal = (normal + normals[other % count]).normalize();
        Foot { level: distance.copysign(normal.dot(&(point - points[bend]))), normal, inside }
    }))
}

fn polygon(key: &Key, given: &[Vec<f64>]) -> Result<Surface, InputError> {
    let mut points = points(key, given, 3)?;
    points.push(points[0]);
    points.dedup();
    let origin = points[0];
    let size = points.iter().map(|point| (point - origin).norm()).fold(0.0, f64::max);
    let fans = points.windows(2).map(|ends| (ends[0] - origin).cross(&(ends[1] - origin)));
    let widest = fans.max_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap_or_default();
    let Some(normal) = widest.try_normalize(1e-9 * size * size) else {
        return Err(key.error("these corners lie on one line; a polygon needs an area"));
    };
    if points.iter().any(|point| normal.dot(&(point - origin)).abs() > OFF_PLANE * size) {
        return Err(
            key.error("these corners are not in one plane; correct them, or make it several flat cracks")
        );
    }
    check_simple(key, &points, &normal)?;
    Ok(Box::new(move |point| {
        let level = normal.dot(&(point - origin));
        let foot = point - level * normal;
        let (mut distance, mut winding) = (f64::INFINITY, 0.0);
        for ends in points.windows(2) {
            let (from, to) = (ends[0] - foot, ends[1] - foot);
            distance = distance.min(nearest(&ends[0], &ends[1], &foot).1);
            winding += from.cross(&to).dot(&normal).atan2(from.dot(&to));
        }
        Foot {
            level,
            normal,
            inside: if winding.abs() > std::f64::consts::PI { distance } else { -distance },
        }
    }))
}

fn disc(key: &Key, given: &Disc) -> Result<Surface, InputError> {
    let (centre, radius) = (point(&key.at("centre"), &given.centre, 3)?, given.radius);
    let normal = point(&key.at("normal"), &given.normal, 3)?.try_normalize(0.0);
    let normal = normal
        .ok_or_else(|| key.at("normal").error("a normal cannot be zero; give a vector across the disc"))?;
    if !(radius > 0.0 && radius.is_finite()) {
        return Err(key.at("radius").error(format!("`radius` must be above 0, but is {radius}")));
    }
    Ok(Box::new(move |point| {
        let level = normal.dot(&(point - centre));
        Foot { level, normal, inside: radius - (point - centre - level * normal).norm() }
    }))
}

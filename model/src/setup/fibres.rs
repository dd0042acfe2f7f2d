//! The direction of the fibres at each point of a part.

use snapback_materials::tensor::Vector;

use super::constraints::nearest_on_face;
use super::regions::Regions;
use super::vector;
use crate::body::{Body, Side};
use crate::description::Fibre;
use crate::error::{InputError, Key};

/// A direction is lost in round-off when it is this short beside the vectors that it comes from.
const DEGENERATE: f64 = 1e-6;

pub(super) enum Fibres {
    Straight(Vector),
    /// Round an axis through a point.
    Hoops {
        about: Vector,
        axis: Vector,
    },
    /// Parallel to the nearest face, and across an axis.
    Wrapped {
        faces: Vec<Face>,
        axis: Vector,
    },
    /// Parallel to the nearest face, and as near to a direction as they can be.
    Draped {
        faces: Vec<Face>,
        direction: Vector,
    },
}

pub(super) struct Face {
    side: Side,
    centre: Vector,
    radius: f64,
}

impl Fibres {
    pub fn new(key: &Key, regions: &Regions, given: &Fibre) -> Result<Self, InputError> {
        let (body, dimension) = (regions.body, regions.body.dimension);
        let unit = |name: &str, components: &[f64]| {
            let given = vector(&key.at(name), components, dimension)?;
            given
                .try_normalize(0.0)
                .ok_or_else(|| key.at(name).error("this is no direction; give a vector that is not zero"))
        };
        let axis = match &given.axis {
            Some(_) if dimension == 2 => {
                return Err(key.at("axis").error("in 2d the axis is z; remove `axis`"));
            }
            Some(axis) => Some(unit("axis", axis)?),
            None => (dimension == 2 && given.direction.is_none()).then(Vector::z),
        };
        let direction = given.direction.as_ref().map(|direction| unit("direction", direction)).transpose()?;
        let faces = |name: &str| {
            let sides = regions.get(&key.at("along"), name)?.surface(body);
            if sides.is_empty() {
                return Err(key
                    .at("along")
                    .error(format!("the set `{name}` has no faces to follow; name a boundary")));
            }
            Ok(sides.into_iter().map(|side| Face::new(body, side)).collect())
        };
        match (&given.along, &given.about, axis, direction) {
            (None, None, None, Some(direction)) => Ok(Self::Straight(direction)),
            (None, Some(about), Some(axis), None) => {
                Ok(Self::Hoops { about: vector(&key.at("about"), about, dimension)?, axis })
            }
            (Some(name), None, Some(axis), None) => Ok(Self::Wrapped { faces: faces(name)?, axis }),
            (Some(name), None, None, Some(direction)) => Ok(Self::Draped { faces: faces(name)?, direction }),
            _ if dimension == 2 => Err(key.error("write one of `direction`, `about` and `along`")),
            _ => Err(key.error(
                "write `direction` alone, `about` with `axis`, or `along` with one of `axis` and `direction`",
            )),
        }
    }

    /// A unit vector, or `None` where the rule gives no direction.
    pub fn at(&self, body: &Body, place: &Vector) -> Option<Vector> {
        let fibre = match self {
            Self::Straight(direction) => *direction,
            Self::Hoops { about, axis } => axis.cross(&(place - about).try_normalize(0.0)?),
            Self::Wrapped { faces, axis } => axis.cross(&nearest_normal(body, faces, place)?),
            Self::Draped { faces, direction } => {
                let normal = nearest_normal(body, faces, place)?;
                direction - direction.dot(&normal) * normal
            }
        };
        fibre.try_normalize(DEGENERATE)
    }
}

impl Face {
    fn new(body: &Body, side: Side) -> Self {
        let points = || body.side_nodes(side).map(|node| body.point(node));
        let centre = points().sum::<Vector>() / points().count() as f64;
        Self { side, centre, radius: points().map(|point| (point - centre).norm()).fold(0.0, f64::max) }
    }
}

fn nearest_normal(body: &Body, faces: &[Face], place: &Vector) -> Option<Vector> {
    let distance = |face: &Face| (face.centre - place).norm();
    let reach = faces.iter().map(distance).fold(f64::INFINITY, f64::min);
    let near = faces.iter().filter(|face| distance(face) - face.radius <= reach).map(|face| {
        let nodes: Vec<u32> = body.side_nodes(face.side).collect();
        nearest_on_face(body, body.side_shape(face.side), &nodes, place)
    });
    let tangents = near.min_by(|a, b| a.gap.total_cmp(&b.gap))?.tangents;
    let second = if body.dimension == 2 { Vector::z() } else { tangents.column(1).into() };
    tangents.column(0).cross(&second).try_normalize(0.0)
}

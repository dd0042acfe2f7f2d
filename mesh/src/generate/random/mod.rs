//! Random Delaunay meshes of a box with notches and holes.
//!
//! Nodes are scattered on edges, then on faces, then inside. Each segment and triangle of the boundary keeps the
//! smallest ball around it free of nodes (Gabriel's condition). The plain Delaunay triangulation of the nodes
//! then conforms to the boundary, and the circumcentre of every cell lies in the body.

mod blocks;
mod body;
mod boundary;
mod cloud;
mod delaunay;
mod estimate;
mod extract;
mod features;
mod fill;
mod hole;
mod scatter;
mod sieve;
mod simplex;
mod size;

use rand::SeedableRng;

use super::{Corners, GenerateError, Random};
use crate::Mesh;
use body::Body;
use cloud::Cloud;
use size::SizeField;

/// A random mesh of `tri3` or `tet4` cells, whose Voronoi cells fit its boundary.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RandomMesh {
    /// The lowest and the highest corner of the body. Their 2 or 3 coordinates set the dimension.
    pub corners: Corners,
    /// The mean length of the cells' edges.
    pub spacing: f64,
    /// Chooses among the possible meshes.
    pub seed: u64,
    /// Boxes that are cut away. They may overlap, pass the boundary and be much thinner than the spacing.
    pub notches: Vec<Corners>,
    /// Round voids, clear of the boundary, the notches and each other.
    pub holes: Vec<Hole>,
    /// Boxes with a finer spacing.
    pub refine: Vec<Refinement>,
    /// Places that must be nodes.
    pub points: Vec<Vec<f64>>,
    /// In 3d, segments on the boundary and parallel to an axis that must be rows of nodes.
    pub lines: Vec<Corners>,
    /// The memory that the caller will need for each node, beyond that of the mesh. It must fit too.
    pub further_bytes_per_node: f64,
}

/// A disc in 2d; a sphere or a cylinder in 3d.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hole {
    /// The centre, or any point on the axis.
    pub centre: Vec<f64>,
    /// The distance of the hole's nodes from the centre or the axis.
    pub radius: f64,
    /// Makes it a cylinder through the whole body, along x (0), y (1) or z (2).
    pub axis: Option<usize>,
}

/// A box with a spacing of its own, which grows away from it to that of the mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Refinement {
    /// The lowest and the highest corner. The box may be flat.
    pub corners: Corners,
    /// The spacing in the box.
    pub spacing: f64,
}

impl Hole {
    /// A hole with these values of its fields.
    pub fn new(centre: Vec<f64>, radius: f64, axis: Option<usize>) -> Self {
        Self { centre, radius, axis }
    }
}

impl Refinement {
    /// A refinement with these values of its fields.
    pub fn new(corners: Corners, spacing: f64) -> Self {
        Self { corners, spacing }
    }
}

impl RandomMesh {
    /// A plain box.
    pub fn new(corners: Corners, spacing: f64, seed: u64) -> Self {
        let (notches, holes, refine, points, lines) = Default::default();
        Self { corners, spacing, seed, notches, holes, refine, points, lines, further_bytes_per_node: 0.0 }
    }

    /// Builds the mesh, with positively oriented cells and labels from 1.
    ///
    /// The boundary is covered by `line2` or `tri3` cells that face outwards, in the sets `left`, `right`,
    /// `bottom`, `top`, `back`, `front`, `notch_1`.. and `hole_1`... A set that would be empty is left out.
    pub fn generate(&self) -> Result<Mesh, GenerateError> {
        let body = Body::new(self)?;
        let size = SizeField::new(self, &body)?;
        estimate::check_memory(&body, &size, self.further_bytes_per_node)?;
        size.check_resolution(&body)?;

        let mut random = Random::seed_from_u64(self.seed);
        let mut cloud = Cloud::new(&body, &size);
        let hole_measure = boundary::sample(&mut cloud, &mut random)?;
        let measure = body.blocks.measure() - hole_measure;
        if body.dimension == 2 {
            extract::mesh(&body, fill::triangulate::<3>(cloud, &mut random), measure)
        } else {
            extract::mesh(&body, fill::triangulate::<4>(cloud, &mut random), measure)
        }
    }
}

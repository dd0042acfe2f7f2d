//! A mesh that is known to be fit for tessellation, and the geometry of its simplices.

use nalgebra::Vector4;
use rayon::prelude::*;

use super::{TessellationError, Vector};
use crate::{Adjacency, Mesh, Shape};

/// A simplex is flat if a corner is nearer to the opposite side than this share of its distance from a corner.
const FLAT: f64 = 1e-13;
/// How far z may vary in a mesh of triangles, as a share of its extent.
const PLANE: f64 = 1e-9;

/// A mesh of triangles or tetrahedra. Side `i` of a simplex is opposite its corner `i`.
pub(super) struct Domain<'a> {
    pub mesh: &'a Mesh,
    pub adjacency: &'a Adjacency,
    pub dimension: usize,
    /// The simplex and the side of every side on the boundary, rising.
    pub boundary: Vec<(u32, usize)>,
    /// For each node, the edge of a square or cube as large as its share of the simplices round it.
    pub spacings: Vec<f64>,
    connectivity: &'a [u32],
}

/// The corners of a simplex. A triangle repeats its last, so that both kinds share their arithmetic.
pub(super) struct Corners(pub [Vector; 4]);

impl Corners {
    /// By how much the squared distance from `site` exceeds that from `rival`, at each corner.
    ///
    /// This is linear in space. Swapping the nodes changes only the sign, and a corner gets the same bits in every
    /// simplex, so all agree on where a bisector runs even if it grazes a side.
    #[inline]
    pub fn excess(&self, site: Vector, rival: Vector) -> Vector4<f64> {
        let link = rival - site;
        let at = |corner: usize| link.dot(&((self.0[corner] - site) + (self.0[corner] - rival)));
        Vector4::new(at(0), at(1), at(2), at(3))
    }

    /// The corners as seen from `origin`, which keeps the digits of a small simplex far from zero.
    #[inline]
    pub fn seen_from(&self, origin: Vector) -> Self {
        Self(self.0.map(|corner| corner - origin))
    }

    /// The point with these barycentric coordinates.
    #[inline]
    pub fn at(&self, weights: &Vector4<f64>) -> Vector {
        self.0[0] * weights.x + self.0[1] * weights.y + self.0[2] * weights.z + self.0[3] * weights.w
    }
}

impl<'a> Domain<'a> {
    pub fn new(mesh: &'a Mesh, adjacency: &'a Adjacency) -> Result<Self, TessellationError> {
        check_shapes(mesh)?;
        check_nodes(mesh, adjacency)?;
        let mut domain = Self {
            mesh,
            adjacency,
            dimension: mesh.dimension(),
            boundary: adjacency.boundary().collect(),
            spacings: Vec::new(),
            connectivity: mesh.connectivity(0..mesh.cell_count()),
        };
        let simplices = (0..mesh.cell_count() as u32).into_par_iter();
        if let Some(simplex) = simplices.clone().find_first(|&simplex| domain.is_flat(simplex)) {
            return Err(TessellationError::Flat {
                cell: mesh.cell_label(simplex),
                at: mesh.centroid(simplex),
            });
        }
        if let Some(pair) = simplices.clone().find_map_first(|simplex| domain.overlap(simplex)) {
            let cells = pair.map(|simplex| mesh.cell_label(simplex));
            return Err(TessellationError::Overlap { cells, at: mesh.centroid(pair[0]) });
        }
        let measures: Vec<f64> = simplices.map(|simplex| mesh.cell_measure(simplex)).collect();
        let spacing = |node: u32| {
            let around: f64 = adjacency.around(node).iter().map(|&simplex| measures[simplex as usize]).sum();
            if domain.dimension == 2 { (around / 3.).sqrt() } else { (around / 4.).cbrt() }
        };
        domain.spacings = (0..domain.node_count() as u32).into_par_iter().map(spacing).collect();
        Ok(domain)
    }

    pub fn node_count(&self) -> usize {
        self.mesh.points().len()
    }

    /// The place of a node. Triangles are put in one plane exactly.
    #[inline]
    pub fn point(&self, node: u32) -> Vector {
        let points = self.mesh.points();
        let [x, y, z] = points[node as usize];
        Vector::new(x, y, if self.dimension == 2 { points[0][2] } else { z })
    }

    #[inline]
    pub fn nodes(&self, simplex: u32) -> &'a [u32] {
        &self.connectivity[simplex as usize * (self.dimension + 1)..][..self.dimension + 1]
    }

    pub fn side_nodes(&self, simplex: u32, side: usize) -> impl Iterator<Item = u32> + use<'a> {
        let nodes = self.nodes(simplex).iter().enumerate();
        nodes.filter(move |&(corner, _)| corner != side).map(|(_, &node)| node)
    }

    #[inline]
    pub fn corners(&self, simplex: u32) -> Corners {
        let nodes = self.nodes(simplex);
        Corners([nodes[0], nodes[1], nodes[2], nodes[self.dimension]].map(|node| self.point(node)))
    }

    /// Each side that is not on the boundary, with the simplex behind it.
    #[inline]
    pub fn neighbours(&self, simplex: u32) -> impl Iterator<Item = (usize, u32)> {
        (0..=self.dimension).filter_map(move |side| Some((side, self.adjacency.neighbour(simplex, side)?)))
    }

    /// A corner of a side, and its outward unit normal.
    pub fn side_plane(&self, simplex: u32, side: usize) -> (Vector, Vector) {
        let (base, normal) = self.side_direction(&self.corners(simplex), side);
        (base, normal.normalize())
    }

    /// The outward unit normals of the sides on the boundary that have this node.
    pub fn normals_at(&self, node: u32) -> impl Iterator<Item = Vector> {
        self.adjacency.around(node).iter().flat_map(move |&simplex| {
            let is_outer = move |&side: &usize| {
                self.nodes(simplex)[side] != node && self.adjacency.neighbour(simplex, side).is_none()
            };
            (0..=self.dimension).filter(is_outer).map(move |side| self.side_plane(simplex, side).1)
        })
    }

    /// How far a point is outside the plane of the side that it is most outside of, or 0 if it is in the simplex.
    pub fn distance_outside(&self, simplex: u32, origin: Vector, offset: Vector) -> f64 {
        let corners = self.corners(simplex).seen_from(origin);
        let distance = |side: usize| {
            let (base, normal) = self.side_direction(&corners, side);
            let height = normal.dot(&(offset - base));
            if height > 0. { height / normal.norm() } else { 0. }
        };
        (0..=self.dimension).map(distance).fold(0., f64::max)
    }

    /// A corner of a side, and an outward normal of any length.
    #[inline]
    fn side_direction(&self, Corners(corners): &Corners, side: usize) -> (Vector, Vector) {
        let (base, normal) = if self.dimension == 2 {
            let base = corners[(side + 1) % 3];
            (base, (corners[(side + 2) % 3] - base).cross(&Vector::z()))
        } else {
            let base = corners[(side + 1) % 4];
            (base, (corners[(side + 2) % 4] - base).cross(&(corners[(side + 3) % 4] - base)))
        };
        (base, if normal.dot(&(corners[side] - base)) > 0. { -normal } else { normal })
    }

    fn is_flat(&self, simplex: u32) -> bool {
        let corners = self.corners(simplex);
        !(0..=self.dimension).all(|side| {
            let (base, normal) = self.side_direction(&corners, side);
            let arm = base - corners.0[side];
            normal.dot(&arm).powi(2) > FLAT * FLAT * normal.norm_squared() * arm.norm_squared()
        })
    }

    /// A simplex and a neighbour that is not behind their common side. Of three on one side, two are such a pair.
    fn overlap(&self, simplex: u32) -> Option<[u32; 2]> {
        let (nodes, corners) = (self.nodes(simplex), self.corners(simplex));
        self.neighbours(simplex).find_map(|(side, other)| {
            let (base, normal) = self.side_direction(&corners, side);
            let apex = self.nodes(other).iter().find(|node| !nodes.contains(node));
            let is_behind = apex.is_some_and(|&apex| normal.dot(&(self.point(apex) - base)) > 0.);
            (!is_behind).then_some([simplex, other])
        })
    }
}

fn check_shapes(mesh: &Mesh) -> Result<(), TessellationError> {
    let expected = if mesh.dimension() == 3 { Shape::Tet4 } else { Shape::Tri3 };
    match (0..mesh.cell_count() as u32).find(|&cell| mesh.shape(cell) != expected) {
        Some(cell) => Err(TessellationError::Shape { cell: mesh.cell_label(cell), shape: mesh.shape(cell) }),
        None if mesh.cell_count() == 0 => Err(TessellationError::Empty),
        None => Ok(()),
    }
}

fn check_nodes(mesh: &Mesh, adjacency: &Adjacency) -> Result<(), TessellationError> {
    let [low, high] = mesh.bounds();
    let z = mesh.points()[0][2];
    let slack = PLANE * (high[0] - low[0]).max(high[1] - low[1]) + 4. * f64::EPSILON * z.abs();
    for (index, &at) in (0..).zip(mesh.points()) {
        let node = mesh.node_label(index);
        if !at.iter().all(|coordinate| coordinate.is_finite()) {
            return Err(TessellationError::NotFinite { node, at });
        }
        if mesh.dimension() == 2 && (at[2] - z).abs() > slack {
            return Err(TessellationError::OffPlane { node, at, z });
        }
        if adjacency.around(index).is_empty() {
            return Err(TessellationError::UnusedNode { node, at });
        }
    }
    Ok(())
}

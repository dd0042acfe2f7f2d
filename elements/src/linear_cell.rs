//! A solid cell of any linear shape, for work on a few cells that is not worth a kernel for each shape.

use snapback_materials::tensor::{Vector, Voigt, symmetric_product, traction};
use snapback_mesh::Shape;

use crate::geometry::{Geometry, Hex8, Quad4, Tet4, Tri3, Wedge6};
use crate::solid::Solid;

/// Those of a hexahedron.
pub const MOST_NODES: usize = 8;
/// A vector for each node, and zeros after them.
pub type Nodal = [Vector; MOST_NODES];

/// A `tri3`, `quad4`, `tet4`, `wedge6` or `hex8`. Some of its nodes may coincide.
#[derive(Debug, Clone, Copy)]
pub struct LinearCell<'a> {
    shape: Shape,
    solid: &'a Solid,
    corners: Nodal,
    gradients: Nodal,
    volume: f64,
}

impl<'a> LinearCell<'a> {
    /// `corner` gives the position of each node.
    ///
    /// # Panics
    /// With any other shape.
    pub fn new(shape: Shape, solid: &'a Solid, corner: impl Fn(usize) -> Vector) -> Self {
        let mut cell =
            Self { shape, solid, corners: Nodal::default(), gradients: Nodal::default(), volume: 0.0 };
        cell.corners = cell.nodal(corner);
        let (mut sums, mut volume) = (Nodal::default(), 0.0);
        cell.integrate(&mut |gradients, weight| {
            sums.iter_mut().zip(gradients).for_each(|(sum, gradient)| *sum += gradient * weight);
            volume += weight;
        });
        Self { gradients: cell.nodal(|node| sums[node] / volume), volume, ..cell }
    }

    /// The edge of a regular cell to the power of its dimension, over its area or volume.
    pub fn edge_power(shape: Shape) -> f64 {
        match shape.corner_count() - shape.dimension() {
            1 if shape.dimension() == 3 => 6.0 * 2.0_f64.sqrt(),
            1 | 3 => 4.0 / 3.0_f64.sqrt(),
            _ => 1.0,
        }
    }

    /// 2 or 3.
    pub fn dimension(&self) -> usize {
        self.shape.dimension()
    }

    /// Its material and thickness.
    pub fn solid(&self) -> &'a Solid {
        self.solid
    }

    /// The positions of the nodes.
    pub fn corners(&self) -> &[Vector] {
        &self.corners[..self.shape.node_count()]
    }

    /// The nodes that do not coincide with an earlier one.
    pub fn distinct_nodes(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.shape.node_count()).filter(|&node| !self.corners[..node].contains(&self.corners[node]))
    }

    /// The mean gradient of each node's shape function.
    pub fn gradients(&self) -> &[Vector] {
        &self.gradients[..self.shape.node_count()]
    }

    /// The sum of those of the nodes that are `positive`.
    pub fn parting_gradient(&self, positive: &[bool]) -> Vector {
        self.gradients().iter().zip(positive).filter(|(_, on)| **on).map(|(gradient, _)| gradient).sum()
    }

    /// The volume, thickness included.
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// The edge of the regular cell of equal area or volume.
    pub fn size(&self) -> f64 {
        let power = Self::edge_power(self.shape) * self.volume / self.solid.thickness();
        if self.dimension() == 2 { power.sqrt() } else { power.cbrt() }
    }

    /// The `value` of each node.
    #[inline]
    pub fn nodal(&self, value: impl Fn(usize) -> Vector) -> Nodal {
        std::array::from_fn(|node| if node < self.shape.node_count() { value(node) } else { Vector::zeros() })
    }

    /// Calls `visit` at each quadrature point with the gradients of the shape functions and the point's volume.
    pub fn integrate(&self, visit: &mut dyn FnMut(&[Vector], f64)) {
        match self.shape {
            Shape::Tri3 => self.integrate_as::<Tri3, 3>(visit),
            Shape::Quad4 => self.integrate_as::<Quad4, 4>(visit),
            Shape::Tet4 => self.integrate_as::<Tet4, 4>(visit),
            Shape::Wedge6 => self.integrate_as::<Wedge6, 6>(visit),
            Shape::Hex8 => self.integrate_as::<Hex8, 8>(visit),
            other => panic!("a {other} is not a linear solid cell"),
        }
    }

    fn integrate_as<G: Geometry<N>, const N: usize>(&self, visit: &mut dyn FnMut(&[Vector], f64)) {
        G::integrate(&self.corners.as_chunks().0[0], |point| {
            visit(&point.gradients, point.measure.abs() * self.solid.thickness());
        });
    }

    /// The mean strain under these displacements.
    pub fn mean_strain(&self, motion: &Nodal) -> Voigt {
        strain(self.gradients(), motion)
    }

    /// Calls `visit` with the stress at each quadrature point under these displacements.
    pub fn visit_stresses(&self, motion: &Nodal, mut visit: impl FnMut(Voigt)) {
        self.integrate(&mut |gradients, _| visit(self.solid.moduli() * strain(gradients, motion)));
    }

    /// The strain energy under these displacements.
    pub fn energy(&self, motion: &Nodal) -> f64 {
        let mut energy = 0.0;
        self.integrate(&mut |gradients, volume| {
            let strain = strain(gradients, motion);
            energy += 0.5 * volume * strain.dot(&(self.solid.moduli() * strain));
        });
        energy
    }

    /// The nodal forces that hold these displacements.
    pub fn forces(&self, motion: &Nodal) -> Nodal {
        let mut forces = Nodal::default();
        self.integrate(&mut |gradients, volume| {
            let stress = self.solid.moduli() * strain(gradients, motion) * volume;
            forces
                .iter_mut()
                .zip(gradients)
                .for_each(|(force, gradient)| *force += traction(&stress, gradient));
        });
        forces
    }

    /// The components of nodal vectors, in the order of the unknowns.
    pub fn flatten<'n>(&self, nodal: &'n Nodal) -> impl Iterator<Item = f64> + use<'n> {
        let dimension = self.dimension();
        nodal[..self.shape.node_count()]
            .iter()
            .flat_map(move |vector| &vector.as_slice()[..dimension])
            .copied()
    }
}

#[inline]
fn strain(gradients: &[Vector], motion: &Nodal) -> Voigt {
    gradients.iter().zip(motion).map(|(gradient, moved)| symmetric_product(gradient, moved)).sum()
}

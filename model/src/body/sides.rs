//! The sides of cells, and how loads on them reach the nodes.

use snapback_materials::tensor::Vector;
use snapback_mesh::Shape;
use snapback_mesh::voronoi::Tessellation;

use super::Body;

/// A side of a cell: an edge in 2D, a face in 3D.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Side {
    pub cell: u32,
    pub index: usize,
}

/// The part of a side that a node carries, thickness included.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Share {
    pub node: u32,
    pub area: f64,
    /// The area as a vector.
    pub outward: Vector,
    /// From the node to where the load acts.
    pub offset: Vector,
}

impl Body {
    pub fn sides(&self, cell: u32) -> impl Iterator<Item = Side> + use<> {
        (0..self.mesh.shape(cell).facets().len()).map(move |index| Side { cell, index })
    }

    pub fn side_shape(&self, side: Side) -> Shape {
        self.mesh.shape(side.cell).side(side.index).0
    }

    /// The corners, and then the nodes between them.
    pub fn side_nodes(&self, side: Side) -> impl Iterator<Item = u32> + Clone + '_ {
        let nodes = self.mesh.nodes(side.cell);
        self.mesh.shape(side.cell).side(side.index).1.iter().map(|&place| nodes[place])
    }

    pub fn across(&self, side: Side) -> Option<u32> {
        self.adjacency.neighbour(side.cell, side.index)
    }

    /// Whether an interface lies on it.
    pub fn is_cut(&self, side: Side) -> bool {
        self.cut_sides.binary_search(&side).is_ok()
    }

    /// The sides that meet at a node; an inner one comes once for each of its two cells.
    pub fn sides_at(&self, node: u32) -> impl Iterator<Item = Side> + '_ {
        let sides = self.adjacency.around(node).iter().flat_map(|&cell| self.sides(cell));
        sides.filter(move |&side| self.side_nodes(side).any(|other| other == node))
    }

    /// Each node of a side with its share of the area and of the outward area vector, thickness included.
    pub fn side_shares(&self, side: Side) -> impl Iterator<Item = (u32, f64, Vector)> + '_ {
        let points: Vec<Vector> = self.side_nodes(side).map(|node| self.point(node)).collect();
        let shares = snapback_elements::facet_shares(self.side_shape(side), &points);
        let outward = self.outward_thickness(side);
        self.side_nodes(side).enumerate().map(move |(place, node)| {
            (node, shares.measures[place] * outward.abs(), shares.normals[place] * outward)
        })
    }

    /// The thickness, with the sign that turns the normal of a side's nodes outwards.
    pub fn outward_thickness(&self, side: Side) -> f64 {
        let thickness = self.part(side.cell).solid.thickness();
        // The centroid would not tell inside from outside: that of a thin, curved cell lies beyond its side.
        if self.is_positive(side.cell) == Some(true) { thickness } else { -thickness }
    }

    /// How a uniform load on a side reaches the nodes: in a lattice, through the cells that the side bounds.
    pub fn load_shares(&self, side: Side) -> Vec<Share> {
        let corners = self.side_shares(side).map(|(node, area, outward)| Share {
            node: self.owner(node),
            area,
            outward,
            offset: self.point(node) - self.point(self.owner(node)),
        });
        let Some(Tessellation { borders, .. }) = self.tessellation().filter(|_| self.across(side).is_none())
        else {
            return corners.collect();
        };
        let normal = corners.map(|share| share.outward).sum::<Vector>().normalize();
        let (wanted, thickness) = ((side.cell, side.index as u32), self.part(side.cell).solid.thickness());
        let first = borders.partition_point(|border| (border.simplex, border.side) < wanted);
        let own = borders[first..].iter().take_while(|border| (border.simplex, border.side) == wanted);
        own.map(|border| {
            let (node, area) = (border.node, border.area * thickness);
            Share {
                node,
                area,
                outward: area * normal,
                offset: Vector::from(border.centroid) - self.point(node),
            }
        })
        .collect()
    }
}

//! What the user should know of links that run all the same.

use rayon::prelude::*;
use snapback_materials::tensor::Vector;
use snapback_mesh::voronoi::Border;

use super::Network;
use crate::body::{Body, Side};
use crate::error::show_number;

impl Network {
    /// `gripped` are the nodes of supports and loads, in order.
    pub fn warnings(&self, body: &Body, gripped: &[u32]) -> Vec<String> {
        [self.snap_back_warning(body), self.stolen_face_warning(body, gripped)]
            .into_iter()
            .flatten()
            .collect()
    }

    /// Supports act on nodes, so they miss the part of a face that belongs to a node of another face.
    fn stolen_face_warning(&self, body: &Body, gripped: &[u32]) -> Option<String> {
        let outward = |side: Side| body.side_shares(side).map(|share| share.2).sum::<Vector>().normalize();
        let is_stolen = |border: &&Border| {
            let side = Side { cell: border.simplex, index: border.side as usize };
            let is_alongside =
                |other: Side| body.across(other).is_none() && outward(other).dot(&outward(side)) > 0.5;
            body.side_nodes(side).all(|node| node != border.node && gripped.binary_search(&node).is_ok())
                && !body.sides_at(border.node).any(is_alongside)
        };
        let border = self.tessellation.as_ref()?.borders.iter().find(is_stolen)?;
        Some(format!(
            "the cell of {} reaches a face that is held or loaded, at {}, though the node is not on it, so forces \
             there may be wrong; use cells that are no larger than the body is thick",
            body.show_node(border.node),
            body.show(&border.centroid.into()),
        ))
    }

    /// Tells of the links that are too long for their softening curve.
    fn snap_back_warning(&self, body: &Body) -> Option<String> {
        let snaps = |&link: &usize| self.law(link).snaps_back(&self.links[link].springs);
        let snapping: Vec<usize> = (0..self.links.len()).into_par_iter().filter(snaps).collect();
        let length = |&link: &usize| self.links[link].length();
        let shortest = *snapping.iter().min_by(|a, b| length(a).total_cmp(&length(b)))?;
        Some(format!(
            "{} of {} links are so long that they snap back by themselves, such as {}, and will dissipate more \
             than the fracture energy; to avoid that, make them shorter than {}",
            snapping.len(),
            self.links.len(),
            self.show_link(body, shortest),
            show_number(length(&shortest)),
        ))
    }
}

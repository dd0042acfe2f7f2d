//! Whether the cracks near a cell keep a new one from starting there.

use snapback_materials::Softening;
use snapback_materials::tensor::Vector;

use super::Cracks;
use super::neighbourhood::local_size;
use super::notch::Corner;
use crate::body::Body;
use crate::crack_path::BROKEN;

/// No crack starts within this many cell sizes of another crack or of a point load.
pub(crate) const CLEARANCE: f64 = 3.0;
/// Nor within this share of `young * fracture_energy / strength²` of another crack.
pub(crate) const CRACK_SPACING: f64 = 0.1;
/// A crack lies across a void from a cell whose free face looks at it within the angle of this cosine.
const ACROSS_VOID: f64 = 0.7;

/// The cracks near a cell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Company {
    Alone,
    /// It lies between two cracks that nothing joins there.
    Bridge,
    /// In 3D, it lies among several cracks, and is no bridge. Surfaces that twist past each other leave many
    /// wedges, which one link does not free as it does in a plane.
    Wedge,
    Crack,
}

/// The part of one crack that is near a cell.
#[derive(Clone, Copy, Default)]
struct Nearby {
    is_close: bool,
    is_link: bool,
    is_committed: bool,
    is_broken: bool,
}

/// The distance from other cracks within which none starts in a cell.
pub(crate) fn crack_spacing(body: &Body, cell: u32, softening: &Softening) -> f64 {
    let length = body.part(cell).young * softening.characteristic_opening() / softening.strength();
    (CLEARANCE * local_size(body, cell)).max(CRACK_SPACING * length)
}

/// Whether one of these places is within the clearance of a cell.
pub(super) fn is_beside(body: &Body, cell: u32, places: &[Vector]) -> bool {
    if places.is_empty() {
        return false;
    }
    let (middle, clearance) = (body.centroid(cell), CLEARANCE * local_size(body, cell));
    places.iter().any(|place| (place - middle).norm() < clearance)
}

impl Cracks {
    /// Also tells whether a committed crack is among them. Only the cut cells that `count` do.
    pub(super) fn company(&self, body: &Body, cell: u32, counts: impl Fn(u32) -> bool) -> (Company, bool) {
        let Some(law) = body.part(cell).crack.as_ref().filter(|_| !self.cracks.is_empty()) else {
            return (Company::Alone, false);
        };
        let (middle, spacing) = (body.centroid(cell), crack_spacing(body, cell, law.softening()));
        let (clearance, mut corners) = (CLEARANCE * local_size(body, cell), None::<Vec<Corner>>);
        let mut by_crack: Vec<Option<Nearby>> = vec![None; self.cracks.len()];
        for (place, cut) in
            self.cells.iter().enumerate().filter(|(_, cut)| cut.law.is_tracked() && counts(cut.cell))
        {
            let way = body.centroid(cut.cell) - middle;
            if way.norm_squared() >= spacing * spacing {
                continue;
            }
            let on_boundary =
                || body.mesh.nodes(cell).iter().filter_map(|&node| Corner::at(body, node)).collect();
            // A crack on the far side of a hole relieves nothing here.
            if corners
                .get_or_insert_with(on_boundary)
                .iter()
                .any(|corner| looks_at(corner, &way, cut.element.normal()))
            {
                continue;
            }
            let nearby = by_crack[cut.crack].get_or_insert_default();
            nearby.is_link = self.cracks[cut.crack].is_link;
            nearby.is_close |= way.norm() < clearance;
            nearby.is_committed |= place < self.committed.cells;
            nearby.is_broken = nearby.is_broken || cut.damage() >= BROKEN;
        }
        let near: Vec<Nearby> = by_crack.iter().copied().flatten().collect();
        // What a bar holds together is not meant to part, and the stress beside a bar has no bound.
        let is_reinforced =
            || (0..by_crack.len()).any(|crack| by_crack[crack].is_some() && self.is_reinforced(body, crack));
        let is_linked = near.iter().any(|nearby| nearby.is_link && nearby.is_close);
        // The stress ahead of a wide process zone is high too, but a crack across it would only bar the way.
        let lies_between = near.iter().filter(|nearby| nearby.is_broken).count() > 1
            || near.iter().filter(|nearby| nearby.is_close).count() > 1;
        let company = match near.len() {
            0 => Company::Alone,
            _ if lies_between && !is_linked => Company::Bridge,
            2.. if body.dimension == 3 && !is_reinforced() => Company::Wedge,
            _ => Company::Crack,
        };
        (company, near.iter().any(|nearby| nearby.is_committed))
    }
}

/// Whether a free face looks along the `way` to a piece of crack. In 3D the offset along a slit does not count.
fn looks_at(corner: &Corner, way: &Vector, normal: &Vector) -> bool {
    let along = corner.outward.cross(normal);
    let across = way - along * along.dot(way);
    corner.outward.dot(&across) > ACROSS_VOID * across.norm()
}

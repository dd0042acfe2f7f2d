//! A set of nodes that moves as a rigid body, by small rotations.

use nalgebra::DVector;
use snapback_materials::tensor::Vector;

use crate::body::{Body, Leaders};
use crate::description::Dof;
use crate::error::{InputError, Key};
use crate::setup::regions::Region;
use crate::setup::vector;

/// A rigid motion is no new one if less than this share of it differs from the earlier ones.
const DEPENDENT: f64 = 1e-7;

#[derive(Debug, Clone)]
pub(crate) struct Platen {
    pub set: String,
    /// For each of [`Dof::ALL`] that is the platen's own, its unknown.
    unknowns: [Option<usize>; 6],
    /// A rotation is stored times this length, so that all unknowns and all residuals have the same units.
    radius: f64,
}

impl Platen {
    /// The unknown that stands for `dof`, and its value when `dof` is 1.
    pub fn unknown(&self, dof: Dof) -> Option<(usize, f64)> {
        Some((self.unknowns[dof as usize]?, if dof as usize >= 3 { self.radius } else { 1.0 }))
    }

    pub fn dof_of(&self, unknown: usize) -> Option<Dof> {
        Dof::ALL.into_iter().find(|&dof| self.unknowns[dof as usize] == Some(unknown))
    }
}

/// Adds the platen to the body, and returns its followers.
pub(super) fn add(
    key: &Key,
    body: &mut Body,
    (set, region): (&str, &Region),
    about: Option<&[f64]>,
    axes: &[Dof],
) -> Result<Vec<(usize, Leaders)>, InputError> {
    if region.platen.is_some() {
        return Err(key
            .at("rigid")
            .error(format!("the set `{set}` is rigid already; remove one of the two constraints")));
    }
    if body.frame.is_some() {
        return Err(key
            .at("rigid")
            .error("a frame takes ties, but no platen; give these members a very stiff section"));
    }
    let mut about =
        about.map_or(Ok(centre(body, region)), |about| vector(&key.at("about"), about, body.dimension))?;
    if body.dimension == 2 {
        about.z = body.point(region.nodes[0]).z;
    }
    let radius = region.nodes.iter().map(|&node| (body.point(node) - about).norm()).fold(0.0, f64::max);
    if region.nodes.len() < 2 || radius == 0.0 {
        return Err(key
            .at("rigid")
            .error(format!("the set `{set}` is a single point; name a face or a volume")));
    }
    let followers: Vec<(u32, Dof)> =
        region.nodes.iter().flat_map(|&node| axes.iter().map(move |&dof| (node, dof))).collect();
    let mut platen = Platen { set: set.to_owned(), unknowns: [None; 6], radius };
    let mut rows: Vec<_> =
        followers.iter().map(|&(node, dof)| (body.unknown(node, dof), Leaders::new())).collect();

    let turns = if body.dimension == 2 { &Dof::ALL[5..] } else { &Dof::ALL[3..] };
    let mut basis: Vec<DVector<f64>> = Vec::new();
    for dofs in [axes, turns] {
        let mut own = Vec::new();
        for &dof in dofs {
            let moved = |&(node, axis): &(u32, Dof)| match dof as usize {
                0..3 => f64::from(axis == dof),
                turn => Vector::ith(turn - 3, 1.0).cross(&(body.point(node) - about))[axis as usize] / radius,
            };
            let mode = DVector::from_iterator(followers.len(), followers.iter().map(moved));
            // A line cannot tell a turn about itself, nor a face that only pushes a turn in its plane.
            let new = basis.iter().fold(mode.clone(), |rest, known| &rest - known * known.dot(&rest));
            if let Some(new) = new.try_normalize(DEPENDENT * (followers.len() as f64).sqrt()) {
                basis.push(new);
                own.push((dof, mode));
            }
        }
        let spare = body.add_spare_node(region.nodes[0], own.len());
        for (unknown, (dof, mode)) in body.unknowns(spare).zip(own) {
            platen.unknowns[dof as usize] = Some(unknown);
            rows.iter_mut().zip(&mode).for_each(|((_, leaders), &weight)| leaders.push((unknown, weight)));
        }
    }
    body.platens.push(platen);
    Ok(rows)
}

/// The centroid of the faces, or else of the nodes.
fn centre(body: &Body, region: &Region) -> Vector {
    let shares = region.faces.iter().flat_map(|&side| body.side_shares(side));
    let mut weighted: Vec<(u32, f64)> = shares.map(|(node, area, _)| (node, area)).collect();
    if weighted.is_empty() {
        weighted.extend(region.nodes.iter().map(|&node| (node, 1.0)));
    }
    let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
    weighted.iter().map(|&(node, weight)| body.point(node) * (weight / total)).sum()
}

//! From the cells of a body to its links.

use rayon::prelude::*;
use snapback_elements::{Facet, Link};
use snapback_materials::tensor::{Vector, Voigt};
use snapback_mesh::voronoi::{self, Tessellation};

use super::Network;
use super::patch::Patch;
use super::poisson::{particles, plane_constants};
use crate::body::{Body, Kind};
use crate::description::LatticeLink;
use crate::error::{InputError, Key};
use crate::scatter::strength_factors;
use crate::setup::loads::Grips;

/// A line shorter than this share of the body's diagonal has no length.
const NO_LENGTH: f64 = 1e-12;
/// The reach of the bearing round a point or line of a lattice that is gripped, over the body's least extent.
const BEARING: f64 = 0.03;

impl Network {
    pub fn new(body: &Body) -> Result<Self, InputError> {
        let tessellate = || Tessellation::new(&body.mesh, &body.adjacency);
        let tessellation = (!body.is_frame()).then(tessellate).transpose();
        let tessellation = tessellation.map_err(|error| Key::new("mesh").error(error.to_string()))?;
        let (mut links, ends, cells): (Vec<Link>, Vec<[u32; 2]>, Vec<u32>) = match &tessellation {
            Some(Tessellation { facets, .. }) => (
                facets.par_iter().map(|facet| lattice_link(body, facet)).collect(),
                facets.iter().map(|facet| facet.nodes).collect(),
                facets.iter().map(|facet| facet.simplex).collect(),
            ),
            None => {
                check_length(body)?;
                let (cells, link) = (0..body.cell_count() as u32, |cell| frame_link(body, cell));
                let ends = body.mesh.connectivity(0..cells.len()).as_chunks().0.to_vec();
                (cells.clone().map(link).collect::<Result<_, _>>()?, ends, cells.collect())
            }
        };
        let parts: Vec<u32> = cells.iter().map(|&cell| body.block(cell).part as u32).collect();
        let strengths = strength_factors(&body.parts, parts.iter().map(|&part| part as usize));
        links.iter_mut().zip(strengths).for_each(|(link, strength)| link.springs.strength = strength);

        let whole = Patch::new((0..links.len() as u32).collect(), ends, body.node_count());
        let mut idle = Vec::new();
        for node in 0..body.node_count() as u32 {
            let turns = whole.around(node).any(|(link, _)| links[link].springs.stiffness[1] > 0.0);
            let is_absorbed =
                tessellation.as_ref().is_some_and(|cells| cells.cells[node as usize].owner != node);
            let used = if turns {
                usize::MAX
            } else if is_absorbed {
                0
            } else {
                body.dimension
            };
            idle.extend(body.unknowns(node).skip(used));
        }
        let laws = body.parts.iter().map(|part| part.link_law.clone()).collect();
        Ok(Self {
            freedoms: body.freedoms,
            links,
            whole,
            cells,
            parts,
            laws,
            idle,
            tessellation,
            particles: Vec::new(),
        })
    }

    /// Fits a lattice to the places where it is held or loaded.
    pub fn grip(&mut self, body: &Body, grips: &Grips) {
        if self.tessellation.is_none() {
            return;
        }
        self.particles = particles(self, body, &grips.nodes);
        // A force on a point breaks any lattice that is fine enough, so a bearing of fixed size stays whole.
        let [low, high] = body.mesh.bounds().map(Vector::from);
        let reach = BEARING * (high - low).rows(0, body.dimension).min();
        let mut visitor = vec![u32::MAX; body.node_count()];
        for &centre in &grips.concentrated {
            let mut pending = vec![centre];
            while let Some(node) = pending.pop() {
                for (link, end) in self.whole.around(node) {
                    self.links[link].springs.strength = f64::INFINITY;
                    let other = self.whole.ends[link][1 - end];
                    let is_near = (body.point(other) - body.point(centre)).norm() < reach;
                    if is_near && std::mem::replace(&mut visitor[other as usize], centre) != centre {
                        pending.push(other);
                    }
                }
            }
        }
    }
}

fn lattice_link(body: &Body, facet: &voronoi::Facet) -> Link {
    let (part, ends) = (body.part(facet.simplex), facet.nodes.map(|node| body.point(node)));
    let (thickness, (young, _)) = (part.solid.thickness(), plane_constants(part));
    let section = Facet {
        area: thickness * facet.area,
        centroid: facet.centroid.into(),
        moments: thickness * Voigt::from(facet.moments),
    };
    match part.kind {
        Kind::Lattice { link: LatticeLink::Timoshenko, .. } => {
            Link::across_facet(ends, &section, body.dimension, young, part.elastic.shear())
        }
        _ => Link::between_cells(ends, &section, body.dimension, young),
    }
}

/// Refuses a frame in which some line has no length.
pub(crate) fn check_length(body: &Body) -> Result<(), InputError> {
    let [low, high] = body.mesh.bounds().map(Vector::from);
    let is_point = |&cell: &u32| body.mesh.cell_measure(cell) <= NO_LENGTH * (high - low).norm();
    let Some(cell) = (0..body.cell_count() as u32).find(is_point) else { return Ok(()) };
    Err(Key::new("mesh")
        .error(format!("{} has no length; merge its two nodes, or move one", body.show_cell(cell))))
}

fn frame_link(body: &Body, cell: u32) -> Result<Link, InputError> {
    let (part, ends) = (body.part(cell), body.corners::<2>(cell as usize));
    let Kind::Beam { section, up, levers } = part.kind else {
        return Ok(Link::bar(ends, part.solid.thickness(), part.young));
    };
    let beam = |up: Vector| Link::beam(ends, &up, &section, part.young, part.elastic.shear());
    let mut link =
        up.map_or_else(|| beam(Vector::z()).or_else(|| beam(Vector::x())), beam).ok_or_else(|| {
            Key::new("parts").at(body.block(cell).part).at("section").at("z_axis").error(format!(
                "{} lies along this axis; give it a part with another `z_axis`",
                body.show_cell(cell)
            ))
        })?;
    link.springs.levers.iter_mut().zip(levers).for_each(|(lever, given)| *lever = given.unwrap_or(*lever));
    Ok(link)
}

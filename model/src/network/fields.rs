//! The committed state of the links as fields on the user's mesh, and their cracks as geometry.

use rayon::prelude::*;
use snapback_materials::tensor::{Vector, Voigt};
use snapback_materials::{LinkState, Reserve};

use super::{CHUNK, Joints};
use crate::body::Body;
use crate::crack_path::{BROKEN, Piece, number_cracks};
use crate::model::Model;
use crate::results::{CrackFacet, Fields};

impl Joints<'_> {
    /// The fields under the committed displacements.
    pub fn fields(&self, model: &Model, displacements: &[f64]) -> Fields {
        let (body, network) = (&model.body, self.network);
        let resultants = network.whole.map(|link| {
            let (deformation, stiffness) =
                (self.deformation(link, displacements), &network.links[link].springs.stiffness);
            if self.state(link).has_softened() {
                return self.respond(link, &deformation, Reserve::NONE).forces;
            }
            std::array::from_fn(|member| stiffness[member] * deformation[member])
        });
        let nodal: Vec<Voigt> = (0..network.particles.len() as u32)
            .into_par_iter()
            .with_min_len(CHUNK)
            .map(|node| network.cell_stress(body.owner(node), &resultants))
            .collect();
        let mut stress = vec![[0.0; 6]; body.cell_count()];
        for (cell, &place) in model.result_places.iter().enumerate() {
            let (nodes, link) = (body.mesh.nodes(cell as u32), network.links.get(cell));
            stress[place as usize] = match link.filter(|_| body.is_frame()) {
                Some(link) => {
                    let (n, normal) = (link.normal(), resultants[cell][0] / link.springs.area);
                    [n.x * n.x, n.y * n.y, n.z * n.z, n.x * n.y, n.y * n.z, n.x * n.z]
                        .map(|part| normal * part)
                }
                None => (nodes.iter().map(|&node| nodal[node as usize]).sum::<Voigt>() / nodes.len() as f64)
                    .into(),
            };
        }

        let zeros = || vec![0.0; if model.can_crack() { body.cell_count() } else { 0 }];
        let (mut crack_opening, mut dissipation, mut facets) = (zeros(), zeros(), Vec::new());
        for ((link, state), crack) in self.softened().zip(self.crack_numbers()) {
            let (place, first) = (model.result_places[network.cells[link] as usize] as usize, facets.len());
            self.add_facets(body, displacements, (link, state), &resultants[link], crack, &mut facets);
            crack_opening[place] =
                facets[first..].iter().fold(crack_opening[place], |widest, facet| facet.opening.max(widest));
            dissipation[place] += state.dissipated;
        }

        let motion = |node: u32| body.motion_of_user_node(displacements, node);
        let (displacement, mut rotation): (Vec<_>, Vec<_>) =
            (0..model.mesh().points().len() as u32).map(motion).unzip();
        if body.freedoms.width() == body.dimension {
            rotation = Vec::new();
        }
        Fields {
            displacement,
            rotation,
            velocity: Vec::new(),
            temperature: Vec::new(),
            stress,
            crack_opening,
            dissipation,
            facets,
            ..Fields::default()
        }
    }

    /// The number of separate cracks.
    pub fn crack_count(&self) -> usize {
        self.crack_numbers().into_iter().max().unwrap_or(0)
    }

    /// The links that are part of a crack.
    pub fn broken(&self, body: &Body) -> Vec<Piece> {
        let piece = |(index, _): (usize, _)| {
            let link = &self.network.links[index];
            let centre = body.point(self.network.whole.ends[index][0]) + link.arms()[0];
            Piece { index: index as u32, centre, size: link.length() }
        };
        self.softened().filter(|&(link, _)| self.is_broken(link)).map(piece).collect()
    }

    fn is_broken(&self, link: usize) -> bool {
        self.network.law(link).damage(&self.network.links[link].springs, self.state(link)) >= BROKEN
    }

    /// For each softened link the number of its crack, or 0. Broken links that share a node are one crack.
    fn crack_numbers(&self) -> Vec<usize> {
        let network = self.network;
        let around = |link: usize| {
            network.whole.ends[link]
                .into_iter()
                .flat_map(|node| network.whole.around(node))
                .map(|(other, _)| other)
        };
        let seeds = self.softened().map(|(link, _)| link);
        let numbers = number_cracks(network.links.len(), seeds, |link| self.is_broken(link), around);
        self.softened().map(|(link, _)| numbers[link]).collect()
    }

    fn add_facets(
        &self,
        body: &Body,
        displacements: &[f64],
        (index, state): (usize, &LinkState),
        forces: &[f64; 6],
        crack: usize,
        facets: &mut Vec<CrackFacet>,
    ) {
        let (link, ends) = (&self.network.links[index], self.network.whole.ends[index]);
        let (deformation, stiffness) = (self.deformation(index, displacements), &link.springs.stiffness);
        let jump = |axis: usize| {
            if stiffness[axis] > 0.0 { deformation[axis] - forces[axis] / stiffness[axis] } else { 0.0 }
        };
        let midway = |point: &[f64; 3]| -> [f64; 3] {
            let moved = ends.map(|node| {
                let [shift, turn] = body.freedoms.read(displacements, node);
                shift + turn.cross(&(Vector::from(*point) - body.point(node)))
            });
            (0.5 * (moved[0] + moved[1])).into()
        };
        let mut add = |points: &[[f64; 3]]| {
            facets.push(CrackFacet {
                crack,
                points: points.to_vec(),
                displacement: points.iter().map(midway).collect(),
                normal: (*link.normal()).into(),
                opening: jump(0),
                sliding: jump(1).hypot(jump(2)),
                traction: (link.to_global(&forces[..3]) / link.springs.area).into(),
                damage: self.network.law(index).damage(&link.springs, state),
            });
        };
        match &self.network.tessellation {
            Some(tessellation) => tessellation.facet_outlines(index).for_each(add),
            None => add(&[(body.point(ends[0]) + link.arms()[0]).into()]),
        }
    }
}

//! The factorised matrix that descent is preconditioned with, and the stiffness that each link has in it.

use std::io;
use std::sync::Arc;

use snapback_materials::{LinkStiffness, Reserve};
use snapback_solver_core::{Analysis, Archive, Assembler, PartialFactor, SolveError, persist_fields};

use crate::equations::Drive;
use crate::network::patch::Patch;
use crate::network::{Joints, Network};
use crate::stiffness::Stiffness;

const ELASTIC: u32 = u32::MAX;
/// Once links break, every unknown is tied to the ground by this share of its stiffness. That outweighs round-off in
/// the factor, which would otherwise drive a loose piece away. Residuals do not see it, so neither does the solution.
const ANCHOR: f64 = 1e-13;

pub(super) struct Tangent {
    pub factor: PartialFactor,
    assembler: Assembler,
    held: Vec<bool>,
    /// The diagonal of the intact body's matrix, by which residuals lose their units.
    pub diagonal: Vec<f64>,
    /// For each link, its place in `stiffnesses`.
    places: Vec<u32>,
    stiffnesses: Vec<LinkStiffness>,
}

impl Tangent {
    /// Factorises the intact body.
    pub fn new(
        analysis: &Arc<Analysis>,
        intact: Stiffness,
        network: &Network,
        drive: &Drive,
    ) -> Result<Self, SolveError> {
        let (Stiffness { assembler, mut matrix }, held) = (intact, drive.loading.grips.held.clone());
        matrix.hold(&held);
        let diagonal = (0..matrix.size()).map(|row| matrix.entry(row, row)).collect();
        let factor = PartialFactor::new(analysis, matrix)?;
        Ok(Self {
            factor,
            assembler,
            held,
            diagonal,
            places: vec![ELASTIC; network.links.len()],
            stiffnesses: Vec::new(),
        })
    }

    /// Whether a link has ever been given another stiffness than its elastic one.
    #[inline]
    pub fn has_changed(&self, link: usize) -> bool {
        self.places[link] != ELASTIC
    }

    #[inline]
    pub fn stiffness(&self, network: &Network, link: usize) -> LinkStiffness {
        let elastic = || LinkStiffness::elastic(&network.links[link].springs);
        self.stiffnesses.get(self.places[link] as usize).copied().unwrap_or_else(elastic)
    }

    /// Gives every link its stiffness in unloading from the committed state, whatever a trial has left behind.
    pub fn unload(&mut self, joints: &Joints, committed: &[f64]) {
        let network = joints.network;
        let is_damaged =
            |&link: &u32| self.has_changed(link as usize) || joints.state(link as usize).has_softened();
        let (patch, nodes) =
            Patch::of_links(network, network.whole.links.iter().copied().filter(is_damaged).collect());
        if nodes.is_empty() {
            return;
        }
        let secants = patch.map(|index| {
            let link = patch.links[index] as usize;
            let (springs, deformation) = (&network.links[link].springs, joints.deformation(link, committed));
            network.law(link).definite(springs, joints.state(link), &deformation, Reserve::NONE, 1.0)
        });
        self.factor.set_focus(&network.unknowns(&nodes));
        self.renew(network, &patch.links, &secants);
    }

    /// Gives these links, whose nodes must be in focus, new stiffnesses.
    pub fn renew(&mut self, network: &Network, links: &[u32], renewed: &[LinkStiffness]) {
        let Self { factor, assembler, held, diagonal, places, stiffnesses } = self;
        let width = network.freedoms.width();
        let (mut new, mut old) = (vec![0.0; 4 * width * width], vec![0.0; 4 * width * width]);
        factor.renew(|matrix| {
            if stiffnesses.is_empty() {
                (0..).zip(&*diagonal).for_each(|(row, entry)| matrix.add_entry(row, row, ANCHOR * entry));
                // Marks that this has been done.
                stiffnesses.push(LinkStiffness::default());
            }
            for (&index, renewed) in links.iter().zip(renewed) {
                let (index, link) = (index as usize, &network.links[index as usize]);
                let elastic = LinkStiffness::elastic(&link.springs);
                if stiffnesses.get(places[index] as usize).unwrap_or(&elastic) == renewed {
                    continue;
                }
                if places[index] == ELASTIC {
                    places[index] = stiffnesses.len() as u32;
                    stiffnesses.push(elastic);
                }
                link.stiffness(
                    &std::mem::replace(&mut stiffnesses[places[index] as usize], *renewed),
                    network.freedoms,
                    &mut old,
                );
                link.stiffness(renewed, network.freedoms, &mut new);
                let is_held =
                    |at: usize| held[network.whole.ends[index][at / width] as usize * width + at % width];
                new.iter_mut().zip(&old).for_each(|(new, old)| *new -= old);
                for at in (0..2 * width).filter(|&at| is_held(at)) {
                    new[at * 2 * width..][..2 * width].fill(0.0);
                    new[at..].iter_mut().step_by(2 * width).for_each(|entry| *entry = 0.0);
                }
                assembler.add(index, &new, matrix);
            }
        });
    }

    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self: places, stiffnesses; except factor, assembler, held, diagonal);
        // Until the first renewal, it is the factor of the intact body.
        if self.stiffnesses.is_empty() { Ok(()) } else { self.factor.persist(archive) }
    }
}

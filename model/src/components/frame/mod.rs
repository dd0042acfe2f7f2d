//! The beams of a plane frame. They are one component, since the hinge that opens next is chosen among them all.

mod onsets;
mod report;
mod state;
mod trial;

use std::sync::Arc;

use snapback_elements::beam::{Beam, BeamMatrix, BeamVector, HingeLaw, Kinematics};
use snapback_materials::section::{Calibration, SectionLaw};
use snapback_materials::tensor::Vector;

use super::{Blueprint, Component};
use crate::body::Body;
use crate::description::{Dof, Opening};
use crate::error::Key;

/// What the beams of one part have in common.
pub(crate) struct FramePart {
    pub key: Key,
    pub kinematics: Kinematics,
    pub section: SectionLaw,
    pub hinge: HingeLaw,
    /// Per length.
    pub mass: Option<f64>,
    /// If the section tells.
    pub area: Option<f64>,
}

/// Each element is the cell of the same number.
pub(crate) struct Frame {
    /// One for each part.
    pub members: Vec<FramePart>,
    elements: Vec<Element>,
    opening: Opening,
    pub warnings: Vec<String>,
    /// Each with the name of its section.
    pub calibrations: Vec<(String, Calibration)>,
    /// The mean length of an element, over which a moment compares with a force.
    pub lever: f64,
}

struct Element {
    member: usize,
    /// Its ends, then the spare node of its own unknowns.
    nodes: Vec<u32>,
    unknowns: Vec<usize>,
    length: f64,
    direction: [f64; 2],
}

impl Frame {
    /// Gives the body the unknowns that belong to no end, and holds the rotations that no beam has.
    pub fn new(body: &mut Body, members: Vec<FramePart>, opening: Opening) -> Self {
        let (mut elements, mut turns) = (Vec::new(), vec![false; body.node_count()]);
        for cell in 0..body.cell_count() {
            let (member, mut nodes) = (body.block(cell as u32).part, body.mesh.nodes(cell as u32).to_vec());
            let (kinematics, [from, to]) = (members[member].kinematics, body.corners::<2>(cell));
            nodes.iter().for_each(|&node| turns[node as usize] |= kinematics != Kinematics::Truss);
            if kinematics.own_unknowns() > 0 {
                nodes.push(body.add_spare_node(nodes[0], kinematics.own_unknowns()));
            }
            let (unknowns, length) =
                (nodes.iter().flat_map(|&node| body.unknowns(node)).collect(), (to - from).xy().norm());
            elements.push(Element {
                member,
                nodes,
                unknowns,
                length,
                direction: ((to - from).xy() / length).into(),
            });
        }
        let pinned =
            (0..).zip(turns).filter(|&(_, turns)| !turns).map(|(node, _)| body.unknown(node, Dof::Rz));
        body.idle.extend(pinned.collect::<Vec<_>>());
        let lever = elements.iter().map(|element| element.length).sum::<f64>() / elements.len() as f64;
        Self { members, elements, opening, warnings: Vec::new(), calibrations: Vec::new(), lever }
    }

    pub fn member(&self, cell: usize) -> &FramePart {
        &self.members[self.elements[cell].member]
    }

    pub fn beam(&self, cell: usize) -> Beam<'_> {
        let (&Element { length, direction, .. }, FramePart { kinematics, section, hinge, .. }) =
            (&self.elements[cell], self.member(cell));
        Beam { kinematics: *kinematics, section, hinge, length, direction }
    }

    pub fn has_layers(&self) -> bool {
        self.members.iter().any(|member| !member.section.layers().is_empty())
    }

    /// Adds the values of a beam's unknowns to those of the body.
    pub fn scatter(&self, cell: usize, own: &BeamVector, all: &mut [f64]) {
        self.elements[cell].unknowns.iter().zip(own).for_each(|(&unknown, value)| all[unknown] += value);
    }

    /// Adds a uniform force per length on a beam.
    pub fn add_line_load(&self, cell: u32, load: &Vector, forces: &mut [f64]) {
        self.scatter(cell as usize, &self.beam(cell as usize).line_load([load.x, load.y]), forces);
    }

    /// Overwrites the row-major `matrix` on the unknowns that a beam has.
    pub fn write_matrix(&self, cell: usize, own: &BeamMatrix, matrix: &mut [f64]) {
        let size = self.elements[cell].unknowns.len();
        for (row, entries) in matrix.chunks_exact_mut(size).take(size).enumerate() {
            entries.iter_mut().enumerate().for_each(|(column, entry)| *entry = own[(row, column)]);
        }
    }

    pub fn too_long(&self, body: &Body, cell: usize, admissible: f64) -> String {
        format!(
            "{} is too long for this softening, and would snap back inside itself: its length is {:.4e}, and the admissible \
             length is under {admissible:.4e}; give its member more `divisions`, or check the units of the softening",
            body.show_cell(cell as u32),
            self.elements[cell].length
        )
    }

    fn gather(&self, cell: usize, all: &[f64]) -> BeamVector {
        let mut own = BeamVector::zeros();
        own.iter_mut().zip(&self.elements[cell].unknowns).for_each(|(value, &unknown)| *value = all[unknown]);
        own
    }
}

impl Blueprint for Arc<Frame> {
    fn element_count(&self) -> usize {
        self.elements.len()
    }

    fn nodes<'a>(&'a self, _: &'a Body, element: usize) -> &'a [u32] {
        &self.elements[element].nodes
    }

    fn intact_stiffness(&self, _: &Body, element: usize, matrix: &mut [f64]) {
        self.write_matrix(element, &self.beam(element).stiffness(), matrix);
    }

    fn can_fail(&self) -> bool {
        self.members
            .iter()
            .any(|member| member.section.can_yield() || member.hinge.modes.iter().any(Option::is_some))
    }

    fn is_symmetric(&self) -> bool {
        self.members.iter().all(|FramePart { kinematics, section, hinge, .. }| {
            Beam { kinematics: *kinematics, section, hinge, length: 1.0, direction: [1.0, 0.0] }
                .is_symmetric()
        })
    }

    fn ends_at_collapse(&self) -> bool {
        true
    }

    fn name(&self) -> &'static str {
        "frames"
    }

    fn unloaded<'m>(&'m self, body: &'m Body) -> Box<dyn Component + 'm> {
        Box::new(state::FrameState::new(body, self))
    }
}

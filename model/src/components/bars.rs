//! Reinforcing bars inside solids.
//!
//! A bar is a chain of straight pieces between *stations*. A station moves with the cell that it lies in, plus its slip
//! along the bar. A piece has one strain, and its bond acts at its two ends. The nodes of a cracked cell carry the
//! jump, so a piece that crosses a crack is stretched by its opening, whatever kind of crack it is.

use serde::{Deserialize, Serialize};
use snapback_continuation::Failure;
use snapback_materials::tensor::Vector;
use snapback_materials::{AxialResponse, AxialState, Bond, Steel, Update};

use super::{Answer, Family, Report};
use crate::body::Body;
use crate::results::{BarPiece, Fields};

/// The weights on the unknowns of a piece that give one length.
pub(crate) type Gauge = Vec<f64>;

/// The bars of one part.
pub(crate) struct Bars {
    pub pieces: Vec<PieceOfBar>,
    pub steel: Steel,
    pub area: f64,
    /// With the perimeter that it acts on.
    pub bond: Option<(Bond, f64)>,
    /// The place of the first piece among those of the body.
    pub first: usize,
}

pub(crate) struct PieceOfBar {
    pub nodes: Vec<u32>,
    pub ends: [Vector; 2],
    /// For each end, the nodes that it moves with and their weights.
    pub hosts: [Vec<(u32, f64)>; 2],
    pub stretch: Gauge,
    /// Empty under perfect bond.
    pub slips: Vec<Gauge>,
    /// The motions of a gripped end across the bar, which springs as stiff as the piece resist.
    pub guides: Vec<Gauge>,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct PieceState {
    steel: AxialState,
    bond: [AxialState; 2],
}

fn read(gauge: &Gauge, motion: &[f64]) -> f64 {
    gauge.iter().zip(motion).map(|(weight, moved)| weight * moved).sum()
}

fn add_spring(matrix: &mut [f64], gauge: &Gauge, stiffness: f64) {
    for (row, weight) in matrix.chunks_exact_mut(gauge.len()).zip(gauge) {
        row.iter_mut().zip(gauge).for_each(|(entry, other)| *entry += stiffness * (weight * other));
    }
}

impl PieceOfBar {
    fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).norm()
    }
}

impl Bars {
    /// Visits each spring of a piece with its gauge, its area, the length that its strain refers to, and its response.
    fn visit_springs(
        &self,
        element: usize,
        committed: &PieceState,
        motion: &[f64],
        update: Update,
        mut visit: impl FnMut(&Gauge, f64, f64, &AxialResponse),
    ) -> PieceState {
        let (piece, mut state) = (&self.pieces[element], *committed);
        let length = piece.length();
        let steel = self.steel.respond(&committed.steel, read(&piece.stretch, motion) / length, update);
        visit(&piece.stretch, self.area, length, &steel);
        state.steel = steel.state;
        let Some((bond, perimeter)) = self.bond else { return state };
        for (slip, state) in piece.slips.iter().zip(&mut state.bond) {
            let response = bond.respond(state, read(slip, motion), update);
            visit(slip, 0.5 * perimeter * length, 1.0, &response);
            *state = response.state;
        }
        for guide in &piece.guides {
            let response =
                self.steel.unyielding().respond(&AxialState::default(), read(guide, motion) / length, update);
            visit(guide, self.area, length, &response);
        }
        state
    }
}

impl Family for Bars {
    type State = PieceState;

    const NAME: &'static str = "bars inside solids";
    const CRACKS: bool = false;

    fn element_count(&self) -> usize {
        self.pieces.len()
    }

    fn nodes<'a>(&'a self, _: &'a Body, element: usize) -> &'a [u32] {
        &self.pieces[element].nodes
    }

    fn cell(&self, _: usize) -> Option<u32> {
        None
    }

    fn show(&self, body: &Body, element: usize) -> String {
        let [start, end] = self.pieces[element].ends;
        format!("the bar at {}", body.show(&start.lerp(&end, 0.5)))
    }

    fn intact_stiffness(&self, _: &Body, element: usize, matrix: &mut [f64]) {
        let matrix = &mut matrix[..self.pieces[element].stretch.len().pow(2)];
        matrix.fill(0.0);
        self.visit_springs(
            element,
            &PieceState::default(),
            &[],
            Update::Frozen,
            |gauge, area, length, response| {
                add_spring(matrix, gauge, area * response.tangent / length);
            },
        );
    }

    fn can_fail(&self) -> bool {
        self.steel.can_yield() || self.bond.is_some_and(|(bond, _)| bond.can_fail())
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn at_rest(&self, _: &Body, element: usize, motion: &[f64]) -> Option<(f64, f64)> {
        let (mut energy, mut utilisation) = (0.0, 0.0);
        self.visit_springs(
            element,
            &PieceState::default(),
            motion,
            Update::Frozen,
            |_, area, length, response| {
                energy += area * length * response.stored;
                utilisation = response.utilisation.max(utilisation);
            },
        );
        Some((energy, utilisation))
    }

    fn respond(
        &self,
        _: &Body,
        element: usize,
        committed: &PieceState,
        motion: &[f64],
        update: Update,
        answer: &mut Answer<PieceState>,
    ) -> Result<(), Failure> {
        (answer.stored, answer.dissipated, answer.utilisation) = (0.0, 0.0, 0.0);
        answer.state =
            self.visit_springs(element, committed, motion, update, |gauge, area, length, response| {
                for (unknown, weight) in gauge.iter().enumerate() {
                    answer.forces[unknown] += area * response.stress * weight;
                    answer.dissipation_gradient[unknown] += area * response.dissipation_rate * weight;
                }
                add_spring(&mut answer.tangent, gauge, area * response.tangent / length);
                answer.stored += area * length * response.stored;
                answer.dissipated += area * length * response.state.dissipated;
                answer.utilisation = answer.utilisation.max(response.utilisation);
            });
        Ok(())
    }

    fn report(&self, _: &Body, _: usize, _: &PieceState, _: &[f64], _: &[f64]) -> Report {
        Report::default()
    }

    fn draw(
        &self,
        body: &Body,
        element: usize,
        state: &PieceState,
        [motion, all]: [&[f64]; 2],
        fields: &mut Fields,
    ) {
        let piece = &self.pieces[element];
        let mut stresses = Vec::new();
        self.visit_springs(element, state, motion, Update::Frozen, |_, _, _, response| {
            stresses.push(response.stress)
        });
        let slip = [0, 1].map(|end| piece.slips.get(end).map_or(0.0, |gauge| read(gauge, motion)));
        let along = (piece.ends[1] - piece.ends[0]).normalize();
        let moved = |end: usize| {
            let host: Vector =
                piece.hosts[end].iter().map(|&(node, weight)| weight * body.at_node(all, node)).sum();
            (host + slip[end] * along).into()
        };
        fields.bars.resize(fields.bars.len().max(self.first + self.pieces.len()), BarPiece::default());
        fields.bars[self.first + element] = BarPiece {
            points: piece.ends.map(Into::into),
            displacement: [0, 1].map(moved),
            force: self.area * stresses[0],
            stress: stresses[0],
            plastic_strain: state.steel.memory,
            slip,
            bond_stress: [1, 2].map(|spring| stresses.get(spring).copied().unwrap_or(0.0)),
        };
    }
}

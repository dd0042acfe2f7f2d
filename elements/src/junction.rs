//! A cut cell that a second crack has reached.
//!
//! One jump parts the nodes in two groups, and a junction needs three. A second jump would be nearly the same motion
//! as the first, and the two could not be told apart. So the bulk that is left softens as a whole instead, driven by
//! its strain energy, and spends the fracture energy of the area that it stands for.

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};
use snapback_materials::{CohesiveResponse, CohesiveState, Crumbling, JumpVector, LocalFailure, Update};

use crate::condense::{MODES, Operator, TANGENT_FLOOR};
use crate::crack_law::CrackLaw;
use crate::embedded_crack::EmbeddedCrack;
use crate::linear_cell::{LinearCell, Nodal};

/// A crack that ends on another crosses this share of the cell.
const CROSSED: f64 = 0.5;
/// The softening slope is at most this share of the stiffness of the bulk, or the cell would snap back.
const STEEPEST: f64 = 0.5;

/// The bulk of a cell in which cracks meet.
#[derive(Debug, Clone)]
pub struct Junction {
    law: Crumbling,
    area: f64,
    /// The square of the equivalent stress per strain energy.
    stress_scale: f64,
    stiffness: DMatrix<f64>,
}

/// The state of that bulk, and what it and the crack together change in the intact cell.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JunctionResponse {
    /// The largest opening of the second crack.
    pub opening: f64,
    /// What is left of the stiffness of the bulk.
    pub share: f64,
    /// Its stress over its remaining strength if that did not fall.
    pub utilisation: f64,
    /// The energy that the bulk has dissipated.
    pub dissipation: f64,
    /// As [`EmbeddedCrack::force_changes`].
    pub force_changes: Vec<f64>,
    /// As [`EmbeddedCrack::stiffness_change`].
    pub stiffness_change: Vec<f64>,
    /// As [`EmbeddedCrack::work_gradient`].
    pub work_gradient: Vec<f64>,
}

impl Junction {
    /// The bulk softens once it has the strain energy of a uniaxial tension of `factor` times the strength.
    pub fn new(cell: &LinearCell, young: f64, law: &CrackLaw, factor: f64) -> Self {
        let (softening, dimension) = (law.softening().strengthened(factor), cell.dimension());
        let spring = (CROSSED * young / cell.size()).max(softening.slope(0.0).abs() / STEEPEST);
        let size = cell.corners().len() * dimension;
        let column = |unknown: usize| {
            let mut motion = Nodal::default();
            motion[unknown / dimension][unknown % dimension] = 1.0;
            DVector::from_iterator(size, cell.flatten(&cell.forces(&motion)))
        };
        Self {
            law: Crumbling { softening, spring },
            area: cell.volume() * spring / young,
            stress_scale: 2.0 * young / cell.volume(),
            stiffness: DMatrix::from_columns(&(0..size).map(column).collect::<Vec<_>>()),
        }
    }

    /// Solves for the jump of the first crack and the damage of the bulk together. `committed` has the state of
    /// that crack and the largest opening of the second.
    pub fn respond(
        &self,
        element: &EmbeddedCrack,
        law: &CrackLaw,
        committed: (&CohesiveState<MODES>, f64),
        displacements: &[f64],
        update: Update,
    ) -> Result<(CohesiveResponse<MODES>, JunctionResponse), LocalFailure> {
        let (condensed, size) = (&element.condensed, displacements.len());
        let along = |operator: fn(&Operator) -> &JumpVector<MODES>, weights: &JumpVector<MODES>| {
            DVector::from_iterator(size, condensed.rows.iter().map(|row| operator(row).dot(weights)))
        };
        let moved =
            DVector::from_fn(size, |row, _| displacements[row] - displacements[row % condensed.dimension]);
        // The crack, the forces of a whole bulk at the same strain, and their equivalent stress.
        let with_share = |share: f64| {
            let crack = condensed.respond(&law.cohesive, committed.0, displacements, share, update).ok()?;
            let elastic = &moved - along(|row| &row.motion, &crack.jump);
            let forces = &self.stiffness * &elastic;
            let stress = (0.5 * self.stress_scale * forces.dot(&elastic)).max(0.0).sqrt();
            Some((crack, forces, stress))
        };
        let (opening, utilisation) =
            self.law.open(committed.1, update, |share| Some(with_share(share)?.2)).ok_or(LocalFailure)?;
        let share = self.law.share(opening);
        let (crack, forces, stress) = with_share(share).ok_or(LocalFailure)?;

        let mut change = vec![0.0; size * size];
        condensed.stiffness_change(&(crack.compliance * share * share), &mut change);
        let mut change = DMatrix::from_row_slice(size, size, &change)
            + &self.stiffness * ((share - 1.0) * (1.0 - TANGENT_FLOOR));
        let mut work_gradient =
            along(|row| &row.rate, &crack.fracture_work_gradient) * (element.area() * share);
        if opening > committed.1 {
            let softening = &self.law.softening;
            let traction = condensed.trial(displacements) - condensed.stiffness * crack.jump;
            let jump_per_share = crack.compliance * traction;
            let on_jump: JumpVector<MODES> =
                condensed.rows.iter().zip(&forces).map(|(row, &force)| row.motion * force).sum();
            let energy_rate = &forces - along(|row| &row.rate, &crack.compliance.tr_mul(&on_jump)) * share;
            let energy_per_opening =
                2.0 * stress / self.stress_scale * (softening.slope(opening) + self.law.spring);
            let share_slope = self.law.share_slope(opening);
            let opening_rate =
                energy_rate / (energy_per_opening + on_jump.dot(&jump_per_share) * share_slope);
            let crack_work = element.area() * crack.fracture_work_gradient.dot(&traction) * share_slope;
            work_gradient += &opening_rate * (crack_work + self.area * softening.dissipation_slope(opening));
            if update == Update::Consistent {
                let force_per_share = &forces - along(|row| &row.relief, &jump_per_share) * share;
                change += force_per_share * opening_rate.transpose() * share_slope;
            }
        }
        let response = JunctionResponse {
            opening,
            share,
            utilisation,
            dissipation: self.area * self.law.softening.dissipation(opening),
            force_changes: (forces * share - &self.stiffness * moved).data.into(),
            stiffness_change: change.transpose().data.into(),
            work_gradient: work_gradient.data.into(),
        };
        Ok((crack, response))
    }
}

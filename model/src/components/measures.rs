//! What the controls on material points read of a solid with a damage law.

use snapback_continuation::Measure;
use snapback_materials::tensor::Voigt;
use snapback_materials::{Plane, StressLaw, Update};

use super::LawSolids;

impl<L: StressLaw> LawSolids<L> {
    /// Visits each point's measure and its derivatives by the motion, after a change of the committed motion.
    pub(super) fn read_points(
        &self,
        (element, states): (usize, &[L::State]),
        measure: Measure,
        [motion, change]: [&[f64]; 2],
        visit: &mut dyn FnMut(f64, &[f64]),
    ) {
        let (cell, sites) = &self.cells[element];
        // Damage scales all stresses alike, so a sheet thins as it would if it were whole.
        let mut thinning = Voigt::zeros();
        if self.plane == Some(Plane::Stress) {
            let moduli =
                self.law.respond(&sites[0], &L::State::default(), &thinning, Update::Frozen).0.tangent;
            thinning = moduli.column(2) / moduli[(2, 2)];
        }
        let thinned = |strain: Voigt| strain - Voigt::ith(2, thinning.dot(&strain));
        let mut rates = vec![0.0; motion.len()];
        for (index, (point, changed)) in cell.points(motion).zip(cell.points(change)).enumerate() {
            let (strain, change) = (thinned(point.strain), thinned(changed.strain));
            let state = states.get(index).copied().unwrap_or_default();
            let Some((value, gradient)) = self.measure(measure, &state, [strain, change], point.volume)
            else {
                continue;
            };
            cell.pull_back(index, &(gradient - gradient[2] * thinning), &mut rates);
            visit(value, &rates);
        }
    }

    fn measure(
        &self,
        measure: Measure,
        state: &L::State,
        [strain, change]: [Voigt; 2],
        volume: f64,
    ) -> Option<(f64, Voigt)> {
        let overload = || self.law.overload(state, &(strain + change));
        let (value, gradient) = match measure {
            Measure::Strain => {
                let along = if strain == Voigt::zeros() { change } else { strain };
                // The tensor has half of each engineering shear, twice.
                let tensor = Voigt::from_fn(|index, _| along[index] * if index < 3 { 1.0 } else { 0.5 });
                let direction = tensor / tensor.dot(&along).sqrt();
                (direction.dot(&change), direction)
            }
            Measure::History => overload().map(|over| (over.excess, over.gradient))?,
            Measure::Damage => overload().map(|over| (over.damage, over.damage_slope * over.gradient))?,
            Measure::TotalHistory | Measure::WeightedHistory => {
                let over = overload().filter(|over| over.excess > 0.0)?;
                let weight = volume * if measure == Measure::WeightedHistory { over.intact } else { 1.0 };
                (weight * over.excess, weight * over.gradient)
            }
        };
        value.is_finite().then_some((value, gradient))
    }
}

//! The structure as the named controls see it. Their stages keep all unknowns, each in its own place.

use snapback_continuation::{ExtraFactor, Increment, Measure, PointReading, Problem, Traceable};

use super::Structure;
use super::trial::norm;
use crate::setup::path::Factor;

impl Structure<'_> {
    pub(super) fn factors(&self) -> &[Factor] {
        self.stage.path.as_ref().map_or(&[], |path| &path.factors)
    }

    /// Takes the forces that are held as those of the committed state.
    pub(super) fn keep_extra_loads(&mut self) {
        let unknowns = self.factors().iter().flat_map(|factor| &factor.forces);
        self.extra_loads = unknowns.map(|&(unknown, _)| (unknown, self.drive.held_forces[unknown])).collect();
    }

    /// Holds those of the committed state, and these changes of the extra factors.
    pub(super) fn apply_extra_loads(&mut self, changes: &[f64]) {
        let held_forces = &mut self.drive.held_forces;
        self.extra_loads.iter().for_each(|&(unknown, force)| held_forces[unknown] = force);
        for (factor, change) in self.stage.path.iter().flat_map(|path| &path.factors).zip(changes) {
            factor.forces.iter().for_each(|&(unknown, force)| held_forces[unknown] += change * force);
        }
    }

    fn row(&self, weights: &[(usize, f64)]) -> Increment {
        let mut row = Increment::of_load_factor(self.size(), 0.0);
        weights.iter().for_each(|&(unknown, rate)| self.add_rate(&mut row, unknown, rate));
        row
    }
}

impl Traceable for Structure<'_> {
    fn load_gradient(&self) -> Increment {
        let (drive, mut row) = (&self.drive, Increment::of_load_factor(self.size(), 0.0));
        if !drive.moves() {
            return Increment { load_factor: 1.0, ..row };
        }
        let mut rates = vec![0.0; self.size()];
        drive.held.iter().for_each(|held| held.drag(-drive.motion[held.unknown], &mut rates));
        self.state.terms(drive).stiffness_changes(&mut |_, unknowns, matrix| {
            for (&moved, entries) in unknowns.iter().zip(matrix.chunks(unknowns.len())) {
                unknowns
                    .iter()
                    .zip(entries)
                    .for_each(|(&other, entry)| rates[other] += drive.motion[moved] * entry);
            }
        });
        rates.into_iter().enumerate().for_each(|(unknown, rate)| self.add_rate(&mut row, unknown, rate));
        row
    }

    fn prescribed_motion(&self) -> f64 {
        norm(self.stage.loading.motions.iter().map(|&(_, motion)| motion))
    }

    fn linear_gauge(&self) -> Option<Increment> {
        Some(self.row(&self.state.model.monitors[self.stage.gauge?].weights()?))
    }

    fn steered_gradient(&self) -> Increment {
        self.row(self.stage.path.as_ref().map_or(&[], |path| &path.steered))
    }

    fn visit_points(&self, measure: Measure, increment: &Increment, visit: &mut dyn FnMut(&PointReading)) {
        let (ties, drive) = (&self.state.model.body.ties, &self.drive);
        let changes = increment.unknowns.iter().zip(&drive.motion);
        let mut changes: Vec<f64> =
            changes.map(|(change, motion)| change + increment.load_factor * motion).collect();
        ties.follow(&mut changes);
        let mut point = PointReading::default();
        for component in &self.state.components {
            component.visit_points(
                measure,
                [&self.state.committed.displacements, &changes],
                &mut |value, unknowns, rates| {
                    point.rates.clear();
                    (point.value, point.load_rate) = (value, 0.0);
                    for (&unknown, &rate) in unknowns.iter().zip(rates) {
                        ties.hand_on(unknown, rate, &mut |unknown, rate| match drive.is_held(unknown) {
                            true => point.load_rate += rate * drive.motion[unknown],
                            false => point.rates.push((unknown, rate)),
                        });
                    }
                    visit(&point);
                },
            );
        }
    }

    fn extra_factors(&self) -> Vec<ExtraFactor> {
        let extra = |factor: &Factor| {
            let (mut column, mut row) = (vec![0.0; self.size()], self.row(&factor.monitor));
            let free = factor.forces.iter().filter(|&&(unknown, _)| !self.drive.is_held(unknown));
            free.for_each(|&(unknown, force)| column[unknown] = -force);
            row.load_factor -= factor.rate;
            ExtraFactor { column, row }
        };
        self.factors().iter().map(extra).collect()
    }
}

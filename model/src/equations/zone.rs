//! Equilibrium of the nodes of cut cells, with the rest of the body condensed onto them.
//!
//! Away from its cracks the body is linear, so its displacements are those of the intact body plus its
//! answer to forces on the zone: `u = start + λ rate + K⁻¹ p`, with `p = S (u - start - λ rate)` on the zone.
//! Equilibrium asks that `p` cancel what the cracks change in the internal forces. The intact body is
//! factorised once, and an iteration touches nothing but the zone.

use std::io;

use rayon::prelude::*;
use snapback_continuation::Increment;
use snapback_solver_core::{Archive, Border, Phase, SolveError, persist_fields};

use super::drive::dot;
use super::intact::Solutions;
use super::{Elastic, Equations, Motion, Terms};

const OUTSIDE: u32 = u32::MAX;
const CHUNK: usize = 1 << 14;

pub(crate) struct Zone {
    elastic: Elastic,
    intact: Solutions,
    /// The quantity that works on the loading, for the intact body: at the start and per load factor.
    conjugate: (f64, f64),
    positions: Vec<u32>,
    /// `S rate`: the forces that would hold the zone still against the loading.
    restraint: Vec<f64>,
    /// `p`, as of the last residual.
    forces: Vec<f64>,
    /// Workspaces.
    answer: Vec<f64>,
    changes: Vec<(u32, u32, f64)>,
}

impl Zone {
    /// `None` if too much of the body is active.
    pub fn new(terms: Terms, elastic: Elastic, intact: Solutions) -> Result<Option<Self>, SolveError> {
        if !elastic.condensation.pays(terms.active_unknowns(|_| false).len(), terms.symmetry()) {
            return Ok(None);
        }
        let size = terms.body.unknown_count();
        let mut zone = Self {
            conjugate: (terms.drive.conjugate(&intact.start), terms.drive.conjugate(&intact.rate)),
            positions: vec![OUTSIDE; size],
            restraint: Vec::new(),
            forces: Vec::new(),
            answer: vec![0.0; size],
            changes: Vec::new(),
            elastic,
            intact,
        };
        for (position, &unknown) in zone.elastic.condensation.zone().iter().enumerate() {
            zone.positions[unknown as usize] = position as u32;
        }
        Ok(zone.include(terms)?.then_some(zone))
    }

    fn on_zone(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        self.unknowns().iter().map(|&unknown| value(unknown as usize)).collect()
    }
}

impl Equations for Zone {
    fn unknowns(&self) -> &[u32] {
        self.elastic.condensation.zone()
    }

    fn position(&self, unknown: usize) -> Option<usize> {
        Some(self.positions[unknown])
            .filter(|&position| position != OUTSIDE)
            .map(|position| position as usize)
    }

    fn residual(&mut self, terms: Terms, motion: &Motion, residual: &mut Vec<f64>) -> f64 {
        let Solutions { start, rate, moved } = &self.intact;
        let departure = self.on_zone(|unknown| {
            motion.displacements[unknown] - start[unknown] - motion.load_factor * rate[unknown]
        });
        self.elastic.condensation.multiply(&departure, &mut self.forces);
        residual.clone_from(&self.forces);
        let mut reaction = 0.0;
        terms.force_changes(|unknown, force| match self.position(unknown) {
            Some(position) => residual[position] += force,
            None => reaction += terms.drive.motion[unknown] * force,
        });

        // By Betti's theorem, what `p` does at the loads is what the loads do at the zone.
        let influence = moved.as_ref().unwrap_or(rate);
        let reciprocal = dot(&self.on_zone(|unknown| influence[unknown]), &self.forces);
        let intact = self.conjugate.0 + motion.load_factor * self.conjugate.1;
        if terms.drive.moves() { intact - reciprocal + reaction } else { intact + reciprocal }
    }

    fn solve(&mut self, terms: Terms, row: &Increment, rhs: &mut Increment) -> Result<(), SolveError> {
        let mut column: Vec<f64> = self.restraint.iter().map(|force| -force).collect();
        self.changes.clear();
        terms.profile.time(Phase::Assembly, || {
            terms.stiffness_changes(&mut |_, unknowns, matrix| {
                for (&unknown, entries) in unknowns.iter().zip(matrix.chunks(unknowns.len())) {
                    let row = self.positions[unknown];
                    if row == OUTSIDE {
                        continue;
                    }
                    for (&other, &entry) in unknowns.iter().zip(entries) {
                        match self.positions[other] {
                            OUTSIDE => column[row as usize] += entry * terms.drive.motion[other],
                            position => self.changes.push((row, position, entry)),
                        }
                    }
                }
            });
        });
        let border = Border { column: &column, row: &row.unknowns, corner: row.load_factor };
        let condensation = &mut self.elastic.condensation;
        rhs.load_factor = condensation.solve_bordered(
            &self.changes,
            terms.symmetry(),
            border,
            &mut rhs.unknowns,
            rhs.load_factor,
        )?;
        Ok(())
    }

    fn displacement_gradient(&self, _: Terms) -> Increment {
        let held_still = dot(&self.restraint, &self.on_zone(|unknown| self.intact.rate[unknown]));
        Increment { unknowns: self.restraint.clone(), load_factor: self.conjugate.1 - held_still }
    }

    fn recover(&mut self, motion: &mut Motion, wanted: Option<&[u32]>) {
        match wanted {
            _ if self.forces.is_empty() => {}
            Some(wanted) => self.elastic.condensation.expand_at(&self.forces, wanted, &mut self.answer),
            None => self.elastic.condensation.expand(&self.forces, &mut self.answer),
        }
        let Solutions { start, rate, .. } = &self.intact;
        // The zone keeps the very values that its cracks were evaluated at.
        let (positions, held, answer) = (&self.positions, &self.elastic.held, &self.answer);
        let load_factor = motion.load_factor;
        let update = |unknown: usize, displacement: &mut f64| {
            if positions[unknown] == OUTSIDE && !held[unknown] {
                *displacement = start[unknown] + load_factor * rate[unknown] + answer[unknown];
            }
        };
        let displacements = &mut motion.displacements;
        match wanted {
            Some(wanted) => wanted
                .iter()
                .for_each(|&unknown| update(unknown as usize, &mut displacements[unknown as usize])),
            None => displacements.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, values)| {
                (chunk * CHUNK..).zip(values).for_each(|(unknown, value)| update(unknown, value));
            }),
        }
    }

    fn include(&mut self, terms: Terms) -> Result<bool, SolveError> {
        let size = self.unknowns().len();
        let joining = terms.active_unknowns(|unknown| self.positions[unknown] != OUTSIDE);
        // A step is finished on a zone that has only just stopped paying.
        if !self.elastic.condensation.pays((size + joining.len()) / 2, terms.symmetry()) {
            return Ok(false);
        }
        if !joining.is_empty() {
            self.elastic.condensation.extend(&joining)?;
            (size as u32..)
                .zip(&joining)
                .for_each(|(position, &unknown)| self.positions[unknown as usize] = position);
        }
        if self.restraint.len() != size + joining.len() {
            let rate = self.on_zone(|unknown| self.intact.rate[unknown]);
            self.forces.resize(rate.len(), 0.0);
            self.restraint.resize(rate.len(), 0.0);
            self.elastic.condensation.multiply(&rate, &mut self.restraint);
        }
        Ok(true)
    }

    fn lift(&self, increment: &mut Increment) {
        let known = increment.unknowns.len();
        if known == self.unknowns().len() {
            return;
        }
        let intact = self.on_zone(|unknown| increment.load_factor * self.intact.rate[unknown]);
        let mut departure: Vec<f64> =
            increment.unknowns.iter().zip(&intact).map(|(all, intact)| all - intact).collect();
        self.elastic.condensation.lift(&mut departure);
        increment
            .unknowns
            .extend(departure.iter().zip(&intact).skip(known).map(|(departure, intact)| departure + intact));
    }

    fn is_outgrown(&self, terms: Terms) -> bool {
        !self.elastic.condensation.pays(self.unknowns().len(), terms.symmetry())
    }

    fn into_elastic(self: Box<Self>) -> Option<Elastic> {
        Some(self.elastic)
    }

    fn is_condensed(&self) -> bool {
        true
    }

    fn persist(&mut self, _: Terms, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self:
            intact, conjugate, positions, restraint, forces;
            except elastic, answer, changes
        );
        self.elastic.condensation.persist(archive)
    }
}

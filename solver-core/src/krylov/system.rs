//! The changing matrix with its preconditioner, which is kept for as long as that is cheaper than a new one.
//!
//! The iterations that an outdated preconditioner takes beyond those of a fresh one are added up, and it is renewed once
//! they have cost as much as that does. Only counts decide, so runs repeat.

use std::io;

use serde::{Deserialize, Serialize};

use super::methods::{Bicgstab, ConjugateGradient, Iterate, Preconditioned, Recurrence, SymmetricQmr};
use super::tangent::{Rows, Tangent};
use super::vectors::norm;
use super::{Change, Inverse, KrylovMethod, Preconditioner};
use crate::{Archive, Phase, Profile, SolveError, Symmetry, persist_fields};

/// The zone may have this many times the nodes of a section through a cube of all nodes, and at most this share of them.
const ZONE_SECTIONS: f64 = 4.0;
const ZONE_SHARE: f64 = 0.4;
/// The weight that earlier solves keep in the pace at each new one.
const MEMORY: f64 = 0.8;

/// What a preconditioner was made from.
#[derive(Serialize, Deserialize)]
enum Source {
    /// The unchanged matrix. It follows the changes among these nodes.
    Zone(Vec<u32>),
    /// The matrix with these rows.
    Changed(Rows),
}

#[derive(Default, Serialize, Deserialize)]
struct Record {
    /// The iterations of recent solves with a fresh preconditioner, and the digits that they gained.
    iterations: f64,
    digits: f64,
    /// The iterations that the present one has cost by being outdated.
    waste: f64,
}

pub(super) struct System {
    pub tangent: Box<dyn Tangent>,
    pub held: Vec<bool>,
    pub profile: Profile,
    width: usize,
    kind: Preconditioner,
    /// `None` if it has yet to be made from `source`.
    inverse: Option<Box<dyn Inverse>>,
    source: Source,
    record: Record,
    /// During a solve: what the changes have replaced, and whether the preconditioner knows of them all.
    replaced: Rows,
    is_fresh: bool,
}

impl System {
    pub fn new(
        tangent: Box<dyn Tangent>,
        held: &[bool],
        width: usize,
        kind: Preconditioner,
        profile: &Profile,
    ) -> Self {
        Self {
            tangent,
            held: held.to_vec(),
            profile: profile.clone(),
            width,
            kind,
            inverse: None,
            source: Source::Zone(Vec::new()),
            record: Record::default(),
            replaced: Rows::default(),
            is_fresh: true,
        }
    }

    /// Runs `work` on the changed matrix.
    pub fn changed<T>(
        &mut self,
        change: Change,
        work: impl FnOnce(&mut Self) -> Result<T, SolveError>,
    ) -> Result<T, SolveError> {
        let profile = self.profile.clone();
        self.replaced = profile.time(Phase::Assembly, || self.tangent.change(change.elements, &self.held));
        let ready = if self.record.waste > self.price() { self.renew(change) } else { self.prepare(change) };
        let outcome = ready.and_then(|()| profile.time(Phase::Solve, || work(self)));
        self.tangent.swap(&mut std::mem::take(&mut self.replaced));
        outcome
    }

    /// Iterates until the residual is no longer than `target`.
    pub fn reduce(
        &mut self,
        method: KrylovMethod,
        change: Change,
        iterate: &mut Iterate,
        target: f64,
    ) -> Result<(), SolveError> {
        let first = norm(&iterate.residual);
        if first <= target {
            return Ok(());
        }
        let (most, pace) = (self.most_iterations(), self.record.iterations / self.record.digits.max(1.0));
        let patience = pace * (first / target).log10() + 2.0 * self.price();
        let budget = if self.is_fresh { most } else { most.min(patience as usize) };
        let (iterations, left) = self.iterate(method, change.symmetry, iterate, target, budget);
        if left <= target {
            let (record, digits) = (&mut self.record, (first / left.max(0.1 * target)).log10());
            if self.is_fresh {
                record.iterations = MEMORY * record.iterations + iterations as f64;
                record.digits = MEMORY * record.digits + digits;
            } else {
                record.waste = (record.waste + iterations as f64 - pace * digits).max(0.0);
            }
            Ok(())
        } else if self.is_fresh || !left.is_finite() {
            Err(SolveError::Unconverged { iterations, share: left / first })
        } else {
            self.renew(change)?;
            self.reduce(method, change, iterate, target)
        }
    }

    /// One level alone must carry a force across the body, a node an iteration and often many times over.
    pub fn most_iterations(&self) -> usize {
        match self.kind {
            Preconditioner::Multilevel => 1000,
            _ => 5000 + 20 * self.held.len().isqrt(),
        }
    }

    /// Returns the iterations and the length of the residual.
    fn iterate(
        &mut self,
        method: KrylovMethod,
        symmetry: Symmetry,
        iterate: &mut Iterate,
        target: f64,
        budget: usize,
    ) -> (usize, f64) {
        let (mut iterations, mut left) = (0, norm(&iterate.residual));
        let mut recurrence: Option<Box<dyn Recurrence>> = None;
        while left > target && left.is_finite() && iterations < budget {
            let running = recurrence.get_or_insert_with(|| match (method, symmetry) {
                (KrylovMethod::ConjugateGradient, _) => Box::new(ConjugateGradient::new(self.held.len())),
                (KrylovMethod::SymmetricQmr, _) | (KrylovMethod::BySymmetry, Symmetry::Symmetric) => {
                    Box::new(SymmetricQmr::new(iterate))
                }
                _ => Box::new(Bicgstab::new(iterate, target)),
            });
            if !running.step(self, iterate) {
                recurrence = None;
            }
            (iterations, left) = (iterations + 1, norm(&iterate.residual));
        }
        self.profile.count_krylov_iterations(iterations);
        (iterations, left)
    }

    /// That of a new preconditioner, in iterations.
    fn price(&self) -> f64 {
        match self.kind {
            Preconditioner::Multilevel => 35.0,
            Preconditioner::Incomplete => 40.0,
            Preconditioner::Jacobi => 5.0,
        }
    }

    fn renew(&mut self, change: Change) -> Result<(), SolveError> {
        let mut zone: Vec<u32> = change.watched.iter().map(|unknown| unknown / self.width as u32).collect();
        zone.extend(&self.replaced.nodes);
        zone.sort_unstable();
        zone.dedup();
        let nodes = (self.held.len() / self.width) as f64;
        let room = f64::min(ZONE_SECTIONS * nodes.powf(2.0 / 3.0), ZONE_SHARE * nodes);
        self.source = if self.kind == Preconditioner::Multilevel && zone.len() as f64 <= room {
            Source::Zone(zone)
        } else {
            let mut rows = self.replaced.clone();
            self.tangent.swap(&mut rows);
            let changed = rows.clone();
            self.tangent.swap(&mut rows);
            Source::Changed(changed)
        };
        (self.inverse, self.record.waste) = (None, 0.0);
        self.prepare(change)?;
        self.is_fresh = true;
        Ok(())
    }

    /// Makes the preconditioner if there is none, and lets it follow what it can of the change.
    fn prepare(&mut self, change: Change) -> Result<(), SolveError> {
        let Self { tangent, held, profile, kind, inverse, source, replaced, is_fresh, .. } = self;
        profile.time(Phase::Factorisation, || {
            let inverse = match inverse {
                Some(inverse) => inverse,
                None => {
                    let (zone, rows): (&[u32], _) = match source {
                        Source::Zone(zone) => (zone, &mut Rows::default()),
                        Source::Changed(rows) => (&[], rows),
                    };
                    tangent.swap(replaced);
                    tangent.swap(rows);
                    let made = tangent.inverse(*kind, zone, held);
                    tangent.swap(rows);
                    tangent.swap(replaced);
                    inverse.insert(made?)
                }
            };
            *is_fresh = match source {
                Source::Zone(_) => inverse.follow(change.elements, held, change.symmetry)?,
                Source::Changed(_) => inverse.follow(&|_| {}, held, change.symmetry).map(|_| false)?,
            };
            Ok(())
        })
    }

    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self:
            source, record;
            except tangent, held, profile, width, kind, inverse, replaced, is_fresh
        );
        self.inverse.take_if(|_| archive.is_restoring());
        self.profile.persist_krylov_iterations(archive)
    }
}

impl Preconditioned for System {
    fn multiply(&self, x: &[f64], y: &mut [f64]) {
        self.tangent.multiply(x, y);
    }

    fn precondition(&mut self, forces: &[f64], answer: &mut [f64]) {
        self.inverse.as_mut().expect("a solve prepares its preconditioner").apply(forces, answer);
    }
}

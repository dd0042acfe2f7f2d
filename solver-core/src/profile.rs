//! Time, calls, operations and memory per phase of a run.

use std::cell::Cell;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::memory::{peak_memory_bytes, resident_bytes};

/// A kind of work that is accounted separately.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// Reading and checking the model.
    Input,
    /// Element kernels and their sums.
    Assembly,
    /// Nested dissection and symbolic analysis.
    Ordering,
    /// Numeric factorisations, sparse and dense, and condensation onto a zone.
    Factorisation,
    /// Substitutions, refinement and Krylov iterations.
    Solve,
    /// Starting and growing cracks.
    Tracking,
    /// Writing results.
    Output,
}

impl Phase {
    /// Every phase, in the order of a run.
    pub const ALL: [Self; 7] = [
        Self::Input,
        Self::Assembly,
        Self::Ordering,
        Self::Factorisation,
        Self::Solve,
        Self::Tracking,
        Self::Output,
    ];

    /// The name in reports and traces.
    pub fn name(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Assembly => "assembly",
            Self::Ordering => "ordering",
            Self::Factorisation => "factorisation",
            Self::Solve => "solve",
            Self::Tracking => "tracking",
            Self::Output => "output",
        }
    }
}

/// What one phase has cost so far.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PhaseTotals {
    /// Wall-clock time, less that of the calls nested in it.
    pub seconds: f64,
    /// The number of timed calls.
    pub calls: u64,
    /// Floating-point operations, where they are counted.
    pub flops: f64,
    /// The largest resident size seen in the phase; zero unless the profile is traced.
    pub peak_resident_bytes: u64,
}

/// One timed call.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Span {
    /// What the call did.
    pub phase: Phase,
    /// A small number that identifies the calling thread.
    pub thread: u32,
    /// When the call began, counted from the creation of the profile.
    pub start: Duration,
    /// How long it took, nested calls included.
    pub duration: Duration,
}

#[derive(Debug, Default)]
struct Ledger {
    totals: [PhaseTotals; Phase::ALL.len()],
    spans: Vec<Span>,
    factorisations: u64,
    dense_factorisations: u64,
    krylov_iterations: u64,
}

/// Accounts shared by the whole program: clones write to the same ledger.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    ledger: Arc<Mutex<Ledger>>,
    traced_since: Option<Instant>,
}

static THREADS_SEEN: AtomicU32 = AtomicU32::new(0);

thread_local! {
    static THREAD: u32 = THREADS_SEEN.fetch_add(1, Ordering::Relaxed);
    /// Time spent in calls nested in the innermost open call of this thread.
    static NESTED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

impl Profile {
    /// A profile that also keeps every span and samples memory.
    pub fn traced() -> Self {
        Self { ledger: Arc::default(), traced_since: Some(Instant::now()) }
    }

    /// Runs `work` and charges it to `phase`. Nested calls on one thread count towards the innermost only.
    pub fn time<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let earlier_peak = self.traced_since.and_then(|_| peak_memory_bytes());
        let outer = NESTED.replace(Duration::ZERO);
        let start = Instant::now();
        let result = work();
        let duration = start.elapsed();
        let nested = NESTED.replace(outer + duration);
        self.record(phase, start, duration, nested, earlier_peak);
        result
    }

    fn record(&self, phase: Phase, start: Instant, duration: Duration, nested: Duration, peak: Option<u64>) {
        // A new high-water mark was set during the call; otherwise its end is the only sample there is.
        let resident =
            peak.and_then(|peak| peak_memory_bytes().filter(|&now| now > peak).or_else(resident_bytes));
        let mut ledger = self.ledger();
        let totals = &mut ledger.totals[phase as usize];
        totals.seconds += duration.saturating_sub(nested).as_secs_f64();
        totals.calls += 1;
        totals.peak_resident_bytes = totals.peak_resident_bytes.max(resident.unwrap_or(0));
        if let Some(origin) = self.traced_since {
            ledger.spans.push(Span { phase, thread: THREAD.with(|id| *id), start: start - origin, duration });
        }
    }

    /// What `phase` has cost so far.
    pub fn totals(&self, phase: Phase) -> PhaseTotals {
        self.ledger().totals[phase as usize]
    }

    /// Every finished call in order of ending; empty unless the profile is traced.
    pub fn spans(&self) -> Vec<Span> {
        self.ledger().spans.clone()
    }

    /// The number of sparse numeric factorisations.
    pub fn factorisations(&self) -> u64 {
        self.ledger().factorisations
    }

    /// The number of dense factorisations of a condensed zone.
    pub fn dense_factorisations(&self) -> u64 {
        self.ledger().dense_factorisations
    }

    /// The iterations of every [`crate::KrylovSolver`].
    pub fn krylov_iterations(&self) -> u64 {
        self.ledger().krylov_iterations
    }

    /// Credits `phase` with floating-point operations.
    pub fn add_flops(&self, phase: Phase, flops: f64) {
        self.ledger().totals[phase as usize].flops += flops;
    }

    pub(crate) fn count_factorisation(&self) {
        self.ledger().factorisations += 1;
    }

    pub(crate) fn count_dense_factorisation(&self) {
        self.ledger().dense_factorisations += 1;
    }

    pub(crate) fn count_krylov_iterations(&self, count: usize) {
        self.ledger().krylov_iterations += count as u64;
    }

    /// Only a run with a Krylov solver stores this count.
    pub(crate) fn persist_krylov_iterations(&self, archive: &mut crate::Archive) -> std::io::Result<()> {
        archive.value("krylov_iterations", &mut self.ledger().krylov_iterations)
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Saves the totals, or takes over those of an earlier part of the run. Seconds add up; the counts are replaced,
    /// since all that has been counted before a restore is the rebuilding of the state.
    pub fn persist(&self, archive: &mut crate::Archive) -> std::io::Result<()> {
        let mut ledger = self.ledger();
        archive.value("factorisations", &mut ledger.factorisations)?;
        archive.value("dense_factorisations", &mut ledger.dense_factorisations)?;
        for phase in Phase::ALL {
            let totals = &mut ledger.totals[phase as usize];
            let (seconds, calls, flops) =
                archive.copy(phase.name(), (totals.seconds, totals.calls, totals.flops))?;
            if archive.is_restoring() {
                (totals.seconds, totals.calls, totals.flops) = (totals.seconds + seconds, calls, flops);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_time_counts_once() {
        let profile = Profile::traced();
        profile.time(Phase::Assembly, || {
            for _ in 0..2 {
                profile.clone().time(Phase::Solve, || std::thread::sleep(Duration::from_millis(1)));
            }
        });
        let [first, second, outer] = profile.spans()[..] else { panic!("three calls make three spans") };
        let own = outer.duration - first.duration - second.duration;
        assert_eq!(profile.totals(Phase::Assembly).seconds, own.as_secs_f64());
        assert_eq!(profile.totals(Phase::Solve).calls, 2);
    }

    #[test]
    fn a_plain_profile_keeps_no_spans() {
        let profile = Profile::default();
        assert_eq!(profile.time(Phase::Input, || 7), 7);
        assert!(profile.spans().is_empty());
    }
}

//! Gathers the summary of a run from its history, its simulation and its profile.

use std::time::Duration;

use snapback_io::{Hinge, History, ModelFile, Stability, Summary};
use snapback_model::Simulation;
use snapback_solver_core::{Phase, Profile, peak_memory_bytes};

/// The summary of a run that is still going. Whoever ends it sets `status` and `reason`.
pub(crate) fn summarise(
    file: &ModelFile,
    simulation: &Simulation,
    history: &History,
    profile: &Profile,
    elapsed: Duration,
) -> Summary {
    let mut summary = Summary::default();
    summary.title = file.title().map(str::to_owned);
    summary.reason = "the run is still going, or it was killed; --resume continues it".to_owned();
    summary.unknowns = file.model().unknowns();
    summary.time_steps = simulation.time_steps();
    summary.factorisations = profile.factorisations();
    summary.zone_factorisations = profile.dense_factorisations();
    summary.factorisation_flops = profile.totals(Phase::Factorisation).flops;
    summary.krylov_iterations = profile.krylov_iterations();
    summary.threads = rayon::current_num_threads();
    summary.peak_memory_bytes = peak_memory_bytes();
    summary.cracks = simulation.crack_count();
    summary.peak_load = simulation.peak_load();
    count_steps(&mut summary, history);

    let seconds = |phase| profile.totals(phase).seconds;
    summary.seconds.total = elapsed.as_secs_f64();
    summary.seconds.input = seconds(Phase::Input);
    summary.seconds.assembly = seconds(Phase::Assembly);
    summary.seconds.ordering = seconds(Phase::Ordering);
    summary.seconds.factorisation = seconds(Phase::Factorisation);
    summary.seconds.solve = seconds(Phase::Solve);
    summary.seconds.tracking = seconds(Phase::Tracking);
    summary.seconds.output = seconds(Phase::Output);
    summary
}

/// Brings all that the history tells up to date.
pub(crate) fn count_steps(summary: &mut Summary, history: &History) {
    let steps = history.steps();
    summary.iterations = steps.iter().map(|step| step.iterations).sum();
    summary.events = steps.iter().flat_map(|step| step.events.iter().cloned()).collect();
    summary.hinges = Hinge::log(history);
    summary.stability = Stability::new(history);
    summary.peak_load = match history.peak("force") {
        Some((_, force)) => force,
        None => summary.peak_load,
    };

    if let Some(last) = steps.last() {
        summary.steps = last.step;
        summary.energy.external_work = last.energy.external_work;
        summary.energy.stored_energy = last.energy.stored;
        summary.energy.kinetic_energy = last.energy.kinetic;
        summary.energy.dissipated_energy = last.energy.dissipated;
        summary.energy.damped_energy = last.energy.damped;
        summary.energy.imbalance_share = history.imbalance_share();
    }
}

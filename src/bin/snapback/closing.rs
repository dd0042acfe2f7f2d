//! What `snapback run` prints at the end: the summary, and the profile.

use snapback::{Outcome, Phase, Stability, Status, Summary};
use snapback_io::ResultsFolder;

use crate::terminal::{bytes, counted, labelled, number, table};

pub fn summary(outcome: &Outcome) -> String {
    let summary = &outcome.summary;
    let mut rows = Vec::from_iter(summary.title.clone().map(|title| ("Model", title)));
    let status = match summary.status {
        Status::Completed => "completed",
        Status::Interrupted => "interrupted",
        _ => "stopped early",
    };
    let mut effort = vec![
        counted(summary.steps, "step"),
        counted(summary.iterations, "iteration"),
        match summary.krylov_iterations {
            0 => counted(summary.factorisations as usize, "factorisation"),
            count => counted(count as usize, "Krylov iteration"),
        },
        counted(summary.unknowns, "unknown"),
    ];
    if summary.time_steps > 0 {
        effort.insert(1, counted(summary.time_steps, "time step"));
    }
    rows.extend([
        ("Status", status.to_owned()),
        ("Peak load", peak_load(outcome)),
        ("Energy", energy(summary)),
        ("Imbalance", format!("{:.2}% of the largest work", 100.0 * summary.energy.imbalance_share)),
        ("Cracks", summary.cracks.to_string()),
        ("Effort", effort.join(", ")),
        ("Time", format!("{:.2} s on {}", summary.seconds.total, counted(summary.threads, "thread"))),
        ("", time_by_phase(outcome)),
    ]);
    rows.extend(stability(&summary.stability).map(|found| ("Stability", found)));
    rows.extend(summary.peak_memory_bytes.map(|peak| ("Memory", bytes(peak))));
    let collapses = summary.events.iter().filter(|event| event.kind == "collapse");
    rows.extend(collapses.map(|collapse| ("Collapse", collapse.message.clone())));
    let warnings = summary.events.iter().filter(|event| event.kind == "warning");
    rows.extend(warnings.map(|warning| ("Warning", warning.message.clone())));
    let cracks = if summary.cracks > 0 { format!(" and {}", ResultsFolder::CRACKS) } else { String::new() };
    rows.extend([
        ("Results", outcome.folder.display().to_string()),
        (
            "",
            format!(
                "open {}{cracks} in ParaView; the curves are in {}",
                ResultsFolder::FIELDS,
                ResultsFolder::HISTORY
            ),
        ),
    ]);
    rows.extend(outcome.report.iter().map(|report| ("Report", report.path.display().to_string())));
    labelled(rows)
}

fn peak_load(outcome: &Outcome) -> String {
    let load = number(outcome.summary.peak_load);
    match (outcome.history.peak("force"), outcome.history.column("displacement")) {
        (Some((row, _)), Some(displacement)) => {
            format!("{load} at displacement {}", number(displacement[row]))
        }
        _ => load,
    }
}

fn stability(found: &Stability) -> Option<String> {
    let points = found.critical_points.first().map(|first| {
        let count = counted(found.critical_points.len(), "critical point");
        format!("{count}, the first at a load factor of {}", number(first.load_factor))
    });
    let estimate = found
        .buckling_loads
        .first()
        .map(|first| format!("buckling estimated at {}", number(first.load_factor)));
    let branches = (!found.branches.is_empty()).then(|| format!("branches: {}", found.branches.len()));
    [points, estimate, branches].into_iter().flatten().reduce(|line, more| format!("{line}; {more}"))
}

fn energy(summary: &Summary) -> String {
    let ledger = summary.energy;
    let terms = [
        ("work", ledger.external_work),
        ("stored", ledger.stored_energy),
        ("kinetic", ledger.kinetic_energy),
        ("dissipated", ledger.dissipated_energy),
    ];
    let line = terms.map(|(name, value)| format!("{name} {}", number(value))).join(", ");
    if ledger.damped_energy == 0.0 {
        line
    } else {
        format!("{line}, of which {} by numerical damping", number(ledger.damped_energy))
    }
}

fn time_by_phase(outcome: &Outcome) -> String {
    Phase::ALL
        .map(|phase| format!("{} {:.2}", phase.name(), outcome.profile.totals(phase).seconds))
        .join(", ")
}

pub fn profile(outcome: &Outcome) -> String {
    let total = outcome.summary.seconds.total;
    let row = |name: &str, seconds: f64, [calls, rate, memory]: [String; 3]| {
        [
            name.to_owned(),
            format!("{seconds:.3}"),
            format!("{:.1}%", 100.0 * seconds / total),
            calls,
            rate,
            memory,
        ]
    };
    let mut rows = vec![["Phase", "Seconds", "Share", "Calls", "GFLOP/s", "Peak memory"].map(str::to_owned)];
    let mut other = total;
    for phase in Phase::ALL {
        let totals = outcome.profile.totals(phase);
        let rate = totals.flops / totals.seconds / 1e9;
        let rate = if rate > 0.0 { format!("{rate:.2}") } else { "-".to_owned() };
        let memory =
            if totals.peak_resident_bytes > 0 { bytes(totals.peak_resident_bytes) } else { "-".to_owned() };
        rows.push(row(phase.name(), totals.seconds, [totals.calls.to_string(), rate, memory]));
        other -= totals.seconds;
    }
    rows.push(row("other", other.max(0.0), Default::default()));
    rows.push(row("total", total, Default::default()));
    format!("\n{}\nOpen {} in Perfetto.", table(&rows), outcome.folder.join(ResultsFolder::TRACE).display())
}

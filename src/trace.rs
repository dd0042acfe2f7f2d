//! The timed calls of a run in Chrome's trace event format, which Perfetto opens.

use serde::Serialize;
use snapback_solver_core::{Profile, Span};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Trace {
    trace_events: Vec<Event>,
    other_data: Origin,
}

#[derive(Serialize)]
struct Origin {
    format: u32,
    version: &'static str,
}

/// A "complete" event, which has a start and a duration, both in microseconds.
#[derive(Serialize)]
struct Event {
    name: &'static str,
    ph: &'static str,
    ts: f64,
    dur: f64,
    pid: u32,
    tid: u32,
}

impl Trace {
    pub fn new(profile: &Profile) -> Self {
        let mut spans = profile.spans();
        // Viewers nest a call in the one that precedes it, but the profile lists calls as they end.
        spans.sort_by_key(|span| (span.start, std::cmp::Reverse(span.duration)));
        Self {
            trace_events: spans.iter().map(Event::new).collect(),
            other_data: Origin { format: 1, version: env!("CARGO_PKG_VERSION") },
        }
    }
}

impl Event {
    fn new(span: &Span) -> Self {
        let [ts, dur] = [span.start, span.duration].map(|time| time.as_nanos() as f64 / 1e3);
        // Perfetto keeps thread 0 for the kernel's idle task.
        Self { name: span.phase.name(), ph: "X", ts, dur, pid: 1, tid: span.thread + 1 }
    }
}

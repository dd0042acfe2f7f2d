//! The progress of a run on standard error: a bar on a terminal, and occasional lines in a log.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use snapback::{Model, Step};

use crate::terminal::{note, number};

const BAR_LENGTH: u64 = 1000;
const LINE_INTERVAL: Duration = Duration::from_secs(5);

/// The bar clears itself when this is dropped.
pub struct Progress {
    bar: ProgressBar,
    label: String,
    last_line: Option<Instant>,
}

impl Progress {
    /// `label` starts every line. With `announce`, a log gets a line for the first step, however short the run.
    pub fn start(label: String, announce: bool) -> Self {
        let style = ProgressStyle::with_template("{elapsed_precise} [{bar:16}] {percent:>3}% {wide_msg}")
            .expect("the template is valid")
            .progress_chars("=> ");
        let bar = ProgressBar::new(BAR_LENGTH)
            .with_style(style)
            .with_finish(ProgressFinish::AndClear)
            .with_message(format!("{label}reading, ordering and factorising"));
        // One step of a large model takes long enough to look like a hang.
        bar.enable_steady_tick(Duration::from_millis(500));
        Self { bar, label, last_line: (!announce).then(Instant::now) }
    }

    pub fn show(&mut self, model: &Model, step: &Step) {
        // A narrow terminal cuts the line, so the monitors come as early as they can.
        let mut line = self.label.clone();
        if model.stage_count() > 1 {
            line += &format!("stage {}/{}  ", step.stage, model.stage_count());
        }
        line += &format!("step {}", step.step);
        if model.has_motion() {
            line += &format!("  time {}", number(step.time));
        }
        for (name, &value) in model.monitor_names().iter().zip(&step.monitors) {
            line += &format!("  {name} {}", number(value));
        }
        line += &format!("  load factor {}", number(step.load_factor));
        if !self.bar.is_hidden() {
            self.bar.set_position((step.progress * BAR_LENGTH as f64) as u64);
            self.bar.set_message(line);
        } else if self.last_line.is_none_or(|last| last.elapsed() > LINE_INTERVAL) {
            note(&format!("{:3.0}%  {line}", 100.0 * step.progress));
            self.last_line = Some(Instant::now());
        }
    }
}

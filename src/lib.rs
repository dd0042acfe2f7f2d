//! Finite element fracture analysis through peak load and snap-back to complete failure.
//!
//! [`run`] does what `snapback run` does, and also returns the results:
//!
//! ```
//! let folder = tempfile::tempdir()?;
//! let mut options = snapback::RunOptions::default();
//! options.out = Some(folder.path().to_owned());
//! options.settings.push("materials.steel.young=100000".to_owned());
//!
//! let outcome = snapback::run("examples/elastic-plate/model.toml".as_ref(), &options, |_, _| {})?;
//!
//! assert_eq!(outcome.summary.status, snapback::Status::Completed);
//! let displacement = outcome.history.column("displacement").ok_or("no such monitor")?;
//! assert!((displacement[5] - 0.2).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod interrupt;
mod resume;
mod run;
mod summary;
mod threads;
mod trace;

pub use error::Error;
pub use interrupt::Interrupt;
pub use run::{Outcome, RunOptions, run};
pub use snapback_io::{History, Report, ResultsError, Stability, Status, Summary};
pub use snapback_model::{Fields, Model, Step};
pub use snapback_solver_core::{Phase, Profile};
pub use threads::with_threads;

//! The signals that end a run with a checkpoint.

use std::time::Duration;
use std::{process, thread};

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use signal_hook::iterator::Signals;
use snapback::{Error, Interrupt};

use crate::terminal::note;

/// How long the present step gets to converge. Half a step cannot be saved, so after that it is given up.
const PATIENCE: Duration = Duration::from_secs(2);
const POLL: Duration = Duration::from_millis(20);

pub fn forward_to(interrupt: Interrupt) -> Result<(), Error> {
    let failure = |error| Error::Resource(format!("cannot listen for signals: {error}; close some programs"));
    // Once SIGXFSZ is caught, a limit on the size of files fails a write as a full disk does.
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGUSR1, SIGXFSZ]).map_err(failure)?;
    let listen = move || {
        if !signals.forever().any(|signal| signal != SIGXFSZ) {
            return;
        }
        interrupt.request();
        thread::sleep(PATIENCE);
        loop {
            interrupt.abandon(|error| {
                note(&format!("error: {error}"));
                process::exit(error.exit_status().into())
            });
            thread::sleep(POLL);
        }
    };
    thread::Builder::new().name("signals".to_owned()).spawn(listen).map(drop).map_err(failure)
}

//! The pool of threads that a command works in.

use crate::Error;

/// More than any one machine has; a larger number is a typing mistake that would exhaust the system.
const MOST_THREADS: usize = 1024;
/// As much as a main thread has, since the whole analysis runs on the pool.
const STACK_BYTES: usize = 8 << 20;

/// Calls `work` in a pool of that many threads; with `None`, one for each core.
pub fn with_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let mut pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES);
    if let Some(count) = threads {
        if !(1..=MOST_THREADS).contains(&count) {
            return Err(Error::Input(format!(
                "--threads must be from 1 to {MOST_THREADS}, but is {count}; leave it out to use every core"
            )));
        }
        pool = pool.num_threads(count);
    }
    let pool = pool.build().map_err(|error| {
        Error::Resource(format!("cannot start the threads: {error}; try fewer, with --threads"))
    })?;
    pool.install(work)
}

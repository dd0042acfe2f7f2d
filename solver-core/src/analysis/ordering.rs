//! A fill-reducing order of the nodes, by METIS's nested dissection.

use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

use metis_sys::idx_t;

use super::graph::NodeGraph;
use crate::SolveError;

/// The mean number of neighbours that a node has at most in a plane mesh of linear cells.
const PLANE_NEIGHBOURS: usize = 8;

/// METIS draws from the C library's one random sequence, so concurrent calls would not be repeatable.
static METIS: Mutex<()> = Mutex::new(());

/// The nodes in order of elimination.
#[allow(unsafe_code)]
pub(super) fn nested_dissection(graph: &NodeGraph) -> Result<Vec<u32>, SolveError> {
    if graph.neighbours.items.is_empty() {
        return Ok((0..graph.len() as u32).collect());
    }
    let mut count = graph.len() as idx_t;
    let mut offsets: Vec<idx_t> = graph.neighbours.offsets.iter().map(|&offset| offset as idx_t).collect();
    let mut neighbours: Vec<idx_t> = graph.neighbours.items.iter().map(|&node| node as idx_t).collect();
    let mut order: Vec<idx_t> = vec![0; graph.len()];
    let mut inverse = order.clone();
    // -1 selects an option's default.
    let mut options = [-1; metis_sys::METIS_NOPTIONS as usize];
    options[metis_sys::moptions_et_METIS_OPTION_COMPRESS as usize] = 0;
    // Refining both sides of a separator at once is a third faster. It fills no more on a plane mesh, where
    // ordering takes longer than factorising, but costs a solid some 7% more operations.
    if neighbours.len() <= PLANE_NEIGHBOURS * graph.len() {
        options[metis_sys::moptions_et_METIS_OPTION_RTYPE as usize] =
            metis_sys::mrtype_et_METIS_RTYPE_SEP2SIDED as idx_t;
    }

    let _alone = METIS.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: the arrays describe a symmetric graph of `count` vertices without loops, whose indices fit
    // `idx_t` because the analysis refuses larger patterns. Both outputs have `count` entries, and null
    // weights are allowed.
    let status = keeping_signal_handlers(|| unsafe {
        metis_sys::METIS_NodeND(
            &mut count,
            offsets.as_mut_ptr(),
            neighbours.as_mut_ptr(),
            null_mut(),
            options.as_mut_ptr(),
            order.as_mut_ptr(),
            inverse.as_mut_ptr(),
        )
    });
    if status != metis_sys::rstatus_et_METIS_OK {
        return Err(SolveError::Ordering { status });
    }
    Ok(order.into_iter().map(|node| node as u32).collect())
}

/// METIS takes over two signals and hands them back with `signal()`, which loses the handlers' flags.
#[cfg(unix)]
#[allow(unsafe_code)]
fn keeping_signal_handlers<T>(work: impl FnOnce() -> T) -> T {
    let saved = [libc::SIGTERM, libc::SIGABRT].map(|signal| {
        let mut action = std::mem::MaybeUninit::<libc::sigaction>::zeroed();
        // SAFETY: with no new action this only writes the current one to `action`.
        unsafe { libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr()) };
        (signal, action)
    });
    let result = work();
    for (signal, action) in saved {
        // SAFETY: this reinstalls exactly what was read above.
        unsafe { libc::sigaction(signal, action.as_ptr(), null_mut()) };
    }
    result
}

#[cfg(not(unix))]
fn keeping_signal_handlers<T>(work: impl FnOnce() -> T) -> T {
    work()
}

//! Picks the moments at which a file may gain a step.
//!
//! VTK's reader counts the steps, opens the file again, and copies the times into room for that count. A step that
//! appears in between crashes it. Linux tells when a file is opened and closed, so new steps wait for a pause.

use std::fs::File;
use std::io::Read;
use std::thread;
use std::time::{Duration, Instant};

/// Far longer than the reader takes from one opening to the next.
const PAUSE: Duration = Duration::from_millis(20);
/// A viewer that made no pause is not waited for again this soon, so that it cannot hold the run up.
const RETRY: Duration = Duration::from_millis(200);
/// The last steps must appear, so they wait for no more than this many pauses.
const MOST_PAUSES: usize = 100;
/// Ending a watch takes milliseconds, which a run that is too short to be viewed should not pay.
const UNWATCHED: Duration = Duration::from_millis(300);

pub(super) struct Viewers {
    /// `None` once the watch has been asked for.
    unwatched_since: Option<Instant>,
    events: Option<File>,
    /// When a viewer last made no pause, unless it has made one since.
    busy_at: Option<Instant>,
}

impl Viewers {
    pub fn new() -> Self {
        Self { unwatched_since: Some(Instant::now()), events: None, busy_at: None }
    }

    /// Whether nobody is in the middle of opening the file. It may wait for one pause.
    pub fn are_idle(&mut self, file: &File) -> bool {
        if self.unwatched_since.take_if(|since| since.elapsed() > UNWATCHED).is_some() {
            self.events = watch(file);
        }
        match (self.have_stirred(), self.busy_at) {
            (false, None) => true,
            (_, Some(busy_at)) if busy_at.elapsed() < RETRY => false,
            _ => self.pause(),
        }
    }

    /// Waits for a pause, but not for ever.
    pub fn wait(&mut self) {
        (0..MOST_PAUSES).any(|_| self.pause());
    }

    fn pause(&mut self) -> bool {
        thread::sleep(PAUSE);
        self.busy_at = self.have_stirred().then(Instant::now);
        self.busy_at.is_none()
    }

    fn have_stirred(&mut self) -> bool {
        let Some(events) = &mut self.events else { return false };
        let mut buffer = [0; 1024];
        std::iter::from_fn(|| events.read(&mut buffer).ok().filter(|&count| count > 0)).count() > 0
    }
}

/// A stream with an event for each opening and closing by a reader, if the system has one to spare.
#[cfg(target_os = "linux")]
fn watch(file: &File) -> Option<File> {
    use std::os::fd::AsRawFd;

    use rustix::fs::inotify::{self, CreateFlags, WatchFlags};

    let events = inotify::init(CreateFlags::NONBLOCK | CreateFlags::CLOEXEC).ok()?;
    let path = format!("/proc/self/fd/{}", file.as_raw_fd());
    inotify::add_watch(&events, path, WatchFlags::OPEN | WatchFlags::CLOSE_NOWRITE).ok()?;
    Some(events.into())
}

#[cfg(not(target_os = "linux"))]
fn watch(_: &File) -> Option<File> {
    None
}

//! How much memory the process has used and may still take, and allocation of large arrays.

use std::fs::read_to_string;
use std::path::Path;

use crate::SolveError;

/// The largest resident size that the process has had, where the system reports it.
pub fn peak_memory_bytes() -> Option<u64> {
    kilobytes("/proc/self/status", "VmHWM:")
}

pub(crate) fn resident_bytes() -> Option<u64> {
    kilobytes("/proc/self/status", "VmRSS:")
}

/// The memory that the process may still take: the least of what the machine, its control groups and its
/// address-space limit leave. `None` where the system reports none of them.
pub fn available_memory_bytes() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    [
        kilobytes("/proc/meminfo", "MemAvailable:"),
        control_group_room(&groups, Path::new("/sys/fs/cgroup")),
        address_space_room(),
    ]
    .into_iter()
    .flatten()
    .min()
}

/// The number that follows `key` at the start of a line of the file.
fn field(path: impl AsRef<Path>, key: &str) -> Option<u64> {
    let text = read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

fn kilobytes(path: &str, key: &str) -> Option<u64> {
    Some(field(path, key)? * 1024)
}

fn address_space_room() -> Option<u64> {
    let limit = field("/proc/self/limits", "Max address space")?;
    Some(limit.saturating_sub(kilobytes("/proc/self/status", "VmSize:")?))
}

/// The least room in the groups that `membership` lists and in their ancestors, whose limits bind too.
fn control_group_room(membership: &str, mount: &Path) -> Option<u64> {
    let room_along = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit, usage, cache) = match controllers {
            "" => (mount.to_owned(), "memory.max", "memory.current", "inactive_file "),
            "memory" => (
                mount.join("memory"),
                "memory.limit_in_bytes",
                "memory.usage_in_bytes",
                "total_inactive_file ",
            ),
            _ => return None,
        };
        let room_in = |group: &Path| {
            let folder = root.join(group);
            // The kernel drops idle file cache before it enforces the limit.
            let cache = field(folder.join("memory.stat"), cache).unwrap_or(0);
            let used = field(folder.join(usage), "")?.saturating_sub(cache);
            Some(field(folder.join(limit), "")?.saturating_sub(used))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(room_in).min()
    };
    membership.lines().filter_map(room_along).min()
}

/// Refuses a need that cannot be met. With overcommit the allocation itself would succeed, and the process
/// would be killed later.
pub(crate) fn require_available(bytes: u64) -> Result<(), SolveError> {
    const NOT_WORTH_ASKING: u64 = 16 << 20;
    if bytes > NOT_WORTH_ASKING && available_memory_bytes().is_some_and(|available| available < bytes) {
        return Err(SolveError::OutOfMemory { bytes });
    }
    Ok(())
}

/// Hands freed memory back to the system. After reading and ordering a large mesh, glibc would otherwise keep a
/// tenth of the run's peak in pieces too small for a factor to use.
#[allow(unsafe_code)]
pub fn release_freed_memory() {
    // SAFETY: this only unmaps pages that the allocator holds and that nothing refers to.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Zeros on huge pages where the system has them: first touching small pages would take a large part of a
/// factorisation's time.
pub(crate) fn large_zeros(len: usize) -> Vec<f64> {
    let mut values = vec![0.0; len];
    advise_huge_pages(&mut values);
    values
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn advise_huge_pages(values: &mut [f64]) {
    const HUGE_PAGE: usize = 2 << 20;
    let skipped = values.as_ptr().align_offset(HUGE_PAGE).min(values.len());
    let aligned = &mut values[skipped..];
    let bytes = size_of_val(aligned) / HUGE_PAGE * HUGE_PAGE;
    if bytes > 0 {
        // SAFETY: the range lies inside `values`, and this advice changes neither contents nor access rights.
        unsafe { libc::madvise(aligned.as_mut_ptr().cast(), bytes, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise_huge_pages(_: &mut [f64]) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_ancestor_limits_a_control_group() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("job/memory.max", "1000\n"),
            ("job/memory.current", "700\n"),
            ("job/memory.stat", "active_file 5\ninactive_file 100\n"),
            ("job/step/memory.max", "max\n"),
            ("job/step/memory.current", "600\n"),
            ("memory/old/memory.limit_in_bytes", "90\n"),
            ("memory/old/memory.usage_in_bytes", "20\n"),
        ] {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        assert_eq!(control_group_room("0::/job/step\n", mount.path()), Some(400));
        assert_eq!(control_group_room("5:cpu:/job\n4:memory:/old\n", mount.path()), Some(70));
        assert_eq!(control_group_room("0::/\n", mount.path()), None);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn an_impossible_need_is_refused() {
        assert_eq!(require_available(1 << 60), Err(SolveError::OutOfMemory { bytes: 1 << 60 }));
        assert!(peak_memory_bytes().unwrap() > 0);
    }
}

//! What the system says of memory.

use std::fs;
use std::sync::LazyLock;

/// The bytes that this process has.
pub(crate) fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

/// Half of the memory that was free at the start, where the system says how much that is. The
/// other half is for counting, and for tables that double.
pub(crate) static SPARE: LazyLock<Option<usize>> = LazyLock::new(|| {
    let read = |path: &str| fs::read_to_string(path).unwrap_or_default();
    let groups = read("/proc/self/cgroup");
    let own = std::path::Path::new(
        groups.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or("/"),
    );
    let limits =
        own.ancestors().map(|group| format!("/sys/fs/cgroup{}/memory.max", group.display()));
    let limits = limits
        .chain(["/sys/fs/cgroup/memory/memory.limit_in_bytes".to_owned()])
        .map(|path| read(&path));
    free_memory(&read("/proc/meminfo"), limits).map(|free| free / 2)
});

/// The least of what Linux has available and what each control group allows.
fn free_memory(meminfo: &str, limits: impl Iterator<Item = String>) -> Option<usize> {
    let available = meminfo.lines().find_map(|line| {
        line.strip_prefix("MemAvailable:")?.trim().strip_suffix(" kB")?.parse().ok()
    });
    let available = available.map(|kilobytes: usize| kilobytes.saturating_mul(1024));
    limits.filter_map(|limit| limit.trim().parse().ok()).chain(available).min()
}

#[cfg(test)]
mod tests {
    use super::free_memory;

    #[test]
    fn a_control_group_lowers_the_free_memory() {
        let meminfo = "MemTotal:  9000 kB\nMemAvailable:    2000 kB\n";
        let free = |meminfo, limit: &str| free_memory(meminfo, [limit.to_owned()].into_iter());
        assert_eq!(
            [free(meminfo, "max\n"), free(meminfo, "500000\n"), free("", "")],
            [Some(2_048_000), Some(500_000), None]
        );
    }
}

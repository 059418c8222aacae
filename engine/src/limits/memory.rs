//! What the system says of memory.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

/// The bytes that this process has.
pub(crate) fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

/// Half of the memory that was free at the start, where the system says how much that is. The
/// other half is for counting, and for tables that double.
pub(crate) static SPARE: LazyLock<Option<usize>> = LazyLock::new(|| {
    let free = free_memory(&|path| fs::read_to_string(path).unwrap_or_default());
    free.map(|free| usize::try_from(free / 2).unwrap_or(usize::MAX))
});

/// Gives a file's text, which is empty if there is no such file.
type Files<'a> = &'a dyn Fn(&Path) -> String;

/// The least of what Linux has available, what each control group above this process has left,
/// and what `ulimit -v` and `ulimit -d` have left.
fn free_memory(files: Files<'_>) -> Option<u64> {
    let [meminfo, limits, status, groups, mounts] =
        ["meminfo", "self/limits", "self/status", "self/cgroup", "self/mountinfo"]
            .map(|name| files(&Path::new("/proc").join(name)));
    let kilobytes = |text, key| number(text, key).map(|count| count.saturating_mul(1024));
    let ulimits =
        [("Max address space", "VmSize:"), ("Max data size", "VmData:")].map(|(limit, mapped)| {
            Some(number(&limits, limit)?.saturating_sub(kilobytes(&status, mapped).unwrap_or(0)))
        });
    let mounts = mounts.lines().filter_map(Mount::parse);
    let in_groups = mounts.map(|mount| mount.least_room(&groups, files));
    in_groups.chain(ulimits).chain([kilobytes(&meminfo, "MemAvailable:")]).flatten().min()
}

/// The first word after `key` on its line, if that is a number. "No limit" is a word.
fn number(text: &str, key: &str) -> Option<u64> {
    let mut rests = text.lines().filter_map(|line| line.strip_prefix(key));
    rests.find(|rest| rest.starts_with([' ', '\t']))?.split_whitespace().next()?.parse().ok()
}

/// The names that one version of control groups gives to things.
struct Version {
    /// What `/proc/self/cgroup` lists as the controller. Version 2 lists none.
    controller: &'static str,
    limits: &'static [&'static str],
    usage: &'static str,
    /// The keys in `memory.stat` for the page cache of a group and all below it. The kernel frees
    /// it on demand. Files in tmpfs, which it cannot free, are not among these.
    cache: [&'static str; 2],
}

const VERSION_1: Version = Version {
    controller: "memory",
    limits: &["memory.limit_in_bytes"],
    usage: "memory.usage_in_bytes",
    cache: ["total_active_file", "total_inactive_file"],
};

const VERSION_2: Version = Version {
    controller: "",
    // Past `memory.high` a process is not killed, but it is slowed almost to a stop.
    limits: &["memory.max", "memory.high"],
    usage: "memory.current",
    cache: ["active_file", "inactive_file"],
};

/// A tree of control groups that may limit memory.
struct Mount {
    version: &'static Version,
    /// The group at its top. In a container that is often the container's own.
    top: PathBuf,
    folder: PathBuf,
}

impl Mount {
    /// From a line of `mountinfo`: `40 36 0:36 TOP FOLDER rw shared:9 - cgroup cgroup rw,memory`.
    fn parse(line: &str) -> Option<Self> {
        let (place, system) = line.split_once(" - ")?;
        let version = match system.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => &VERSION_2,
            ["cgroup", _, options] if options.split(',').any(|it| it == "memory") => &VERSION_1,
            _ => return None,
        };
        let escapes = [(r"\040", " "), (r"\011", "\t"), (r"\012", "\n"), (r"\134", r"\")];
        let mut paths = place.split(' ').skip(3).map(|path| {
            escapes.iter().fold(path.to_owned(), |path, (code, plain)| path.replace(code, plain))
        });
        Some(Self { version, top: paths.next()?.into(), folder: paths.next()?.into() })
    }

    /// The least that this process's group, or one above it, has left. `groups` is the text of
    /// `/proc/self/cgroup`.
    fn least_room(&self, groups: &str, files: Files<'_>) -> Option<u64> {
        let own = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|it| it == self.version.controller).then_some(path)
        })?;
        // A mount that does not hold this process's group says nothing about it.
        let own = Path::new(own).strip_prefix(&self.top).ok();
        let own = own.filter(|own| own.components().all(|it| it != Component::ParentDir))?;
        own.ancestors().filter_map(|group| self.room(&self.folder.join(group), files)).min()
    }

    fn room(&self, group: &Path, files: Files<'_>) -> Option<u64> {
        let single = |name: &str| files(&group.join(name)).trim().parse::<u64>().ok();
        let stat = files(&group.join("memory.stat"));
        // Version 1 also gives the least limit of the groups above, which the mount may hide.
        let inherited = number(&stat, "hierarchical_memory_limit");
        let limit =
            self.version.limits.iter().filter_map(|it| single(it)).chain(inherited).min()?;
        let cache = self.version.cache.iter().filter_map(|key| number(&stat, key));
        let in_use = cache.fold(single(self.version.usage).unwrap_or(0), u64::saturating_sub);
        Some(limit.saturating_sub(in_use))
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    const MEMINFO: (&str, &str) = ("/proc/meminfo", "MemTotal:  9000 kB\nMemAvailable:  2000 kB\n");

    fn free(tree: &[(&str, &str)]) -> Option<u64> {
        super::free_memory(&|path| {
            let file = tree.iter().find(|(name, _)| Path::new(name) == path);
            file.map_or(String::new(), |(_, text)| (*text).to_owned())
        })
    }

    #[test]
    fn without_a_limit_it_is_what_linux_has_available() {
        assert_eq!([free(&[MEMINFO]), free(&[])], [Some(2_048_000), None]);
    }

    #[test]
    fn a_version_2_group_above_counts_less_what_its_other_members_use() {
        let tree = |own: &str, high: &str| {
            free(&[
                MEMINFO,
                ("/proc/self/cgroup", &format!("0::{own}\n")),
                ("/proc/self/mountinfo", r"3 2 0:7 / /my\040groups rw shared:4 - cgroup2 none rw"),
                ("/my groups/a/memory.max", "900000\n"),
                ("/my groups/a/memory.current", "800000\n"),
                (
                    "/my groups/a/memory.stat",
                    "file 500000\ninactive_file 200000\nactive_file 50000\n",
                ),
                ("/my groups/a/b/memory.max", "max\n"),
                ("/my groups/a/b/c/memory.max", "500000\n"),
                ("/my groups/a/b/c/memory.high", high),
                ("/my groups/a/b/c/memory.current", "1000\n"),
            ])
        };
        assert_eq!(tree("/a/b/c", "max\n"), Some(350_000));
        assert_eq!(tree("/a/b/c", "5000\n"), Some(4_000));
        assert_eq!(tree("/a/b/c", "500\n"), Some(0));
        assert_eq!(tree("/other", "500\n"), Some(2_048_000));
    }

    #[test]
    fn nested_version_1_groups_count_on_a_host_and_in_a_container() {
        let tree = |top: &str, own: &str| {
            let mounts = format!(
                "1 0 0:1 / /cg/cpu rw - cgroup cgroup rw,cpu\n\
                 2 0 0:2 {top} /cg/mem rw - cgroup cgroup rw,blkio,memory\n\
                 3 0 0:3 / /cg/unified rw - cgroup2 cgroup2 rw\n"
            );
            let stat =
                "inactive_file 7\nhierarchical_memory_limit 700000\ntotal_inactive_file 30000\n";
            free(&[
                MEMINFO,
                ("/proc/self/cgroup", &format!("5:cpu:/x\n4:blkio,memory:{own}\n0::/\n")),
                ("/proc/self/mountinfo", &mounts),
                ("/cg/mem/memory.limit_in_bytes", "9223372036854771712\n"),
                ("/cg/mem/memory.usage_in_bytes", "130000\n"),
                ("/cg/mem/memory.stat", stat),
                ("/cg/mem/job/memory.limit_in_bytes", "400000\n"),
                ("/cg/mem/job/memory.usage_in_bytes", "90000\n"),
            ])
        };
        assert_eq!(tree("/", "/job/step"), Some(310_000));
        assert_eq!(tree("/docker/1f", "/docker/1f/job"), Some(310_000));
        assert_eq!(tree("/docker/1f", "/docker/1f"), Some(600_000));
        assert_eq!(tree("/docker/1f", "/docker/2e/job"), Some(2_048_000));
    }

    #[test]
    fn the_soft_ulimits_count_less_what_is_mapped() {
        let tree = |data: &str, space: &str| {
            let limits = format!(
                "Max data size      {data}  unlimited  bytes\n\
                 Max stack size     8  8  bytes\n\
                 Max address space  {space}  9000000  bytes\n"
            );
            let status = ("/proc/self/status", "VmSize:\t  500 kB\nVmData:\t  100 kB\n");
            free(&[MEMINFO, ("/proc/self/limits", &limits), status])
        };
        assert_eq!(tree("unlimited", "1000000"), Some(488_000));
        assert_eq!(tree("200000", "1000000"), Some(97_600));
        assert_eq!(tree("unlimited", "unlimited"), Some(2_048_000));
    }
}

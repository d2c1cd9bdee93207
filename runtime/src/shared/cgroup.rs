//! The memory limit of the control group that a process is in, as a container sets it.

use alloc::{format, string::String};

/// The least limit of the group and those above it, in either version of cgroups. `read` gives the
/// text of a file.
pub fn memory_limit(read: impl Fn(&str) -> Option<String>) -> Option<u64> {
    let mut least = None;
    for line in read("/proc/self/cgroup")?.lines() {
        let Some((controllers, mut group)) =
            line.split_once(':').and_then(|(_, rest)| rest.split_once(':'))
        else {
            continue;
        };
        let (root, file) = if controllers.is_empty() {
            ("/sys/fs/cgroup", "memory.max")
        } else if controllers.split(',').any(|controller| controller == "memory") {
            ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
        } else {
            continue;
        };
        // A container may see only its own group, and that at the root.
        group = group.trim_end_matches('/');
        loop {
            let text = read(&format!("{root}{group}/{file}"));
            let limit = text.and_then(|text| text.trim().parse::<u64>().ok());
            least = least.into_iter().chain(limit.filter(|&bytes| bytes < UNLIMITED)).min();
            let Some((parent, _)) = group.rsplit_once('/') else { break };
            group = parent;
        }
    }
    least
}

/// Version 1 writes a number above this where version 2 writes `max`.
const UNLIMITED: u64 = 1 << 60;

#[cfg(test)]
mod tests {
    use super::memory_limit;

    fn limit(groups: &str, files: &[(&str, &str)]) -> Option<u64> {
        memory_limit(|path| match path.strip_prefix("/sys/fs/cgroup/") {
            Some(path) => files.iter().find(|file| file.0 == path).map(|file| file.1.into()),
            None => Some(groups.into()),
        })
    }

    #[test]
    fn version_2() {
        assert_eq!(limit("0::/\n", &[("memory.max", "268435456\n")]), Some(256 << 20));
        assert_eq!(limit("0::/\n", &[("memory.max", "max\n")]), None);
        let nested =
            [("a/b:c/memory.max", "900\n"), ("a/memory.max", "500\n"), ("z/memory.max", "1\n")];
        assert_eq!(limit("0::/a/b:c\n", &nested), Some(500));
    }

    #[test]
    fn version_1() {
        let groups = "5:cpu,cpuacct:/other\n4:hugetlb,memory:/docker/1f\n0::/\n";
        assert_eq!(
            limit(groups, &[("memory/docker/1f/memory.limit_in_bytes", "700\n")]),
            Some(700)
        );
        assert_eq!(limit(groups, &[("memory/memory.limit_in_bytes", "800\n")]), Some(800));
        assert_eq!(limit(groups, &[("memory/other/memory.limit_in_bytes", "800\n")]), None);
        let none = [("memory/memory.limit_in_bytes", "9223372036854771712\n")];
        assert_eq!(limit(groups, &none), None);
    }

    #[test]
    fn missing_and_malformed_files_set_no_limit() {
        assert_eq!(memory_limit(|_| None), None);
        assert_eq!(limit("nonsense\n0::/\n", &[("memory.max", "lots")]), None);
    }
}

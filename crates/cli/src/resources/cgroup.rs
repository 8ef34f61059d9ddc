//! The memory that Linux's control groups allow this process. Slurm and systemd limit a group far below the root.

use std::fs::read_to_string;
use std::path::{Component, Path, PathBuf};

/// The least limit of its own group and those above it, in either version. `root` is that of the file system.
pub fn memory_limit(root: &Path) -> Option<u64> {
    let groups = read_to_string(root.join("proc/self/cgroup")).ok()?;
    let mounts = read_to_string(root.join("proc/self/mountinfo")).ok()?;
    let limit = |membership: &str| {
        let mut parts = membership.splitn(3, ':').skip(1);
        let (controllers, group) = (parts.next()?, Path::new(parts.next()?));
        let (kind, file) = match controllers {
            "" => ("cgroup2", "memory.max"),
            _ if has_memory(controllers) => ("cgroup", "memory.limit_in_bytes"),
            _ => return None,
        };
        let folders = mounts.lines().filter_map(|line| folders(line, kind, group)).flatten();
        // No limit reads `max`, or in version 1 a number past any machine's memory.
        folders
            .filter_map(|folder| read_to_string(root.join(folder).join(file)).ok()?.trim().parse().ok())
            .min()
    };
    groups.lines().filter_map(limit).min()
}

fn has_memory(list: &str) -> bool {
    list.split(',').any(|name| name == "memory")
}

/// Where a line of `mountinfo` shows `group` and its ancestors, if it mounts their hierarchy.
fn folders(line: &str, kind: &str, group: &Path) -> Option<Vec<PathBuf>> {
    let (mount, system) = line.split_once(" - ")?;
    let (mut mount, mut system) = (mount.split(' ').skip(3), system.split(' '));
    if system.next()? != kind || (kind == "cgroup" && !has_memory(system.nth(1)?)) {
        return None;
    }
    // A container sees only a part of the hierarchy.
    let (top, place) = (unescape(mount.next()?), unescape(mount.next()?));
    let below = group.strip_prefix(top).ok()?;
    let place = Path::new(place.trim_start_matches('/'));
    let is_inside = below.components().all(|part| part != Component::ParentDir);
    is_inside.then(|| below.ancestors().map(|part| place.join(part)).collect())
}

fn unescape(field: &str) -> String {
    field.replace("\\040", " ").replace("\\134", "\\")
}

#[cfg(test)]
mod tests {
    use super::*;

    const V2: &str = "30 24 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate";
    const V1: &str = "37 36 0:33 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu
40 36 0:36 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory
46 36 0:42 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw";

    fn limit(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let files = files.iter().map(|(name, text)| (format!("sys/fs/cgroup/{name}"), *text));
        for (name, text) in
            files.chain([("proc/self/cgroup".into(), groups), ("proc/self/mountinfo".into(), mounts)])
        {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        }
        memory_limit(root.path())
    }

    #[test]
    fn a_task_has_the_least_limit_of_its_own_groups() {
        let tree = [
            ("slurm/memory.max", "9000"),
            ("slurm/job_7/memory.max", "4000"),
            ("slurm/job_7/task_0/memory.max", "max"),
            ("slurm/job_7/task_1/memory.max", "3000"),
            ("slurm/job_8/memory.max", "1000"),
        ];
        assert_eq!(limit("0::/slurm/job_7/task_0", V2, &tree), Some(4000));
        assert_eq!(limit("0::/slurm/job_7/task_1", V2, &tree), Some(3000));
        assert_eq!(limit("0::/", V2, &tree), None);
    }

    #[test]
    fn version_1_keeps_memory_in_a_hierarchy_of_its_own() {
        let tree = [
            ("memory/memory.limit_in_bytes", "9223372036854771712"),
            ("memory/job/memory.limit_in_bytes", "2048"),
            ("memory/other/memory.limit_in_bytes", "1"),
        ];
        assert_eq!(limit("4:memory:/job/step\n1:cpu:/other\n0::/", V1, &tree), Some(2048));
    }

    #[test]
    fn a_container_sees_its_group_as_the_top() {
        let mounts = V1.replace("0:36 /", "0:36 /docker/a\\040b");
        assert_eq!(
            limit("4:memory:/docker/a b", &mounts, &[("memory/memory.limit_in_bytes", "512")]),
            Some(512)
        );
        assert_eq!(limit("0::/", V2, &[("memory.max", "256")]), Some(256));
        assert_eq!(limit("0::/../elsewhere", V2, &[("memory.max", "256")]), None);
    }
}

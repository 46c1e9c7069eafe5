//! What differs between operating systems, apart from the watch on mapped files.

use std::fs::File;
use std::io;
use std::path::Path;

use memmap2::{Mmap, MmapMut};

/// The bytes of memory that this process could still use, within its container or job limits.
pub fn available_memory() -> u64 {
    const IF_UNKNOWN: u64 = 2 << 30;

    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());

    let machine = Some(system.available_memory())
        .filter(|&bytes| bytes > 0)
        .unwrap_or(IF_UNKNOWN);
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let container = control_group_spare(&groups, "/sys/fs/cgroup".as_ref());
    container.map_or(machine, |limit| limit.min(machine))
}

/// The names under which one version of Linux's control groups has its figures of memory.
struct GroupFiles {
    folder: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// The item of `memory.stat` that counts cached files, which the system drops when it needs
    /// room.
    cache: &'static str,
}

const VERSION_1: GroupFiles = GroupFiles {
    folder: "memory",
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    cache: "total_cache",
};
const VERSION_2: GroupFiles = GroupFiles {
    folder: "",
    limit: "memory.max",
    usage: "memory.current",
    cache: "file",
};

impl GroupFiles {
    /// The bytes that a group has left, if it has a limit.
    fn spare_bytes(&self, group: &Path) -> Option<u64> {
        let read = |name: &str| std::fs::read_to_string(group.join(name)).unwrap_or_default();
        let number = |text: &str| text.trim().parse::<u64>().ok();

        let limit = number(&read(self.limit))?;
        let usage = number(&read(self.usage)).unwrap_or(0);
        let statistics = read("memory.stat");
        let mut items = statistics.lines().filter_map(|line| line.split_once(' '));
        let cache = items
            .find(|item| item.0 == self.cache)
            .and_then(|item| number(item.1));

        Some(limit.saturating_sub(usage.saturating_sub(cache.unwrap_or(0))))
    }
}

/// The least memory that is left in the Linux control groups listed in `groups`, and in their
/// parents.
fn control_group_spare(groups: &str, root: &Path) -> Option<u64> {
    let least_memory = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let files = match controllers {
            "" => VERSION_2,
            "memory" => VERSION_1,
            _ => return None,
        };

        let with_parents = Path::new(group).ancestors();
        with_parents
            .filter_map(|group| files.spare_bytes(&root.join(files.folder).join(group)))
            .min()
    };
    groups.lines().filter_map(least_memory).min()
}

/// The bytes that a job can safely take, if `ulimit -v` or `ulimit -d` limits the process.
#[cfg(unix)]
pub fn address_space_to_spare() -> Option<u64> {
    let spare = |resource, field: usize| {
        let mut limit = libc::rlimit {
            rlim_cur: 0,
            rlim_max: 0,
        };

        // SAFETY: the call only fills the struct that it is given.
        if unsafe { libc::getrlimit(resource, &mut limit) } != 0
            || limit.rlim_cur == libc::RLIM_INFINITY
        {
            return None;
        }

        let sizes = std::fs::read_to_string("/proc/self/statm").unwrap_or_default();
        let pages = sizes
            .split(' ')
            .nth(field)
            .and_then(|pages| pages.parse().ok())
            .unwrap_or(0);

        // SAFETY: the call only looks a value up.
        let used = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as libc::rlim_t * pages;
        // Thread stacks, the allocator's arenas and GDAL take address space too, so count on a
        // third.
        Some((limit.rlim_cur.saturating_sub(used) / 3) as _)
    };

    [spare(libc::RLIMIT_AS, 0), spare(libc::RLIMIT_DATA, 5)]
        .into_iter()
        .flatten()
        .min()
}

#[cfg(not(unix))]
pub fn address_space_to_spare() -> Option<u64> {
    None
}

/// Whether two paths lead to one file, by whatever links or spelling.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().ok().map(|found| (found.dev(), found.ino()))
    };

    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    identity(a).is_some_and(|own| Some(own) == identity(b))
}

/// Gives a file the permissions of the file that it replaces, and its owner too where that is
/// allowed.
pub fn inherit_access(file: &File, old: &std::fs::Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())))
            .ok();
    }
    file.set_permissions(old.permissions())
}

/// The address of a function that one of the process's libraries exports.
#[cfg(feature = "gdal")]
pub fn loaded_function(name: &std::ffi::CStr) -> Option<std::ptr::NonNull<std::ffi::c_void>> {
    // SAFETY: the name is terminated, and the call only looks it up.
    #[cfg(unix)]
    return std::ptr::NonNull::new(unsafe { libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()) });
    #[cfg(not(unix))]
    return None.filter(|_| name.is_empty());
}

/// Asks for huge pages, which make the first touch of a large buffer several times cheaper.
pub fn prefer_huge_pages(map: &MmapMut) {
    #[cfg(target_os = "linux")]
    map.advise(memmap2::Advice::HugePage).ok();
    #[cfg(not(target_os = "linux"))]
    let _ = map;
}

/// Reads a part of a mapped file in. That is faster than touching it, and a read error is no fatal
/// signal.
pub fn read_in(map: &Mmap, offset: usize, length: usize) -> io::Result<()> {
    // Kernels before 5.14 do not know the advice.
    #[cfg(target_os = "linux")]
    return map
        .advise_range(memmap2::Advice::PopulateRead, offset, length)
        .or_else(|cause| {
            if cause.kind() == io::ErrorKind::InvalidInput {
                Ok(())
            } else {
                Err(cause)
            }
        });

    #[cfg(not(target_os = "linux"))]
    return Ok(_ = (map, offset, length));
}

#[cfg(unix)]
pub fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
}

#[cfg(unix)]
pub fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, offset)
}

#[cfg(windows)]
pub fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    use std::os::windows::fs::FileExt;
    transfer(bytes.len(), |done| {
        file.seek_read(&mut bytes[done..], offset + done as u64)
    })
}

#[cfg(windows)]
pub fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    use std::os::windows::fs::FileExt;
    transfer(bytes.len(), |done| {
        file.seek_write(&bytes[done..], offset + done as u64)
    })
}

#[cfg(windows)]
fn transfer(length: usize, mut step: impl FnMut(usize) -> io::Result<usize>) -> io::Result<()> {
    let mut done = 0;
    while done < length {
        match step(done)? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => done += count,
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::control_group_spare;

    #[test]
    fn the_tightest_limit_of_a_group_and_its_parents_holds() {
        let root = tempfile::tempdir().unwrap();
        let put = |file: &str, text: &str| {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        };

        put("jobs/one/memory.max", "max\n");
        put("jobs/memory.max", "5000\n");
        put("memory/memory.limit_in_bytes", "700\n");

        assert_eq!(
            control_group_spare("0::/jobs/one\n", root.path()),
            Some(5000)
        );

        assert_eq!(
            control_group_spare("4:memory:/unmounted\n1:cpu:/\n", root.path()),
            Some(700)
        );

        assert_eq!(control_group_spare("0::/\n", root.path()), None);

        // What the group already uses is taken off, but not its cached files.
        put("jobs/memory.current", "4800\n");
        put("jobs/memory.stat", "anon 4000\nfile 800\nfile_dirty 5\n");

        assert_eq!(
            control_group_spare("0::/jobs/one\n", root.path()),
            Some(1000)
        );
    }
}

//! The only code that differs between operating systems.

use std::fs::File;
use std::io;

use memmap2::{Mmap, MmapMut};

/// The bytes of memory that this process could still use, within its container or job limits.
pub fn available_memory() -> u64 {
    const IF_UNKNOWN: u64 = 2 << 30;
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let machine = Some(system.available_memory()).filter(|&bytes| bytes > 0).unwrap_or(IF_UNKNOWN);
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let container = control_group_limit(&groups, "/sys/fs/cgroup".as_ref());
    [container, address_space_limit()].into_iter().flatten().fold(machine, u64::min)
}

/// The tightest memory limit of the Linux control groups listed in `groups`, and of their parents.
fn control_group_limit(groups: &str, root: &std::path::Path) -> Option<u64> {
    let limit_files = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (folder, name) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            "memory" => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        Some(std::path::Path::new(group).ancestors().map(move |group| folder.join(group).join(name)))
    });
    limit_files.flatten().filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse().ok()).min()
}

#[cfg(unix)]
fn address_space_limit() -> Option<u64> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the call only fills the struct that it is given.
    let known = unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) } == 0;
    // Libraries and thread stacks take address space too, so count on half.
    (known && limit.rlim_cur != libc::RLIM_INFINITY).then_some((limit.rlim_cur / 2) as _)
}

#[cfg(not(unix))]
fn address_space_limit() -> Option<u64> {
    None
}

/// Asks for huge pages, which make the first touch of a large buffer several times cheaper.
pub fn prefer_huge_pages(map: &MmapMut) {
    #[cfg(target_os = "linux")]
    map.advise(memmap2::Advice::HugePage).ok();
    #[cfg(not(target_os = "linux"))]
    let _ = map;
}

/// Reads a part of a mapped file in. That is faster than touching it, and a read error is no fatal signal.
pub fn read_in(map: &Mmap, offset: usize, length: usize) -> io::Result<()> {
    // Kernels before 5.14 do not know the advice.
    #[cfg(target_os = "linux")]
    return map
        .advise_range(memmap2::Advice::PopulateRead, offset, length)
        .or_else(|cause| if cause.kind() == io::ErrorKind::InvalidInput { Ok(()) } else { Err(cause) });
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
    transfer(bytes.len(), |done| file.seek_read(&mut bytes[done..], offset + done as u64))
}

#[cfg(windows)]
pub fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    use std::os::windows::fs::FileExt;
    transfer(bytes.len(), |done| file.seek_write(&bytes[done..], offset + done as u64))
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
    use super::control_group_limit;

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
        assert_eq!(control_group_limit("0::/jobs/one\n", root.path()), Some(5000));
        assert_eq!(control_group_limit("4:memory:/unmounted\n1:cpu:/\n", root.path()), Some(700));
        assert_eq!(control_group_limit("0::/\n", root.path()), None);
    }
}

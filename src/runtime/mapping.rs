//! Files that are mapped for reading, and that may shrink or fail meanwhile.
//!
//! Unix kills a process that touches a mapped page which the file no longer has. While a map lives,
//! a handler puts zeros in its place instead and raises a flag, so that the job ends in an error.
//! Windows lets nobody shorten a mapped file.
//!
//! A signal handler belongs to the whole process, so on Unix no file is mapped unless the host
//! allows that.

use std::fs::File;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use memmap2::{Mmap, MmapOptions};

static IS_ALLOWED: AtomicBool = AtomicBool::new(!cfg!(unix));

pub(crate) fn allow_mapping() {
    IS_ALLOWED.store(true, Relaxed);
}

pub(crate) struct Mapping {
    /// This field comes first, so that it is dropped before the map.
    _watch: Watch,
    map: Mmap,
}

impl Mapping {
    pub fn is_allowed() -> bool {
        IS_ALLOWED.load(Relaxed)
    }

    /// `failed` is set if a part of the map could not be read, and then reads as zeros.
    pub fn new(
        file: &File,
        offset: u64,
        length: usize,
        failed: &Arc<AtomicBool>,
    ) -> io::Result<Self> {
        // SAFETY: the map is only read, as plain numbers.
        let map = unsafe { MmapOptions::new().offset(offset).len(length).map(file) }?;
        Ok(Self {
            _watch: watch(&map, failed)?,
            map,
        })
    }
}

impl std::ops::Deref for Mapping {
    type Target = Mmap;
    fn deref(&self) -> &Mmap {
        &self.map
    }
}

#[cfg(not(unix))]
struct Watch;

#[cfg(not(unix))]
fn watch(_: &Mmap, _: &Arc<AtomicBool>) -> io::Result<Watch> {
    Ok(Watch)
}

#[cfg(unix)]
use self::unix::{Watch, watch};

#[cfg(unix)]
mod unix {
    use std::ffi::{c_int, c_void};
    use std::sync::atomic::Ordering::SeqCst;
    use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};
    use std::sync::{Arc, OnceLock};

    /// A map that is watched. A handler can take no lock, so they are a fixed table.
    struct Slot {
        failed: AtomicPtr<AtomicBool>,
        start: AtomicUsize,
        end: AtomicUsize,
    }

    static SLOTS: [Slot; 1024] = [const {
        Slot {
            failed: AtomicPtr::new(std::ptr::null_mut()),
            start: AtomicUsize::new(0),
            end: AtomicUsize::new(0),
        }
    }; 1024];
    static BEFORE: OnceLock<libc::sigaction> = OnceLock::new();

    pub struct Watch {
        slot: &'static Slot,
        _failed: Arc<AtomicBool>,
    }

    pub fn watch(map: &[u8], failed: &Arc<AtomicBool>) -> std::io::Result<Watch> {
        // SAFETY: zeros are a valid action, and the handler does only what a handler may.
        let page = unsafe {
            BEFORE.get_or_init(|| {
                let (mut own, mut before): (libc::sigaction, _) = std::mem::zeroed();
                own.sa_sigaction = on_fault as *const () as usize;
                own.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
                libc::sigaction(libc::SIGBUS, &own, &mut before);
                before
            });
            libc::sysconf(libc::_SC_PAGESIZE) as usize
        };

        let flag = Arc::as_ptr(failed).cast_mut();
        let start = map.as_ptr().addr();

        let claim = |slot: &&Slot| {
            slot.failed
                .compare_exchange(std::ptr::null_mut(), flag, SeqCst, SeqCst)
                .is_ok()
        };

        let slot = SLOTS
            .iter()
            .find(claim)
            .ok_or(std::io::Error::other("too many files are mapped at once"))?;

        slot.start.store(start / page * page, SeqCst);
        slot.end.store(start + map.len(), SeqCst);

        Ok(Watch {
            slot,
            _failed: failed.clone(),
        })
    }

    impl Drop for Watch {
        fn drop(&mut self) {
            self.slot.end.store(0, SeqCst);
            self.slot.failed.store(std::ptr::null_mut(), SeqCst);
        }
    }

    unsafe extern "C" fn on_fault(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
        // SAFETY: the system passes the fault's description. A map that is being read is alive, and
        // so is its flag.
        unsafe {
            for slot in &SLOTS {
                let end = slot.end.load(SeqCst);
                let start = slot.start.load(SeqCst);
                let zeros = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANON;
                if (start..end).contains(&(*info).si_addr().addr())
                    && libc::mmap(
                        start as *mut c_void,
                        end - start,
                        libc::PROT_READ,
                        zeros,
                        -1,
                        0,
                    ) != libc::MAP_FAILED
                {
                    return (*slot.failed.load(SeqCst)).store(true, SeqCst);
                }
            }

            // It is somebody else's fault, and gets what it would have got.
            match BEFORE
                .get()
                .filter(|before| ![libc::SIG_DFL, libc::SIG_IGN].contains(&before.sa_sigaction))
            {
                Some(before) if before.sa_flags & libc::SA_SIGINFO != 0 => {
                    type Handler = unsafe extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);
                    std::mem::transmute::<usize, Handler>(before.sa_sigaction)(
                        signal, info, context,
                    );
                }
                Some(before) => std::mem::transmute::<usize, unsafe extern "C" fn(c_int)>(
                    before.sa_sigaction,
                )(signal),
                None => {
                    libc::signal(signal, libc::SIG_DFL);
                    libc::raise(signal);
                }
            }
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_shrinks_reads_as_zeros_and_raises_its_flag() {
        let mut file = tempfile::tempfile().unwrap();
        let failed = Arc::<AtomicBool>::default();
        io::Write::write_all(&mut file, &[7; 1 << 20]).unwrap();

        let map = Mapping::new(&file, 100, 1 << 19, &failed).unwrap();
        let seen = |at: usize| {
            (
                std::hint::black_box(&map)[at],
                failed.load(std::sync::atomic::Ordering::SeqCst),
            )
        };

        assert_eq!(seen(400_000), (7, false));
        file.set_len(1000).unwrap();
        assert_eq!(seen(400_001), (0, true));
    }
}

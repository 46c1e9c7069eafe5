//! How the command is stopped.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// The library gets this long to stop by itself. Some of GDAL's calls cannot be cancelled.
const GRACE: Duration = Duration::from_millis(400);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Relaxed)
}

/// From now on Ctrl-C, SIGTERM and SIGHUP end the work and leave nothing. `farewell` says so if
/// that takes force.
pub fn listen(farewell: fn()) {
    let stop = move || {
        INTERRUPTED.store(true, Relaxed);
        std::thread::sleep(GRACE);

        terrasight::io::abandon_outputs(|| {
            farewell();
            // SAFETY: nothing of the job is left, and no teardown may run beside the thread that is
            // still at work.
            unsafe { libc::_exit(1) }
        });
    };

    keeping_ignored(|| _ = ctrlc::set_handler(stop));
}

/// A signal that the caller ignores, as `nohup` does, stays ignored.
#[cfg(unix)]
fn keeping_ignored(install: impl FnOnce()) {
    // SAFETY: the calls only read and set how signals are taken, and ignoring one runs no code.
    unsafe {
        let is_ignored = |&signal: &libc::c_int| {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action) == 0
                && action.sa_sigaction == libc::SIG_IGN
        };

        let ignored: Vec<_> = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP]
            .into_iter()
            .filter(is_ignored)
            .collect();

        install();

        // A write past `ulimit -f` then fails like any other.
        for signal in ignored.into_iter().chain([libc::SIGXFSZ]) {
            _ = libc::signal(signal, libc::SIG_IGN);
        }
    }
}

#[cfg(not(unix))]
fn keeping_ignored(install: impl FnOnce()) {
    install();
}

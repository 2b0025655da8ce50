//! Ctrl-C and requests to terminate: the engine gets a moment to remove unfinished output, and then the signal ends
//! the process as it would have.

use std::sync::atomic::{AtomicI32, Ordering};

/// The signal that has come, or 0.
static SIGNAL: AtomicI32 = AtomicI32::new(0);

/// Whether the command is to stop.
pub fn received() -> bool {
    SIGNAL.load(Ordering::Relaxed) != 0
}

/// Starts listening. A signal that the parent told us to ignore, as `nohup` does, stays ignored.
#[cfg(unix)]
pub fn listen() -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    /// How long the engine has. It may never return, if it is waiting on a pipe.
    const GRACE: std::time::Duration = std::time::Duration::from_millis(500);

    let heeded = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = signal_hook::iterator::Signals::new(heeded)?;
    let wait = move || {
        for signal in signals.forever() {
            SIGNAL.store(signal, Ordering::Relaxed);
            std::thread::sleep(GRACE);
            obey();
        }
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}

/// Elsewhere the system's own handling stays.
#[cfg(not(unix))]
pub fn listen() -> std::io::Result<()> {
    Ok(())
}

/// Ends the process by the signal, if one has come.
pub fn obey() {
    #[cfg(unix)]
    if received() {
        signal_hook::low_level::emulate_default_handler(SIGNAL.load(Ordering::Relaxed)).ok();
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with a null new action the call only writes the old one to it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

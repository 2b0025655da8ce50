//! Ctrl-C and requests to terminate: the engine gets a moment to remove unfinished output, and then the signal ends
//! the process as it would have.

use std::sync::atomic::{AtomicI32, Ordering};
use std::time::Duration;

/// How long the engine has. It may never return, if it is waiting on a pipe.
const GRACE: Duration = Duration::from_millis(500);

/// What [`system::end_by`] needs to know of the signal that has come, or 0 if none has.
static SIGNAL: AtomicI32 = AtomicI32::new(0);

/// Starts listening. A signal that the parent told us to ignore, as `nohup` does, stays ignored.
pub fn listen() -> std::io::Result<()> {
    system::listen()
}

/// Whether the command is to stop.
pub fn received() -> bool {
    SIGNAL.load(Ordering::Relaxed) != 0
}

/// Ends the process by the signal, if one has come.
pub fn obey() {
    if received() {
        system::end_by(SIGNAL.load(Ordering::Relaxed));
    }
}

/// Asks the engine to stop, and ends the process if it is still there after the time of grace.
fn handle(signal: i32) {
    SIGNAL.store(signal, Ordering::Relaxed);
    std::thread::sleep(GRACE);
    obey();
}

#[cfg(unix)]
mod system {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    pub fn listen() -> std::io::Result<()> {
        let heeded = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
        let mut signals = signal_hook::iterator::Signals::new(heeded)?;
        std::thread::Builder::new().spawn(move || signals.forever().for_each(super::handle)).map(drop)
    }

    pub fn end_by(signal: i32) {
        signal_hook::low_level::emulate_default_handler(signal).ok();
    }

    #[allow(unsafe_code)]
    fn is_ignored(signal: i32) -> bool {
        // SAFETY: all zeros is a valid `sigaction`, and with a null new action the call only writes the old one to it.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
        }
    }
}

/// Windows has no such signals. For Ctrl-C, Ctrl-Break or the closing of the console it calls a handler on a new
/// thread, and by default it ends the process with one exit status for all three.
#[cfg(windows)]
mod system {
    use windows_sys::Win32::Foundation::{FALSE, STATUS_CONTROL_C_EXIT, TRUE};
    use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
    use windows_sys::core::BOOL;

    #[allow(unsafe_code)]
    pub fn listen() -> std::io::Result<()> {
        extern "system" fn handler(_event: u32) -> BOOL {
            super::handle(STATUS_CONTROL_C_EXIT);
            FALSE
        }
        // SAFETY: the handler has the signature that Windows calls, lives as long as the process, and may run on any
        // thread.
        match unsafe { SetConsoleCtrlHandler(Some(handler), TRUE) } {
            FALSE => Err(std::io::Error::last_os_error()),
            _ => Ok(()),
        }
    }

    pub fn end_by(status: i32) {
        std::process::exit(status);
    }
}

//! Has the system write a file to the disk while the rest of it is still being made.
//!
//! Left alone, Linux would start only when the file is synced, and the processors would be idle meanwhile.

use std::fs::File;
use std::num::NonZeroU64;

/// The bytes that are sent to the disk at a time.
const STEP: u64 = 4 << 20;

/// How much of one file has been written, and how much of that has been sent on.
#[derive(Default)]
pub struct WriteBack {
    written: u64,
    sent: u64,
}

impl WriteBack {
    /// Counts `bytes` that have just been added to `file`. This never waits for the disk.
    #[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
    pub fn add(&mut self, file: &File, bytes: usize) {
        self.written += bytes as u64;
        if let Some(len) = NonZeroU64::new((self.written - self.sent) / STEP * STEP) {
            // To free pages, the system has to write them first. It is only a hint, and the sync reports any failure.
            #[cfg(target_os = "linux")]
            rustix::fs::fadvise(file, self.sent, Some(len), rustix::fs::Advice::DontNeed).ok();
            self.sent += len.get();
        }
    }
}

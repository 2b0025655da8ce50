//! Tells the C library's allocator to keep freed memory.
//!
//! A sort frees and takes buffers of about a megabyte all the time. glibc hands those back to the system, and then pays
//! for a fresh zeroed page on every first touch, which is a tenth of the sort's time.

use hcurve_files::Options;

/// Keeps free memory in proportion to the limit.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub fn keep_freed(options: &Options) {
    /// The largest block that glibc can be told to take from its heaps.
    const MOST: usize = 32 << 20;
    let share = (options.memory / 16).clamp(2 << 20, MOST) as libc::c_int;
    // A heap grows by its pad, and keeps that much when it shrinks. Each thread has one, so large pads suit only a few.
    let threads = options.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
    let pad = if threads <= 2 { share } else { share / 8 };
    for (setting, bytes) in [(libc::M_MMAP_THRESHOLD, share), (libc::M_TRIM_THRESHOLD, share), (libc::M_TOP_PAD, pad)] {
        // SAFETY: the call takes no pointers, and the engine's threads have not started. A refusal changes nothing.
        unsafe { libc::mallopt(setting, bytes) };
    }
}

/// Other allocators are left as they are.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn keep_freed(_options: &Options) {}

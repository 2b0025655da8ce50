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
    // Each thread has a heap, and each heap keeps this much and more, so several threads get less.
    let threads = options.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
    let most = if threads <= 2 { MOST } else { MOST / 8 };
    let share = (options.memory / 16).clamp(2 << 20, most) as libc::c_int;
    for setting in [libc::M_MMAP_THRESHOLD, libc::M_TRIM_THRESHOLD, libc::M_TOP_PAD] {
        // SAFETY: the call takes no pointers, and the engine's threads have not started. A refusal changes nothing.
        unsafe { libc::mallopt(setting, share) };
    }
}

/// Other allocators are left as they are.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn keep_freed(_options: &Options) {}

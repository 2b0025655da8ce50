//! Hints to the processor and the operating system about memory. They change no result.

/// The size of a cache line, in bytes.
pub(crate) const LINE: usize = 64;

/// Starts loading the cache line at `address`, which may point anywhere. It does nothing on targets other than x86-64.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch neither faults nor changes memory.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Starts loading the cache line that follows the one in which `value` starts.
#[inline(always)]
pub(crate) fn prefetch_next_line<T>(value: &T) {
    prefetch(std::ptr::from_ref(value).wrapping_byte_add(LINE));
}

/// Starts loading `count` words, from index `first` on. They may lie past the end of `words`.
#[inline(always)]
pub(crate) fn prefetch_words<T>(words: &[T], first: usize, count: usize) {
    for line in 0..(count * size_of::<T>()).div_ceil(LINE) {
        prefetch(words.as_ptr().wrapping_add(first).wrapping_byte_add(line * LINE));
    }
}

/// Marks a branch as the rare one, so that the compiler lays out the other branch without a jump.
#[cold]
#[inline(always)]
pub(crate) fn unlikely() {}

/// Allocates a buffer of zeros that the caller is about to fill.
pub(crate) fn zeroed<T: Copy + Default>(len: usize) -> Vec<T> {
    with_huge_pages(vec![T::default(); len])
}

/// On Linux, asks for huge pages for a large new buffer. The page faults of small ones cost as much as one pass of the
/// sort.
pub(crate) fn with_huge_pages<T>(#[allow(unused_mut)] mut buffer: Vec<T>) -> Vec<T> {
    #[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = buffer.as_mut_ptr().cast::<libc::c_void>();
        let skip = start.addr().wrapping_neg() % HUGE_PAGE;
        let length = (buffer.capacity() * size_of::<T>()).saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
        if length >= 2 * HUGE_PAGE {
            // SAFETY: the range lies within `buffer`, and this advice leaves its contents alone. A refusal only
            // means small pages, so the result is ignored.
            unsafe { libc::madvise(start.wrapping_byte_add(skip), length, libc::MADV_HUGEPAGE) };
        }
    }
    buffer
}

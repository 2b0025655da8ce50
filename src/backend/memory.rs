//! Two uses of memory that safe Rust cannot express: casting a slice of slices to its own type under another name, and
//! working memory on the stack that is not cleared first.

use std::any::TypeId;
use std::mem::MaybeUninit;

use super::hints::LINE;

/// Returns the same columns with the element type `B`, or `None` if `A` is another type.
#[inline(always)]
pub(crate) fn columns_as<'a, A: 'static, B: 'static>(columns: &'a [&'a [A]]) -> Option<&'a [&'a [B]]> {
    // SAFETY: `A` and `B` are the same type.
    (TypeId::of::<A>() == TypeId::of::<B>()).then(|| unsafe { &*(std::ptr::from_ref(columns) as *const [&[B]]) })
}

/// Returns the same mutable columns with the element type `B`, or `None` if `A` is another type.
#[inline(always)]
pub(crate) fn columns_as_mut<'a, 'b, A: 'static, B: 'static>(
    columns: &'a mut [&'b mut [A]],
) -> Option<&'a mut [&'b mut [B]]> {
    // SAFETY: `A` and `B` are the same type, and the borrow passes on unchanged.
    (TypeId::of::<A>() == TypeId::of::<B>()).then(|| unsafe { &mut *(std::ptr::from_mut(columns) as *mut [&mut [B]]) })
}

/// The most bytes that [`with_scratch`] takes from the stack.
pub(crate) const MOST_ON_STACK: usize = 56 * 1024;

/// Calls `work` with `bytes` bytes of working memory. They hold arbitrary values, and are aligned for any register.
/// More than [`MOST_ON_STACK`] bytes come from the heap.
///
/// A function touches every page of its stack frame on entry, and those touches compete for one set of the cache. So
/// there are three sizes of frame, and a small call does not pay for a large one.
#[inline]
pub(crate) fn with_scratch(bytes: usize, work: &mut dyn FnMut(&mut [u8])) {
    match bytes {
        ..=3840 => in_frame::<3840>(bytes, work),
        3841..=12288 => in_frame::<12288>(bytes, work),
        12289..=MOST_ON_STACK => in_frame::<MOST_ON_STACK>(bytes, work),
        _ => on_heap(bytes, work),
    }
}

#[inline(never)]
fn on_heap(bytes: usize, work: &mut dyn FnMut(&mut [u8])) {
    let mut buffer = vec![0u8; bytes + LINE];
    let skipped = buffer.as_ptr().addr().wrapping_neg() % LINE;
    work(&mut buffer[skipped..][..bytes]);
}

#[inline(never)]
fn in_frame<const BYTES: usize>(bytes: usize, work: &mut dyn FnMut(&mut [u8])) {
    #[repr(align(64))]
    struct Frame<const BYTES: usize>([MaybeUninit<u8>; BYTES]);

    let mut frame = Frame([const { MaybeUninit::uninit() }; BYTES]);
    let used = &mut frame.0[..bytes];
    fill_with_anything(used);
    // SAFETY: every byte of `used` was given a value just above.
    work(unsafe { &mut *(std::ptr::from_mut(used) as *mut [u8]) });
}

/// Makes the bytes count as initialised, without writing to them where the target allows that. Clearing them would take
/// a quarter of the time of a short call.
#[inline(always)]
fn fill_with_anything(bytes: &mut [MaybeUninit<u8>]) {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    // SAFETY: the assembly is only a comment. For the compiler it stands for code that writes arbitrary values to
    // `bytes`, and what the stack holds at this moment is one such set of values.
    unsafe {
        std::arch::asm!("/* {0} */", in(reg) bytes.as_mut_ptr(), options(nostack, preserves_flags));
    }
    #[cfg(not(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri))))]
    bytes.fill(MaybeUninit::new(0));
}

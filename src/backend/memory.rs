//! Two uses of memory that safe Rust cannot express: casting a slice of slices to its own type under another name, and
//! clearing only as much of a stack frame as a call needs.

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

/// Calls `work` with `bytes` bytes of working memory, which are zero and aligned for any register. More than
/// [`MOST_ON_STACK`] bytes come from the heap.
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
    // For more than 2 KiB, the C library clears memory with an instruction that is slow to start on some processors.
    for piece in used.chunks_mut(2048) {
        piece.fill(MaybeUninit::new(0));
    }
    // SAFETY: every byte of `used` was written just above.
    work(unsafe { &mut *(std::ptr::from_mut(used) as *mut [u8]) });
}

//! Views of memory that safe Rust cannot express.

use std::any::TypeId;
use std::mem::MaybeUninit;

/// The columns as columns of `B`, if that is their type.
#[inline(always)]
pub(crate) fn columns_as<'a, A: 'static, B: 'static>(columns: &'a [&'a [A]]) -> Option<&'a [&'a [B]]> {
    // SAFETY: `A` and `B` are the same type.
    (TypeId::of::<A>() == TypeId::of::<B>()).then(|| unsafe { &*(std::ptr::from_ref(columns) as *const [&[B]]) })
}

/// The columns as columns of `B`, if that is their type.
#[inline(always)]
pub(crate) fn columns_as_mut<'a, 'b, A: 'static, B: 'static>(
    columns: &'a mut [&'b mut [A]],
) -> Option<&'a mut [&'b mut [B]]> {
    // SAFETY: `A` and `B` are the same type, and the borrow passes on unchanged.
    (TypeId::of::<A>() == TypeId::of::<B>()).then(|| unsafe { &mut *(std::ptr::from_mut(columns) as *mut [&mut [B]]) })
}

/// The most bytes that [`with_zeros`] lends.
pub(crate) const MAX_ZEROS: usize = 40 * 1024;

/// Lends `work` that many zero bytes on the stack, aligned for any word.
///
/// A function touches every page of its frame on entry, and those touches compete for one set of the cache. So the
/// frame comes in three sizes, and only the part in use is cleared.
#[inline]
pub(crate) fn with_zeros(bytes: usize, work: &mut dyn FnMut(&mut [u8])) {
    match bytes {
        ..=2048 => in_frame::<2048>(bytes, work),
        2049..=12288 => in_frame::<12288>(bytes, work),
        _ => in_frame::<MAX_ZEROS>(bytes, work),
    }
}

#[inline(never)]
fn in_frame<const BYTES: usize>(bytes: usize, work: &mut dyn FnMut(&mut [u8])) {
    #[repr(align(64))]
    struct Frame<const BYTES: usize>([MaybeUninit<u8>; BYTES]);

    let mut frame = Frame([const { MaybeUninit::uninit() }; BYTES]);
    let used = &mut frame.0[..bytes];
    used.fill(MaybeUninit::new(0));
    // SAFETY: every byte of `used` was written just above.
    work(unsafe { &mut *(std::ptr::from_mut(used) as *mut [u8]) });
}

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

/// A stack buffer that costs only as much as is used of it.
#[repr(align(64))]
pub(crate) struct Scratch([MaybeUninit<u8>; Self::BYTES]);

impl Scratch {
    pub(crate) const BYTES: usize = 16 * 1024;

    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self([const { MaybeUninit::uninit() }; Self::BYTES])
    }

    /// `count` zeros.
    #[inline(always)]
    pub(crate) fn zeros<T: bytemuck::Pod>(&mut self, count: usize) -> &mut [T] {
        let used = &mut self.0[..count * size_of::<T>()];
        used.fill(MaybeUninit::new(0));
        // SAFETY: every byte of `used` was written just above.
        bytemuck::cast_slice_mut(unsafe { &mut *(std::ptr::from_mut(used) as *mut [u8]) })
    }
}

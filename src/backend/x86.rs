//! The code that AVX2 and AVX-512 share, because they differ only in the names of the intrinsics.

use std::mem::MaybeUninit;

use super::register::ByteMap;

/// The maps that spread one nibble over a byte. The first index picks the low or the high nibble, and the second picks
/// the even or the odd bits.
pub(super) const SPREAD: [[ByteMap; 2]; 2] =
    [[ByteMap::new(0, 4, 0, 2), ByteMap::new(0, 4, 1, 2)], [ByteMap::new(4, 4, 0, 2), ByteMap::new(4, 4, 1, 2)]];

/// Aligns the caller's stack frame to a cache line. Otherwise a register that is spilled to the stack can straddle two
/// pages. A kernel then takes up to 1.5 times as long, depending on how deep the stack happens to be.
#[inline(always)]
pub(super) fn align_frame() {
    #[repr(align(64))]
    struct Line(#[expect(dead_code, reason = "gives the line a size")] MaybeUninit<u8>);
    let line = Line(MaybeUninit::uninit());
    std::hint::black_box(&line);
}

/// Calls intrinsics from a method of an AVX register.
macro_rules! avx {
    ($call:expr) => {
        // SAFETY: an AVX register type is named only by its own `run`, which is entered only after the features were
        // detected (see the module `backend`). No intrinsic called through this macro takes a pointer.
        unsafe { $call }
    };
}

/// Implements the items of `Register` that differ between AVX2 and AVX-512 only in the names of the intrinsics.
macro_rules! x86_operations {
    (
        register: $raw:ty,
        splat: $splat8:ident $splat16:ident $splat32:ident $splat64:ident,
        blocks: $blocks:ident,
        logic: $and:ident $or:ident $xor:ident,
        add: $add8:ident $add16:ident $add32:ident $add64:ident,
        sub: $sub8:ident $sub16:ident $sub32:ident $sub64:ident,
        shl: $shl16:ident $shl32:ident $shl64:ident,
        shr: $shr16:ident $shr32:ident $shr64:ident,
        mul: $mul16:ident $mul32:ident $mul_halves:ident,
        zip: $($width:literal $low:ident $high:ident)*,
        shuffle: $shuffle:ident,
    ) => {
        const HAS_SHUFFLE: bool = true;

        #[inline(always)]
        fn call<J: Job>(job: J) -> J::Output {
            avx!(run(job))
        }
        #[inline(always)]
        fn splat<T: Word>(word: T) -> Self {
            let w = word.to_wide();
            Self(avx!(by_width!(
                8 => $splat8(w as i8), 16 => $splat16(w as i16), 32 => $splat32(w as i32), 64 => $splat64(w as i64)
            )))
        }
        #[inline(always)]
        fn blocks(block: &[u8; 16]) -> Self {
            let block = bytemuck::must_cast(*block);
            Self(avx!($blocks(block)))
        }
        #[inline(always)]
        fn load(bytes: &[u8]) -> Self {
            let bytes = &bytes[..Self::BYTES];
            // SAFETY: the slice is as long as the register, for which any bytes are valid.
            Self(unsafe { bytes.as_ptr().cast::<$raw>().read_unaligned() })
        }
        #[inline(always)]
        fn store(self, bytes: &mut [u8]) {
            let bytes = &mut bytes[..Self::BYTES];
            // SAFETY: the slice is as long as the register.
            unsafe { bytes.as_mut_ptr().cast::<$raw>().write_unaligned(self.0) }
        }
        #[inline(always)]
        fn and(self, other: Self) -> Self {
            Self(avx!($and(self.0, other.0)))
        }
        #[inline(always)]
        fn or(self, other: Self) -> Self {
            Self(avx!($or(self.0, other.0)))
        }
        #[inline(always)]
        fn xor(self, other: Self) -> Self {
            Self(avx!($xor(self.0, other.0)))
        }
        #[inline(always)]
        fn add<T: Word>(self, other: Self) -> Self {
            let (a, b) = (self.0, other.0);
            Self(avx!(by_width!(8 => $add8(a, b), 16 => $add16(a, b), 32 => $add32(a, b), 64 => $add64(a, b))))
        }
        #[inline(always)]
        fn sub<T: Word>(self, other: Self) -> Self {
            let (a, b) = (self.0, other.0);
            Self(avx!(by_width!(8 => $sub8(a, b), 16 => $sub16(a, b), 32 => $sub32(a, b), 64 => $sub64(a, b))))
        }
        #[inline(always)]
        fn shl<T: Word>(self, count: u32) -> Self {
            let (a, n) = (self.0, avx!(_mm_cvtsi32_si128(count as i32)));
            Self(avx!(by_width!(8 => $shl16(a, n), 16 => $shl16(a, n), 32 => $shl32(a, n), 64 => $shl64(a, n))))
        }
        #[inline(always)]
        fn shr<T: Word>(self, count: u32) -> Self {
            let (a, n) = (self.0, avx!(_mm_cvtsi32_si128(count as i32)));
            Self(avx!(by_width!(8 => $shr16(a, n), 16 => $shr16(a, n), 32 => $shr32(a, n), 64 => $shr64(a, n))))
        }
        #[inline(always)]
        fn mul<T: Word>(self, other: Self) -> Self {
            by_width!(
                16 => Self(avx!($mul16(self.0, other.0))),
                32 => Self(avx!($mul32(self.0, other.0))),
                64 => self.mul64(other),
            )
        }
        #[inline(always)]
        fn mul_halves(self, other: Self) -> Self {
            Self(avx!($mul_halves(self.0, other.0)))
        }
        #[inline(always)]
        fn zip<T: Word>([a, b]: [Self; 2]) -> [Self; 2] {
            avx!(by_width!($($width => [Self($low(a.0, b.0)), Self($high(a.0, b.0))]),*))
        }
        /// Spreads each nibble over a byte.
        #[inline(always)]
        fn zip_bits([a, b]: [Self; 2]) -> [Self; 2] {
            let low = a.map_bytes(&SPREAD[0][0]).or(b.map_bytes(&SPREAD[0][1]));
            let high = a.map_bytes(&SPREAD[1][0]).or(b.map_bytes(&SPREAD[1][1]));
            Self::zip::<u8>([low, high])
        }
        #[inline(always)]
        fn shuffle(self, from: &[u8; 16]) -> Self {
            let from = Self::blocks(from);
            Self(avx!($shuffle(self.0, from.0)))
        }
    };
}

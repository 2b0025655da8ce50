//! The 128-bit [`Register`] of the `wide` crate. It is SSE2 on x86-64. On a target that has no backend of ours, it is
//! whatever `wide` finds there.

use bytemuck::must_cast as cast;
use wide::{u8x16, u16x8, u32x4, u64x2};

use super::halves::VectorIsa;
use super::job::Job;
use super::register::{Register, mul64_by_halves};
use super::vector::{unzip_bits_by_exchanges, zip_bits_by_exchanges};
use crate::word::Word;

/// Whether the target has 128-bit vectors that the kernels can use. It must be little-endian too, because the kernels
/// expect the bytes of a word in that order.
pub(super) const NATIVE: bool = cfg!(all(
    target_endian = "little",
    any(target_feature = "sse2", target_feature = "neon", target_feature = "simd128")
));

#[inline(never)]
pub(super) fn run<J: Job>(job: J) -> J::Output {
    job.run::<VectorIsa<Portable>>()
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Portable(pub(super) u8x16);

plain_bytes!([] Portable);

/// Evaluates an expression with the named registers seen as vectors of the word `T`.
macro_rules! as_words {
    ($($register:ident),* => $operation:expr) => {
        by_width!(
            8 => as_words!(@ u8x16, $($register),* => $operation),
            16 => as_words!(@ u16x8, $($register),* => $operation),
            32 => as_words!(@ u32x4, $($register),* => $operation),
            64 => as_words!(@ u64x2, $($register),* => $operation),
        )
    };
    (@ $vector:ty, $($register:ident),* => $operation:expr) => {{
        $(let $register: $vector = cast($register.0);)*
        Self(cast::<$vector, u8x16>($operation))
    }};
}

/// Implements the items of `Register` that `wide` offers on every target, for a type that wraps a `u8x16`.
macro_rules! wide_operations {
    () => {
        #[inline(always)]
        fn call<J: Job>(job: J) -> J::Output {
            run(job)
        }
        #[inline(always)]
        fn splat<T: Word>(word: T) -> Self {
            let w = word.to_wide();
            Self(by_width!(
                8 => u8x16::splat(w as u8),
                16 => cast(u16x8::splat(w as u16)),
                32 => cast(u32x4::splat(w as u32)),
                64 => cast(u64x2::splat(w as u64)),
            ))
        }
        #[inline(always)]
        fn blocks(block: &[u8; 16]) -> Self {
            Self(cast(*block))
        }
        #[inline(always)]
        fn load(bytes: &[u8]) -> Self {
            Self::blocks(&bytes.as_chunks().0[0])
        }
        #[inline(always)]
        fn store(self, bytes: &mut [u8]) {
            bytes.as_chunks_mut().0[0] = self.0.to_array();
        }
        #[inline(always)]
        fn is_zero(self) -> bool {
            cast::<u8x16, u128>(self.0) == 0
        }
        #[inline(always)]
        fn and(self, other: Self) -> Self {
            Self(self.0 & other.0)
        }
        #[inline(always)]
        fn or(self, other: Self) -> Self {
            Self(self.0 | other.0)
        }
        #[inline(always)]
        fn xor(self, other: Self) -> Self {
            Self(self.0 ^ other.0)
        }
        #[inline(always)]
        fn add<T: Word>(self, other: Self) -> Self {
            let this = self;
            as_words!(this, other => this + other)
        }
        #[inline(always)]
        fn sub<T: Word>(self, other: Self) -> Self {
            let this = self;
            as_words!(this, other => this - other)
        }
        #[inline(always)]
        fn shl<T: Word>(self, count: u32) -> Self {
            let this = self;
            as_words!(this => this << count)
        }
        #[inline(always)]
        fn shr<T: Word>(self, count: u32) -> Self {
            let this = self;
            as_words!(this => this >> count)
        }
        #[inline(always)]
        fn zip<T: Word>([a, b]: [Self; 2]) -> [Self; 2] {
            [as_words!(a, b => a.interleave_low(b)), as_words!(a, b => a.interleave_high(b))]
        }
    };
}

impl Register for Portable {
    wide_operations!();

    #[inline(always)]
    fn mul<T: Word>(self, other: Self) -> Self {
        by_width!(
            16 => Self(cast(cast::<_, u16x8>(self.0) * cast::<_, u16x8>(other.0))),
            32 => Self(cast(cast::<_, u32x4>(self.0) * cast::<_, u32x4>(other.0))),
            64 => mul64_by_halves(self, other),
        )
    }
    #[inline(always)]
    fn zip_bits(pair: [Self; 2]) -> [Self; 2] {
        zip_bits_by_exchanges(pair)
    }
    #[inline(always)]
    fn unzip_bits(pair: [Self; 2]) -> [Self; 2] {
        unzip_bits_by_exchanges(pair)
    }
    #[inline(always)]
    fn mul_halves(self, other: Self) -> Self {
        let low = u64x2::splat(u32::MAX.into());
        Self(cast((cast::<_, u64x2>(self.0) & low) * (cast::<_, u64x2>(other.0) & low)))
    }
}

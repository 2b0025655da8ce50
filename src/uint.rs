//! Plain arithmetic on a key of any width, for the Hilbert curve and the box queries.

use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Shl, Shr, Sub};

use crate::Key;

/// Holds a key, a rank or a set of axes. Code takes `u64` where that fits: `u128` is about half as fast.
pub(crate) trait Uint:
    Key
    + From<bool>
    + From<u32>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Not<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const ZERO: Self;
    const ONE: Self;

    /// The largest number of `bits` bits, from 0 to the width of the type.
    fn ones(bits: u32) -> Self;

    fn wrapping_sub(self, other: Self) -> Self;

    fn trailing_zeros(self) -> u32;
}

macro_rules! uints {
    ($($t:ty),*) => {$(
        impl Uint for $t {
            const ZERO: Self = 0;
            const ONE: Self = 1;

            #[inline(always)]
            fn ones(bits: u32) -> Self {
                !Self::MAX.unbounded_shl(bits)
            }

            #[inline(always)]
            fn wrapping_sub(self, other: Self) -> Self {
                <$t>::wrapping_sub(self, other)
            }

            #[inline(always)]
            fn trailing_zeros(self) -> u32 {
                <$t>::trailing_zeros(self)
            }
        }
    )*};
}
uints!(u64, u128);

/// Inverts the Gray code `x ^ x >> 1`.
#[inline(always)]
pub(crate) fn ungray<W: Uint>(gray: W) -> W {
    (0..W::WIDTH.ilog2()).fold(gray, |x, step| x ^ (x >> (1 << step)))
}

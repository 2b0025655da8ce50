//! The integers that a query computes in.

use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Shl, Sub};

use crate::Key;

/// Holds a key, a rank or a set of axes: `u64` where the keys fit, which is about twice as fast, and otherwise `u128`.
pub(crate) trait Index:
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
{
    const ZERO: Self;
    const ONE: Self;

    /// The largest number of `bits` bits, from 0 to the width of the type.
    fn ones(bits: u32) -> Self;

    fn wrapping_sub(self, other: Self) -> Self;
}

macro_rules! indices {
    ($($t:ty),*) => {$(
        impl Index for $t {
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
        }
    )*};
}
indices!(u64, u128);

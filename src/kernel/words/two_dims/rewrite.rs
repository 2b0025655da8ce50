//! The trait that each curve in two dimensions implements, and Z-order.

use crate::backend::lanes::Lanes;

/// How one curve rewrites two coordinates as the even and the odd bits of a key.
pub(crate) trait Rewrite: Copy {
    /// These two constants mean the same as those of a [`Form`](crate::kernel::words::form::Form).
    const PAIRS_ENCODE_UP_TO: u32 = 0;
    const PAIRS_DECODE_UP_TO: u32 = 32;

    /// Returns the even bits and the odd bits of the keys of the points `(x, y)`.
    fn encode<L: Lanes>(bits: u32, x: L, y: L) -> [L; 2];
    /// The inverse of [`encode`](Self::encode).
    fn decode<L: Lanes>(bits: u32, even: L, odd: L) -> [L; 2];
}

/// Z-order, in which the coordinates already are the even and the odd bits of the key.
#[derive(Clone, Copy)]
pub(crate) struct Z2;

impl Rewrite for Z2 {
    const PAIRS_DECODE_UP_TO: u32 = 0;

    #[inline(always)]
    fn encode<L: Lanes>(_bits: u32, x: L, y: L) -> [L; 2] {
        [x, y]
    }

    #[inline(always)]
    fn decode<L: Lanes>(_bits: u32, even: L, odd: L) -> [L; 2] {
        [even, odd]
    }
}

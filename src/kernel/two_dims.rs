//! The H-curve in two dimensions: its key is the Z-order code of two rewritten bit planes. Needs two bits or more.

use crate::backend::lanes::Lanes;
use crate::word::Word;

/// The even and the odd bits of the keys of the points `(x, y)`.
#[inline(always)]
pub(super) fn encode<L: Lanes>(bits: u32, x: L, y: L) -> [L; 2] {
    let top = u128::from(1u64 << (bits - 1));
    let (one, odd_rank) = (L::splat(1), x ^ y);
    // Where the rank's low bit changes between levels, `x` says on which side of the diagonal the point lies.
    // Elsewhere the level below decides, and the addition's carries pass that on.
    let changes = (odd_rank ^ (odd_rank >> 1)) | one;
    let side = ((x | !changes) + (x & changes)) ^ y;
    let early = side ^ changes;

    // The top level keeps its rank, and the lowest has a rule of its own.
    let (middle_even, lowest_even, top_even) = (side & L::splat(top - 2), !odd_rank & one, odd_rank & L::splat(top));
    let lower_odd = ((early >> 1) & L::splat(top - 1)) ^ L::splat(top >> 1);
    [middle_even | lowest_even | top_even, lower_odd | (y & L::splat(top))]
}

/// The inverse of [`encode`].
#[inline(always)]
pub(super) fn decode<L: Lanes>(bits: u32, even: L, odd: L) -> [L; 2] {
    let top = u128::from(1u64 << (bits - 1));
    // Always 1. Given a constant, the compiler rearranges the lowest level into one operation more.
    let one = L::splat(bits.min(1).into());
    let early = (odd << 1) & L::splat(top - 1);
    let changes = even ^ early;
    let odd_rank = (suffix_xor(changes) & !one) | (!even & one);
    // Whether `y` changes between two levels follows from the sides of the diagonal at both.
    let side_below = (even & early) | (changes & !odd_rank);
    let y = suffix_xor(odd ^ L::splat(top >> 1) ^ side_below);
    [odd_rank ^ y, y]
}

/// Each bit becomes the xor of itself and all above it.
#[inline(always)]
fn suffix_xor<L: Lanes>(mut word: L) -> L {
    for step in 0..L::Word::WIDTH.ilog2() {
        word = word ^ (word >> (1 << step));
    }
    word
}

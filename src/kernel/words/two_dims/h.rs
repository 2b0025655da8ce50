//! The H-curve in two dimensions.
//!
//! The cycle of a square divides into two triangles, one on each side of a diagonal. A point is *early* if it lies in
//! the triangle that the curve visits first. In two dimensions, the sum of `closed_form` has no carries between digits.
//! Each digit of the key follows from the low bits of the ranks, and from whether the point is early.
//!
//! To find on which side of a diagonal a point lies, go down the levels until it leaves the squares on that diagonal. A
//! carry that runs upwards through an addition passes the same answer on, so one addition finds the side for all
//! levels. Decode undoes these steps with two running xors.

use super::rewrite::Rewrite;
use crate::backend::lanes::Lanes;

#[derive(Clone, Copy)]
pub(crate) struct H2;

impl Rewrite for H2 {
    #[inline(always)]
    fn encode<L: Lanes>(bits: u32, x: L, y: L) -> [L; 2] {
        let top = u128::from(1u64 << (bits - 1));
        let (one, odd_rank) = (L::splat(1), x ^ y);
        // The low bit of a rank says on which of the two diagonals a sub-square lies. Where that bit changes between
        // two levels, the point has left the diagonal, and `x` says to which side. Elsewhere the level below decides,
        // and the carries of the addition pass its answer on.
        let changes = (odd_rank ^ (odd_rank >> 1)) | one;
        let side = ((x | !changes) + (x & changes)) ^ y;
        let early = side ^ changes;

        // Assemble the key's even and odd bits. The top level keeps its rank, and the lowest level has a rule of its
        // own.
        let (middle_even, lowest_even, top_even) =
            (side & L::splat((top - 1) & !1), !odd_rank & lowest_level(bits), odd_rank & L::splat(top));
        let lower_odd = ((early >> 1) & L::splat(top - 1)) ^ L::splat(top >> 1);
        [middle_even | lowest_even | top_even, lower_odd | (y & L::splat(top))]
    }

    #[inline(always)]
    fn decode<L: Lanes>(bits: u32, even: L, odd: L) -> [L; 2] {
        let top = u128::from(1u64 << (bits - 1));
        let one = lowest_level::<L>(bits);
        let early = (odd << 1) & L::splat(top - 1);
        let changes = even ^ early;
        let odd_rank = (changes.suffix_xor() & !one) | (!even & one);
        // Whether `y` changes between two levels follows from the sides of the diagonal at those levels. A running xor
        // of the changes then gives `y` itself.
        let side_below = (even & early) | (changes & !odd_rank);
        let y = (odd ^ L::splat(top >> 1) ^ side_below).suffix_xor();
        [odd_rank ^ y, y]
    }
}

/// Returns the mask of the lowest level, or zero if that is also the top level.
#[inline(always)]
fn lowest_level<L: Lanes>(bits: u32) -> L {
    L::splat((bits > 1).into())
}

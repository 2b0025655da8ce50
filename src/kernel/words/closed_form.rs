//! Encodes H keys with no loop over the levels.
//!
//! In the recursion of docs/curves.md, each level subtracts the position of its cut from the key so far, modulo the
//! size of the sub-cube. Write each `mod` as "add the size of the sub-cube if the result is negative", and call that a
//! *wrap*. The whole recursion is then one sum over the levels `m`:
//!
//! ```text
//! key = Σ q·B^(m-1)  -  Σ u·B^(m-2)  +  Σ wrap·B^(m-1)  -  Σ L(m-2, q)
//!       ranks           cuts            wraps              arcs
//! ```
//!
//! Each of the four parts takes a few operations on the whole word. Together they take about 40 operations and one
//! interleave, whatever the shape is, with no branch on the data.
//!
//! - **Ranks.** Bit `j` of a rank is the xor of the axes from `j` up. So the caller takes running xors of the
//!   coordinates, and interleaves them.
//! - **Cuts.** The position of a level's cut starts with the opposite rank `u`, which is subtracted from the digit of
//!   the level below. So the cuts are the ranks, shifted down by one digit and xored with `1010…` in every digit.
//! - **Wraps.** That subtraction wraps if the rank in a digit is less than the `u` of its parent. If the two are equal,
//!   the digit below decides, which is how the borrows of a subtraction behave. See [`ClosedForm::wraps`].
//! - **Arcs.** Each arc `L` is a geometric series, which is a constant less a multiple of the rank's *skew* (see
//!   `constants`). The sum of the constants is known beforehand. The rest is an exact division by the odd number
//!   `B/2 - 1`, which is done by multiplying with its inverse modulo the word size.
//!
//! # An example
//!
//! Take the point (5, 3, 6, 1) in four dimensions of three bits. A digit has four bits, so each hexadecimal place of a
//! word is one level.
//!
//! | | Level 3 | Level 2 | Level 1 | As a word |
//! | --- | --- | --- | --- | --- |
//! | The corner, from axes 3, 2, 1 and 0 | `0101` | `0110` | `1011` | |
//! | The rank, a running xor from the left | `0110` | `0100` | `1101` | `ranks = 0x64D` |
//! | The parent's rank xor `1010`, made odd at level 1 | | `1100` | `1111` | `cuts = 0x0CF` |
//! | A rank less than that adds one to the level above | | 4 < 12 | 13 < 15 | `wraps = 0x110` |
//!
//! Only the levels from 3 up have an arc. For a skew of 0, the arc would be 10. Here the skew is `0110 & 0010 = 2`. It
//! shortens the arc of level `m` by `skew·(B^(m-2) - 2^(m-2)) / (B/2 - 1)`, which is `2·14/7 = 4`. So `arcs = 6`, and
//! the key is `0x64D - 0x0CF + 0x110 - 6 = 0x688`.
//!
//! ```
//! assert_eq!(hcurve::Curve::h(4, 3)?.encode_point(&[5u8, 3, 6, 1]), Ok(0x688u32));
//! # Ok::<(), hcurve::Error>(())
//! ```

use super::constants::Digits;
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::word::ones;

/// The constants of the closed form for one shape, which must have at least two bits an axis.
#[derive(Clone, Copy)]
pub(super) struct ClosedForm {
    dims: u32,
    digits: &'static Digits,
    /// A mask of the digits that have a parent, which are all but the highest.
    children: u128,
    /// The sum of the arcs of all levels, if every skew were 0.
    arcs: u128,
}

impl ClosedForm {
    #[inline(always)]
    pub(super) fn new(digits: &'static Digits, dims: u32, bits: u32) -> Self {
        Self { dims, digits, children: ones(dims * (bits - 1)), arcs: digits.levels()[bits as usize - 1].arcs }
    }

    /// Returns the keys of the points whose ranks are the digits of `ranks`.
    ///
    /// The other two arguments are sums over the levels `m ≥ 3`, which the caller gets cheaply before it interleaves:
    /// `skews` is `Σ skew(m)·2^(m-2)`, and `odd_ranks` is `Σ (q(m) mod 2)·2^(m-2)`.
    #[inline(always)]
    pub(super) fn keys<H: HalfLanes>(self, ranks: H::Full, skews: H, odd_ranks: H) -> H::Full {
        let Self { dims, digits, children, arcs } = self;
        let parents = ranks >> dims;
        // In odd dimensions level 1 runs backwards, and an xor with this mask reverses its digit.
        let reversal = if dims % 2 == 1 { ones(dims) } else { 0 };

        // Compute `ranks - cuts + wraps`. Each level's cut is the rank opposite its parent's, made odd at level 1.
        let opposites = parents ^ H::Full::splat((digits.opposites & children) ^ reversal);
        let cuts = opposites | H::Full::splat(1);
        let moved = (ranks ^ H::Full::splat(reversal)) - cuts + self.wraps(ranks, parents, reversal);

        // Compute by how much the skews shorten the arcs. That is `(large - small) / (B/2 - 1)`, where `large` sums
        // `skew·B^(m-2)` over the levels, and `small` sums `skew·2^(m-2)`.
        let large = parents & H::Full::splat(digits.skews & !ones(dims));
        let small = if dims == 3 { skews << 2 } else { skews };
        let mut sum = (small.widen() - large).times(digits.negated_inverse);
        // Odd dimensions have one more small term. In three dimensions, `small` already includes it.
        if dims % 2 == 1 && dims != 3 {
            sum = sum - (skews + skews - odd_ranks).widen();
        }
        moved + sum - H::Full::splat(arcs)
    }

    /// Returns the sum of the wraps. It has `B^m` for each level `m` at which the point lies before its parent's cut.
    /// We say that such a level wraps.
    ///
    /// The parent's rank and its opposite are two corners of the sub-cube, and they divide its cycle into two arcs.
    /// Whether a level wraps follows from the arc on which the point lies. Mostly the level's own rank shows which arc
    /// that is. If the rank is one of those two corners, the level below must decide, and so on down.
    ///
    /// "Decide here, or else ask the digit below" is what the borrows of a subtraction do. But a subtraction compares
    /// each digit with one value, and here there are two corners. One of them lies in the lower half of the ranks, and
    /// the other in the upper half. So each rank is compared only with the corner in its own half.
    #[inline(always)]
    fn wraps<L: Lanes>(self, ranks: L, parents: L, reversal: u128) -> L {
        let Self { dims, digits, children, .. } = self;
        let tops = ranks & L::splat(digits.tops);

        // Mirror each digit into the lower half of the ranks, together with the corner in its half. That frees the top
        // bit of every digit. One subtraction then compares all the levels: each top bit catches its digit's borrow,
        // and at a tie the borrow from the level below decides.
        //
        // To mirror a digit whose top bit is set, flip its other bits. The corner is made from the parent's rank, so
        // its skew bits are flipped by the parent's top bit, and its other bits by the child's.
        let (skew_flips, other_flips) = if dims == 3 {
            (tops >> 2, tops >> 1)
        } else {
            let flips = tops - (tops >> (dims - 1));
            (flips & L::splat(digits.skews), flips & L::splat(!digits.skews))
        };
        let (half_mirrored, other_flips) = (ranks ^ tops ^ skew_flips, other_flips ^ L::splat(reversal >> 1));
        let here = half_mirrored ^ other_flips;
        let corner = ((half_mirrored >> dims) ^ other_flips) & L::splat(!1);
        let between = (corner - here) ^ L::splat(reversal);

        // If a rank lies in the same half as its parent's, the cut is in the other half. The level then wraps if its
        // own half is the lower one. Otherwise the comparison decides.
        let in_other_half = ranks ^ parents;
        let stays = (between & in_other_half) ^ (ranks ^ L::splat(reversal));
        (!stays & L::splat(digits.tops & children)) << 1
    }
}

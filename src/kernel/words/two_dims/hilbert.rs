//! The Hilbert curve in two dimensions.
//!
//! The orientation of the curve in a square, its *frame*, is just two bits: whether the axes are swapped (`s`), and
//! whether both are reflected (`c`). If a level's rank has the bits `high` and `low`, its corner is
//! `x = high ^ c ^ (low & s)` and `y = x ^ low`. So the only hard part is to find the frames of all levels at once.
//!
//! Decode knows the ranks, which makes that easy. Ranks 0 and 3 swap the axes, and rank 3 also reflects them. So each
//! bit of a frame is a running xor over the levels above it.
//!
//! Encode knows only the corners. Each corner maps the frame of its square to the frame of its sub-square, and those
//! maps must be composed from the top level down. To compose them cheaply, read a frame as the element `v = s + c·ω` of
//! the field with four elements. A level then maps `v` to `m·conj(v) + t`, where `m` and `t` depend on the corner
//! alone. Conjugating every other level leaves maps of the form `m·v + t`. Those are composed over runs of 2, 4, 8, …
//! levels, as in a parallel prefix sum.

use super::rewrite::Rewrite;
use crate::backend::lanes::Lanes;
use crate::word::{Word, ones};

#[derive(Clone, Copy)]
pub(crate) struct Hilbert2;

impl Rewrite for Hilbert2 {
    #[inline(always)]
    fn encode<L: Lanes>(bits: u32, x: L, y: L) -> [L; 2] {
        let low = x ^ y;
        let (mut m, mut t) = (conjugate([!low, low]), conjugate([!y & L::splat(ones(bits)), x & low]));
        for step in 0..L::Word::WIDTH.ilog2() {
            let carried = times_above(m, t, 1 << step);
            (m, t) = (times_above(m, m, 1 << step), [t[0] ^ carried[0], t[1] ^ carried[1]]);
        }
        let [swapped, reflected] = conjugate(t);
        [low, x ^ (reflected >> 1) ^ (low & (swapped >> 1))]
    }

    #[inline(always)]
    fn decode<L: Lanes>(bits: u32, low: L, high: L) -> [L; 2] {
        let swapped = ((high ^ low ^ L::splat(ones(bits))) >> 1).suffix_xor();
        let reflected = ((high & low) >> 1).suffix_xor();
        let x = high ^ reflected ^ (low & swapped);
        [x, x ^ low]
    }
}

/// Conjugates the field elements at every other level. Each level's element is `a + b·ω`.
#[inline(always)]
fn conjugate<L: Lanes>([a, b]: [L; 2]) -> [L; 2] {
    [a ^ (b & L::splat(u128::MAX / 3 * 2)), b]
}

/// Multiplies each level's element in the first argument by the element `shift` levels above it in the second.
#[inline(always)]
fn times_above<L: Lanes>([a, b]: [L; 2], [c, d]: [L; 2], shift: u32) -> [L; 2] {
    let (c, d) = (c >> shift, d >> shift);
    [(a & c) ^ (b & d), ((a ^ b) & d) ^ (b & c)]
}

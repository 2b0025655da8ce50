//! Any dimension: one rotation a level, on the Gray code of the whole key.
//!
//! Whether a sub-cube is walked forwards or backwards depends on the parity of every rank above it. The Gray code of
//! the whole key absorbs that parity, so a level needs only its parent's corner and the running rotation.

use super::Frame;
use crate::uint::Uint;

/// The rotation of the level below one with rotation `turn`, whose Gray code has its lowest one at bit `lowest`.
/// The code's top bit counts as set.
#[inline(always)]
pub(crate) fn next_turn(dims: u32, turn: u32, lowest: u32) -> u32 {
    let reduce = |turn: u32| turn.min(turn.wrapping_sub(dims));
    reduce(reduce(turn + 2) + lowest)
}

/// The inverse of `x ^ x >> 1`.
#[inline(always)]
fn ungray<W: Uint>(gray: W) -> W {
    (0..W::WIDTH.ilog2()).fold(gray, |x, step| x ^ (x >> (1 << step)))
}

/// Rewrites `N` keys side by side: from Z-order to Hilbert order, or back if `TO_Z`. Needs 2 dimensions or more, and 2 bits.
#[inline(always)]
pub(super) fn rewrite<W: Uint, const N: usize, const TO_Z: bool>(dims: u32, bits: u32, keys: [W; N]) -> [W; N] {
    let (mask, top) = (u64::ones(dims), 1 << (dims - 1));
    let rotate = |x: u64, left: u32, right: u32| (x.wrapping_shl(left) | x.wrapping_shr(right)) & mask;
    let keys = if TO_Z { keys.map(|key| key ^ (key >> 1)) } else { keys };
    let (mut entries, mut turns, mut out) = ([1; N], [1; N], [W::ZERO; N]);
    for level in (0..bits).rev() {
        for i in 0..N {
            let (input, turn) = ((keys[i] >> (level * dims)).to_wide() as u64 & mask, turns[i]);
            let (corner, gray) = match TO_Z {
                true => (rotate(input ^ top, turn, dims - turn) ^ entries[i], input),
                false => (input, rotate(input ^ entries[i], dims - turn, turn) ^ top),
            };
            out[i] = (out[i] << dims) | W::from_wide(if TO_Z { corner } else { gray }.into());
            entries[i] = corner ^ (1 << turn);
            turns[i] = next_turn(dims, turn, (gray | top).trailing_zeros());
        }
    }
    if TO_Z { out } else { out.map(ungray) }
}

/// [`rewrite`] for one bit an axis, where a corner can have up to 128 bits. Needs 2 dimensions or more.
#[inline(always)]
pub(super) fn rewrite_single_level<W: Uint, const TO_Z: bool>(dims: u32, key: W) -> W {
    let key = key.to_wide();
    match TO_Z {
        true => W::from_wide(Frame::grid(dims).corner(dims, key)),
        false => ungray(W::from_wide((key >> 1) | ((key & 1) << (dims - 1)))),
    }
}

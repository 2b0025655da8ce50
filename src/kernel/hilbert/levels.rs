//! Rewrites Z-order keys as Hilbert keys in any number of dimensions, one level at a time.
//!
//! The plain algorithm takes a level's corner, undoes the reflection and the rotation of the current frame, and inverts
//! the Gray code to get the rank. It then needs that rank to find the next frame, which makes a long chain of dependent
//! steps.
//!
//! This module takes the inverse Gray code out of the loop. It builds the Gray code of the *whole key*, and inverts
//! that once at the end. The whole key's Gray code already accounts for the parity of all the ranks above a level. So a
//! level needs only its parent's corner and the current rotation, which is called the *turn*.

use super::Frame;
use crate::uint::{Uint, ungray};

/// Returns the turn of the next level down.
///
/// `turn` belongs to the current level, and `lowest` is the place of the lowest set bit in that level's digit of the
/// Gray code. The top bit of the digit counts as set. The result is `(turn + 2 + lowest) mod dims`.
#[inline(always)]
fn next_turn(dims: u32, turn: u32, lowest: u32) -> u32 {
    let reduce = |turn: u32| turn.min(turn.wrapping_sub(dims));
    reduce(reduce(turn + 2) + lowest)
}

/// Rewrites a key from Z-order to Hilbert order, or back if `TO_Z`. The shape must have at least two dimensions and at
/// least two bits an axis.
#[inline(always)]
pub(super) fn rewrite<W: Uint, const TO_Z: bool>(dims: u32, bits: u32, key: W) -> W {
    let (mask, top) = (u64::ones(dims), 1 << (dims - 1));
    let rotate = |x: u64, left: u32, right: u32| (x.wrapping_shl(left) | x.wrapping_shr(right)) & mask;
    let key = if TO_Z { key ^ (key >> 1) } else { key };
    let (mut entry, mut turn, mut out) = (1, 1, W::ZERO);
    for level in (0..bits).rev() {
        let input = (key >> (level * dims)).to_wide() as u64 & mask;
        let (corner, gray) = match TO_Z {
            true => (rotate(input ^ top, turn, dims - turn) ^ entry, input),
            false => (input, rotate(input ^ entry, dims - turn, turn) ^ top),
        };
        out = (out << dims) | W::from_wide(if TO_Z { corner } else { gray }.into());
        entry = corner ^ (1 << turn);
        turn = next_turn(dims, turn, (gray | top).trailing_zeros());
    }
    if TO_Z { out } else { ungray(out) }
}

/// Does the work of [`rewrite`] for one bit an axis, where a corner can have up to 128 bits. The shape must have at
/// least two dimensions.
#[inline(always)]
pub(super) fn rewrite_single_level<W: Uint, const TO_Z: bool>(dims: u32, key: W) -> W {
    let key = key.to_wide();
    match TO_Z {
        true => W::from_wide(Frame::grid(dims).corner(dims, key)),
        false => ungray(W::from_wide((key >> 1) | ((key & 1) << (dims - 1)))),
    }
}

//! Skilling's Hilbert curve as a circuit.
//!
//! Skilling goes down the levels. What a level holds when he reaches it is its *code*, which is one digit of the Gray
//! code of the key, with axis 0 highest. The code says how to change all lower levels. For each axis in turn, a set bit
//! flips axis 0, and a clear bit exchanges axis 0 with that axis. `kernel::point::skilling` does just that.
//!
//! Here each level is first replaced by its xor with its parent. A flip changes both alike, so it drops out, and only
//! the exchanges are left to do in the lower levels. When a level is reached, [`add_parent`] undoes that xor.

use crate::backend::lanes::{Lanes, select};

/// Rewrites the corners in `planes` as ranks. `code` is room for one digit.
#[inline(always)]
pub(super) fn encode<P: Lanes>(planes: &mut [P], code: &mut [P]) {
    let dims = code.len();
    for bit in dims..planes.len() {
        planes[bit - dims] = planes[bit - dims] ^ planes[bit];
    }
    // This is the key's bit just above the current one. A running xor over the codes gives the key.
    let (mut above, mut rest) = (P::splat(0), planes);
    while rest.len() >= dims {
        let level;
        (rest, level) = rest.split_at_mut(rest.len() - dims);
        code.copy_from_slice(level);
        for axis in 0..dims {
            above = above ^ code[axis];
            level[dims - 1 - axis] = above;
        }
        for lower in rest.rchunks_exact_mut(dims) {
            exchange(code, 1..dims, lower);
        }
        add_parent(code, rest);
    }
}

/// Undoes the steps of [`encode`], from the lowest level up.
#[inline(always)]
pub(super) fn decode<P: Lanes>(planes: &mut [P], code: &mut [P]) {
    let dims = code.len();
    for start in (0..planes.len() / dims).map(|level| level * dims) {
        let (rest, level) = planes.split_at_mut(start);
        let mut above = level.get(dims).copied().unwrap_or(P::splat(0));
        for axis in 0..dims {
            (code[axis], above) = (level[dims - 1 - axis] ^ above, level[dims - 1 - axis]);
        }
        level[..dims].copy_from_slice(code);
        add_parent(code, rest);
        for lower in rest.chunks_exact_mut(dims) {
            exchange(code, (1..dims).rev(), lower);
        }
    }
    for bit in (dims..planes.len()).rev() {
        planes[bit - dims] = planes[bit - dims] ^ planes[bit];
    }
}

/// Exchanges axis 0 of a level with each of `axes` in turn, for the points whose code has that axis's bit clear.
#[inline(always)]
fn exchange<P: Lanes>(code: &[P], axes: impl Iterator<Item = usize>, level: &mut [P]) {
    let mut first = level[0];
    for axis in axes {
        let (stays, other) = (code[axis], level[axis]);
        (first, level[axis]) = if const { P::HAS_TERNARY } {
            (select(stays, first, other), select(stays, other, first))
        } else {
            let differ = (first ^ other) & stays;
            (other ^ differ, first ^ differ)
        };
    }
    level[0] = first;
}

/// Xors the highest level of `lower` with its parent, as the parent's `code` would be after its own flips and exchanges.
#[inline(always)]
fn add_parent<P: Lanes>(code: &[P], lower: &mut [P]) {
    let Some(level) = lower.rchunks_exact_mut(code.len()).next() else { return };
    // The first step flips axis 0 if it is set, and so clears it.
    let mut first = P::splat(0);
    for axis in 1..code.len() {
        level[axis] = level[axis] ^ (code[axis] | first);
        first = code[axis] & !first;
    }
    level[0] = level[0] ^ first;
}

//! Skilling's Hilbert curve as a circuit.
//!
//! Skilling goes down the levels. What a level holds when he reaches it is its *code*, which is one digit of the Gray
//! code of the key, with axis 0 highest. So a running xor over the codes gives the key.
//!
//! A code also says how to change all lower levels. For each axis in turn, a set bit flips axis 0, and a clear bit
//! exchanges axis 0 with that axis. `kernel::point::skilling` does just that.
//!
//! Here each level is first replaced by its xor with its parent. A flip changes both alike, so it drops out, and only
//! the exchanges are left to do in the lower levels. When a level is reached, [`add_parent`] undoes that xor.

use crate::backend::lanes::{Lanes, select};

/// Rewrites the corners in `planes` as ranks. It needs two digits of `room`.
///
/// It applies the codes of two levels in one pass, because a pass would otherwise wait for its stores.
#[inline(always)]
pub(super) fn encode<P: Lanes>(dims: usize, planes: &mut [P], room: &mut [P]) {
    for bit in dims..planes.len() {
        planes[bit - dims] = planes[bit - dims] ^ planes[bit];
    }
    let (code, upper_code) = room[..2 * dims].split_at_mut(dims);
    for passed in 1..planes.len() / (2 * dims) + 1 {
        let (lower, pair) = planes.split_at_mut(planes.len() - passed * 2 * dims);
        upper_code.copy_from_slice(&pair[dims..2 * dims]);
        exchange(upper_code, 1..dims, &mut pair[..dims]);
        add_parent(upper_code, &mut pair[..dims]);
        code.copy_from_slice(&pair[..dims]);
        for level in lower.rchunks_exact_mut(dims) {
            exchange(upper_code, 1..dims, level);
            exchange(code, 1..dims, level);
        }
        add_parent(code, lower);
    }
    let mut above = P::splat(0);
    for level in planes.rchunks_exact_mut(dims) {
        code.copy_from_slice(level);
        for axis in 0..dims {
            above = above ^ code[axis];
            level[dims - 1 - axis] = above;
        }
    }
}

/// Undoes the steps of [`encode`], in reverse order.
#[inline(always)]
pub(super) fn decode<P: Lanes>(dims: usize, planes: &mut [P], room: &mut [P]) {
    let ((code, upper_code), mut above) = (room[..2 * dims].split_at_mut(dims), P::splat(0));
    for level in planes.rchunks_exact_mut(dims) {
        for axis in 0..dims {
            (code[axis], above) = (level[dims - 1 - axis] ^ above, level[dims - 1 - axis]);
        }
        level.copy_from_slice(code);
    }
    for passed in (1..planes.len() / (2 * dims) + 1).rev() {
        let (lower, pair) = planes.split_at_mut(planes.len() - passed * 2 * dims);
        code.copy_from_slice(&pair[..dims]);
        upper_code.copy_from_slice(&pair[dims..2 * dims]);
        add_parent(code, lower);
        for level in lower.chunks_exact_mut(dims) {
            exchange(code, (1..dims).rev(), level);
            exchange(upper_code, (1..dims).rev(), level);
        }
        add_parent(upper_code, &mut pair[..dims]);
        exchange(upper_code, (1..dims).rev(), &mut pair[..dims]);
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

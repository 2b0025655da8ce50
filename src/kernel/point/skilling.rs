//! The steps of Skilling's Hilbert curve for a single point. `planes::skilling` describes them.
//!
//! They work on the axes in reverse order, so that the Z-order key of the codes is the Gray code of Skilling's key.

use std::hint::select_unpredictable;

/// Rewrites a point whose axes are reversed as its codes.
#[inline(always)]
pub(super) fn to_codes(bits: u32, reversed: &mut [u64]) {
    let Some((first, others)) = reversed.split_last_mut() else { return };
    for level in (1..bits).rev() {
        flip(level, first);
        others.iter_mut().rev().for_each(|other| flip_or_exchange(level, first, other));
    }
}

/// The inverse of [`to_codes`].
#[inline(always)]
pub(super) fn from_codes(bits: u32, reversed: &mut [u64]) {
    let Some((first, others)) = reversed.split_last_mut() else { return };
    for level in 1..bits {
        others.iter_mut().for_each(|other| flip_or_exchange(level, first, other));
        flip(level, first);
    }
}

/// The step for axis 0 itself, on the bits below bit `level`.
#[inline(always)]
fn flip(level: u32, first: &mut u64) {
    let bit = *first & (1 << level);
    *first ^= bit - (bit >> level);
}

/// The step for another axis.
#[inline(always)]
fn flip_or_exchange(level: u32, first: &mut u64, other: &mut u64) {
    let (lower, is_set) = ((1 << level) - 1, (*other >> level) & 1 == 1);
    let differ = (*first ^ *other) & lower;
    *first ^= select_unpredictable(is_set, lower, differ);
    *other ^= select_unpredictable(is_set, 0, differ);
}

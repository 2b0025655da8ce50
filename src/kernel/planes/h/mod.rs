//! The H-curve as a circuit, in three dimensions or more.
//!
//! The *plain circuit* is the recursion of docs/curves.md. Each level renumbers the levels below it, so that their
//! cycle starts at its cut. The position of that cut is the level's *term* (see `term`). Encode goes up the levels. It
//! turns each corner into its rank, and subtracts that level's term from all the levels below. Decode goes down, and
//! adds the terms back.
//!
//! A term is as long as all the levels below it, so the time of the plain circuit grows with the square of the number
//! of levels. Keys of many levels therefore have two circuits whose time is linear: `closed_form` for encode, and
//! `deferred` for the upper levels of decode. In three dimensions decode has much cheaper gates, in `three_dims`.

mod arcs;
mod closed_form;
mod deferred;
mod term;
mod three_dims;

use term::Term;

use super::gates::{gray, ungray};
use crate::backend::lanes::Lanes;
use crate::kernel::dims::Dims;

/// Returns whether a key has so many levels that the linear circuits are faster than the plain one.
#[inline(always)]
fn is_long(levels: usize) -> bool {
    levels >= 22
}

/// Returns how many planes [`run`] needs as `room`. The linear circuits keep a numerator as long as the key, two sums
/// of tails, and one tie for each level. `three_dims` keeps two planes for each level.
#[inline(always)]
pub(super) fn room(dims: usize, levels: usize) -> usize {
    match (is_long(levels), dims) {
        (true, _) => dims * levels + 2 * dims + 3 * levels,
        (false, 3) => 2 * levels,
        (false, _) => 0,
    }
}

/// Rewrites the corners in `planes` as the key, or back if `DECODE`. Its working memory is `room` and the four digits
/// in `digits`. `present` marks the places of a plane that hold a point.
#[inline(always)]
pub(super) fn run<P: Lanes, D: Dims, const DECODE: bool>(
    dims: usize,
    mut levels: usize,
    present: P,
    planes: &mut [P],
    digits: &mut [P],
    room: &mut [P],
) {
    if const { !DECODE } {
        if is_long(levels) {
            return closed_form::encode(dims, levels, planes, digits, room);
        }
    } else if const { matches!(D::FIXED, Some(3) | None) } && dims == 3 {
        levels = three_dims::decode(levels, present, planes, room);
    } else if const { !matches!(D::FIXED, Some(3)) } && is_long(levels) {
        levels = deferred::decode(dims, levels, present, planes, digits, room);
    }
    for step in 0..levels {
        let level = if DECODE { levels - 1 - step } else { step };
        let (below, rest) = planes.split_at_mut(level * dims);
        let digit = &mut rest[..dims];
        if !DECODE {
            ungray(digit);
        }
        if level > 0 {
            let term = Term::new(digit, digits);
            if DECODE { term.apply::<false>(below, level) } else { term.apply::<true>(below, level) }
        }
        if DECODE {
            gray(digit);
        }
    }
}

//! Encodes H keys in a time that is linear in their length.
//!
//! The recursion can be written out as one sum, `key = ranks - cuts + wraps - arcs`. `kernel::words::closed_form`
//! explains the four parts, with an example. This is the same sum as a circuit.
//!
//! A level *wraps* if the key so far lies before the cut, so that subtracting the cut's position goes below zero. To
//! know that without the whole key so far, the circuit keeps one bit for each point as it goes up the levels. The bit
//! says whether the point is *early*, that is, whether it lies on the first of the two arcs of its cube's cycle,
//! counted from the cut.
//!
//! Subtract the parent's opposite rank from a level's rank, with that bit as the borrow. This subtraction of two digits
//! wraps exactly when the recursion does. So each digit of `ranks - cuts + wraps` can be found by itself, with no carry
//! into the next. The borrows do not belong in the key, and are paid back at the end, in the same division that sums
//! the arcs (see `arcs`).

use super::arcs::{Tails, add_quotient};
use super::term::Term;
use crate::backend::lanes::Lanes;
use crate::kernel::planes::gates::{add_all, constant, next_borrow, subtract, ungray};

/// Rewrites the corners in `planes` as their key. There must be three levels or more.
#[inline(always)]
pub(super) fn encode<P: Lanes>(dims: usize, levels: usize, planes: &mut [P], digits: &mut [P], room: &mut [P]) {
    for corner in planes.chunks_exact_mut(dims) {
        ungray(corner);
    }
    let (mut tails, room) = Tails::new(dims + levels, room);
    // This is the numerator of the final division, for the arcs and the borrows. It is doubled, so that each level has
    // exactly one digit of it.
    let doubled = &mut room[..planes.len()];
    doubled[..dims].fill(constant(false));

    let (lowest, rest) = planes.split_at_mut(dims);
    Term::new(&rest[..dims], digits).apply::<true>(lowest, 1);
    let (mut early, mut early_below) = (is_early(lowest, Term::new(&rest[..dims], digits).first_arc), constant(false));
    for level in 1..levels - 1 {
        let (rank, parent) = planes[level * dims..][..2 * dims].split_at_mut(dims);
        let term = Term::new(parent, digits);
        tails.add(&term, level);
        write_digit(&mut doubled[level * dims..][..dims], term.between, early, early_below);
        // The parent's rank and its opposite divide the ranks into two ranges. The range that this level's rank lies in
        // decides whether the point is early at the next level.
        let (mut wraps, mut before_parent) = (early, early);
        for bit in 0..dims {
            before_parent = next_borrow(rank[bit], parent[bit], before_parent);
            rank[bit] = subtract(rank[bit], term.opposite[bit], &mut wraps);
        }
        (early_below, early) = (early, wraps ^ before_parent ^ !parent[dims - 1]);
    }

    // Take the arcs from all levels but the top one, which keeps its rank.
    let below_top = &mut planes[..(levels - 1) * dims];
    doubled[below_top.len()] = early_below;
    let numerator = &mut doubled[1..=below_top.len()];
    add_all::<P, true>(&mut numerator[dims - 1..], tails.between);
    add_all::<P, true>(below_top, tails.first_arcs);
    add_quotient(below_top, numerator, dims - 1);
}

/// Returns which points are early at the lowest level: those whose `lowest` digit plus the first arc is below `B`.
#[inline(always)]
fn is_early<P: Lanes>(lowest: &[P], first_arc: &[P]) -> P {
    let mut too_late = constant(false);
    for bit in 0..lowest.len() {
        too_late = next_borrow(!lowest[bit], first_arc[bit], too_late);
    }
    !too_late
}

/// Writes one level's digit of the doubled numerator, `between + 2·early - early_below`. Only the low three bits can
/// differ from `between`, so no digit borrows from the next.
#[inline(always)]
fn write_digit<P: Lanes>(digit: &mut [P], between: &[P], early: P, early_below: P) {
    digit.copy_from_slice(between);
    if digit.len().is_multiple_of(2) {
        // In even dimensions, the two low bits of `between` are always 01.
        (digit[0], digit[1]) = (!early_below, early);
    } else {
        // In odd dimensions, the three low bits of `between` are 2 or 4. The change is `early_below` plus -2, 0 or 2.
        let (rises, falls) = (early & !early_below, early_below & !early);
        digit[0] = early_below;
        digit[1] = between[1] ^ rises ^ falls;
        digit[2] = rises | (between[2] & !falls);
    }
}

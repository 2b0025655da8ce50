//! Decodes the upper levels of H keys in a time that is linear in their length.
//!
//! The plain circuit adds each level's term to all the bits below it. But to read the next rank, we need only the top
//! digit of that sum. So this circuit adds a term to the next digit alone, and defers the rest of the addition.
//!
//! Three ideas make that work:
//!
//! 1. **The deferred terms fit in one digit.** Apart from its short tail (see `arcs`), a term goes on downwards as one
//!    digit of `d - 1` bits over and over, like 0.333… in decimal. The sum of two such repeating fractions is another
//!    one. So a single digit, the *debt*, stands for all that the levels read so far still owe to the lower bits.
//! 2. **The carry from below can be found without adding.** To read a digit, we must know whether the lower bits and
//!    the debt together carry into it. The key's next `d - 1` bits decide that, unless they and the debt add up to all
//!    ones, which is a *tie*. At a tie, what matters is whether the key's further bits are above or below a repetition
//!    of those `d - 1` bits. That does not depend on the debt, so one pass finds it beforehand for all levels.
//! 3. **The tails rarely matter.** They could change a carry only in a key that repeats one digit all the way down to
//!    them. So the circuit ignores them, and stops at the lowest level below which every key of the block still breaks
//!    its repetition. There it pays the debt and the tails exactly, and leaves the remaining levels to the plain
//!    circuit.
//!
//! **The time therefore depends on the keys.** One key that repeats throughout, such as 0, sends its whole block
//! through the plain circuit. The decoded points are the same either way.

use super::arcs::{Tails, add_quotient};
use super::term::Term;
use crate::backend::lanes::Lanes;
use crate::kernel::planes::gates::{add, add_all, add_next, constant, gray, next_borrow, next_carry};

/// Rewrites the upper digits of the key as corners, and returns how many of the lower levels are left. Those levels
/// hold the rest of the key, ready for the plain circuit.
#[inline(always)]
pub(super) fn decode<P: Lanes>(
    dims: usize,
    levels: usize,
    present: P,
    planes: &mut [P],
    digits: &mut [P],
    room: &mut [P],
) -> usize {
    let (ties, room) = room.split_at_mut(levels);
    let Some(floor) = find_ties(dims, present, planes, ties) else { return levels };

    let (debt, digits) = digits.split_at_mut(dims);
    debt.fill(constant(false));
    let mut carried = constant(false);
    for level in (floor..levels).rev() {
        let (below, rank) = planes.split_at_mut(level * dims);
        carried = read_next_digit(below, &Term::new(&rank[..dims], digits), debt, ties[level]);
    }

    let (mut tails, room) = Tails::new(dims + levels, room);
    for level in floor..levels {
        let rank = &mut planes[level * dims..][..dims];
        tails.add(&Term::new(rank, digits), level - 1);
        gray(rank);
    }
    // Pay what is owed to the bits below the debt's place. Down there, only the tails of the arcs are left to add. The
    // carry out of that sum is already known, as `carried`.
    let (owed, above) = planes.split_at_mut(debt_place(dims, floor));
    let numerator = &mut room[..owed.len()];
    numerator.fill(constant(false));
    numerator[dims - 1..][..tails.between.len()].copy_from_slice(tails.between);
    add_quotient(owed, numerator, dims - 1);
    add_all::<P, false>(owed, tails.first_arcs);
    above[0] = above[0] ^ carried;
    floor
}

/// Returns the *debt's place* after the level with index `level` has added its term. The debt is owed to the planes
/// below that place.
#[inline(always)]
fn debt_place(dims: usize, level: usize) -> usize {
    (level - 1) * dims - 1
}

/// Finds, for each level, whether a tie would carry, and writes that to `ties`. Returns the lowest level at which the
/// answer is certain for every key that is `present`, or `None` if there is no such level.
#[inline(always)]
fn find_ties<P: Lanes>(dims: usize, present: P, key: &[P], ties: &mut [P]) -> Option<usize> {
    let (width, levels) = (dims - 1, ties.len());
    // The search starts high enough that the tails cannot matter. They are less than `2^(n+d-1)`, and a key that breaks
    // its repetition at bit `i` is at least `2^(i-d-1)` away from any repeating fraction.
    let mut bit = levels + 2 * dims;
    let (mut carries, mut repeats, mut floor) = (constant::<P>(false), present, None);
    for (level, tie) in ties.iter_mut().enumerate().skip((bit + 2 * dims) / dims + 1) {
        let end = debt_place(dims, level) - width;
        for (&lower, &upper) in key[bit..end].iter().zip(&key[bit + width..]) {
            carries = next_borrow(upper, lower, carries);
            repeats = repeats & !(lower ^ upper);
        }
        (*tie, bit) = (carries, end);
        if floor.is_none() && repeats.is_zero() {
            floor = Some(level);
        }
    }
    floor
}

/// Adds the top of `term` to the top digit of `below`, which makes that digit the next rank, and adds the rest of
/// `term` to the debt. Returns the carry that came from the bits below the debt's place.
///
/// The debt has `d - 1` bits, which lie in `debt[1..]`.
#[inline(always)]
fn read_next_digit<P: Lanes>(below: &mut [P], term: &Term<P>, debt: &mut [P], tie: P) -> P {
    let (dims, start) = (debt.len(), below.len() - 2 * debt.len());
    let width = dims - 1;
    // The *window* holds the bits that are settled now. They are the next digit and one more bit, because the term
    // starts to repeat below that bit.
    let (lower, window) = below[start..][..2 * dims].split_at_mut(width);

    // Pay the next `d` bits of the old debt, which fall in the window. The debt then goes on repeating with the lowest
    // `d - 1` of those bits.
    debt[0] = debt[width];
    let (top, mut overflow) = (term.between[width], constant(false));
    let repeated = term.low_bits_with(top);
    for bit in 0..width {
        overflow = next_carry(debt[bit], if bit < 2 { repeated[bit] } else { term.between[bit] }, overflow);
    }
    let mut carry = overflow;
    let last = add_next::<P, false>(window, debt, &mut carry);
    last[0] = last[0] ^ carry;

    // Add the term's repeating digit to the debt. The overflow of that sum is also its carry in, because each
    // repetition receives the overflow of the one below it.
    let (mut carry, mut old, mut carried) = (overflow, debt[0], tie);
    for bit in 0..width {
        let new = add(old, if bit < 2 { repeated[bit] } else { term.between[bit] }, &mut carry);
        (old, debt[bit + 1]) = (debt[bit + 1], new);
        carried = next_carry(lower[bit], new, carried);
    }

    // Add the top of the term to the window. The lowest bit is stored without the carry from below, because that carry
    // is still part of the debt.
    let mut carry = next_carry(window[0], top, carried);
    window[0] = window[0] ^ top;
    add_next::<P, false>(&mut window[1..], term.opposite, &mut carry);
    carried
}

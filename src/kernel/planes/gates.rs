//! The gates that the circuits are made of.
//!
//! A plane holds one bit of many points, so a number is a slice of planes, with its lowest bit first. Arithmetic is
//! done as hardware does it, one bit at a time, with the carry in a plane of its own. Each gate serves all points of
//! the block at once.

use crate::backend::lanes::{Lanes, select};

/// Returns a plane in which every point has the same `bit`.
#[inline(always)]
pub(super) fn constant<P: Lanes>(bit: bool) -> P {
    P::splat(if bit { u128::MAX } else { 0 })
}

#[inline(always)]
fn parity<P: Lanes>(a: P, b: P, c: P) -> P {
    if const { P::HAS_TERNARY } { a.ternary::<0x96>(b, c) } else { a ^ b ^ c }
}

/// Returns the carry out of `a + b + carry`.
#[inline(always)]
pub(super) fn next_carry<P: Lanes>(a: P, b: P, carry: P) -> P {
    if const { P::HAS_TERNARY } { a.ternary::<0xe8>(b, carry) } else { select(a ^ b, carry, b) }
}

/// Returns the borrow out of `a - b - borrow`.
#[inline(always)]
pub(super) fn next_borrow<P: Lanes>(a: P, b: P, borrow: P) -> P {
    if const { P::HAS_TERNARY } { a.ternary::<0x8e>(b, borrow) } else { select(a ^ b, b, borrow) }
}

/// A full adder. It returns the low bit of `a + b + carry`, and leaves the next carry in `carry`.
#[inline(always)]
pub(super) fn add<P: Lanes>(a: P, b: P, carry: &mut P) -> P {
    parity(a, b, std::mem::replace(carry, next_carry(a, b, *carry)))
}

/// A full subtractor. It returns the low bit of `a - b - borrow`, and leaves the next borrow in `borrow`.
#[inline(always)]
pub(super) fn subtract<P: Lanes>(a: P, b: P, borrow: &mut P) -> P {
    parity(a, b, std::mem::replace(borrow, next_borrow(a, b, *borrow)))
}

/// Adds `bits` to the lowest planes of `number`, or subtracts them if `SUBTRACT`. Returns the planes above those, so
/// that the caller can go on there with the next piece of a long term.
#[inline(always)]
pub(super) fn add_next<'a, P: Lanes, const SUBTRACT: bool>(
    number: &'a mut [P],
    bits: &[P],
    carry: &mut P,
) -> &'a mut [P] {
    let (here, rest) = number.split_at_mut(bits.len());
    for bit in 0..bits.len() {
        here[bit] = if SUBTRACT { subtract(here[bit], bits[bit], carry) } else { add(here[bit], bits[bit], carry) };
    }
    rest
}

/// Adds a short `term` to `number`, or subtracts it if `SUBTRACT`. The carry runs upwards until no point has one left,
/// and is dropped at the top of `number`.
#[inline(always)]
pub(super) fn add_all<P: Lanes, const SUBTRACT: bool>(number: &mut [P], term: &[P]) {
    let mut carry = constant(false);
    for planes in add_next::<P, SUBTRACT>(number, term, &mut carry).chunks_mut(16) {
        if carry.is_zero() {
            return;
        }
        for plane in planes {
            (*plane, carry) = (*plane ^ carry, carry & if SUBTRACT { !*plane } else { *plane });
        }
    }
}

/// Turns a rank into its corner, which is its Gray code.
#[inline(always)]
pub(super) fn gray<P: Lanes>(digit: &mut [P]) {
    for bit in 1..digit.len() {
        digit[bit - 1] = digit[bit - 1] ^ digit[bit];
    }
}

/// Turns a corner into its rank.
#[inline(always)]
pub(super) fn ungray<P: Lanes>(digit: &mut [P]) {
    let mut above = constant(false);
    for bit in digit.iter_mut().rev() {
        above = *bit ^ above;
        *bit = above;
    }
}

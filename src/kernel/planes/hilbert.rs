//! The Hilbert curve as a circuit, in two dimensions or more.
//!
//! The curve visits the sub-cubes of every cube in Gray-code order, after a reflection and a rotation of the axes. The
//! amount of the rotation is called the *turn*. Undoing both turns a level's corner into one digit of the Gray code of
//! the whole key. We call that digit the level's *code*. Encode finds the codes from the top level down:
//!
//! 1. Xor the level's corner with its parent's corner. That gives the axes along which the point has changed sides.
//! 2. Rotate those bits by the turn. Each point has a turn of its own, so there is one round for each bit of the turn,
//!    which rotates only the points that have that bit set.
//! 3. Flip the bits that step 4 chose at the parent. The result is the code.
//! 4. Find the code's lowest set bit. Its place says which bits to flip at the next level, and what to add to the turn.
//!
//! A running xor over the codes gives the key. Decode also goes from the top down, and undoes the first three steps in
//! reverse order. `kernel::hilbert::levels` has the same algorithm on words.

use super::gates::{add, constant, subtract};
use crate::backend::lanes::{Lanes, select};
use crate::shape::Shape;

/// The most bits that a turn can have.
const TURN_BITS: usize = Shape::MAX_DIMS.ilog2() as usize;

/// Rewrites the corners in `planes` as ranks, or back if `DECODE`. It needs four digits of `room`.
#[inline(always)]
pub(super) fn run<P: Lanes, const DECODE: bool>(dims: usize, planes: &mut [P], room: &mut [P]) {
    let (parent, room) = room.split_at_mut(dims);
    let (flips, room) = room.split_at_mut(dims);
    let mut turn = [constant(false); TURN_BITS];
    let turn = &mut turn[..dims.next_power_of_two().ilog2() as usize];
    // The curve enters the grid at the origin, with a turn of one.
    parent.fill(constant(false));
    flips.fill(constant(false));
    turn[0] = constant(true);
    // This is the key's bit just above the current one. The Gray code relates each bit of the key to that neighbour.
    let mut above = constant::<P>(false);

    for level in planes.rchunks_exact_mut(dims) {
        let (mut digit, mut spare) = room[..2 * dims].split_at_mut(dims);
        if DECODE {
            for bit in (0..dims).rev() {
                spare[bit] = level[bit] ^ above;
                digit[bit] = spare[bit] ^ flips[bit];
                above = level[bit];
            }
            let step = follow(spare, flips);
            for (bit, &rotates) in turn.iter().enumerate() {
                rotate_down(rotates, digit, dims - (1 << bit), spare);
                (digit, spare) = (spare, digit);
            }
            for axis in 0..dims {
                parent[axis] = parent[axis] ^ digit[axis];
                level[axis] = parent[axis];
            }
            add_modulo(turn, &step, dims);
        } else {
            for axis in 0..dims {
                (digit[axis], parent[axis]) = (level[axis] ^ parent[axis], level[axis]);
            }
            for (bit, &rotates) in turn.iter().enumerate() {
                rotate_down(rotates, digit, 1 << bit, spare);
                (digit, spare) = (spare, digit);
            }
            for bit in (0..dims).rev() {
                digit[bit] = digit[bit] ^ flips[bit];
                above = above ^ digit[bit];
                level[bit] = above;
            }
            add_modulo(turn, &follow(digit, flips), dims);
        }
    }
}

/// Copies the digit `from` to `to`. For the points whose bit is set in `rotates`, it rotates the digit down by
/// `places`.
#[inline(always)]
fn rotate_down<P: Lanes>(rotates: P, from: &[P], places: usize, to: &mut [P]) {
    let (dims, to) = (from.len(), &mut to[..from.len()]);
    for ((to, &moved), &stayed) in to.iter_mut().zip(&from[places..]).zip(from) {
        *to = select(rotates, moved, stayed);
    }
    for ((to, &moved), &stayed) in to[dims - places..].iter_mut().zip(from).zip(&from[dims - places..]) {
        *to = select(rotates, moved, stayed);
    }
}

/// Does step 4, which prepares the next level from this level's `code`. It overwrites `code`.
///
/// Let `lowest` be the place of the code's lowest set bit, where the top bit counts as set. The next level must flip
/// the top bit and bit `(-2 - lowest) mod d`, and those are written to `flips`. The result is `(lowest + 2) mod d`,
/// which is the step to add to the turn.
#[inline(always)]
fn follow<P: Lanes>(code: &mut [P], flips: &mut [P]) -> [P; TURN_BITS] {
    let (dims, flips) = (code.len(), &mut flips[..code.len()]);
    let mut none_yet = constant::<P>(true);
    for bit in 0..dims - 1 {
        flips[dims - 2 - bit] = none_yet & code[bit];
        (code[bit], none_yet) = (none_yet, none_yet & !code[bit]);
    }
    (code[dims - 1], flips[dims - 1]) = (none_yet, !none_yet);

    // Now write the step in binary. Imagine counting from 0 up to `lowest + 2`, modulo `d`. A bit of the count changes
    // at each multiple of its value, and may change when the count wraps. `reaches[i]` says whether the count gets as
    // far as `i + 2`, so each bit of the step is an xor of those planes.
    let (reaches, mut step) = (code, [constant(false); TURN_BITS]);
    for bit in 0..dims.next_power_of_two().ilog2() as usize {
        let mut changed = if bit == 0 { reaches[dims - 1] } else { constant(false) };
        for multiple in 1..((dims - 1) >> bit) + 1 {
            changed = changed ^ reaches[(multiple << bit).saturating_sub(2)];
        }
        step[bit] = changed ^ (reaches[dims - 2] & constant((dims - 1) >> bit & 1 == 1));
    }
    step
}

/// Adds `step` to `turn`, modulo `dims`.
#[inline(always)]
fn add_modulo<P: Lanes>(turn: &mut [P], step: &[P; TURN_BITS], dims: usize) {
    if let ([one, two], 3) = (&mut *turn, dims) {
        // Modulo three, seven gates do the whole sum.
        let differ = (*two | step[0]) ^ (*one | step[1]);
        (*one, *two) = ((*two | step[1]) ^ differ, (*one | step[0]) ^ differ);
        return;
    }
    let mut carry = constant(false);
    for bit in 0..turn.len() {
        turn[bit] = add(turn[bit], step[bit], &mut carry);
    }
    if !dims.is_power_of_two() {
        let (mut reduced, mut borrow) = (*step, constant(false));
        for bit in 0..turn.len() {
            reduced[bit] = subtract(turn[bit], constant(dims >> bit & 1 == 1), &mut borrow);
        }
        for bit in 0..turn.len() {
            turn[bit] = select(carry | !borrow, reduced[bit], turn[bit]);
        }
    }
}

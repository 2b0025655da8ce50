//! Interleaves the bits of three words by byte shuffles. The three words are called *planes* here, and the result is
//! the *key*.
//!
//! Byte `g` of the three planes fills bytes `3g` to `3g + 2` of the key. Bit `i` of plane `j` goes to place
//! `(3i + j) mod 8` of one of those bytes. No two bits of a plane's byte share a place, since 3 is odd. So the bits of
//! each byte are permuted just once. The byte is then copied to all three key bytes, and masks keep the bits that
//! belong in each.

use super::register::{ByteMap, NO_BYTE, Register};
use super::triples::blend;
use crate::word::Word;

/// For each plane, the map that moves every bit to its place in a key byte.
const TO_PLACES: [ByteMap; 3] = [ByteMap::new(0, 8, 0, 3), ByteMap::new(0, 8, 1, 3), ByteMap::new(0, 8, 2, 3)];
/// The inverse maps. They have the same step, because 3 is its own inverse modulo 8.
const FROM_PLACES: [ByteMap; 3] = [ByteMap::new(0, 8, 0, 3), ByteMap::new(0, 8, 5, 3), ByteMap::new(0, 8, 2, 3)];
/// Masks of the places in a byte that are 0, 1 and 2 modulo 3.
const THIRDS: [u8; 3] = [0b0100_1001, 0b1001_0010, 0b0010_0100];

/// The shuffles for coordinates of a given size. A block of coordinates makes a block in each of two key registers.
struct Routes {
    /// For each key register, the plane byte that each key byte comes from.
    copy: [[u8; 16]; 2],
    /// For each plane, the mask of its bits in a block of keys.
    masks: [[u8; 16]; 3],
    /// `collect[t][register]` names, for each plane byte `g`, the key byte `3g + t` in that key register.
    collect: [[[u8; 16]; 2]; 3],
}

impl Routes {
    const fn new(size: usize) -> Self {
        let mut routes = Self { copy: [[0; 16]; 2], masks: [[0; 16]; 3], collect: [[[NO_BYTE; 16]; 2]; 3] };
        let mut at = 0;
        while at < 32 {
            let (point, byte) = (at / (2 * size), at % (2 * size));
            let source = point * size + byte / 3;
            routes.copy[at / 16][at % 16] = source as u8;
            routes.collect[byte % 3][at / 16][source] = at as u8 % 16;
            let mut plane = 0;
            while plane < 3 {
                routes.masks[plane][at % 16] = THIRDS[(plane + byte) % 3];
                plane += 1;
            }
            at += 1;
        }
        routes
    }
}

/// Interleaves three planes of words `T`. Returns two registers of keys, in zipped order.
#[inline(always)]
pub(super) fn interleave<R: Register, T: Word>([x, y, z]: [R; 3]) -> [R; 2] {
    let routes = const { &Routes::new(size_of::<T>()) };
    let placed = [x.map_bytes(&TO_PLACES[0]), y.map_bytes(&TO_PLACES[1]), z.map_bytes(&TO_PLACES[2])];
    [merge(placed, &routes.copy[0], &routes.masks), merge(placed, &routes.copy[1], &routes.masks)]
}

#[inline(always)]
fn merge<R: Register>([x, y, z]: [R; 3], copy: &[u8; 16], masks: &[[u8; 16]; 3]) -> R {
    blend([x.shuffle(copy), y.shuffle(copy), z.shuffle(copy)], *masks)
}

/// The inverse of [`interleave`].
#[inline(always)]
pub(super) fn deinterleave<R: Register, T: Word>(keys: [R; 2]) -> [R; 3] {
    let routes = const { &Routes::new(size_of::<T>()) };
    let a = collect(keys, &routes.collect[0]);
    let b = collect(keys, &routes.collect[1]);
    let c = collect(keys, &routes.collect[2]);
    // Place p of byte t belongs to plane (p - t) mod 3, so at every place two of the three trade bits.
    let (b, c) = trade(b, c, THIRDS[0]);
    let (a, b) = trade(a, b, THIRDS[1]);
    let (a, c) = trade(a, c, THIRDS[2]);
    [a.map_bytes(&FROM_PLACES[0]), b.map_bytes(&FROM_PLACES[1]), c.map_bytes(&FROM_PLACES[2])]
}

#[inline(always)]
fn collect<R: Register>(keys: [R; 2], from: &[[u8; 16]; 2]) -> R {
    keys[0].shuffle(&from[0]).or(keys[1].shuffle(&from[1]))
}

#[inline(always)]
fn trade<R: Register>(a: R, b: R, places: u8) -> (R, R) {
    let differ = a.xor(b).and(R::splat(places));
    (a.xor(differ), b.xor(differ))
}

//! Cuts the bytes of keys and coordinates into one byte for each level, and puts them together again.
//!
//! The work is done in *groups* of eight levels, because those are exactly one byte of each coordinate, and `d` bytes
//! of a key. All arrays start at the lowest level.

use crate::backend::byte_lanes::ByteLanes;
use crate::backend::lanes::exchange;
use crate::word::ones;

/// How many levels one byte of a coordinate holds.
pub(super) const GROUP: usize = 8;
/// The most dimensions, for which a digit still fits in a nibble.
pub(super) const MAX_DIMS: usize = 4;

/// Returns digit number `index` of the number in `bytes`. A digit has `dims` bits, and may straddle two bytes.
#[inline(always)]
pub(super) fn digit<B: ByteLanes>(bytes: &[B], dims: usize, index: usize) -> B {
    let (byte, shift) = (dims * index / 8, (dims * index % 8) as u32);
    let (all, here) = (ones(dims as u32), ones((8 - shift).min(dims as u32)));
    let low = (bytes[byte] >> shift) & B::splat(here);
    if here == all { low } else { low | ((bytes[byte + 1] << (8 - shift)) & B::splat(all ^ here)) }
}

/// Writes digit number `index` of the number in `bytes`. The bits of that digit must still be zero.
#[inline(always)]
pub(super) fn put_digit<B: ByteLanes>(bytes: &mut [B], dims: usize, index: usize, digit: B) {
    let (byte, shift) = (dims * index / 8, (dims * index % 8) as u32);
    let (all, here) = (ones(dims as u32), ones((8 - shift).min(dims as u32)));
    if here == all {
        bytes[byte] = bytes[byte] | (digit << shift);
    } else {
        let low = digit & B::splat(here);
        bytes[byte] = bytes[byte] | (low << shift);
        bytes[byte + 1] = bytes[byte + 1] | ((digit ^ low) >> (8 - shift));
    }
}

/// Turns the digits of eight levels into one byte for each axis. Bit `j` of digit `i` becomes bit `i` of plane `j`.
#[inline(always)]
pub(super) fn to_planes<B: ByteLanes>([a, b, c, d, e, f, g, h]: [B; GROUP]) -> [B; MAX_DIMS] {
    transpose_nibbles([a | (e << 4), b | (f << 4), c | (g << 4), d | (h << 4)])
}

/// The inverse of [`to_planes`].
#[inline(always)]
pub(super) fn from_planes<B: ByteLanes>(planes: [B; MAX_DIMS]) -> [B; GROUP] {
    let ([a, b, c, d], low) = (transpose_nibbles(planes), B::splat(0x0f));
    [a & low, b & low, c & low, d & low, (a >> 4) & low, (b >> 4) & low, (c >> 4) & low, (d >> 4) & low]
}

/// Transposes two squares of 4 × 4 bits: the one in the four low nibbles, and the one in the four high nibbles.
#[inline(always)]
fn transpose_nibbles<B: ByteLanes>([a, b, c, d]: [B; 4]) -> [B; 4] {
    let ([a, b], [c, d]) = (exchange([a, b], 1, 0b0101_0101), exchange([c, d], 1, 0b0101_0101));
    let ([a, c], [b, d]) = (exchange([a, c], 2, 0b0011_0011), exchange([b, d], 2, 0b0011_0011));
    [a, b, c, d]
}

/// Writes `$body` out once for each of the indices, so that all its shifts and masks are constants.
macro_rules! unrolled {
    ($index:ident in [$($value:literal),*] $body:block) => {$({
        let $index: usize = $value;
        $body
    })*};
}
pub(super) use unrolled;

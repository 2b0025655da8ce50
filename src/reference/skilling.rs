//! Skilling's Hilbert curve, bit by bit (docs/curves.md).

use super::z;

/// One step: bit `level` of `axis` says whether the lower bits of axis 0 are flipped, or exchanged with its own.
fn step(point: &mut [u64], level: u32, axis: usize) {
    let lower = (1 << level) - 1;
    if point[axis] >> level & 1 == 1 {
        point[0] ^= lower;
    } else {
        (point[0], point[axis]) = (point[0] & !lower | point[axis] & lower, point[axis] & !lower | point[0] & lower);
    }
}

/// The point whose Z-order key is the Gray code of the key of `point`.
pub(crate) fn codes(bits: u32, point: &[u64]) -> Vec<u64> {
    let mut point = point.to_vec();
    for level in (1..bits).rev() {
        (0..point.len()).for_each(|axis| step(&mut point, level, axis));
    }
    point.into_iter().rev().collect()
}

/// The key of `point` on the grid with `bits` bits an axis. Needs `point.len() * bits <= 128`.
pub(crate) fn encode(bits: u32, point: &[u64]) -> u128 {
    let gray = z::encode(bits, &codes(bits, point));
    (0..128).fold(0, |key, shift| key ^ gray >> shift)
}

/// The point whose key is `key`.
pub(crate) fn decode(dims: usize, bits: u32, key: u128) -> Vec<u64> {
    let mut point: Vec<u64> = z::decode(dims, bits, key ^ key >> 1).into_iter().rev().collect();
    for level in 1..bits {
        (0..dims).rev().for_each(|axis| step(&mut point, level, axis));
    }
    point
}

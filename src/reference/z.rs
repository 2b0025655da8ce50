//! Z-order bit by bit: bit `i` of axis `j` is bit `d·i + j` of the key.

/// The key of `point` on the grid with `bits` bits an axis. Needs `point.len() * bits <= 128`.
pub(crate) fn encode(bits: u32, point: &[u64]) -> u128 {
    let d = point.len();
    (0..d * bits as usize).map(|bit| u128::from(point[bit % d] >> (bit / d) & 1) << bit).sum()
}

/// The point whose key is `key`.
pub(crate) fn decode(dims: usize, bits: u32, key: u128) -> Vec<u64> {
    let coordinate = |axis| (0..bits as usize).map(|i| ((key >> (dims * i + axis) & 1) as u64) << i).sum();
    (0..dims).map(coordinate).collect()
}

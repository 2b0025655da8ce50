//! The H-curve level by level: one Gray step and one modular `±x + c` a level (docs/curves.md).
//!
//! A cube of level `m` has side `2^m`. It consists of `B = 2^d` sub-cubes, visited in Gray-code order.

/// The key of `point` on the grid with `bits` bits an axis. Needs `point.len() * bits <= 128`.
pub(crate) fn encode(bits: u32, point: &[u64]) -> u128 {
    let d = point.len() as u32;
    if d == 1 {
        return point[0].into();
    }
    let mut key = rank(digit(point, 1));
    for m in 2..=bits {
        let (q, cells) = (rank(digit(point, m)), 1u128 << (d * (m - 1)));
        let signed = if reverses(d, m) { key.wrapping_neg() } else { key };
        key = q * cells + signed.wrapping_add(correction(d, m, q)) % cells;
    }
    key
}

/// The point whose key is `key`.
pub(crate) fn decode(dims: usize, bits: u32, mut key: u128) -> Vec<u64> {
    let d = dims as u32;
    if d == 1 {
        return vec![key as u64];
    }
    let mut point = vec![0; dims];
    for m in (1..=bits).rev() {
        let cells = 1u128 << (d * (m - 1));
        let q = key / cells;
        for (axis, x) in point.iter_mut().enumerate() {
            *x |= ((gray(q) >> axis & 1) as u64) << (m - 1);
        }
        if m > 1 {
            let signed = key.wrapping_sub(correction(d, m, q));
            key = if reverses(d, m) { signed.wrapping_neg() } else { signed } % cells;
        }
    }
    point
}

/// Which sub-cube of its level-`m` cube holds the point: bit `j` comes from axis `j`.
fn digit(point: &[u64], m: u32) -> u128 {
    point.iter().enumerate().map(|(axis, x)| u128::from(x >> (m - 1) & 1) << axis).sum()
}

fn gray(rank: u128) -> u128 {
    rank ^ rank >> 1
}

/// The inverse of [`gray`]: a sub-cube's place in the tour.
fn rank(digit: u128) -> u128 {
    if digit == 0 { 0 } else { digit ^ rank(digit >> 1) }
}

/// The rank of the sub-cube diagonally opposite the one of rank `q`.
fn opposite(d: u32, q: u128) -> u128 {
    rank(gray(q) ^ ((1 << d) - 1))
}

/// Whether the sub-cubes of a level-`m` cube are walked backwards.
fn reverses(d: u32, m: u32) -> bool {
    d % 2 == 1 && m == 2
}

/// `c(m, q)` modulo `2^128`: it renumbers sub-cube `q` to start where the parent's cycle enters it.
fn correction(d: u32, m: u32, q: u128) -> u128 {
    let u = opposite(d, q);
    match m {
        2 if reverses(d, m) => u & !1,
        2 => (u | 1).wrapping_neg(),
        _ => ((u << (d * (m - 2))) + arc(d, m - 2, q)).wrapping_neg(),
    }
}

/// `L(m, q)`: the cells of a level-`m` cycle from its cut at corner `q` to its cut at the opposite corner.
fn arc(d: u32, m: u32, q: u128) -> u128 {
    let (base, u) = (1u128 << d, opposite(d, q));
    if m == 1 {
        let forwards = (u | 1).wrapping_sub(q | 1) % base;
        return if reverses(d, 2) { base - forwards } else { forwards };
    }
    let whole_sub_cubes = u.wrapping_sub(q) % base - 1;
    (whole_sub_cubes << (d * (m - 1))) + 2 * arc(d, m - 1, q)
}

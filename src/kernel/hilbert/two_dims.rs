//! Two dimensions: all levels at once, with no table, so that batches vectorise.
//!
//! A frame is two bits: whether the axes are swapped (`s`) and whether both are reflected (`c`). With rank bits
//! `high` and `low`, the corner is `x = high ^ c ^ (low & s)` and `y = x ^ low`.

use crate::uint::Uint;

/// A one at each even bit.
#[inline(always)]
fn even<W: Uint>() -> W {
    W::from_wide(u128::MAX / 3)
}

/// Ranks 0 and 3 swap the axes and rank 3 reflects them, so each frame bit is a running xor of the levels above.
#[inline(always)]
pub(super) fn to_z<W: Uint>(bits: u32, key: W) -> W {
    let (high, low) = ((key >> 1) & even(), key & even());
    let (swaps, reflects) = ((high ^ low ^ even()) & W::ones(2 * bits), high & low);
    let mut frames = (swaps | (reflects << 1)) >> 2;
    for step in 1..W::WIDTH.ilog2() {
        frames = frames ^ (frames >> (1 << step));
    }
    let reflected = (frames >> 1) & even();
    let x = high ^ reflected ^ (low & frames);
    x | ((x ^ low) << 1)
}

/// Rewrites two keys, one in the even bits of the working words and one in the odd bits.
///
/// Read a frame as the element `v = s + c·ω` of the field of four. A level then maps it to `m·v̄ + t`, where `m` and
/// `t` depend on the corner alone. Conjugating every other level removes the bar, and a doubling scan composes the maps.
#[inline(always)]
pub(super) fn from_z<W: Uint>(bits: u32, keys: [W; 2]) -> [W; 2] {
    let exchange = |[a, b]: [W; 2]| [(a & even()) | ((b & even()) << 1), ((a >> 1) & even()) | (b & !even::<W>())];
    let odd_levels = W::from_wide(u128::MAX / 5 * 4);
    let conjugate = |[a, b]: [W; 2]| [a ^ (b & odd_levels), b];
    let times_above = |[a, b]: [W; 2], [c, d]: [W; 2], shift: u32| {
        let (c, d) = (c >> shift, d >> shift);
        [(a & c) ^ (b & d), ((a ^ b) & d) ^ (b & c)]
    };

    let [x, y] = exchange(keys);
    let low = x ^ y;
    let (mut m, mut t) = (conjugate([!low, low]), conjugate([!y & W::ones(2 * bits), x & low]));
    for step in 1..W::WIDTH.ilog2() {
        let carried = times_above(m, t, 1 << step);
        (m, t) = (times_above(m, m, 1 << step), [t[0] ^ carried[0], t[1] ^ carried[1]]);
    }
    let [s, c] = conjugate(t);
    exchange([low, x ^ (c >> 2) ^ (low & (s >> 2))])
}

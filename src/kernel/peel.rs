//! Ranks from H keys: from the top level down, read a digit and undo its `±x + c`.

use super::constants::{Digits, Level, TABLES_3D, TABLES_4D, opposite, skew};
use super::dims::Dims;
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::word::{Word, ones};

/// The ranks of `keys` as the digits of a Z-order word. Needs two bits or more.
#[inline(always)]
pub(super) fn ranks<H: HalfLanes, D: Dims>(digits: &Digits, dims: u32, bits: u32, keys: H::Full) -> H::Full {
    let levels = digits.levels();
    // What is left of the key shrinks, and moves to the half-width lanes once it fits them.
    let narrow_levels = (H::Word::WIDTH / dims).min(bits);
    let (upper, rest) = peel::<_, D>(levels, dims, bits, narrow_levels.max(2), keys);
    if narrow_levels < 2 {
        return upper | last_two(dims, rest);
    }
    let (lower, rest) = peel::<_, D>(levels, dims, narrow_levels, 2, H::narrow(rest));
    upper | (lower | last_two(dims, rest)).widen()
}

/// Peels the levels from `from` down to `to + 1`. Returns their ranks, and the key that is left.
///
/// Digits stay in place. Carries may run into the digits already read, which is the `mod`: no step looks at them again.
#[inline(always)]
fn peel<L: Lanes, D: Dims>(levels: &[Level], dims: u32, from: u32, to: u32, mut rest: L) -> (L, L) {
    let mut ranks = L::splat(0);
    let mut index = from;
    for level in levels[to as usize..from.max(to) as usize].iter().rev() {
        index -= 1;
        let (at, rank) = (dims * index, rest & L::splat(level.digit));
        ranks = ranks | rank;
        rest = match D::FIXED {
            Some(3) if L::HAS_LOOKUP => rest + (rest >> at).lookup(3, &TABLES_3D[index as usize]),
            Some(4) if L::HAS_LOOKUP => rest + (rest >> at).lookup(4, &TABLES_4D[index as usize]),
            // The skew is a single bit.
            Some(3 | 4) => rest + ((rank >> dims) + rest.pick(at + dims - 3, level.base, level.skewed)),
            _ => {
                // A skew fits half a word, and saying so saves a part of the multiplication.
                let skew = (rest >> at) & L::splat(skew(dims) & ones(L::Word::WIDTH / 2));
                let even = rest + (rank >> dims) + L::splat(level.base) - skew.times(level.slope);
                if dims % 2 == 1 { even - ((skew & L::splat(1)) << (index - 1)) } else { even }
            }
        };
    }
    (ranks, rest)
}

/// The ranks of levels 2 and 1. Odd dimensions walk level 1 backwards.
#[inline(always)]
fn last_two<L: Lanes>(dims: u32, rest: L) -> L {
    let reversal = if dims % 2 == 1 { ones(dims) } else { 0 };
    let cut = ((rest >> dims) ^ L::splat(opposite(dims) ^ reversal)) | L::splat(1);
    let second = rest & L::splat(ones(dims) << dims);
    let first = ((rest + cut) ^ L::splat(reversal)) & L::splat(ones(dims));
    second | first
}

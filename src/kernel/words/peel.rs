//! Decodes H keys one level at a time, from the top down. We know no closed form for decode in three dimensions or
//! more.
//!
//! The top digit of a key is the top level's rank. That rank says how encode renumbered the levels below it, so one
//! addition undoes the renumbering. The next digit is then the next level's rank. We call this *peeling* a level.
//!
//! For example, take the key `0x688` in four dimensions of three bits. Its top rank is 6, whose cut lies at `0xC6`. The
//! rest becomes `0x88 + 0xC6 = 0x4E`, without the carry, so the next rank is 4. The cut of that rank lies at `0xF`, and
//! `0xE + 0xF` leaves `0xD`. The ranks are `0x64D`.

use super::constants::{Digits, Level, TABLES_3D, TABLES_4D, opposite, skew};
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::kernel::dims::Dims;
use crate::word::{Word, ones};

/// Returns the ranks of `keys`, with one rank in each digit. The shape must have at least two bits an axis.
#[inline(always)]
pub(super) fn ranks<H: HalfLanes, D: Dims>(digits: &Digits, dims: u32, bits: u32, keys: H::Full) -> H::Full {
    let levels = digits.levels();
    // The rest of the key gets shorter with each level. Once it fits the half-width lanes, the work moves there, where
    // it needs half as many registers.
    let narrow_levels = (H::Word::WIDTH / dims).min(bits);
    let (upper, rest) = peel::<_, D>(levels, dims, bits, narrow_levels.max(2), keys);
    if narrow_levels < 2 {
        return upper | last_two(dims, rest);
    }
    let (lower, rest) = peel::<_, D>(levels, dims, narrow_levels, 2, H::narrow(rest));
    upper | (lower | last_two(dims, rest)).widen()
}

/// Peels the levels from `from` down to `to + 1`. Returns their ranks, and the rest of the key.
///
/// Each rank stays at its own digit of the word. Carries may run into the digits that were already read. No step looks
/// at those again, and that is the `mod` of the recursion.
#[inline(always)]
fn peel<L: Lanes, D: Dims>(levels: &[Level], dims: u32, from: u32, to: u32, mut rest: L) -> (L, L) {
    let mut ranks = L::splat(0);
    let mut index = from;
    for level in levels[to as usize..from.max(to) as usize].iter().rev() {
        index -= 1;
        let (at, rank) = (dims * index, rest & L::splat(level.digit));
        ranks = ranks | rank;
        rest = if const { matches!(D::FIXED, Some(dims) if L::LOOKUP_ENTRIES >= 1 << dims) } {
            let tables = if dims == 3 { &TABLES_3D[..] } else { &TABLES_4D[..] };
            rest + (rest >> at).lookup(dims, &tables[index as usize])
        } else if const { matches!(D::FIXED, Some(3 | 4)) } {
            // In three and four dimensions the skew is a single bit, which picks one of two constants.
            rest + ((rank >> dims) + rest.pick(at + dims - 3, level.base, level.skewed))
        } else {
            // A skew fits in half a word. The mask tells the compiler so, which saves a part of the multiplication.
            let skew = (rest >> at) & L::splat(skew(dims) & ones(L::Word::WIDTH / 2));
            let even = rest + (rank >> dims) + L::splat(level.base) - skew.times(level.slope);
            if dims % 2 == 1 { even - ((skew & L::splat(1)) << (index - 1)) } else { even }
        };
    }
    (ranks, rest)
}

/// Returns the ranks of levels 2 and 1, which have a rule of their own. In odd dimensions, level 1 runs backwards.
#[inline(always)]
fn last_two<L: Lanes>(dims: u32, rest: L) -> L {
    let reversal = if dims % 2 == 1 { ones(dims) } else { 0 };
    let cut = ((rest >> dims) ^ L::splat(opposite(dims) ^ reversal)) | L::splat(1);
    let second = rest & L::splat(ones(dims) << dims);
    let first = ((rest + cut) ^ L::splat(reversal)) & L::splat(ones(dims));
    second | first
}

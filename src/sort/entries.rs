//! Sorts entries: words with some bits of a key above the number of its row.
//!
//! Entries whose key bits are equal arrive in the order of their rows. So a stable pass over the key bits and a
//! comparison of whole words agree, and each is used where it is faster.

use super::split;
use crate::parallel::Threads;

/// Up to this many entries are compared.
pub(super) const FEW: usize = 96;
/// Up to this many entries fit the second-level cache, with their scratch space.
const CACHED: usize = 1 << 16;
/// The widest digit.
const DIGIT_BITS: u32 = 11;
const DIGITS: usize = 1 << DIGIT_BITS;

/// Sorts `entries`, whose low `row_bits` bits are rows. `scratch` is at least as long.
pub(super) fn sort(threads: Threads, entries: &mut [u64], scratch: &mut [u64], row_bits: u32) {
    if entries.len() <= FEW {
        return entries.sort_unstable();
    }
    let first = entries[0];
    let top = 64 - entries.iter().fold(0, |differing, entry| differing | entry ^ first).leading_zeros();
    if top <= row_bits {
        return;
    }
    let scratch = &mut scratch[..entries.len()];
    if entries.len() <= CACHED {
        sort_cached(entries, scratch, row_bits, top);
    } else {
        sort_large(threads, entries, scratch, row_bits, top);
    }
}

/// Splits by the digit below bit `top`, and sorts each part.
fn sort_large(threads: Threads, entries: &mut [u64], scratch: &mut [u64], row_bits: u32, top: u32) {
    let shift = top.saturating_sub(8).max(row_bits);
    let digit = |entry: u64| usize::from((entry >> shift) as u8);
    let mut counts = [0; 256];
    entries.iter().for_each(|&entry| counts[digit(entry)] += 1);
    let mut next = counts;
    next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    for &entry in &*entries {
        scratch[next[digit(entry)]] = entry;
        next[digit(entry)] += 1;
    }
    threads.map(split(entries, counts).zip(split(scratch, counts)), |(home, part)| {
        sort(threads, part, home, row_bits);
        home.copy_from_slice(part);
    });
}

/// Sorts by the two digits below bit `top`, low one first. They are wide enough to leave few ties to the bits below.
fn sort_cached(entries: &mut [u64], scratch: &mut [u64], row_bits: u32, top: u32) {
    let width = (entries.len().ilog2() / 2 + 4).min(DIGIT_BITS).min((top - row_bits).div_ceil(2));
    let shift = top.saturating_sub(2 * width).max(row_bits);
    radix_passes(entries, scratch, shift, width);
    if shift == row_bits {
        return;
    }
    let mut done = 0;
    while let Some(offset) = entries[done..].windows(2).position(|pair| pair[0] > pair[1]) {
        let at = done + offset;
        let tied = |entry: &&u64| (**entry ^ entries[at]) >> shift == 0;
        let start = at - entries[..at].iter().rev().take_while(tied).count();
        done = at + entries[at..].iter().take_while(tied).count();
        sort(Threads::One, &mut entries[start..done], scratch, row_bits);
    }
}

/// Kept out of line so that its tables are not on the stack during the recursion.
#[inline(never)]
fn radix_passes(entries: &mut [u64], scratch: &mut [u64], shift: u32, width: u32) {
    let mask = ((1 << width) - 1) % DIGITS;
    let digit = |entry: u64, shift: u32| (entry >> shift) as usize & mask;
    let high_shift = (shift + width).min(63);
    let (mut low, mut high) = ([0u32; DIGITS], [0u32; DIGITS]);
    for &entry in &*entries {
        low[digit(entry, shift)] += 1;
        high[digit(entry, high_shift)] += 1;
    }
    let pass = |from: &[u64], to: &mut [u64], next: &mut [u32; DIGITS], shift: u32| {
        next[..=mask].iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for &entry in from {
            let next = &mut next[digit(entry, shift)];
            to[*next as usize] = entry;
            *next += 1;
        }
    };
    pass(entries, scratch, &mut low, shift);
    pass(scratch, entries, &mut high, high_shift);
}

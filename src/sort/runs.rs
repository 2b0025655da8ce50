//! Sorts runs of entries to the last bit of their keys, and leaves the bare rows.
//!
//! An *entry* is a word that has some bits of a key above the number of its row. Entries whose key bits are equal
//! arrive in the order of their rows. Work lists stand in for recursion, whose depth would grow with the width of the
//! keys.

use std::ops::Range;

use super::keys::Keys;
use super::numbers::{CACHED, Sorter};
use super::room::Room;
use crate::Backend;
use crate::backend::sorting::{TAG, tagged};
use crate::parallel::Threads;

/// The bits of an entry that its key and its row share.
pub(super) const ENTRY_BITS: u32 = TAG.ilog2();

/// Ties are rare among entries that spread over 2 to this power values each.
const SPARE_BITS: u32 = 4;

/// The bits of an entry that hold one of `rows` rows.
pub(super) fn row_mask(rows: usize) -> u64 {
    rows.max(2).next_power_of_two() as u64 - 1
}

/// The entry of a row whose key goes on with the bits of `window`. `mask` has the bits that hold the row.
#[inline(always)]
pub(super) fn entry(window: u64, row: u64, mask: u64) -> u64 {
    TAG | window >> (64 - ENTRY_BITS) & !mask | row
}

/// Entries whose keys agree on all bits before those that the entries hold.
pub(super) struct Run<'a> {
    pub entries: &'a mut [u64],
    /// How many leading bits of the keys lie before the end of what the entries hold.
    pub reach: u32,
}

/// Sorts runs of the keys of `rows` rows on several threads.
pub(super) fn sort_runs(threads: Threads, backend: Backend, keys: &impl Keys, mut runs: Vec<Run>, rows: usize) {
    let share = threads.share(rows, 4);
    while !runs.is_empty() {
        let parts = threads.map(batches(runs, share), |batch| Runs::new(backend, rows).finish(keys, batch, share));
        runs = parts.into_iter().flatten().collect();
    }
}

/// Sorts one run after another, and keeps its buffers between them.
pub(crate) struct Runs {
    backend: Backend,
    sorter: Sorter<u64>,
    spare: Room<u64>,
    /// The entries that tie, and the reach of their bits.
    ties: Vec<(Range<usize>, u32)>,
}

impl Runs {
    /// For up to `rows` rows.
    pub fn new(backend: Backend, rows: usize) -> Self {
        let mut sorter = Sorter::new(tagged(backend));
        sorter.settled = row_mask(rows);
        Self { backend, sorter, spare: Room::default(), ties: Vec::new() }
    }

    /// The bits of an entry that hold its row.
    fn mask(&self) -> u64 {
        self.sorter.settled
    }

    /// The bits of an entry that are left for its key.
    fn key_bits(&self) -> u32 {
        ENTRY_BITS - self.mask().trailing_ones()
    }

    /// Fills `order`, which has a slot for each key, with the rows in the order of their keys. This is for rows that
    /// fit the cache.
    pub fn sort(&mut self, keys: &impl Keys, order: &mut [u64]) {
        let (rows, mask) = (0..order.len(), self.mask());
        let (entries, nulls) = order.split_at_mut(rows.clone().filter(|&row| keys.is_valid(row)).count());
        let (mut next, mut next_null) = (0, 0);
        if nulls.is_empty() {
            let (entries, keys) = (&mut *entries, *keys);
            self.backend.vectorise(
                #[inline(always)]
                move || (0..entries.len()).for_each(|row| entries[row] = entry(keys.window(row, 0), row as u64, mask)),
            );
        } else {
            for row in rows {
                match keys.is_valid(row) {
                    true => (entries[next], next) = (entry(keys.window(row, 0), row as u64, mask), next + 1),
                    false => (nulls[next_null], next_null) = (row as u64, next_null + 1),
                }
            }
        }
        let mut parts = Vec::new();
        self.advance(keys, Run { entries, reach: self.key_bits() }, &mut parts);
        self.finish(keys, parts, usize::MAX);
    }

    /// If too few key bits vary to tell the entries apart, trades those that do not for later ones: now, while the rows
    /// still rise and the keys stream in.
    fn top_up(&self, keys: &impl Keys, entries: &mut [u64], reach: &mut u32) {
        let Some(needed) = entries.len().checked_ilog2().filter(|&needed| needed > 0) else { return };
        let (mask, key_bits) = (self.mask(), self.key_bits());
        let enough = (needed + SPARE_BITS + 2).min(key_bits * 3 / 4);
        let varying = |differing: u64| (differing | mask).ilog2() + 1 - mask.trailing_ones();
        while *reach < keys.bits() && varying(entries[0] ^ entries[entries.len() - 1]) < enough {
            let varying = varying(entries.iter().fold(0, |differing, entry| differing | entry ^ entries[0]));
            if varying >= enough {
                return;
            }
            let skip = *reach - varying;
            for own in &mut *entries {
                *own = entry(keys.window((*own & mask) as usize, skip), *own & mask, mask);
            }
            *reach = skip + key_bits;
        }
    }

    /// Sorts runs, but returns the parts of those with more than `share` entries, so that other threads can take some.
    fn finish<'a>(&mut self, keys: &impl Keys, mut runs: Vec<Run<'a>>, share: usize) -> Vec<Run<'a>> {
        let mut shared = Vec::new();
        while let Some(run) = runs.pop() {
            let parts = if run.entries.len() > share { &mut shared } else { &mut runs };
            self.advance(keys, run, parts);
        }
        shared
    }

    /// Sorts a run, but for the `parts` that become runs of their own: those of a run that is too large for the cache,
    /// and those whose entries lie so close together that they need more bits of their keys.
    #[inline]
    fn advance<'a>(&mut self, keys: &impl Keys, Run { mut entries, mut reach }: Run<'a>, parts: &mut Vec<Run<'a>>) {
        self.top_up(keys, entries, &mut reach);
        let (all, row_bits, mut done) = (entries.len(), self.mask().trailing_ones(), 0);
        let leaves = |count: usize, spread: u64| {
            all > 2 * CACHED || (reach < keys.bits() && spread >> (row_bits + SPARE_BITS) < count as u64)
        };
        for unsorted in self.sorter.sort_but(entries, self.spare.take(all), leaves) {
            let (sorted, rest) = entries.split_at_mut(unsorted.start - done);
            let (part, rest) = rest.split_at_mut(unsorted.len());
            self.settle(keys, sorted, reach);
            parts.push(Run { entries: part, reach });
            (entries, done) = (rest, unsorted.end);
        }
        self.settle(keys, entries, reach);
    }

    /// Orders the ties among sorted entries by the rest of their keys, and leaves the bare rows.
    fn settle(&mut self, keys: &impl Keys, entries: &mut [u64], reach: u32) {
        self.find_ties(keys, entries, 0..entries.len(), reach);
        while let Some((ties, mut reach)) = self.ties.pop() {
            self.top_up(keys, &mut entries[ties.clone()], &mut reach);
            self.sorter.sort(&mut entries[ties.clone()], self.spare.take(ties.len()));
            self.find_ties(keys, entries, ties, reach);
        }
        let mask = self.mask();
        self.backend.vectorise(
            #[inline(always)]
            move || entries.iter_mut().for_each(|entry| *entry &= mask),
        );
    }

    /// Notes the stretches of tied entries that may be out of order. Most ties are equal keys, which are not.
    fn find_ties(&mut self, keys: &impl Keys, entries: &[u64], within: Range<usize>, reach: u32) {
        const GROUP: usize = 64;
        if reach >= keys.bits() {
            return;
        }
        let (mask, entries, first) = (self.mask(), &entries[within.clone()], within.start);
        let rest = |place: usize| keys.window((entries[place] & mask) as usize, reach);
        let mut done = 0;
        while done + 1 < entries.len() {
            let (start, group) = (done, &entries[done..entries.len().min(done + GROUP + 1)]);
            let mut tied = self.backend.vectorise(
                #[inline(always)]
                || tied_pairs(group, mask),
            );
            // A long stretch is quicker to sort than to check, since its keys are then read only once.
            let is_long = tied == u64::MAX;
            done += GROUP;
            while tied != 0 {
                let at = start + tied.trailing_zeros() as usize;
                tied &= tied - 1;
                if is_long || rest(at) > rest(at + 1) || (keys.bits() - reach > 64 && rest(at) == rest(at + 1)) {
                    let is_tied = |entry: &&u64| **entry ^ entries[at] <= mask;
                    let before = entries[..at].iter().rev().take_while(is_tied).count();
                    let end = at + entries[at..].iter().take_while(is_tied).count();
                    self.ties.push((first + at - before..first + end, reach));
                    tied &= u64::MAX.unbounded_shl((end - start).min(GROUP) as u32);
                    done = done.max(end);
                }
            }
        }
    }
}

/// A bit for each of up to 64 entries that ties with the next. As a rule there is none, which is quicker to tell.
#[inline(always)]
fn tied_pairs(entries: &[u64], mask: u64) -> u64 {
    // The sign tells a tie.
    let signs = || entries.iter().zip(&entries[1..]).map(|(a, b)| (a ^ b).wrapping_sub(mask + 1));
    if signs().fold(0, |any, sign| any | sign) >> 63 == 0 {
        return 0;
    }
    signs().enumerate().fold(0, |tied, (place, sign)| tied | (sign >> 63) << place)
}

/// Gathers neighbouring runs into batches of about `size` entries.
fn batches(runs: Vec<Run>, size: usize) -> Vec<Vec<Run>> {
    let (mut batches, mut held) = (Vec::<Vec<Run>>::new(), 0);
    for run in runs.into_iter().filter(|run| !run.entries.is_empty()) {
        held += run.entries.len();
        match batches.last_mut() {
            Some(batch) if held <= size => batch.push(run),
            _ => {
                held = run.entries.len();
                batches.push(vec![run]);
            }
        }
    }
    batches
}

//! The argsort. It works inside the output, so that it touches little fresh memory.
//!
//! Each row is written as an entry: the row's number, under as many key bits as fit a word. If the rows do not fit the
//! cache, the same pass deals them into buckets by the first bits on which keys differ. The entries are then sorted as
//! plain numbers. Only rows that still tie go back to their keys for more bits.

use std::ops::Range;

use super::keys::Keys;
use super::numbers::in_fours;
use super::runs::{ENTRY_BITS, Run, Runs, entry, row_mask, sort_runs};
use crate::Backend;
use crate::backend::hints::prefetch_next_line;
use crate::parallel::Threads;

/// The most bits that pick a bucket.
const BUCKET_BITS: u32 = 10;
/// Buckets aim at 2 to this power entries.
const BUCKET_SIZE_BITS: u32 = 12;
/// Fewer rows than this fit the cache, and are not dealt.
const DEALT_ROWS: usize = 1 << 17;

/// Fills `order`, which has a slot for each key, with the rows in the order of their keys.
pub(crate) fn sort_rows(threads: Threads, backend: Backend, keys: &impl Keys, order: &mut [u64]) {
    let rows = order.len();
    let share = threads.even_share(rows, 4);
    let threads = if share >= rows { Threads::One } else { threads };
    if fill_if_monotone(threads, keys, order, share) {
        return;
    }
    if rows < DEALT_ROWS && threads == Threads::One {
        return Runs::new(backend, rows).sort(keys, order);
    }
    let shares = || (0..rows).step_by(share).map(|start| start..rows.min(start + share));
    let bucket_bits = (rows.ilog2() - BUCKET_SIZE_BITS).min(BUCKET_BITS);

    // A few rows suggest how many leading bits all keys share. The count checks it, and is redone if it is wrong.
    let first = (0..rows).find(|&row| keys.is_valid(row)).expect("nulls alone are monotone");
    let skip = shared_bits(keys, first, (0..rows).step_by(rows.div_ceil(1024)));
    let mut layout = Layout { skip: skip.unwrap_or(0), bucket_bits, mask: row_mask(rows) };
    let mut counts = threads.map(shares(), |rows| layout.count(keys, first, rows));
    if skip.is_none() || counts.contains(&None) {
        let skips = threads.map(shares(), |rows| shared_bits(keys, first, rows));
        layout.skip = skips.into_iter().flatten().min().unwrap_or(0);
        counts = threads.map(shares(), |rows| layout.count(keys, first, rows));
    }
    let counts: Vec<Vec<usize>> = counts.into_iter().flatten().collect();

    // The last bucket is for nulls. Within a bucket, each share gets its own stretch.
    let buckets = 0..=1 << bucket_bits;
    let mut stretches: Vec<Vec<_>> = counts.iter().map(|_| Vec::new()).collect();
    let lengths = buckets.clone().flat_map(|bucket| counts.iter().map(move |counts| counts[bucket]));
    for (index, stretch) in split(order, lengths).enumerate() {
        stretches[index % counts.len()].push(stretch.iter_mut());
    }
    threads.map(shares().zip(stretches), |(rows, mut stretches)| layout.deal(keys, rows, &mut stretches));

    let lengths = buckets.map(|bucket| counts.iter().map(|counts| counts[bucket]).sum());
    let reach = layout.skip + (bucket_bits + ENTRY_BITS - layout.mask.count_ones()).min(64);
    let runs = split(order, lengths).take(1 << bucket_bits).map(|entries| Run { entries, reach });
    sort_runs(threads, backend, keys, runs.collect(), rows);
}

/// Cuts `whole` into consecutive parts of the given lengths.
pub(crate) fn split<T>(
    mut whole: &mut [T],
    lengths: impl IntoIterator<Item = usize>,
) -> impl Iterator<Item = &mut [T]> {
    lengths.into_iter().map_while(move |length| whole.split_off_mut(..length))
}

/// Deals with keys that never fall, or always do. Others are told apart within a few rows, as a rule.
fn fill_if_monotone(threads: Threads, keys: &impl Keys, order: &mut [u64], share: usize) -> bool {
    let rows = order.len();
    let falls = |row: usize| match (keys.is_valid(row - 1), keys.is_valid(row)) {
        (true, true) => {
            let windows =
                (0..keys.bits().div_ceil(64)).map(|word| [row - 1, row].map(|row| keys.window(row, 64 * word)));
            windows.into_iter().find(|[a, b]| a != b).is_some_and(|[a, b]| a > b)
        }
        (before, after) => !before && after,
    };
    let falling = rows > 1 && falls(1);
    let monotone = |start: usize| (start.max(1)..rows.min(start + share)).all(|row| falls(row) == falling);
    if threads.map((0..rows).step_by(share), monotone).contains(&false) {
        return false;
    }
    threads.map(order.chunks_mut(share).enumerate(), |(index, order)| {
        for (slot, row) in order.iter_mut().zip(index * share..) {
            *slot = if falling { rows - 1 - row } else { row } as u64;
        }
    });
    true
}

/// How many leading bits the keys of `rows` share with that of `first`; `None` if they all equal it.
fn shared_bits(keys: &impl Keys, first: usize, rows: impl Iterator<Item = usize> + Clone) -> Option<u32> {
    (0..keys.bits()).step_by(64).find_map(|skip| {
        let (window, rows) = (keys.window(first, skip), rows.clone().filter(|&row| keys.is_valid(row)));
        let differing = rows.fold(0, |all, row| all | keys.window(row, skip) ^ window);
        (differing != 0).then(|| skip + differing.leading_zeros())
    })
}

/// Which bits of a key go where.
#[derive(Clone, Copy)]
struct Layout {
    /// Leading bits that all keys share.
    skip: u32,
    /// The next bits pick the bucket.
    bucket_bits: u32,
    /// The low bits of an entry that hold its row.
    mask: u64,
}

impl Layout {
    /// The bucket of a row, and its entry. A null's entry is its row alone.
    #[inline(always)]
    fn place(self, keys: &impl Keys, row: usize) -> (usize, u64) {
        if !keys.is_valid(row) {
            return (1 << self.bucket_bits, row as u64);
        }
        let window = keys.window(row, self.skip);
        ((window >> (64 - self.bucket_bits)) as usize, entry(window << self.bucket_bits, row as u64, self.mask))
    }

    /// The size of each bucket, or `None` if some key differs from that of `first` in the skipped bits.
    fn count(self, keys: &impl Keys, first: usize, rows: Range<usize>) -> Option<Vec<usize>> {
        let mut counts = vec![0; (1 << self.bucket_bits) + 1];
        let (start, mut differing) = (keys.window(first, 0), 0);
        for row in rows.clone() {
            counts[self.place(keys, row).0] += 1;
            differing |= if keys.is_valid(row) { keys.window(row, 0) ^ start } else { 0 };
        }
        let shared = match differing {
            0 if self.skip > 64 => shared_bits(keys, first, rows),
            0 => None,
            _ => Some(differing.leading_zeros()),
        };
        shared.is_none_or(|shared| shared >= self.skip).then_some(counts)
    }

    fn deal(self, keys: &impl Keys, rows: Range<usize>, stretches: &mut [std::slice::IterMut<u64>]) {
        let (whole, place) = (rows.len() / 4, |row: usize| self.place(keys, row));
        let fours = (0..whole).map(|index| rows.start + 4 * index);
        let fours = fours.map(|row| [place(row), place(row + 1), place(row + 2), place(row + 3)]);
        let rest = (rows.start + 4 * whole..rows.end).map(place);
        in_fours(
            fours,
            rest,
            |(bucket, _)| stretches[bucket].next(),
            |(_, entry), slot| {
                if let Some(slot) = slot {
                    *slot = entry;
                    // The processor cannot follow this many streams by itself.
                    prefetch_next_line(slot);
                }
            },
        );
    }
}

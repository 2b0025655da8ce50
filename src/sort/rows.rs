//! The radix argsort. It works inside the output, so that it touches little fresh memory.
//!
//! One pass deals the rows into buckets by the first bits on which keys differ. It writes each as an entry: the
//! row's number, under as many of the next key bits as fit a word. Each bucket is then sorted in the cache. Only
//! rows that still tie go back to their keys for more bits.

use std::ops::Range;

use super::{Keys, entries, split};
use crate::hints::zeroed;
use crate::parallel::Threads;

/// The most bits that pick a bucket.
const BUCKET_BITS: u32 = 10;
/// Buckets aim at 2 to this power entries.
const BUCKET_SIZE_BITS: u32 = 12;

/// Fills `order`, which has a slot for each key, with the rows in the order of their keys.
pub(crate) fn sort_rows(threads: Threads, keys: &impl Keys, order: &mut [u64]) {
    let rows = order.len();
    let share = threads.even_share(rows, 4);
    let threads = if share >= rows { Threads::One } else { threads };
    if fill_if_monotone(threads, keys, order, share) {
        return;
    }
    let shares = || (0..rows).step_by(share).map(|start| start..rows.min(start + share));
    let skip = shared_bits(threads, keys, shares);
    let bucket_bits = rows.ilog2().saturating_sub(BUCKET_SIZE_BITS).clamp(1, BUCKET_BITS);
    let layout = Layout { skip, bucket_bits, row_bits: (rows - 1).ilog2() + 1 };

    // The last bucket is for nulls. Within a bucket, each share gets its own stretch.
    let counts = threads.map(shares(), |rows| layout.count(keys, rows));
    let buckets = 0..=1 << bucket_bits;
    let mut stretches: Vec<Vec<_>> = counts.iter().map(|_| Vec::new()).collect();
    let lengths = buckets.clone().flat_map(|bucket| counts.iter().map(move |counts| counts[bucket]));
    for (index, stretch) in split(order, lengths).enumerate() {
        stretches[index % counts.len()].push(stretch.iter_mut());
    }
    threads.map(shares().zip(stretches), |(rows, mut stretches)| layout.deal(keys, rows, &mut stretches));

    let lengths = buckets.map(|bucket| counts.iter().map(|counts| counts[bucket]).sum());
    let buckets = split(order, lengths).take(1 << bucket_bits);
    threads.map(batches(buckets, threads.share(rows, 4)).into_iter(), |batch| {
        let mut scratch = zeroed(batch.iter().map(|bucket| bucket.len()).max().unwrap_or(0));
        batch.into_iter().for_each(|bucket| layout.finish(threads, keys, bucket, &mut scratch));
    });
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

/// How many leading bits all keys have in common; 0 if they are all equal.
fn shared_bits<I: Iterator<Item = Range<usize>>>(threads: Threads, keys: &impl Keys, shares: impl Fn() -> I) -> u32 {
    let Some(first) = shares().flatten().find(|&row| keys.is_valid(row)) else { return 0 };
    let differ_at = |skip: u32| {
        let window = keys.window(first, skip);
        let differing = |rows: Range<usize>| {
            rows.filter(|&row| keys.is_valid(row)).fold(0, |all, row| all | keys.window(row, skip) ^ window)
        };
        let differing = threads.map(shares(), differing).into_iter().fold(0, |all, some| all | some);
        (differing != 0).then(|| skip + differing.leading_zeros())
    };
    (0..keys.bits()).step_by(64).find_map(differ_at).unwrap_or(0)
}

/// Gathers neighbouring buckets into batches of about `size` entries.
fn batches<'a>(buckets: impl Iterator<Item = &'a mut [u64]>, size: usize) -> Vec<Vec<&'a mut [u64]>> {
    let (mut batches, mut batch, mut held) = (Vec::new(), Vec::new(), 0);
    for bucket in buckets {
        held += bucket.len();
        batch.push(bucket);
        if held > size {
            batches.push(std::mem::take(&mut batch));
            held = 0;
        }
    }
    batches.push(batch);
    batches
}

/// Which bits of a key go where.
#[derive(Clone, Copy)]
struct Layout {
    /// Leading bits that all keys share.
    skip: u32,
    /// The next bits pick the bucket.
    bucket_bits: u32,
    /// The low bits of an entry that hold its row.
    row_bits: u32,
}

impl Layout {
    fn row_mask(self) -> u64 {
        (1 << self.row_bits) - 1
    }

    /// The bucket of a row, and its entry. A null's entry is its row alone.
    #[inline(always)]
    fn place(self, keys: &impl Keys, row: usize) -> (usize, u64) {
        if !keys.is_valid(row) {
            return (1 << self.bucket_bits, row as u64);
        }
        let window = keys.window(row, self.skip);
        ((window >> (64 - self.bucket_bits)) as usize, window << self.bucket_bits & !self.row_mask() | row as u64)
    }

    fn count(self, keys: &impl Keys, rows: Range<usize>) -> Vec<usize> {
        let mut counts = vec![0; (1 << self.bucket_bits) + 1];
        rows.for_each(|row| counts[self.place(keys, row).0] += 1);
        counts
    }

    fn deal(self, keys: &impl Keys, rows: Range<usize>, stretches: &mut [std::slice::IterMut<u64>]) {
        for row in rows {
            let (bucket, entry) = self.place(keys, row);
            if let Some(slot) = stretches[bucket].next() {
                *slot = entry;
            }
        }
    }

    /// Sorts a bucket, and leaves its bare rows.
    fn finish(self, threads: Threads, keys: &impl Keys, bucket: &mut [u64], scratch: &mut [u64]) {
        let (mask, key_bits) = (self.row_mask(), 64 - self.row_bits);
        // Runs whose entries are ready, each with the number of leading key bits that sorting it will settle.
        let mut pending = vec![(0..bucket.len(), self.skip + (self.bucket_bits + key_bits).min(64))];
        while let Some((run, settled)) = pending.pop() {
            entries::sort(threads, &mut bucket[run.clone()], scratch, self.row_bits);
            let mut done = if settled < keys.bits() { run.start } else { run.end };
            while let Some(offset) = bucket[done..run.end].windows(2).position(|pair| pair[0] ^ pair[1] <= mask) {
                let (start, first) = (done + offset, bucket[done + offset]);
                done = start;
                for entry in bucket[start..run.end].iter_mut().take_while(|entry| **entry ^ first <= mask) {
                    *entry = keys.window((*entry & mask) as usize, settled) & !mask | *entry & mask;
                    done += 1;
                }
                pending.push((start..done, settled + key_bits));
            }
        }
        bucket.iter_mut().for_each(|entry| *entry &= mask);
    }
}

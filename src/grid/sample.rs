//! A bounded sample of distinct points: those with the smallest hashes.
//!
//! Whether a point is kept depends on the set of points alone, so the sample is the same for any order, batch
//! size or partitioning, and samples merge.

use super::block::Block;
use super::convert::{float_ordinal, head};

/// The odd number nearest to 2^64 over the golden ratio.
pub(super) const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// Folds a word into a hash. For a given `hash`, distinct words give distinct results.
#[inline(always)]
pub(super) fn mix(hash: u64, word: u64) -> u64 {
    let x = (hash ^ word).wrapping_add(GOLDEN);
    let x = (x ^ x >> 32).wrapping_mul(GOLDEN);
    let x = (x ^ x >> 29).wrapping_mul(GOLDEN);
    x ^ x >> 32
}

/// Folds each value of a block into the hash of its row. The width of an integer makes no difference.
#[inline(always)]
pub(super) fn mix_block(hashes: &mut [u64], block: &Block) {
    #[inline(always)]
    fn each<T: Copy>(hashes: &mut [u64], values: &[T], fold: impl Fn(u64, T) -> u64) {
        hashes.iter_mut().zip(values).for_each(|(hash, &value)| *hash = fold(*hash, value));
    }
    match block {
        Block::Floats(values) => each(hashes, values, |hash, value| mix(hash, float_ordinal(value) as u64)),
        Block::Ints(values) => each(hashes, values, |hash, value| mix(hash, value as u64)),
        Block::Wide(values) => each(hashes, values, |hash, value| match i64::try_from(value) {
            Ok(value) => mix(hash, value as u64),
            Err(_) => mix(mix(hash, value as u64), (value >> 64) as u64),
        }),
        Block::Text(values) => each(hashes, values, |hash, text| {
            let word = |bytes: &[u8]| bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
            head(text).chunks(8).map(word).fold(mix(hash, head(text).len() as u64), mix)
        }),
    }
}

/// The `SIZE` smallest of some hashes, which is 8,192 at most.
#[derive(Clone, Debug)]
pub(super) struct Smallest<const SIZE: usize> {
    /// In the order of their arrival. There are up to twice `SIZE` between offers, so that trimming is rare.
    pub hashes: Vec<u64>,
    /// A sparse table of places in `hashes`, counted from 1. Each lies in the first free slot from the one that the low
    /// bits of its hash pick.
    slots: Vec<u16>,
    /// No larger hash can be among the smallest.
    pub limit: u64,
}

impl<const SIZE: usize> Default for Smallest<SIZE> {
    fn default() -> Self {
        Self { hashes: Vec::new(), slots: Vec::new(), limit: u64::MAX }
    }
}

impl<const SIZE: usize> Smallest<SIZE> {
    /// Makes room for some more hashes.
    pub fn reserve(&mut self, offers: usize) {
        let slots = (8 * (self.hashes.len() + offers).min(SIZE)).next_power_of_two();
        if slots > self.slots.len() {
            self.refill(slots, offers.min(2 * SIZE));
        }
    }

    /// Offers the hashes that have no null, up to twice `SIZE`. Leaves in `taken` the places of those that were new and
    /// may be among the smallest. Call [`trim`](Self::trim) next.
    pub fn offer(&mut self, hashes: &[u64], nulls: Option<&[bool]>, taken: &mut Vec<usize>) {
        taken.resize(hashes.len(), 0);
        let mut count = 0;
        for (place, &hash) in hashes.iter().enumerate() {
            taken[count] = place;
            count += usize::from((hash <= self.limit) & nulls.is_none_or(|nulls| !nulls[place]));
        }
        self.reserve(count);
        for index in 0..std::mem::take(&mut count) {
            taken[count] = taken[index];
            count += usize::from(self.insert(hashes[taken[index]]));
        }
        taken.truncate(count);
    }

    #[inline(always)]
    fn insert(&mut self, hash: u64) -> bool {
        let (mask, mut at) = (self.slots.len() - 1, hash as usize);
        while let Some(place) = self.slots[at & mask].checked_sub(1) {
            if self.hashes[usize::from(place)] == hash {
                return false;
            }
            at = at.wrapping_add(1);
        }
        self.hashes.push(hash);
        self.slots[at & mask] = self.hashes.len() as u16;
        true
    }

    /// Fills a new table with the hashes up to the limit.
    fn refill(&mut self, slots: usize, more: usize) {
        let (limit, room) = (self.limit, Vec::with_capacity(self.hashes.len() + more));
        self.slots = vec![0; slots];
        let old = std::mem::replace(&mut self.hashes, room);
        old.into_iter().filter(|&hash| hash <= limit).for_each(|hash| _ = self.insert(hash));
    }

    /// Once too many hashes have piled up, drops all but the smallest, and returns whether each has stayed.
    pub fn trim(&mut self) -> Option<Vec<bool>> {
        (self.hashes.len() > 2 * SIZE).then(|| {
            self.limit = self.last();
            let stay = self.hashes.iter().map(|&hash| hash <= self.limit).collect();
            self.refill(self.slots.len(), 0);
            stay
        })
    }

    /// The last of the smallest hashes, or the greatest number if there are too few.
    pub fn last(&self) -> u64 {
        if self.hashes.len() < SIZE { u64::MAX } else { *self.hashes.clone().select_nth_unstable(SIZE - 1).1 }
    }

    /// Offers some hashes that have no values to go with them.
    pub fn add(&mut self, hashes: &[u64], nulls: Option<&[bool]>) {
        self.offer(hashes, nulls, &mut Vec::new());
        self.trim();
    }

    /// The number of distinct hashes offered: exact below `SIZE`, and then judged by how small the kept ones are.
    pub fn distinct(&self) -> u64 {
        match self.hashes.len() {
            count if count < SIZE => count as u64,
            _ => ((((SIZE as u128 - 1) << 64) / u128::from(self.last())) as u64).max(SIZE as u64),
        }
    }
}

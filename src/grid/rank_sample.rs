//! [`RankSample`]: the distinct points whose values become the knots of rank scaling.

use std::ops::Range;

use super::block::{Block, blocks};
use super::convert::{Mark, float_ordinal};
use super::rank::Ranks;
use super::sample::{Smallest, mix_block};
use super::scan::{Nulls, Reader};
use super::store::Store;
use crate::backend::sorting::Sortable;
use crate::sort::{Room, Sorter, argsort};
use crate::{Backend, Column, ValueType};

/// The most points of a sample.
const SIZE: usize = 8192;

/// The points with the smallest hashes, and some more that have not been dropped yet.
#[derive(Clone, Debug)]
pub(super) struct RankSample {
    pub seen: Smallest<SIZE>,
    /// The values of its points on each axis. An axis that is not ranked has none.
    pub stores: Vec<Store>,
}

impl RankSample {
    pub fn new(dims: usize) -> Self {
        Self { seen: Smallest::default(), stores: vec![Store::default(); dims] }
    }

    /// Offers those of `rows` that have no null, with their values on the `ranked` axes.
    ///
    /// Most of the points that a sample takes early on are pushed out later. So the first rows of a fit are read with a
    /// guess at the hash that will be the last to stay. The guess holds unless many points are equal.
    pub fn read(&mut self, backend: Backend, columns: &[Column], rows: Range<usize>, ranked: &[usize]) {
        const GUESSED: usize = SIZE + SIZE / 2;
        let (mut reader, mut incomplete, mut hashes) = (Reader::new(backend), Nulls::new(), Vec::new());
        let mut offer_block = |sample: &mut Self, rows: Range<usize>| {
            incomplete.clear();
            hashes.clear();
            hashes.resize(rows.len(), 0);
            for column in columns {
                let (block, nulls) = reader.read(column, rows.clone());
                backend.vectorise(
                    #[inline(always)]
                    || {
                        mix_block(&mut hashes, &block);
                        nulls.add_nans(&block);
                    },
                );
                incomplete.add(nulls);
            }
            sample.offer(&hashes, incomplete.flags(), ranked, |axis, store, taken| {
                store.extend(&reader.read(&columns[axis], rows.clone()).0, taken)
            });
        };

        self.seen.reserve(rows.len());
        if self.seen.hashes.is_empty() && rows.len() > GUESSED {
            self.seen.limit = u64::MAX / rows.len() as u64 * GUESSED as u64;
            let keeps_up = blocks(rows.clone()).all(|block| {
                let due = (block.end - rows.start) as f64 / rows.len() as f64 * SIZE as f64;
                offer_block(self, block);
                (self.seen.hashes.len() + 32) as f64 >= due
            });
            if keeps_up && self.seen.hashes.len() >= SIZE {
                return;
            }
            *self = Self::new(columns.len());
            self.seen.reserve(rows.len());
        }
        blocks(rows).for_each(|block| offer_block(self, block));
    }

    pub fn merge(&mut self, other: &Self, ranked: &[usize]) {
        self.offer(&other.seen.hashes, None, ranked, |axis, store, taken| {
            store.extend(&other.stores[axis].block(), taken)
        });
    }

    /// Offers some points. `extend` adds to the store of an axis the values of the points at the given places.
    pub fn offer<R>(
        &mut self,
        hashes: &[u64],
        nulls: Option<&[bool]>,
        ranked: &[usize],
        mut extend: impl FnMut(usize, &mut Store, &[usize]) -> R,
    ) {
        let mut taken = Vec::new();
        self.seen.offer(hashes, nulls, &mut taken);
        for &axis in ranked.iter().filter(|_| !taken.is_empty()) {
            extend(axis, &mut self.stores[axis], &taken);
        }
        if let Some(stay) = self.seen.trim() {
            self.stores.iter_mut().for_each(|store| _ = store.retain(&stay));
        }
    }

    /// The places of the points that make the sample.
    pub fn places(&self) -> Vec<usize> {
        let last = self.seen.last();
        let (mut places, mut count) = (vec![0; self.seen.hashes.len()], 0);
        for (place, &hash) in self.seen.hashes.iter().enumerate() {
            places[count] = place;
            count += usize::from(hash <= last);
        }
        places.truncate(count);
        places
    }

    /// The knots of an axis between two `ends`, from the points at `places`. Its values have the type `seen`.
    pub fn ranks(&self, axis: usize, places: &[usize], seen: ValueType, ends: &[Mark; 2], bits: u32) -> Ranks {
        let (block, to) = (self.stores[axis].block(), seen.for_axis());
        let knots = Knots { value_type: to, count: places.len(), bits };
        let ordinals = ends.each_ref().map(Mark::ordinal);
        let by_key = |keys: Vec<u64>| {
            let order = argsort(&keys);
            knots.fit(|rank| ((keys[order[rank]] ^ SIGN) as i64).into(), ordinals, Mark::Ordinal)
        };
        match block {
            _ if to == ValueType::Text => {
                let mut texts = Vec::from_iter(places.iter().map(|&place| block.text(place)));
                texts.sort_unstable();
                knots.fit(|rank| texts[rank], ends.each_ref().map(Mark::text), |text| Mark::Text(text.into()))
            }
            Block::Floats(values)
                if values.iter().fold(true, |all, &value| all & (f64::from(value as f32) == value)) =>
            {
                // As singles they have half the bits. Flipping all but the sign of a negative one gives their order.
                let flip = |bits: u32| bits ^ ((bits as i32 >> 31) as u32 >> 1);
                let key = |&place: &usize| flip((values[place] as f32).to_bits()) ^ 1 << 31;
                let mut keys = Vec::from_iter(places.iter().map(key));
                Sorter::new(u32::sorting(Backend::best())).sort(&mut keys, Room::default().take(places.len()));
                knots.fit(
                    |rank| float_ordinal(f32::from_bits(flip(keys[rank] ^ 1 << 31)).into()),
                    ordinals,
                    Mark::Ordinal,
                )
            }
            Block::Floats(values) => {
                by_key(places.iter().map(|&place| float_ordinal(values[place]) as u64 ^ SIGN).collect())
            }
            Block::Ints(values) if seen == to => {
                by_key(places.iter().map(|&place| values[place] as u64 ^ SIGN).collect())
            }
            _ => {
                let mut wide = Vec::from_iter(places.iter().map(|&place| block.place(place, seen, to).0));
                wide.sort_unstable();
                knots.fit(|rank| wide[rank], ordinals, Mark::Ordinal)
            }
        }
    }
}

/// Flipping this bit gives a signed number its order as an unsigned one.
const SIGN: u64 = 1 << 63;

/// The knots that are to be picked from `count` sorted values.
struct Knots {
    value_type: ValueType,
    count: usize,
    bits: u32,
}

impl Knots {
    /// Takes the values between two ends, with both ends among them. `at` gives the value of each rank.
    fn fit<T: Copy + Ord>(&self, at: impl Fn(usize) -> T, [least, greatest]: [T; 2], mark: fn(T) -> Mark) -> Ranks {
        let first = (0..self.count).take_while(|&rank| at(rank) < least).count();
        let inside = self.count - first - (first..self.count).rev().take_while(|&rank| at(rank) > greatest).count();
        let before = usize::from(inside == 0 || at(first) != least);
        let last = if inside == 0 { least } else { at(first + inside - 1) };
        let value = |rank: usize| match rank.checked_sub(before) {
            Some(rank) if rank < inside => at(first + rank),
            Some(_) => greatest,
            None => least,
        };
        Ranks::fit(self.value_type, before + inside + usize::from(last != greatest), value, self.bits, mark)
    }
}

//! Sorts plain numbers in place.
//!
//! A stretch of numbers is split until its parts fit a sorting network. A few probes choose each split. If they are
//! spread evenly, one radix pass makes hundreds of parts. If they are not, as in clustered data, a vector partition at
//! their median makes two, at a cost that does not depend on the spread.

use std::ops::Range;

use super::room::Room;
use crate::Coord;
use crate::backend::hints::prefetch_next_line;
use crate::backend::sorting::Sorting;

/// Up to this many numbers fit the second-level cache, with their spare room.
pub(super) const CACHED: usize = 1 << 16;
/// The probes of a stretch that is long enough for a radix pass.
const PROBES: usize = 16;
/// A radix pass pays from this many numbers on, in units of what one network sorts.
const RADIX_FROM: usize = 8;
/// The widest digit, and the digit of a stretch that does not fit the cache.
const DIGIT_BITS: u32 = 12;
const UNCACHED_DIGIT_BITS: u32 = 8;
/// A range need not start at a whole digit, so it can have one digit more than its bits suggest.
const DIGITS: usize = 2 << DIGIT_BITS;
/// A partition that takes less than one part in this many off a stretch has failed.
const LOPSIDED: usize = 32;

/// A sort, with the buffers that it keeps between calls.
pub(crate) struct Sorter<T: 'static> {
    pub vectors: &'static Sorting<T>,
    /// The low bits that need no sorting, because numbers that differ only there are already in order. Every split is
    /// stable, so they stay so.
    pub(super) settled: u64,
    /// The stretches that are still to be sorted. This list stands in for recursion.
    pending: Vec<Range<usize>>,
    /// Those of a radix pass.
    counters: Room<u32>,
}

#[inline(always)]
pub(crate) fn widen<T: Coord>(number: T) -> u64 {
    number.to_wide() as u64
}

/// Gives each item a place and then moves it there, four items at a time.
///
/// A place comes from a counter. Where items share counters, the processor makes each read of one wait for all earlier
/// moves. This way only one read in four waits.
#[inline(always)]
pub(super) fn in_fours<T: Copy, P>(
    fours: impl Iterator<Item = [T; 4]>,
    rest: impl Iterator<Item = T>,
    mut place: impl FnMut(T) -> P,
    mut put: impl FnMut(T, P),
) {
    for [a, b, c, d] in fours {
        let places = (place(a), place(b), place(c), place(d));
        put(a, places.0);
        put(b, places.1);
        put(c, places.2);
        put(d, places.3);
    }
    rest.for_each(|item| put(item, place(item)));
}

impl<T: Coord> Sorter<T> {
    pub fn new(vectors: &'static Sorting<T>) -> Self {
        Self { vectors, settled: 0, pending: Vec::new(), counters: Room::default() }
    }

    /// `spare` is at least as long as `numbers`.
    #[inline]
    pub fn sort(&mut self, numbers: &mut [T], spare: &mut [T]) {
        self.sort_but(numbers, spare, |_, _| false);
    }

    /// Sorts, but for the long stretches that `leaves` picks by their length and by how far most of their numbers lie
    /// apart. It returns those, in rising order. All numbers together are never left.
    #[inline]
    pub(super) fn sort_but(
        &mut self,
        numbers: &mut [T],
        spare: &mut [T],
        leaves: impl Fn(usize, u64) -> bool,
    ) -> Vec<Range<usize>> {
        let mut left = Vec::new();
        self.add(numbers, 0..numbers.len());
        while let Some(stretch) = self.pending.pop() {
            let mut probes = [T::default(); PROBES];
            let Some(probes) = self.probe(&numbers[stretch.clone()], &mut probes) else { continue };
            let is_left = probes.len() == PROBES
                && stretch.len() < numbers.len()
                && leaves(stretch.len(), widen(probes[PROBES - 3]) - widen(probes[2]));
            if is_left { left.push(stretch) } else { self.split(numbers, stretch, spare, probes) }
        }
        left.sort_unstable_by_key(|stretch| stretch.start);
        left
    }

    /// Some of the numbers, sorted; or `None` if all are in order already. A short stretch gets half the probes.
    fn probe<'p>(&self, numbers: &[T], probes: &'p mut [T; PROBES]) -> Option<&'p [T]> {
        let is_long = numbers.len() >= RADIX_FROM * self.vectors.few;
        let probes = &mut probes[..if is_long { PROBES } else { PROBES / 2 }];
        let step = numbers.len() >> probes.len().ilog2();
        probes.iter_mut().enumerate().for_each(|(index, probe)| *probe = numbers[index * step + step / 2]);
        if probes.iter().zip(&probes[1..]).fold(true, |rise, (a, b)| rise & (a <= b)) && numbers.is_sorted() {
            return None;
        }
        self.vectors.sort_first(probes, probes.len());
        Some(probes)
    }

    /// Sorts a short stretch at once, and notes a longer one. The network may run on into the numbers that follow. That
    /// does no harm, since none of them is less than one of the stretch.
    #[inline]
    fn add(&mut self, numbers: &mut [T], stretch: Range<usize>) {
        match stretch.len() {
            ..2 => {}
            count if count <= self.vectors.few => self.vectors.sort_first(&mut numbers[stretch.start..], count),
            _ => self.pending.push(stretch),
        }
    }

    fn split(&mut self, numbers: &mut [T], stretch: Range<usize>, spare: &mut [T], probes: &[T]) {
        let (own, start, count) = (&mut numbers[stretch.clone()], stretch.start, stretch.len());
        // A register holds so many 32-bit numbers that a partition of them is always the quicker.
        if T::WIDTH == u64::BITS
            && probes.len() == PROBES
            && self.are_spread(probes, [probes[0], probes[PROBES - 1]], count)
        {
            let ends = self.vectors.ends(own);
            if self.are_spread(probes, ends, count) {
                return self.radix_pass(numbers, stretch, spare, ends);
            }
        }

        // Numbers that equal a frequent median get a part of their own, which is then in order.
        let middle = probes.len() / 2;
        let [least, greatest] = [widen(probes[middle]) & !self.settled, widen(probes[middle]) | self.settled];
        let below = self.vectors.part_at(own, spare, T::from_wide(least.into()));
        let mut above = below;
        if widen(probes[middle - 2]) >= least || widen(probes[middle + 2]) <= greatest {
            above += match T::from_wide(u128::from(greatest) + 1) {
                next if next == T::default() => count - below,
                next => self.vectors.part_at(&mut own[below..], spare, next),
            };
        }
        for part in [start + above..stretch.end, start..start + below] {
            if part.len() <= (count - count / LOPSIDED - 1).max(self.vectors.few) {
                self.add(numbers, part);
            } else {
                // A radix pass narrows the range of every part, so no input can make the sort quadratic.
                let ends = self.vectors.ends(&numbers[part.clone()]);
                self.radix_pass(numbers, part, spare, ends);
            }
        }
    }

    /// The bits that a radix pass over `count` numbers between two ends drops from each.
    fn shift(&self, [low, high]: [T; 2], count: usize) -> u32 {
        // A digit gets a small part of what a network sorts, so that a few whole digits nearly fill one.
        let bits = (16 * count / self.vectors.few).ilog2();
        let bits = bits.min(if count <= 2 * CACHED { DIGIT_BITS } else { UNCACHED_DIGIT_BITS });
        (u64::BITS - (widen(high) - widen(low)).leading_zeros()).saturating_sub(bits).max(self.settled.count_ones())
    }

    /// Whether a radix pass would part nearly all of some sorted probes.
    fn are_spread(&self, probes: &[T], ends: [T; 2], count: usize) -> bool {
        let shift = self.shift(ends, count);
        probes.windows(2).filter(|pair| (widen(pair[1]) - widen(pair[0])) >> shift == 0).count() <= PROBES / 3
    }

    fn radix_pass(&mut self, numbers: &mut [T], stretch: Range<usize>, spare: &mut [T], ends: [T; 2]) {
        let (start, count) = (stretch.start, stretch.len());
        let (own, spare, shift) = (&mut numbers[stretch], &mut spare[..count], self.shift(ends, count));
        let first = widen(ends[0]) >> shift;
        let digit = |number: T| ((widen(number) >> shift) - first) as usize % DIGITS;
        if u32::try_from(count).is_err() {
            return own.sort_unstable();
        }
        let mut room = std::mem::take(&mut self.counters);
        let places = room.take(DIGITS).first_chunk_mut::<DIGITS>().expect("there is a counter for each digit");
        let (used, (fours, rest)) = (..=digit(ends[1]), own.as_chunks());
        places[used].fill(0);
        in_fours(fours.iter().copied(), rest.iter().copied(), digit, |_, digit| places[digit] += 1);
        places[used].iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
        let next_place = |number: T| {
            let place = &mut places[digit(number)];
            std::mem::replace(place, *place + 1) as usize
        };
        in_fours(fours.iter().copied(), rest.iter().copied(), next_place, |number, place| {
            spare[place] = number;
            if count > CACHED / 4 {
                prefetch_next_line(&spare[place]);
            }
        });
        own.copy_from_slice(spare);

        // Each step takes the whole digits that fit a network of half the largest size, or else one digit.
        let mut done = if shift == self.settled.count_ones() { count } else { 0 };
        while done < count {
            let end = match spare.get(done + self.vectors.few / 2).map(|&number| digit(number)) {
                Some(last) if last > 0 && places[last - 1] as usize > done => places[last - 1] as usize,
                Some(last) => places[last] as usize,
                None => count,
            };
            self.add(numbers, start + done..start + end);
            done = end;
        }
        self.counters = room;
    }
}

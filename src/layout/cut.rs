//! The rule of tiles: where to cut some points in two.
//!
//! To make `k` tiles, the points are cut into `k/2` and `k - k/2` tiles, with rows in proportion. The cut goes across
//! the axis on which the eighth of the points either side of it spans the most cells, so that few queries straddle
//! it. The [`Floor`] sees to it that every axis gets some cuts. The other axes break ties, so a cut can fall among
//! points that are equal on its own axis.

use std::cmp::Ordering;
use std::ops::Range;

use super::floor::Floor;
use super::points::Points;
use crate::Grid;
use crate::backend::sorting::Sortable;
use crate::sort::{Room, Sorter, probe_places, widen};

/// An axis is judged by this part of the points either side of the cut.
const REACH: usize = 8;
/// The axes are compared on about one point in this many,
const ONE_PROBE_IN: usize = 32;
/// but on this many at least and at most.
const PROBES: (usize, usize) = (32, 4096);

/// A border between tiles. Points compare with it by their cell on `axis`, and then on the other axes in turn.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Cut {
    pub axis: usize,
    /// The least cells above the border, in that order of axes. They stop as soon as they tell the two sides apart.
    pub cells: Vec<u64>,
}

impl Cut {
    /// Compares a point, given by its cell on each axis. An equal point lies above.
    pub fn compare(&self, cell_on: impl Fn(usize) -> u64) -> Ordering {
        turns(self.axis).map(cell_on).take(self.cells.len()).cmp(self.cells.iter().copied())
    }
}

/// The axes in the order in which a cut across `first` compares them. It does not end at the last axis.
fn turns(first: usize) -> impl Iterator<Item = usize> {
    [first].into_iter().chain((0..).filter(move |&axis| axis != first))
}

/// `whole × part / parts`, rounded down.
pub(super) fn share(whole: usize, part: usize, parts: usize) -> usize {
    whole.checked_mul(part).map_or_else(|| (whole as u128 * part as u128 / parts as u128) as usize, |all| all / parts)
}

/// Cuts a stretch of points in three steps: [`plan`](Self::plan), [`find`](Self::find) and [`part`](Self::part). It
/// keeps its buffers from one cut to the next.
pub(super) struct Knife<'a, C: Sortable> {
    floor: &'a Floor<C>,
    sorter: Sorter<C>,
    rooms: [Room<C>; 2],
    places: Vec<usize>,
    /// The sorted probes of the planned axis, and those of an axis that is being judged.
    probes: [Vec<C>; 2],
    /// The axis that was planned, and the cells that were found.
    pub cut: Cut,
    /// A bit for each point that lies below the cut, and for each that equals it.
    below: Vec<u64>,
    equal: Vec<u64>,
    /// The cells of the equal points on another axis.
    tied: Vec<C>,
}

impl<'a, C: Sortable> Knife<'a, C> {
    pub fn new(grid: &Grid, floor: &'a Floor<C>) -> Self {
        let (sorter, cut) = (Sorter::new(C::sorting(grid.curve().backend())), Cut { axis: 0, cells: Vec::new() });
        let (rooms, places, probes, below, equal, tied) = Default::default();
        Self { floor, sorter, rooms, places, probes, cut, below, equal, tied }
    }

    /// Chooses the axis for at least two points and two tiles. Returns the tiles below the cut.
    pub fn plan(&mut self, points: &Points<C>, stretch: Range<usize>, tiles: usize) -> usize {
        let count = (stretch.len() / ONE_PROBE_IN).clamp(PROBES.0, PROBES.1).min(stretch.len());
        let count = 1 << count.ilog2();
        let (reach, mut best) = ((count / REACH).max(1), (-1.0, 0));
        let halves = [tiles / 2, tiles.div_ceil(2)].map(|half| (half, share(count, half, tiles)));
        let halves = &halves[..if halves[0].1 == halves[1].1 { 1 } else { 2 }];
        self.places.clear();
        self.places.extend(probe_places(stretch.len(), count));
        for (axis, cells) in points.axes().iter().enumerate() {
            let (probes, before) = (&mut self.probes[1], best.0);
            let cells = &cells[stretch.clone()];
            probes.clear();
            probes.extend(self.places.iter().map(|&place| cells[place]));
            self.sorter.sort(probes, self.rooms[0].take(count));
            for &(half, at) in halves {
                let ends = [probes[at.saturating_sub(reach + 1)], probes[(at + reach).min(count - 1)]];
                let spread = self.floor.spread(axis, ends);
                best = if spread > best.0 { (spread, half) } else { best };
            }
            if best.0 > before {
                self.cut.axis = axis;
                self.probes.swap(0, 1);
            }
        }
        best.1
    }

    /// Finds the cut that has `rank` points below it, or as few less as equal points allow. Returns the points below
    /// it. If they are short of the rank, it also returns the points, equal on every axis, among which the rank falls.
    pub fn find(&mut self, points: &Points<C>, stretch: Range<usize>, rank: usize) -> [usize; 2] {
        let own = &points.axes()[self.cut.axis][stretch.clone()];
        let cell = self.sorter.select(own, rank, &self.probes[0], &mut self.rooms);
        [&mut self.below, &mut self.equal].into_iter().for_each(|bits| bits.resize(own.len().div_ceil(64), 0));
        self.sorter.vectors.compare(own, cell, &mut self.below, &mut self.equal);
        self.cut.cells.clear();
        self.cut.cells.push(widen(cell));
        let mut below = count_ones(&self.below);
        for axis in turns(self.cut.axis).take(points.axes().len()).skip(1) {
            if below == rank {
                break;
            }
            let cells = &points.axes()[axis][stretch.clone()];
            self.tied.clear();
            for (word, &bits) in self.equal.iter().enumerate() {
                self.tied.extend(ones(bits).map(|bit| cells[64 * word + bit]));
            }
            let cell = self.sorter.select(&self.tied, rank - below, &[], &mut self.rooms);
            self.cut.cells.push(widen(cell));
            for ((equal, lower), cells) in self.equal.iter_mut().zip(&mut self.below).zip(cells.chunks(64)) {
                for bit in ones(*equal) {
                    *lower |= u64::from(cells[bit] < cell) << bit;
                    *equal ^= u64::from(cells[bit] != cell) << bit;
                    below += usize::from(cells[bit] < cell);
                }
            }
        }
        [below, if below < rank { count_ones(&self.equal) } else { 0 }]
    }

    /// Moves the points below the cut to the front, together with the first `more` of those that equal it. Both sides
    /// keep their order.
    pub fn part(&mut self, points: &mut Points<C>, stretch: Range<usize>, more: usize) {
        let equal = self.equal.iter().enumerate().flat_map(|(word, &bits)| ones(bits).map(move |bit| (word, bit)));
        equal.take(more).for_each(|(word, bit)| self.below[word] |= 1 << bit);
        let spare = self.rooms[0].take(stretch.len());
        for column in &mut points.0 {
            self.sorter.vectors.part_by(&mut column[stretch.clone()], spare, &self.below);
        }
    }
}

fn count_ones(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

/// The places of the bits that are set, from the lowest up.
#[inline(always)]
fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(lowest)
    })
}

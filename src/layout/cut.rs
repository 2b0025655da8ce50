//! The rule of tiles: where to cut some points in two.
//!
//! To make `k` tiles, the points are cut into `k/2` and `k - k/2` tiles, with rows in proportion. The cut goes across
//! the axis on which the eighth of the points either side of it spans the most cells, so that few queries straddle
//! it. The other axes break ties, so a cut can fall among points that are equal on its own axis.

use std::cmp::Ordering;
use std::ops::{Range, RangeInclusive};

use super::points::Points;
use crate::Coord;

/// An axis is judged by this part of the points either side of the cut.
const REACH: usize = 8;
/// The axes are compared on one point in this many,
const ONE_PROBE_IN: usize = 32;
/// but on about this many at least and at most.
const PROBES: RangeInclusive<usize> = 512..=16_384;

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

    /// Parts points, of which `count` lie below. Those equal to the cut stay below if their row is before `first_row`.
    pub fn part<'a, C: Coord>(&self, points: Points<'a, C>, count: usize, first_row: u64) -> [Points<'a, C>; 2] {
        points.part(count, self.axis, C::from_wide(self.cells[0].into()), |points, point| {
            let by_cells = self.compare(|axis| widen(points.axes[axis][point]));
            by_cells.then(points.rows[point].cmp(&first_row)).is_ge()
        })
    }
}

/// The axes in the order in which a cut across `first` compares them. It does not end at the last axis.
fn turns(first: usize) -> impl Iterator<Item = usize> {
    [first].into_iter().chain((0..).filter(move |&axis| axis != first))
}

#[inline(always)]
pub(super) fn widen<C: Coord>(cell: C) -> u64 {
    cell.to_wide() as u64
}

/// `whole × part / parts`, rounded down.
pub(super) fn share(whole: usize, part: usize, parts: usize) -> usize {
    (whole as u128 * part as u128 / parts as u128) as usize
}

/// How to cut some points.
pub(super) struct Plan<C> {
    pub axis: usize,
    /// The tiles below the cut.
    pub tiles_below: usize,
    /// The cells of that axis between which the cut very likely falls.
    near: RangeInclusive<C>,
}

/// A cut at a given rank, or as near below it as equal points allow.
pub(super) struct Found {
    pub cut: Cut,
    /// The points that lie below it.
    pub below: usize,
    /// If that is short of the rank: the points, equal on every axis, among which the rank falls.
    pub equal: Vec<usize>,
}

impl<C: Coord> Plan<C> {
    /// For at least two points and two tiles.
    pub fn new(points: &Points<C>, tiles: usize) -> Self {
        let places = probes(points.len());
        let (count, reach) = (places.len(), (places.len() / REACH).max(1));
        let halves = [tiles / 2, tiles.div_ceil(2)];
        let cuts = halves.map(|half| share(count, half, tiles));
        let [lows, highs] =
            [cuts.map(|cut| cut.saturating_sub(reach + 1)), cuts.map(|cut| (cut + reach).min(count - 1))];

        let mut cells = Vec::with_capacity(count);
        let plans = points.axes.iter().enumerate().flat_map(|(axis, all)| {
            cells.clear();
            cells.extend(places.iter().map(|&place| all[place]));
            select_all(&mut cells, [lows[0], lows[1], highs[0], highs[1]]);
            [0, 1].map(|half| Self { axis, tiles_below: halves[half], near: cells[lows[half]]..=cells[highs[half]] })
        });
        let spread = |plan: &Self| widen(*plan.near.end()) - widen(*plan.near.start());
        plans.reduce(|best, plan| if spread(&plan) > spread(&best) { plan } else { best }).expect("there is an axis")
    }

    /// The cut that has `rank` points below it. `rank` is less than their number.
    pub fn find(&self, points: &Points<C>, rank: usize) -> Found {
        let own = &*points.axes[self.axis];
        let (cell, below) = nth_within(own, rank, &self.near).unwrap_or_else(|| nth(&mut own.to_vec(), rank));
        let mut found = Found { cut: Cut { axis: self.axis, cells: vec![widen(cell)] }, below, equal: Vec::new() };
        if below < rank {
            found.equal.extend((0..own.len()).filter(|&point| own[point] == cell));
        }
        for axis in turns(self.axis).take(points.axes.len()).skip(1) {
            if found.below == rank {
                break;
            }
            let cells = &*points.axes[axis];
            let mut tied: Vec<C> = found.equal.iter().map(|&point| cells[point]).collect();
            let (cell, below) = nth(&mut tied, rank - found.below);
            found.cut.cells.push(widen(cell));
            found.below += below;
            found.equal.retain(|&point| cells[point] == cell);
        }
        found
    }
}

/// The places of some of `count` points: one in each of as many equal stretches, and not in step with periodic data.
fn probes(count: usize) -> Vec<usize> {
    /// 2^32 over the golden ratio.
    const GOLDEN: u32 = 0x9e37_79b9;
    let stride = (count / (count / ONE_PROBE_IN).clamp(*PROBES.start(), *PROBES.end())).max(1);
    let within = |stretch: usize| ((u64::from((stretch as u32).wrapping_mul(GOLDEN)) * stride as u64) >> 32) as usize;
    (0..count / stride).map(|stretch| stretch * stride + within(stretch)).collect()
}

/// Puts the cells of these ranks where sorting would.
fn select_all<C: Coord>(cells: &mut [C], mut ranks: [usize; 4]) {
    ranks.sort_unstable();
    let mut unsettled: Range<usize> = 0..cells.len();
    for rank in ranks {
        if unsettled.contains(&rank) {
            cells[unsettled.clone()].select_nth_unstable(rank - unsettled.start);
            unsettled.start = rank + 1;
        }
    }
}

/// The cell of a rank, and how many are less.
fn nth<C: Coord>(cells: &mut [C], rank: usize) -> (C, usize) {
    let (before, &mut cell, _) = cells.select_nth_unstable(rank);
    (cell, before.iter().filter(|&&other| other < cell).count())
}

/// [`nth`] without moving the cells, if the answer lies in `near`. Only the cells in that range are copied.
fn nth_within<C: Coord>(cells: &[C], rank: usize, near: &RangeInclusive<C>) -> Option<(C, usize)> {
    const BLOCK: usize = 256;
    let (lo, hi) = (*near.start(), *near.end());
    let (mut below, mut inside, mut found) = (0, Vec::with_capacity(cells.len() / 3), [lo; BLOCK]);
    for block in cells.chunks(BLOCK) {
        below += block.iter().map(|&cell| u32::from(cell < lo)).sum::<u32>() as usize;
        let mut count = 0;
        for &cell in block {
            found[count % BLOCK] = cell;
            count += usize::from(widen(cell).wrapping_sub(widen(lo)) <= widen(hi) - widen(lo));
        }
        inside.extend_from_slice(&found[..count]);
    }
    let rank = rank.checked_sub(below).filter(|&rank| rank < inside.len())?;
    let (cell, less) = nth(&mut inside, rank);
    Some((cell, below + less))
}

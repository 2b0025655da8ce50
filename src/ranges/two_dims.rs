//! The runs of a box in two dimensions, three levels a step. A triangle counts as meeting the box if its square does.

use super::Query;
use super::query::cubes;
use super::runs::append;
use super::steps::{LOWER_HALF, Steps, UPPER_HALF, tables};
use crate::CurveKind;
use crate::uint::Uint;

/// Past this cap, a box with more runs is left to the general walk, which can give up early.
const LARGEST_CAP: usize = 1 << 20;

/// Runs that cover the box: the exact ones if there are at most `cap`, and otherwise a small multiple of `cap`.
pub(super) fn runs<W: Uint>(query: Query, cap: usize) -> Option<Vec<[W; 2]>> {
    let &[x, y] = query.sides else { return None };
    let bounded = cap.min(LARGEST_CAP);
    // Above this level the box is too few squares across to be crowded.
    let top = ((x[1] - x[0]) | (y[1] - y[0]) | 1).ilog2().saturating_sub(bounded.ilog2());
    let stop = query.crowded_level(top, 4 * bounded).unwrap_or(0);
    if stop > 0 && cap > bounded {
        return None;
    }
    let mut runs = Vec::with_capacity(4 * bounded.min(64));
    walk(query, stop, &mut runs);
    // Rounding the box outwards can happen to align it, and so leave much of the cap unused.
    if stop > 0 && runs.len() < cap {
        runs.clear();
        walk(query, stop - 1, &mut runs);
    }
    Some(runs)
}

/// Appends the runs of the box rounded outwards to squares of side `2^stop`.
fn walk<W: Uint>(query: Query, stop: u32, runs: &mut Vec<[W; 2]>) {
    let triangles = query.kind == CurveKind::H;
    let [steps, steps_to_cells] = tables(query.kind);
    let last_steps = if stop == 0 { steps_to_cells } else { steps };
    let sides = [0, 1].map(|axis| query.sides[axis].map(|end| end >> stop));
    let mut walk = Walk { steps, last_steps, sides, stop, halved: u32::from(triangles), runs };
    let levels = query.bits - stop;
    let roots: &[usize] = if triangles { &[LOWER_HALF, UPPER_HALF] } else { &[0] };
    for (half, &state) in roots.iter().enumerate() {
        let key = W::from(half == 1) << (2 * query.bits - 1);
        walk.node(state, (levels - 1) % 3 + 1, levels, [0, 0], key);
    }
}

struct Walk<'a, W> {
    steps: &'static Steps,
    /// The steps that end on the level `stop`.
    last_steps: &'static Steps,
    /// The box, in squares of side `2^stop`.
    sides: [[u64; 2]; 2],
    stop: u32,
    /// 1 if a node has half the cells of its square.
    halved: u32,
    runs: &'a mut Vec<[W; 2]>,
}

impl<W: Uint> Walk<'_, W> {
    /// Descends `depth` levels into a node that is `levels` above the last. Its square meets the box and is at `at`,
    /// counted in squares of its own size.
    fn node(&mut self, state: usize, depth: u32, levels: u32, at: [u64; 2], key: W) {
        if levels == depth {
            return self.leaf(state, depth, at, key);
        }
        let (below, at) = (levels - depth, at.map(|x| x << depth));
        let step = &self.steps[depth as usize - 1][state];
        let (mut met, mut inside) = (u64::MAX, u64::MAX);
        for (axis, at) in at.into_iter().enumerate() {
            let [met_here, inside_here] = cubes(self.sides[axis], below).map(|[start, end]| {
                let from = |x: u64| step.from[axis][x.saturating_sub(at).min(8) as usize];
                from(start) & !from(end)
            });
            (met, inside) = (met & met_here, inside & inside_here);
        }
        let size = 2 * (below + self.stop) - self.halved;
        while met != 0 {
            let place = met.trailing_zeros();
            let mut count = (inside >> place).trailing_ones();
            if count == 0 {
                let child = step.children[place as usize];
                let at = [at[0] | u64::from(child & 7), at[1] | u64::from(child >> 3 & 7)];
                let (state, key) = (usize::from(child >> 6), key | W::from(place) << size);
                if below == 3 {
                    self.leaf(state, 3, at, key)
                } else {
                    self.node(state, 3, below, at, key)
                }
                count = 1;
            } else {
                self.emit(key, place, place + count - 1, size);
            }
            met &= u64::MAX << 1 << (place + count - 1);
        }
    }

    /// [`node`](Self::node) for the last step, where every descendant that meets the box is taken.
    #[inline(always)]
    fn leaf(&mut self, state: usize, depth: u32, at: [u64; 2], key: W) {
        let step = &self.last_steps[depth as usize - 1][state];
        let mut met = u64::MAX;
        for (axis, [lo, hi]) in self.sides.into_iter().enumerate() {
            let (from, at) = (&step.from[axis], at[axis] << depth);
            met &= from[lo.saturating_sub(at).min(8) as usize] & !from[(hi - at).min(7) as usize + 1];
        }
        // A cell of the H-curve has two bits of the mask.
        let (doubled, size) = if self.stop == 0 { (self.halved, 0) } else { (0, 2 * self.stop - self.halved) };
        let (mut firsts, mut lasts) = (met & !(met << 1), met & !(met >> 1));
        while firsts != 0 {
            self.emit(key, firsts.trailing_zeros() >> doubled, lasts.trailing_zeros() >> doubled, size);
            (firsts, lasts) = (firsts & (firsts - 1), lasts & (lasts - 1));
        }
    }

    /// Appends the descendants `first..=last`, of `2^size` keys each.
    #[inline(always)]
    fn emit(&mut self, key: W, first: u32, last: u32, size: u32) {
        append(self.runs, key | W::from(first) << size, key | W::from(last) << size | !(!W::ZERO << size));
    }
}

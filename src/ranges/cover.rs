//! Chooses how deep to follow the curve for a cap on the ranges, and closes the smallest gaps.

use std::ops::ControlFlow;

use super::runs::{append, close_gaps};
use super::{Query, Tree, Visitor, two_dims};
use crate::uint::Uint;
use crate::{CurveKind, Error};

/// The most ranges of an answer. A cap of `usize::MAX` on a large box must end in an error, not exhaust the memory.
const MOST_RANGES: usize = 1 << 24;

/// The first and last key of each range, for keys of up to 64 bits.
pub(super) fn narrow(query: Query, cap: usize) -> Result<Vec<[u64; 2]>, Error> {
    cover(query, cap)
}

/// The same for keys of up to 128 bits.
pub(super) fn wide(query: Query, cap: usize) -> Result<Vec<[u128; 2]>, Error> {
    cover(query, cap)
}

fn cover<W: Uint>(query: Query, cap: usize) -> Result<Vec<[W; 2]>, Error> {
    let refuse = |reason| Error::InvalidArgument { name: "max_ranges", reason };
    if cap == 0 {
        return Err(refuse("must be at least 1".to_owned()));
    }
    let mut runs = match two_dims::runs(query, cap).or_else(|| exact(query, cap.min(MOST_RANGES))) {
        Some(runs) => runs,
        None if cap <= MOST_RANGES => approximate(query, cap),
        None => return Err(refuse(format!("must be at most {MOST_RANGES} for this box, which has more runs"))),
    };
    close_gaps(&mut runs, cap);
    Ok(runs)
}

/// The box's runs, unless there are more than `cap`.
fn exact<W: Uint>(query: Query, cap: usize) -> Option<Vec<[W; 2]>> {
    if query.crowded_level(query.bits, 2 * cap).is_some() {
        return None;
    }
    collect(query, 0, cap, usize::MAX)
}

/// The runs of the smallest blocks that a budget in proportion to `cap` affords.
///
/// The size of the blocks is guessed from the box, so one walk mostly does. If that walk leaves much of the cap unused,
/// or breaks the budget, the size is searched for.
fn approximate<W: Uint>(query: Query, cap: usize) -> Vec<[W; 2]> {
    // With so many blocks on the surface, a far larger search would tighten the cover by only a few per cent. A larger
    // cap can afford more for each range, and the Hilbert curves need more, because they have the fewest runs.
    let for_each =
        cap.ilog2().clamp(4, 8) as usize + if matches!(query.kind, CurveKind::H | CurveKind::Z) { 2 } else { 3 };
    let on_surface = cap * for_each + if query.dims() == 3 { 22 } else { 10 };
    // Blocks of `2^size` cells are too many for sizes below `least`, and `best` has the runs for size `fits`.
    let (mut least, mut fits, mut best) = (0, query.key_bits(), Vec::new());
    let mut size = query.size_for(on_surface).min(fits - 1);
    while least < fits && best.len() <= cap / 2 {
        match collect(query, size, 2 * on_surface, 5 * on_surface) {
            Some(runs) => (best, fits) = (runs, size),
            None => least = size + 1,
        }
        size = if least == 0 { fits.saturating_sub(query.dims() / 2 + 1) } else { (least + fits) / 2 };
    }
    best
}

/// The runs of the blocks of `2^size` cells that meet the box, unless that breaks a limit.
fn collect<W: Uint>(query: Query, size: u32, most_runs: usize, most_blocks: usize) -> Option<Vec<[W; 2]>> {
    struct Collector<W> {
        most_runs: usize,
        blocks_left: usize,
        runs: Vec<[W; 2]>,
    }
    impl<W: Uint> Visitor<W> for Collector<W> {
        const IS_HOT: bool = W::WIDTH == u64::BITS;

        fn run(&mut self, first: W, last: W) -> ControlFlow<()> {
            append(&mut self.runs, first, last);
            self.blocks_left -= 1;
            match self.blocks_left == 0 || self.runs.len() > self.most_runs {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        }
    }

    let mut collector = Collector { most_runs, blocks_left: most_blocks, runs: Vec::with_capacity(most_runs.min(64)) };
    Tree::new(query, size).walk(&mut collector).is_continue().then_some(collector.runs)
}

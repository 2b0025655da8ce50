//! Lists of runs of keys, each its first and its last key, in rising order.

use crate::uint::Uint;

/// Adds keys that lie past all of `runs`.
#[inline(always)]
pub(super) fn append<W: Uint>(runs: &mut Vec<[W; 2]>, first: W, last: W) {
    match runs.last_mut() {
        Some([_, end]) if *end + W::ONE == first => *end = last,
        _ => runs.push([first, last]),
    }
}

/// Joins runs across the smallest gaps until at most `cap` are left.
pub(super) fn close_gaps<W: Uint>(runs: &mut Vec<[W; 2]>, cap: usize) {
    if runs.len() <= cap {
        return;
    }
    let mut gaps: Vec<W> = runs.windows(2).map(|pair| pair[1][0] - pair[0][1]).collect();
    let (smaller, &mut widest, _) = gaps.select_nth_unstable(runs.len() - cap - 1);
    // All gaps below `widest` close, and so many of those that equal it.
    let mut ties = 1 + smaller.iter().filter(|&&gap| gap == widest).count();
    let (mut kept, mut open) = (0, runs[0]);
    for next in 1..runs.len() {
        let [first, last] = runs[next];
        let width = first - open[1];
        let tied = (width == widest) & (ties > 0);
        let closes = (width < widest) | tied;
        ties -= usize::from(tied);
        runs[kept] = open;
        kept += usize::from(!closes);
        open = [std::hint::select_unpredictable(closes, open[0], first), last];
    }
    runs[kept] = open;
    runs.truncate(kept + 1);
}

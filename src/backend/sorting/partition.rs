//! Passes that compare numbers with a pivot, and move them by the result.
//!
//! A compressed register is stored whole. The lanes that do not belong there are overwritten by the next store.

use super::row::Row;

#[inline(always)]
pub(super) fn part_at<R: Row>(numbers: &mut [R::Number], spare: &mut [R::Number], pivot: R::Number) -> usize {
    let pivots = R::splat(pivot);
    part(
        numbers,
        spare,
        #[inline(always)]
        |_, row: R| row.less(pivots),
        #[inline(always)]
        |_, number| number < pivot,
    )
}

#[inline(always)]
pub(super) fn part_by<R: Row>(numbers: &mut [R::Number], spare: &mut [R::Number], first: &[u64]) -> usize {
    part(
        numbers,
        spare,
        #[inline(always)]
        |place, _: R| (first[place / 64] >> (place % 64)) as u32 & R::ALL,
        #[inline(always)]
        |place, _| first[place / 64] >> (place % 64) & 1 == 1,
    )
}

/// The numbers that go first close ranks where they are. The others wait in `spare`, and are then put behind them.
#[inline(always)]
fn part<R: Row>(
    numbers: &mut [R::Number],
    spare: &mut [R::Number],
    mask_of: impl Fn(usize, R) -> u32,
    goes_first: impl Fn(usize, R::Number) -> bool,
) -> usize {
    let (spare, whole_rows) = (&mut spare[..numbers.len()], numbers.len() / R::LANES);
    let mut firsts = 0;
    for index in 0..whole_rows {
        let place = index * R::LANES;
        // SAFETY: a whole row of both slices starts at `place`. A mask has no more bits than a row has lanes, so
        // `firsts` is at most `place`.
        unsafe {
            let row = R::load(numbers.get_unchecked(place..place + R::LANES));
            let (mask, others) = (mask_of(place, row), place - firsts);
            row.compress(mask).store(numbers.get_unchecked_mut(firsts..firsts + R::LANES));
            row.compress(mask ^ R::ALL).store(spare.get_unchecked_mut(others..others + R::LANES));
            firsts += mask.count_ones() as usize;
        }
    }
    for place in whole_rows * R::LANES..numbers.len() {
        let number = numbers[place];
        (numbers[firsts], spare[place - firsts]) = (number, number);
        firsts += usize::from(goes_first(place, number));
    }
    let others = &mut numbers[firsts..];
    others.copy_from_slice(&spare[..others.len()]);
    firsts
}

#[inline(always)]
pub(super) fn compare<R: Row>(numbers: &[R::Number], pivot: R::Number, less: &mut [u64], equal: &mut [u64]) {
    let pivots = R::splat(pivot);
    for ((numbers, less), equal) in numbers.chunks(64).zip(less).zip(equal) {
        let (mut below, mut above, rows) = (0, 0, numbers.chunks_exact(R::LANES));
        for &number in rows.remainder().iter().rev() {
            (below, above) = (below << 1 | u64::from(number < pivot), above << 1 | u64::from(pivot < number));
        }
        for row in rows.rev() {
            let row = R::load(row);
            below = below << R::LANES | u64::from(row.less(pivots));
            above = above << R::LANES | u64::from(pivots.less(row));
        }
        (*less, *equal) = (below, !(below | above) & u64::MAX >> (64 - numbers.len()));
    }
}

#[inline(always)]
pub(super) fn filter<R: Row>(numbers: &[R::Number], [low, high]: [R::Number; 2], kept: &mut [R::Number]) -> [usize; 2] {
    let (kept, rows) = (&mut kept[..numbers.len()], numbers.chunks_exact(R::LANES));
    let (lows, highs, rest) = (R::splat(low), R::splat(high), rows.remainder());
    let (mut below, mut count) = (0, 0);
    for row in rows {
        let row = R::load(row);
        let less = row.less(lows);
        let inside = (less | highs.less(row)) ^ R::ALL;
        // SAFETY: `count` is at most the place of this row, and `kept` is as long as `numbers`.
        row.compress(inside).store(unsafe { kept.get_unchecked_mut(count..count + R::LANES) });
        below += less.count_ones() as usize;
        count += inside.count_ones() as usize;
    }
    for &number in rest {
        kept[count] = number;
        below += usize::from(number < low);
        count += usize::from((low <= number) & (number <= high));
    }
    [below, count]
}

#[inline(always)]
pub(super) fn ends<R: Row>(numbers: &[R::Number]) -> [R::Number; 2] {
    /// Rows that are under way at a time.
    const ROWS: usize = 4;
    let groups = numbers.chunks_exact(ROWS * R::LANES);
    let (rest, [mut lows, mut highs]) = (groups.remainder(), [[R::splat(numbers[0]); ROWS]; 2]);
    for group in groups {
        for index in 0..ROWS {
            let row = R::load(&group[index * R::LANES..]);
            (lows[index], highs[index]) = (lows[index].ordered(row)[0], highs[index].ordered(row)[1]);
        }
    }
    let (mut low, mut high) = (lows[0], highs[0]);
    for index in 1..ROWS {
        (low, high) = (low.ordered(lows[index])[0], high.ordered(highs[index])[1]);
    }
    let rows = [low, high];
    let all = bytemuck::cast_slice::<R, R::Number>(&rows).iter().chain(rest);
    all.fold([numbers[0]; 2], |[low, high], &number| [low.min(number), high.max(number)])
}

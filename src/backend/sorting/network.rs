//! Bitonic sorting networks over a few registers.
//!
//! A network compares the numbers whose places differ in certain bits, and it does so most often for the lowest bits.
//! Comparing two registers is cheap, and comparing lanes of one register is not. So while the network runs, the low
//! bits of a place pick the register and the high bits pick the lane. A transposition at the end restores the usual
//! layout.

use super::row::Row;

/// The registers of the largest network.
pub(super) const MOST_ROWS: usize = 16;
/// The lanes of the widest register.
const MOST_LANES: usize = 16;

#[inline(always)]
pub(super) fn sort_first<R: Row>(numbers: &mut [R::Number], count: usize) {
    match count.div_ceil(R::LANES) {
        ..=2 => sort_rows::<R, 2>(numbers),
        3..=4 => sort_rows::<R, 4>(numbers),
        5..=8 => sort_rows::<R, 8>(numbers),
        _ => sort_rows::<R, MOST_ROWS>(numbers),
    }
}

/// Sorts the first `ROWS` registers' worth of numbers, or all if there are fewer.
#[inline(always)]
fn sort_rows<R: Row, const ROWS: usize>(numbers: &mut [R::Number]) {
    let (size, mut padded) = (ROWS * R::LANES, None);
    let window = if numbers.len() >= size {
        &mut numbers[..size]
    } else {
        let padded = &mut padded.insert([[R::GREATEST; MOST_LANES]; ROWS]).as_flattened_mut()[..size];
        padded[..numbers.len()].copy_from_slice(numbers);
        padded
    };
    let mut rows = [R::zeroed(); ROWS];
    for (index, row) in rows.iter_mut().enumerate() {
        *row = R::load(&window[index * R::LANES..]);
    }
    network(&mut rows);
    for (index, row) in rows.iter().enumerate() {
        row.store(&mut window[index * R::LANES..]);
    }
    if let Some(padded) = &padded {
        numbers.copy_from_slice(&padded.as_flattened()[..numbers.len()]);
    }
}

/// The steps are spelled out, since each must see its distances as constants.
#[inline(always)]
fn network<R: Row, const ROWS: usize>(rows: &mut [R; ROWS]) {
    macro_rules! merges {
        ($([$first:literal $($half:literal)*])*) => {$(
            if const { $first < ROWS * R::LANES } {
                // The first step of a merge compares mirrored places, so that every run rises.
                step::<R, ROWS, $first, { 2 * $first - 1 }>(rows);
                $(step::<R, ROWS, $half, $half>(rows);)*
            }
        )*};
    }
    merges!([1] [2 1] [4 2 1] [8 4 2 1] [16 8 4 2 1] [32 16 8 4 2 1] [64 32 16 8 4 2 1] [128 64 32 16 8 4 2 1]);
    transpose::<R, ROWS, 1>(rows);
    transpose::<R, ROWS, 2>(rows);
    transpose::<R, ROWS, 4>(rows);
    transpose::<R, ROWS, 8>(rows);
}

/// The side of the squares that are transposed.
const fn side(rows: usize, lanes: usize) -> usize {
    if rows < lanes { rows } else { lanes }
}

/// Where some bits of a place lie while the network runs: the bits of the register, and those of the lane.
const fn transposed(bits: usize, rows: usize, lanes: usize) -> (usize, usize) {
    let (side, top) = (side(rows, lanes), rows * lanes / side(rows, lanes));
    let bits = bits % side * top + bits % top / side * side + bits / top;
    (bits / lanes, bits % lanes)
}

/// Orders each pair of places that differ by `PARTNER`. The place that has the bit `UPPER` gets the greater number.
#[inline(always)]
fn step<R: Row, const ROWS: usize, const UPPER: usize, const PARTNER: usize>(rows: &mut [R; ROWS]) {
    let (upper_row, upper_lane) = const { transposed(UPPER, ROWS, R::LANES) };
    let (by_row, by_lane) = const { transposed(PARTNER, ROWS, R::LANES) };
    for own in 0..ROWS {
        let other = own ^ by_row;
        if own & upper_row != 0 || (upper_row == 0 && other < own) {
            continue;
        }
        let [low, high] = rows[own].ordered(rows[other].swap(by_lane));
        rows[other] = high.blend(low, upper_lane).swap(by_lane);
        rows[own] = low.blend(high, upper_lane);
    }
}

/// Exchanges one bit of the lane with its bit of the register.
#[inline(always)]
fn transpose<R: Row, const ROWS: usize, const BIT: usize>(rows: &mut [R; ROWS]) {
    if const { BIT < side(ROWS, R::LANES) } {
        let by_row = ROWS / side(ROWS, R::LANES) * BIT;
        for own in 0..ROWS {
            if own & by_row == 0 {
                let (first, second) = (rows[own], rows[own ^ by_row]);
                rows[own] = first.blend(second.swap(BIT), BIT);
                rows[own ^ by_row] = first.swap(BIT).blend(second, BIT);
            }
        }
    }
}

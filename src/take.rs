//! Moves rows into a given order.
//!
//! The rows are read at random, so the time goes into waiting for memory. The order tells which rows come next, and
//! asking for them early lets many of those waits overlap.

use crate::backend::hints::{prefetch, with_huge_pages};
use crate::{Error, Threads};

/// How many rows ahead the memory is asked for.
const AHEAD: usize = 32;
/// Rows of fewer bytes than this in all are near enough in the cache, and are not asked for early.
const CACHED: usize = 4 << 20;

/// Returns the rows in the given order, so that row `i` of the result is `rows[order[i]]`.
///
/// An index may occur any number of times. To move points that lie in one flat slice, view them as arrays first:
///
/// ```
/// let points = [9.0, 9.5, 0.0, 0.5]; // x y x y
/// let moved = hcurve::take(points.as_chunks::<2>().0, &[1, 0])?;
/// assert_eq!(moved, [[0.0, 0.5], [9.0, 9.5]]);
/// # Ok::<(), hcurve::Error>(())
/// ```
///
/// # Errors
/// Returns [`Error::InvalidArgument`] if an index is not less than the number of rows.
pub fn take<T: Copy>(rows: &[T], order: &[usize]) -> Result<Vec<T>, Error> {
    let (mut moved, mut valid) = (with_huge_pages(Vec::with_capacity(order.len())), true);
    if let Some(&stand_in) = rows.first() {
        let mut row = |index: usize| {
            rows.get(index).copied().unwrap_or_else(|| {
                valid = false;
                stand_in
            })
        };
        let (early, late) = pairs_ahead(order, size_of_val(rows));
        moved.extend(early.map(|(&index, &next)| {
            prefetch_row(rows.as_ptr().wrapping_add(next).cast(), size_of::<T>());
            row(index)
        }));
        moved.extend(late.iter().map(|&index| row(index)));
    }
    if valid && moved.len() == order.len() { Ok(moved) } else { Err(out_of_range(order, rows.len())) }
}

/// Rows whose width is known only at run time. Row `i` is the `width` bytes from `i × stride` on.
#[derive(Clone, Copy)]
#[expect(missing_docs)]
pub struct ByteRows<'a> {
    pub bytes: &'a [u8],
    pub count: usize,
    pub stride: usize,
    pub width: usize,
}

impl ByteRows<'_> {
    /// Does the work of [`take`], into `moved`, which must have `width` bytes for each index.
    pub fn take(self, order: &[usize], moved: &mut [u8], threads: Threads) -> Result<(), Error> {
        let valid = if self.width == 0 {
            order.iter().all(|&index| index < self.count)
        } else {
            let share = threads.share(order.len(), self.width.div_ceil(4));
            let shares = order.chunks(share).zip(moved.chunks_mut(share * self.width));
            !threads.map(shares, |(order, moved)| self.take_share(order, moved)).contains(&None)
        };
        if valid { Ok(()) } else { Err(out_of_range(order, self.count)) }
    }

    /// Returns `None` if an index is out of range.
    fn take_share(self, order: &[usize], moved: &mut [u8]) -> Option<()> {
        match (self.width, self.stride == self.width) {
            (1, true) => self.copy_arrays::<1>(order, moved),
            (2, true) => self.copy_arrays::<2>(order, moved),
            (4, true) => self.copy_arrays::<4>(order, moved),
            (8, true) => self.copy_arrays::<8>(order, moved),
            (12, true) => self.copy_arrays::<12>(order, moved),
            (16, true) => self.copy_arrays::<16>(order, moved),
            (24, true) => self.copy_arrays::<24>(order, moved),
            (32, true) => self.copy_arrays::<32>(order, moved),
            (1..=2, _) => self.copy_ends::<1>(order, moved),
            (..=4, _) => self.copy_ends::<2>(order, moved),
            (..=8, _) => self.copy_ends::<4>(order, moved),
            (..=16, _) => self.copy_ends::<8>(order, moved),
            (..=32, _) => self.copy_ends::<16>(order, moved),
            (..=64, _) => self.copy_ends::<32>(order, moved),
            _ => self.copy(order, moved, |index, to| self.row(index).map(|row| to.copy_from_slice(row))),
        }
    }

    /// For rows of `N` bytes that have no gaps between them.
    fn copy_arrays<const N: usize>(self, order: &[usize], moved: &mut [u8]) -> Option<()> {
        let rows = self.bytes.as_chunks::<N>().0;
        Self { stride: N, width: N, ..self }
            .copy(order, moved, |index, to| rows.get(index).map(|row| to.copy_from_slice(row)))
    }

    /// For rows of `N` to `2 × N` bytes. It copies their first and their last `N` bytes, which needs no call.
    fn copy_ends<const N: usize>(self, order: &[usize], moved: &mut [u8]) -> Option<()> {
        self.copy(order, moved, |index, to| {
            let row = self.row(index)?;
            (*to.first_chunk_mut::<N>()?) = *row.first_chunk()?;
            to.last_chunk_mut::<N>().zip(row.last_chunk()).map(|(to, from)| *to = *from)
        })
    }

    #[inline(always)]
    fn row(&self, index: usize) -> Option<&[u8]> {
        (index < self.count).then(|| &self.bytes[index * self.stride..][..self.width])
    }

    #[inline(always)]
    fn copy(self, order: &[usize], moved: &mut [u8], copy: impl Fn(usize, &mut [u8]) -> Option<()>) -> Option<()> {
        let (early, late) = pairs_ahead(order, self.bytes.len());
        let (early_rows, late_rows) = moved.split_at_mut(early.len() * self.width);
        for ((&index, &next), to) in early.zip(early_rows.chunks_exact_mut(self.width)) {
            prefetch_row(self.bytes.as_ptr().wrapping_add(next.wrapping_mul(self.stride)), self.width);
            copy(index, to)?;
        }
        // Four rows a turn make the loop's own cost small.
        let (fours, rest) = late.as_chunks::<4>();
        let (most_rows, last_rows) = late_rows.split_at_mut(4 * fours.len() * self.width);
        for (four, to) in fours.iter().zip(most_rows.chunks_exact_mut(4 * self.width)) {
            (0..4).try_for_each(|row| copy(four[row], &mut to[row * self.width..][..self.width]))?;
        }
        rest.iter().zip(last_rows.chunks_exact_mut(self.width)).try_for_each(|(&index, to)| copy(index, to))
    }
}

/// Pairs each index with the one to ask for at its turn. The second result has the last indices, which get none.
#[inline(always)]
fn pairs_ahead(order: &[usize], bytes: usize) -> (impl ExactSizeIterator<Item = (&usize, &usize)>, &[usize]) {
    let ahead = order.get(AHEAD..).filter(|_| bytes >= CACHED).unwrap_or_default();
    (order.iter().zip(ahead), &order[ahead.len()..])
}

/// Asks for both ends of a row. The processor finds the lines in the middle of a long row by itself.
#[inline(always)]
fn prefetch_row(start: *const u8, width: usize) {
    prefetch(start);
    if width > 8 || !width.is_power_of_two() {
        prefetch(start.wrapping_add(width).wrapping_sub(1));
    }
}

#[cold]
fn out_of_range(order: &[usize], rows: usize) -> Error {
    let place = order.iter().take_while(|&&index| index < rows).count();
    // Python's indices are signed, and arrive here as their bits.
    let reason = format!("has the index {} at position {place}, but there are {rows} rows", order[place] as isize);
    Error::InvalidArgument { name: "order", reason }
}

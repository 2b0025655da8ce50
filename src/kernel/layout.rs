//! The arguments that all kernels share: the direction of a call, and the way its points lie in memory.

use crate::small_slice::with_slice;
use crate::word::Word;

/// Whether a call turns points into keys, or keys into points.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Encode,
    Decode,
}

impl Direction {
    /// Returns whether a call that reads this many bytes should prefetch. A decode of few keys may well find them in
    /// the cache, and prefetching would then only slow it down. An encode of few points is often one of a long series.
    #[inline(always)]
    pub(super) fn prefetches(self, bytes: usize) -> bool {
        self == Self::Encode || bytes >= 1 << 20
    }
}

/// The points that an encode reads. They lie in one array for each axis (`x x x`, `y y y`), or row-major in one array
/// (`x y x y x y`).
#[derive(Clone, Copy)]
pub(crate) enum Input<'a, C> {
    Columns(&'a [&'a [C]]),
    Rows(&'a [C]),
}

/// The points that a decode writes, in either layout of an [`Input`].
pub(crate) enum Output<'a, 'b, C> {
    Columns(&'a mut [&'b mut [C]]),
    Rows(&'b mut [C]),
}

impl<'a, C: Word> Input<'a, C> {
    #[inline(always)]
    pub(super) fn get(self, row: usize, point: &mut [u64]) {
        let (dims, widen) = (point.len(), |x: &C| x.to_wide() as u64);
        match self {
            Self::Columns(columns) => point.iter_mut().zip(columns).for_each(|(x, column)| *x = widen(&column[row])),
            Self::Rows(points) => point.iter_mut().zip(&points[row * dims..]).for_each(|(x, own)| *x = widen(own)),
        }
    }

    /// Calls `work` with the points from `row` to the end.
    #[inline(always)]
    pub(super) fn with_rest<R>(self, dims: usize, row: usize, work: impl FnOnce(Input<C>) -> R) -> R {
        let (parts, per_point) = self.parts(dims);
        with_slice(
            parts.len(),
            |part| &parts[part][row * per_point..],
            |rest| work(if per_point == 1 { Input::Columns(rest) } else { Input::Rows(rest[0]) }),
        )
    }

    /// Returns the arrays that hold the points, and how many coordinates one point has in each array.
    #[inline(always)]
    pub(super) fn parts(&self, dims: usize) -> (&[&'a [C]], usize) {
        match self {
            Self::Columns(columns) => (columns, 1),
            Self::Rows(points) => (std::slice::from_ref(points), dims),
        }
    }
}

impl<'b, C: Word> Output<'_, 'b, C> {
    #[inline(always)]
    pub(super) fn set(&mut self, row: usize, point: &[u64]) {
        let (dims, point) = (point.len(), point.iter().map(|&x| C::from_wide(x.into())));
        match self {
            Self::Columns(columns) => columns.iter_mut().zip(point).for_each(|(column, x)| column[row] = x),
            Self::Rows(points) => points[row * dims..].iter_mut().zip(point).for_each(|(own, x)| *own = x),
        }
    }

    /// Calls `work` with the points from `row` to the end.
    #[inline(always)]
    pub(super) fn with_rest<R>(&mut self, dims: usize, row: usize, work: impl FnOnce(&mut Output<C>) -> R) -> R {
        let (parts, per_point) = self.parts(dims);
        let (count, mut parts) = (parts.len(), parts.iter_mut());
        with_slice(
            count,
            |_| parts.next().map_or(&mut [][..], |part| &mut part[row * per_point..]),
            |rest| {
                if per_point == 1 { work(&mut Output::Columns(rest)) } else { work(&mut Output::Rows(rest[0])) }
            },
        )
    }

    /// Returns the arrays that hold the points, and how many coordinates one point has in each array.
    #[inline(always)]
    pub(super) fn parts(&mut self, dims: usize) -> (&mut [&'b mut [C]], usize) {
        match self {
            Self::Columns(columns) => (columns, 1),
            Self::Rows(points) => (std::slice::from_mut(points), dims),
        }
    }
}

//! Box queries: the key ranges that cover a box, and whether a range of keys meets one.

mod cover;
mod meets;
mod query;
mod runs;
mod steps;
mod tree;
mod two_dims;

use std::ops::RangeInclusive;

pub(crate) use query::Query;
pub(crate) use tree::{Faces, Piece, Tree, Visitor};

use crate::small_slice::with_slice;
use crate::word::ones;
use crate::{Coord, Curve, Error, Key};

impl Curve {
    /// Sorted, disjoint ranges of keys that cover the box from `lo` to `hi`, both corners included.
    ///
    /// If the box's cells form at most `max_ranges` runs of keys, the ranges are exactly those runs. Otherwise there
    /// are at most `max_ranges`, which hold every cell of the box and some others: the curve is followed down to a
    /// depth that suits the cap, and the smallest gaps found are closed. No two ranges touch. Time and memory follow
    /// the number of ranges, not the size of the box; `usize::MAX` asks for the exact answer.
    ///
    /// ```
    /// let curve = hcurve::Curve::h(2, 2)?;
    /// let (lo, hi) = ([0u8, 1], [1u8, 2]);
    /// assert_eq!(curve.ranges(&lo, &hi, 8)?, [0u32..=0, 3..=3, 12..=12, 15..=15]);
    /// assert_eq!(curve.ranges(&lo, &hi, 2)?, [0u32..=3, 12..=15]);
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvertedBox`], [`Error::BoxOutOfRange`] or [`Error::ColumnCount`] for bad corners, and
    /// [`Error::CoordTypeTooNarrow`] or [`Error::KeyTypeTooNarrow`] for the types. [`Error::InvalidArgument`] if
    /// `max_ranges` is 0, or if both it and the number of runs are above 2^24.
    pub fn ranges<C: Coord, K: Key>(
        &self,
        lo: &[C],
        hi: &[C],
        max_ranges: usize,
    ) -> Result<Vec<RangeInclusive<K>>, Error> {
        fn convert<W: Key, K: Key>(runs: Vec<[W; 2]>) -> Vec<RangeInclusive<K>> {
            runs.iter().map(|[first, last]| K::from_wide(first.to_wide())..=K::from_wide(last.to_wide())).collect()
        }
        self.check_types::<C, K>()?;
        self.with_query(lo, hi, |query| match K::WIDTH {
            ..=64 => cover::narrow(query, max_ranges).map(convert),
            _ => cover::wide(query, max_ranges).map(convert),
        })
    }

    /// Whether some key of `keys` belongs to a cell of the box from `lo` to `hi`, both corners included.
    ///
    /// Given the least and greatest key of a row group or a file, this says whether a query must read it. The answer
    /// is exact for every curve and shape, and takes `O(dims × bits²)` steps at worst.
    ///
    /// ```
    /// let curve = hcurve::Curve::h(2, 2)?;
    /// let (lo, hi) = ([0u8, 1], [1u8, 2]);
    /// assert!(curve.intersects(2u32..=5, &lo, &hi)?);
    /// assert!(!curve.intersects(4u32..=11, &lo, &hi)?);
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`ranges`](Self::ranges) for the corners and the types. [`Error::KeyOutOfRange`] if an end of `keys` lies
    /// past the last cell (row 0 is the start and row 1 the end), and [`Error::InvalidArgument`] if the start is
    /// above the end: an answer of `false` there would silently skip data.
    pub fn intersects<C: Coord, K: Key>(&self, keys: RangeInclusive<K>, lo: &[C], hi: &[C]) -> Result<bool, Error> {
        self.check_types::<C, K>()?;
        let (first, last) = keys.into_inner();
        if first.max(last).to_wide() > ones(self.key_bits()) {
            self.check_keys(&[first, last])?;
        }
        self.with_query(lo, hi, |query| match K::WIDTH {
            _ if first > last => Err(inverted(first.to_wide(), last.to_wide())),
            ..=64 => Ok(meets::narrow(query, [first, last].map(|key| key.to_wide() as u64))),
            _ => Ok(meets::wide(query, [first, last].map(K::to_wide))),
        })
    }

    /// Checks a box and hands it to `answer`. The key type is already checked, which bounds the axes.
    #[inline(always)]
    fn with_query<C: Coord, R>(
        &self,
        lo: &[C],
        hi: &[C],
        answer: impl FnOnce(Query) -> Result<R, Error>,
    ) -> Result<R, Error> {
        self.check_dims(lo.len())?;
        self.check_dims(hi.len())?;
        let side = |axis: usize| [lo[axis].to_wide() as u64, hi[axis].to_wide() as u64];
        with_slice(self.dims(), side, |sides| answer(Query::new(self, sides)?))
    }
}

#[cold]
fn inverted(first: u128, last: u128) -> Error {
    let reason = format!("is inverted: its first key {first} is above its last key {last}");
    Error::InvalidArgument { name: "keys", reason }
}

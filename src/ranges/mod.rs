//! Box queries: the key ranges that cover a box, and whether a range of keys meets one.

mod cover;
mod meets;
mod query;
mod runs;
mod skilling;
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
    /// Returns ranges of keys that cover a box, so that you can find the box's rows in data that is sorted by key.
    ///
    /// The box reaches from the corner `lo` to the corner `hi`, and includes both. The ranges are sorted, and no two of
    /// them overlap or touch.
    ///
    /// ```
    /// let curve = hcurve::Curve::h(2, 2)?;
    /// let (lo, hi) = ([0u8, 1], [1u8, 2]);
    /// assert_eq!(curve.ranges(&lo, &hi, 8)?, [0u32..=0, 3..=3, 12..=12, 15..=15]);
    /// assert_eq!(curve.ranges(&lo, &hi, 2)?, [0u32..=3, 12..=15]);
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// If the cells of the box form at most `max_ranges` runs of consecutive keys, the result is exactly those runs.
    /// Pass `usize::MAX` to always get that exact answer. Otherwise some gaps between the runs are closed, so that at
    /// most `max_ranges` ranges are left. They hold every cell of the box and some cells outside it. The search prefers
    /// to close small gaps, but it need not find the smallest ones.
    ///
    /// The time and the memory depend on the number of ranges, not on the size of the box. A large `max_ranges`
    /// allocates nothing in advance.
    ///
    /// # Errors
    /// Returns [`Error::InvertedBox`], [`Error::BoxOutOfRange`] or [`Error::ColumnCount`] if the corners are wrong, and
    /// [`Error::CoordTypeTooNarrow`] or [`Error::KeyTypeTooNarrow`] if the types are.
    ///
    /// Returns [`Error::InvalidArgument`] if `max_ranges` is 0, or if both `max_ranges` and the number of runs are
    /// above 2^24.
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

    /// Returns whether any key in the range `keys` belongs to a cell of a box.
    ///
    /// The box reaches from the corner `lo` to the corner `hi`, and includes both. Pass the least and the greatest key
    /// of a row group or a file, and the result says whether a query for the box must read it.
    ///
    /// ```
    /// let curve = hcurve::Curve::h(2, 2)?;
    /// let (lo, hi) = ([0u8, 1], [1u8, 2]);
    /// assert!(curve.intersects(2u32..=5, &lo, &hi)?);
    /// assert!(!curve.intersects(4u32..=11, &lo, &hi)?);
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// The answer is exact for every curve, and takes `O(dims × bits²)` steps at worst.
    ///
    /// # Errors
    /// Returns the same errors as [`ranges`](Self::ranges) for wrong corners and types.
    ///
    /// Returns [`Error::KeyOutOfRange`] if an end of `keys` lies past the last cell. That error calls the start row 0,
    /// and the end row 1.
    ///
    /// Returns [`Error::InvalidArgument`] if the start of `keys` is above its end, because an answer of `false` could
    /// make you skip data without noticing.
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

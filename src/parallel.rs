//! Threads: how work is shared out, and the parallel calls of [`Curve`](crate::Curve).

#[cfg(feature = "rayon")]
use rayon::prelude::*;

/// A share has at least this many values (rows times axes), so that it outlasts the waking of a thread.
const LEAST_VALUES: usize = 1 << 17;

/// Says whether a call runs on one thread or on several.
///
/// Pass it to [`Grid::with_threads`](crate::Grid::with_threads) or
/// [`GridFit::with_threads`](crate::GridFit::with_threads). The result of a call is the same either way, and so is the
/// error that it reports. A batch of fewer than 2^18 values (rows times axes) always stays on the calling thread.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Threads {
    /// The call runs on the calling thread, and does not start rayon.
    #[default]
    One,
    /// The call runs in the caller's current rayon pool. This needs the feature `rayon`.
    #[cfg(feature = "rayon")]
    Pool,
}

impl Threads {
    /// Rows a share, never 0. There are several shares a thread, so that a slow one holds up little.
    #[inline]
    pub(crate) fn share(self, rows: usize, dims: usize) -> usize {
        self.cut(rows, dims, 64)
    }

    /// Rows a share for work with a high cost a share: there is one for each thread.
    pub(crate) fn even_share(self, rows: usize, dims: usize) -> usize {
        self.cut(rows, dims, 1)
    }

    #[inline]
    fn cut(self, rows: usize, dims: usize, shares_a_thread: usize) -> usize {
        let most = rows.saturating_mul(dims) / LEAST_VALUES;
        if most < 2 || self.count() == 1 {
            return rows.max(1);
        }
        rows.div_ceil(most.min(self.count() * shares_a_thread)).next_multiple_of(64)
    }

    fn count(self) -> usize {
        match self {
            Self::One => 1,
            #[cfg(feature = "rayon")]
            Self::Pool => rayon::current_num_threads(),
        }
    }

    /// Calls `work` on each item, on these threads, and returns the results in the order of the items. A single item
    /// stays on the calling thread.
    #[doc(hidden)]
    pub fn map<T: Send, R: Send>(self, items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
        let items = items.into_iter();
        #[cfg(feature = "rayon")]
        if self == Self::Pool && items.size_hint().1 != Some(1) {
            let items: Vec<T> = items.collect();
            return match items.len() {
                0 | 1 => items.into_iter().map(work).collect(),
                _ => items.into_par_iter().with_max_len(1).map(&work).collect(),
            };
        }
        items.map(work).collect()
    }

    /// The results of two halves of a job on `values` values (rows times axes).
    #[cfg_attr(not(feature = "rayon"), expect(unused_variables))]
    pub(crate) fn join<R: Send>(
        self,
        values: usize,
        first: impl FnOnce() -> R + Send,
        second: impl FnOnce() -> R + Send,
    ) -> [R; 2] {
        #[cfg(feature = "rayon")]
        if self == Self::Pool && values >= 2 * LEAST_VALUES {
            return rayon::join(first, second).into();
        }
        [first(), second()]
    }
}

#[cfg(feature = "rayon")]
mod curve {
    use super::Threads;
    use crate::{Coord, Curve, Error, Key};

    impl Curve {
        /// Does the work of [`encode`](Self::encode) on the threads of the current rayon pool.
        ///
        /// The keys and the errors are the same. A batch of fewer than 2^18 coordinates stays on the calling thread.
        #[inline]
        pub fn par_encode<C: Coord, K: Key>(&self, columns: &[&[C]], keys: &mut [K]) -> Result<(), Error> {
            let share = Threads::Pool.share(keys.len(), self.dims());
            if share >= keys.len() {
                return self.encode(columns, keys);
            }
            self.encode_shares(columns, keys, share)
        }

        #[inline(never)]
        fn encode_shares<C: Coord, K: Key>(&self, columns: &[&[C]], keys: &mut [K], share: usize) -> Result<(), Error> {
            self.check_types::<C, K>()?;
            self.check_columns(columns.iter().map(|column| column.len()), keys.len())?;
            let results = Threads::Pool.map(keys.chunks_mut(share).enumerate(), |(index, keys)| {
                let columns: Vec<&[C]> = columns.iter().map(|column| &column[index * share..][..keys.len()]).collect();
                self.encode(&columns, keys).map_err(|error| error.offset_rows(index * share))
            });
            results.into_iter().collect()
        }

        /// Does the work of [`decode`](Self::decode) on the threads of the current rayon pool.
        ///
        /// The points and the errors are the same. A batch of fewer than 2^18 coordinates stays on the calling thread.
        #[inline]
        pub fn par_decode<C: Coord, K: Key>(&self, keys: &[K], columns: &mut [&mut [C]]) -> Result<(), Error> {
            let share = Threads::Pool.share(keys.len(), self.dims());
            if share >= keys.len() {
                return self.decode(keys, columns);
            }
            self.decode_shares(keys, columns, share)
        }

        #[inline(never)]
        fn decode_shares<C: Coord, K: Key>(
            &self,
            keys: &[K],
            columns: &mut [&mut [C]],
            share: usize,
        ) -> Result<(), Error> {
            self.check_types::<C, K>()?;
            self.check_columns(columns.iter().map(|column| column.len()), keys.len())?;
            let mut chunks: Vec<_> = columns.iter_mut().map(|column| column.chunks_mut(share)).collect();
            let shares = keys.chunks(share).map(|keys| (keys, chunks.iter_mut().flat_map(Iterator::next).collect()));
            let results = Threads::Pool.map(shares.enumerate(), |(index, (keys, mut columns)): (_, (_, Vec<_>))| {
                self.decode(keys, &mut columns).map_err(|error| error.offset_rows(index * share))
            });
            results.into_iter().collect()
        }
    }
}

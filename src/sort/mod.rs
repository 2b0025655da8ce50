//! Stable argsort of keys.

mod keys;
mod numbers;
mod room;
mod rows;
mod runs;
mod select;

#[cfg(feature = "arrow")]
pub(crate) use keys::SignedKeys;
pub(crate) use keys::{ByteKeys, Keys, Nullable};
pub(crate) use numbers::{Sorter, widen};
pub(crate) use room::Room;
pub(crate) use rows::{sort_rows, split};
pub(crate) use runs::Runs;
pub(crate) use select::probe_places;

use crate::backend::hints::zeroed;
use crate::parallel::Threads;
use crate::{Backend, Error, Key};

/// Returns the indices of the keys in sorted order, so the first is the index of the smallest key.
///
/// The sort is stable: equal keys keep their input order.
///
/// ```
/// assert_eq!(hcurve::argsort(&[30u64, 10, 30, 20]), [1, 3, 0, 2]);
/// ```
///
/// The sort works inside the vector that it returns. It needs a second buffer of about 1 MB, or of up to the same size
/// as that vector if the keys are heavily skewed. The thread keeps up to 4 MB of such buffers for its next call. On
/// Linux, large buffers ask for transparent huge pages.
pub fn argsort<K: Key>(keys: &[K]) -> Vec<usize> {
    order_of(Threads::One, &keys, keys.len())
}

/// Returns the indices of byte keys in sorted order, as [`argsort`] does for integers.
///
/// Each key is `width` bytes long and big-endian, as [`Curve::encode_bytes`](crate::Curve::encode_bytes) writes it.
///
/// ```
/// assert_eq!(hcurve::argsort_bytes(&[1, 0, 0, 255], 2)?, [1, 0]); // 256 and 255
/// # Ok::<(), hcurve::Error>(())
/// ```
///
/// # Errors
/// Returns an error if `width` is not from 1 to 8,192, or does not divide the length of `bytes`.
pub fn argsort_bytes(bytes: &[u8], width: usize) -> Result<Vec<usize>, Error> {
    Ok(order_of(Threads::One, &ByteKeys::new(bytes, width)?, bytes.len() / width))
}

/// Does the work of [`argsort`] on the threads of the current rayon pool. The result is the same.
#[cfg(feature = "rayon")]
pub fn par_argsort<K: Key>(keys: &[K]) -> Vec<usize> {
    order_of(Threads::Pool, &keys, keys.len())
}

fn order_of(threads: Threads, keys: &impl Keys, rows: usize) -> Vec<usize> {
    let mut order = zeroed(rows);
    sort_rows(threads, Backend::best(), keys, &mut order);
    // The copy is for targets whose `usize` is not 64 bits wide.
    bytemuck::allocation::try_cast_vec(order)
        .unwrap_or_else(|(_, order)| order.iter().map(|&row| row as usize).collect())
}

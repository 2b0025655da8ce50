//! Stable argsort of keys.

mod keys;
mod radix;
mod rows;
mod runs;

#[cfg(feature = "arrow")]
pub(crate) use keys::SignedKeys;
pub(crate) use keys::{ByteKeys, Keys, Nullable};
pub(crate) use rows::sort_rows;

use crate::backend::hints::zeroed;
use crate::parallel::Threads;
use crate::{Error, Key};

/// The rows in the order of their keys. Equal keys keep their input order.
///
/// ```
/// assert_eq!(hcurve::argsort(&[30u64, 10, 30, 20]), [1, 3, 0, 2]);
/// ```
pub fn argsort<K: Key>(keys: &[K]) -> Vec<usize> {
    order_of(Threads::One, &keys, keys.len())
}

/// [`argsort`] for big-endian keys of `width` bytes each, as `encode_bytes` writes them.
///
/// # Errors
/// If `width` is 0 or wider than any curve's keys, or does not divide the length.
pub fn argsort_bytes(bytes: &[u8], width: usize) -> Result<Vec<usize>, Error> {
    Ok(order_of(Threads::One, &ByteKeys::new(bytes, width)?, bytes.len() / width))
}

/// [`argsort`] on the threads of the current rayon pool, with the same result.
#[cfg(feature = "rayon")]
pub fn par_argsort<K: Key>(keys: &[K]) -> Vec<usize> {
    order_of(Threads::Pool, &keys, keys.len())
}

/// [`argsort_bytes`] on the threads of the current rayon pool, with the same result.
#[cfg(feature = "rayon")]
pub fn par_argsort_bytes(bytes: &[u8], width: usize) -> Result<Vec<usize>, Error> {
    Ok(order_of(Threads::Pool, &ByteKeys::new(bytes, width)?, bytes.len() / width))
}

fn order_of(threads: Threads, keys: &impl Keys, rows: usize) -> Vec<usize> {
    let mut order = zeroed(rows);
    sort_rows(threads, keys, &mut order);
    // The copy is for targets whose `usize` is not 64 bits wide.
    bytemuck::allocation::try_cast_vec(order)
        .unwrap_or_else(|(_, order)| order.iter().map(|&row| row as usize).collect())
}

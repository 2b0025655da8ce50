//! The vector operations that order numbers: a stable partition, a filter, and small sorting networks.
//!
//! Each operation is written once, over the trait [`Row`](row::Row), which an instruction set implements for 32-bit and
//! for 64-bit numbers. [`Sorting`] hands out the compiled operations of one backend, so the code that uses them is
//! neither generic over instruction sets nor `unsafe`.

#[macro_use]
mod operations;
#[macro_use]
mod row;

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
mod network;
mod partition;
#[cfg(target_arch = "x86_64")]
mod x86;

use operations::Both;
pub(crate) use operations::{Sorting, TAG};

use super::Backend;
use crate::Coord;

/// A type of cell that can be ordered.
pub(crate) trait Sortable: Coord {
    /// Returns the operations of `backend` for any numbers of this type.
    fn sorting(backend: Backend) -> &'static Sorting<Self>;
}

impl Sortable for u32 {
    fn sorting(backend: Backend) -> &'static Sorting<u32> {
        vectors(backend).map_or(sorting!(u32, u32), |(narrow, _)| narrow)
    }
}

impl Sortable for u64 {
    fn sorting(_: Backend) -> &'static Sorting<u64> {
        sorting!(u64, u64)
    }
}

/// Returns the operations of `backend` for numbers that have the [`TAG`].
pub(crate) fn tagged(backend: Backend) -> &'static Sorting<u64> {
    vectors(backend).map_or(u64::sorting(backend), |(_, wide)| wide)
}

/// SSE2 cannot permute by a table, so it works on one number at a time, as the scalar backend does.
fn vectors(backend: Backend) -> Option<Both> {
    match backend {
        #[cfg(target_arch = "x86_64")]
        Backend::Avx512 if backend.is_available() && is_x86_feature_detected!("popcnt") => Some(x86::avx512()),
        #[cfg(target_arch = "x86_64")]
        Backend::Avx2 if backend.is_available() && is_x86_feature_detected!("popcnt") => Some(x86::avx2()),
        #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
        Backend::Portable => Some(neon::both()),
        _ => None,
    }
}

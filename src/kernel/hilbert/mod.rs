//! The Hilbert curve for a single key, in three dimensions or more.
//!
//! A Z-order key lists a point's corners, and a Hilbert key lists their ranks. So the caller makes a Z-order key, and
//! this module rewrites it digit by digit, from the top level down. The rank of a corner depends on how the curve is
//! oriented in the current cube, which `frame` describes.
//!
//! In three and four dimensions there are few orientations, so `table` looks up several levels at once. In more
//! dimensions, `levels` computes one level at a time. The caller has checked that all input is in range.

mod frame;
mod levels;
mod table;

pub(crate) use frame::Frame;

use crate::uint::Uint;

/// Turns a Z-order key into a Hilbert key, or back if `TO_Z`.
#[inline(always)]
pub(super) fn rewrite<W: Uint, const TO_Z: bool>(dims: u32, bits: u32, key: W) -> W {
    match dims {
        3 => table::THREE_DIMS[usize::from(TO_Z)].rewrite(bits, key),
        4 => table::FOUR_DIMS[usize::from(TO_Z)].rewrite(bits, key),
        _ if bits == 1 => levels::rewrite_single_level::<W, TO_Z>(dims, key),
        _ => levels::rewrite::<W, TO_Z>(dims, bits, key),
    }
}

//! The Hilbert curve for short batches, in three dimensions or more.
//!
//! A Z-order key lists a point's corners, and a Hilbert key lists their ranks. So the caller makes Z-order keys, and
//! this module rewrites them digit by digit, from the top level down. The rank of a corner depends on how the curve is
//! oriented in the current cube, which `frame` describes.
//!
//! In three and four dimensions there are few orientations, so `table` looks up several levels at once. In more
//! dimensions, `levels` computes one level at a time. The caller has checked that all input is in range.

mod frame;
mod levels;
mod table;

use bytemuck::cast_slice_mut;
pub(crate) use frame::Frame;
pub(crate) use levels::next_turn;

use crate::uint::Uint;
use crate::{Backend, Key};

/// How many keys are rewritten side by side, so that the processor always has independent work.
const GROUP: usize = 4;

/// Turns a Z-order key into a Hilbert key, or back if `TO_Z`.
#[inline]
pub(super) fn rewrite_one<const TO_Z: bool>(dims: u32, bits: u32, key: u128) -> u128 {
    match dims * bits {
        ..=32 => rewrite_key::<u32, TO_Z>(dims, bits, key as u32).into(),
        33..=64 => rewrite_key::<u64, TO_Z>(dims, bits, key as u64).into(),
        _ => rewrite_key::<u128, TO_Z>(dims, bits, key),
    }
}

/// Turns Z-order keys into Hilbert keys in place, or back if `to_z`.
///
/// The work is done in a function that is not generic, so it is compiled once in this crate and not again in each
/// caller's.
#[inline]
pub(super) fn rewrite_all<K: Key>(backend: Backend, dims: u32, bits: u32, to_z: bool, keys: &mut [K]) {
    macro_rules! compiled_for {
        ($key:ty) => {{
            #[inline(never)]
            fn run(backend: Backend, dims: u32, bits: u32, to_z: bool, keys: &mut [$key]) {
                match to_z {
                    true => rewrite_keys::<$key, true>(backend, dims, bits, keys),
                    false => rewrite_keys::<$key, false>(backend, dims, bits, keys),
                }
            }
            run(backend, dims, bits, to_z, cast_slice_mut(keys))
        }};
    }
    match K::WIDTH {
        32 => compiled_for!(u32),
        64 => compiled_for!(u64),
        _ => compiled_for!(u128),
    }
}

#[inline(never)]
fn rewrite_key<W: Uint, const TO_Z: bool>(dims: u32, bits: u32, key: W) -> W {
    match dims {
        3 => table::THREE_DIMS[usize::from(TO_Z)].rewrite(bits, [key])[0],
        4 => table::FOUR_DIMS[usize::from(TO_Z)].rewrite(bits, [key])[0],
        _ if bits == 1 => levels::rewrite_single_level::<W, TO_Z>(dims, key),
        _ => levels::rewrite::<W, 1, TO_Z>(dims, bits, [key])[0],
    }
}

fn rewrite_keys<W: Uint, const TO_Z: bool>(backend: Backend, dims: u32, bits: u32, keys: &mut [W]) {
    let (groups, mut rest) = keys.as_chunks_mut::<GROUP>();
    match dims {
        // Table look-ups are slower in vector registers, so these two arms do not enable the backend's instructions.
        3 => groups.iter_mut().for_each(|keys| *keys = table::THREE_DIMS[usize::from(TO_Z)].rewrite(bits, *keys)),
        4 => groups.iter_mut().for_each(|keys| *keys = table::FOUR_DIMS[usize::from(TO_Z)].rewrite(bits, *keys)),
        _ if bits == 1 => rest = keys,
        _ => backend.vectorise_narrowly(
            #[inline(always)]
            || {
                for keys in groups {
                    *keys = levels::rewrite::<W, GROUP, TO_Z>(dims, bits, *keys);
                }
            },
        ),
    }
    rest.iter_mut().for_each(|key| *key = rewrite_key::<W, TO_Z>(dims, bits, *key));
}

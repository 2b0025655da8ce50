//! The Butz–Hilbert curve, as a rewriting of Z-order keys. All input is already checked.

mod frame;
mod levels;
mod table;

use bytemuck::cast_slice_mut;
pub(crate) use frame::Frame;
pub(crate) use levels::next_turn;

use crate::{Backend, Key};

/// Keys that are rewritten side by side.
const GROUP: usize = 4;

/// Rewrites one key.
pub(super) fn rewrite_one<const TO_Z: bool>(dims: u32, bits: u32, key: u128) -> u128 {
    match dims * bits {
        ..=64 => rewrite::<u64, 1, TO_Z>(dims, bits, [key as u64])[0].into(),
        _ => rewrite::<u128, 1, TO_Z>(dims, bits, [key])[0],
    }
}

/// Rewrites keys in place, through functions that are compiled in this crate and not in the caller's.
#[inline]
pub(super) fn rewrite_all<K: Key>(backend: Backend, dims: u32, bits: u32, to_z: bool, keys: &mut [K]) {
    macro_rules! compiled_for {
        ($key:ty) => {{
            #[inline(never)]
            fn run(backend: Backend, dims: u32, bits: u32, to_z: bool, keys: &mut [$key]) {
                backend.vectorise(
                    #[inline(always)]
                    || match to_z {
                        true => rewrite_groups::<$key, true>(dims, bits, keys),
                        false => rewrite_groups::<$key, false>(dims, bits, keys),
                    },
                )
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

#[inline(always)]
fn rewrite_groups<K: Key, const TO_Z: bool>(dims: u32, bits: u32, keys: &mut [K]) {
    let (groups, rest) = keys.as_chunks_mut::<GROUP>();
    for group in groups {
        *group = rewrite::<K, GROUP, TO_Z>(dims, bits, *group);
    }
    for key in rest {
        *key = K::from_wide(rewrite_one::<TO_Z>(dims, bits, key.to_wide()));
    }
}

/// Turns Z-order keys into Hilbert keys, or back if `TO_Z`.
#[inline(always)]
fn rewrite<K: Key, const N: usize, const TO_Z: bool>(dims: u32, bits: u32, keys: [K; N]) -> [K; N] {
    match dims {
        1 => keys,
        2 => table::PLANE[usize::from(TO_Z)].rewrite(bits, keys),
        3 => table::SPACE[usize::from(TO_Z)].rewrite(bits, keys),
        4 => table::FOUR[usize::from(TO_Z)].rewrite(bits, keys),
        _ if bits == 1 => keys.map(|key| levels::rewrite_single_level::<K, TO_Z>(dims, key)),
        _ => levels::rewrite::<K, N, TO_Z>(dims, bits, keys),
    }
}

/// The 64 bits of `key` from bit `at` up. The remainder lets the compiler shift at the width of `K`.
#[inline(always)]
fn field<K: Key>(key: K, at: u32) -> u64 {
    (key.to_wide() >> (at % K::WIDTH)) as u64
}

/// Appends a field of `width` bits to `key`.
#[inline(always)]
fn push<K: Key>(key: K, width: u32, field: u64) -> K {
    K::from_wide(key.to_wide() << (width % K::WIDTH) | u128::from(field))
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::StdRng};

    use super::*;
    use crate::reference;
    use crate::word::ones;

    fn agrees_with_the_reference<K: Key>(dims: usize, bits: u32, rows: usize, rng: &mut StdRng) {
        let last = ones(dims as u32 * bits);
        let mut keys: Vec<K> = (0..rows).map(|_| K::from_wide(rng.random::<u128>() & last)).collect();
        (keys[0], keys[1]) = (K::default(), K::from_wide(last));
        let mut expected = vec![Vec::new(); dims];
        for key in keys.iter().map(|key| key.to_wide()) {
            let (point, mut found) = (reference::hilbert::decode(dims, bits, key), vec![0; dims]);
            assert_eq!(reference::hilbert::encode(bits, &point), key, "{dims} x {bits}");
            assert_eq!(encode_point(bits, &point), key, "{dims} x {bits}");
            decode_point(bits, key, &mut found);
            assert_eq!(found, point, "{dims} x {bits}");
            expected.iter_mut().zip(point).for_each(|(column, x)| column.push(x));
        }
        for backend in Backend::available() {
            let (mut columns, mut found) = (vec![vec![0; rows]; dims], vec![K::default(); rows]);
            decode(backend, bits, &keys, &mut columns.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
            assert_eq!(columns, expected, "{dims} x {bits} on {backend}");
            encode::<u64, K>(backend, bits, &columns.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut found);
            assert_eq!(found, keys, "{dims} x {bits} on {backend}");
        }
    }

    #[test]
    fn every_shape_agrees_with_the_reference() {
        let mut rng = StdRng::seed_from_u64(1);
        for dims in 1..=128 {
            for bits in 1..=(128 / dims as u32).min(64) {
                let rows = if dims <= 5 && bits == 6 { 2 * BLOCK + 3 } else { 23 };
                agrees_with_the_reference::<u128>(dims, bits, rows, &mut rng);
                if dims as u32 * bits <= 64 {
                    agrees_with_the_reference::<u64>(dims, bits, rows, &mut rng);
                }
                if dims as u32 * bits <= 32 {
                    agrees_with_the_reference::<u32>(dims, bits, rows, &mut rng);
                }
            }
        }
    }
}

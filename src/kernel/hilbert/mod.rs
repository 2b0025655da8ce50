//! The Butz–Hilbert curve, as a rewriting of Z-order keys. All input is already checked.

mod frame;
mod levels;
mod table;

use bytemuck::cast_slice_mut;
pub(crate) use frame::Frame;
pub(crate) use levels::next_turn;

use crate::{Backend, Coord, Curve, Key};

/// Rows that are interleaved and then rewritten while they are in the first-level cache.
const BLOCK: usize = 512;
/// The most axes that an integer key can have.
const MAX_AXES: usize = 128;
/// Keys that are rewritten side by side.
const GROUP: usize = 4;

const CHECKED: &str = "the caller checked the arguments";

fn z_order(backend: Backend, dims: usize, bits: u32) -> Curve {
    Curve::z(dims, bits).and_then(|curve| curve.with_backend(backend)).expect(CHECKED)
}

/// The key of one point.
pub(crate) fn encode_point(bits: u32, point: &[u64]) -> u128 {
    let z = z_order(Backend::Scalar, point.len(), bits).encode_point(point).expect(CHECKED);
    rewrite_one::<false>(point.len() as u32, bits, z)
}

/// Writes the coordinates of one key to `point`.
pub(crate) fn decode_point(bits: u32, key: u128, point: &mut [u64]) {
    let z = rewrite_one::<true>(point.len() as u32, bits, key);
    z_order(Backend::Scalar, point.len(), bits).decode_point(z, point).expect(CHECKED);
}

/// Writes the key of each row of `columns` to `keys`.
pub(crate) fn encode<C: Coord, K: Key>(backend: Backend, bits: u32, columns: &[&[C]], keys: &mut [K]) {
    z_order(backend, columns.len(), bits).encode(columns, keys).expect(CHECKED);
    rewrite_all(backend, columns.len() as u32, bits, false, keys);
}

/// Writes the point of each key to `columns`.
pub(crate) fn decode<C: Coord, K: Key>(backend: Backend, bits: u32, keys: &[K], columns: &mut [&mut [C]]) {
    let dims = columns.len();
    let mut buffer = [K::default(); BLOCK];
    for (keys, start) in keys.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
        let z = &mut buffer[..keys.len()];
        z.copy_from_slice(keys);
        rewrite_all(backend, dims as u32, bits, true, z);
        let mut parts: [&mut [C]; MAX_AXES] = std::array::from_fn(|_| Default::default());
        for (part, column) in parts.iter_mut().zip(columns.iter_mut()) {
            *part = &mut column[start..][..z.len()];
        }
        z_order(backend, dims, bits).decode(z, &mut parts[..dims]).expect(CHECKED);
    }
}

fn rewrite_one<const TO_Z: bool>(dims: u32, bits: u32, key: u128) -> u128 {
    match dims * bits {
        ..=64 => rewrite::<u64, 1, TO_Z>(dims, bits, [key as u64])[0].into(),
        _ => rewrite::<u128, 1, TO_Z>(dims, bits, [key])[0],
    }
}

/// Rewrites keys in place, through functions that are compiled in this crate and not in the caller's.
#[inline]
fn rewrite_all<K: Key>(backend: Backend, dims: u32, bits: u32, to_z: bool, keys: &mut [K]) {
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

//! Seeded properties at full key width.

use hcurve::CurveKind;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::*;

/// The widest shapes of each key type, and any other.
fn shape() -> impl Strategy<Value = (usize, u32)> {
    let widest = (2..=32usize, prop::sample::select(vec![32u32, 64, 128])).prop_map(|(d, width)| (d, width / d as u32));
    prop_oneof![widest, prop::sample::select(shapes().collect::<Vec<_>>())]
}

/// Uniform keys, and keys with a long run of zeros or ones, which lie near the edge of a large cube.
fn key() -> impl Strategy<Value = u128> {
    (any::<u128>(), 0..128u32, 0..128u32, 0..3usize).prop_map(|(key, length, at, fill)| {
        let run = u128::MAX >> length << at;
        [key, key | run, key & !run][fill]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: effort(1500, 30),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn keys_decode_as_the_reference_and_round_trip(
        (dims, bits) in shape(),
        kind in prop::sample::select(&KINDS[..]),
        keys in prop::collection::vec(key(), 1..24),
    ) {
        let keys: Vec<u128> = keys.iter().map(|key| key & ones(dims as u32 * bits)).collect();
        let points: Vec<Point> = keys.iter().map(|&key| reference_point(kind, dims, bits, key)).collect();
        for curve in on_backends(kind, dims, bits) {
            prop_assert_eq!(&decode(&curve, &keys), &points);
            prop_assert_eq!(&encode(&curve, &points), &keys);
        }
    }

    #[test]
    fn successive_keys_are_neighbours((dims, bits) in shape(), keys in prop::collection::vec(key(), 1..24)) {
        prop_assume!(dims > 1);
        let last = ones(dims as u32 * bits);
        let keys: Vec<u128> = keys.iter().map(|key| key & last).chain([last]).collect();
        let next: Vec<u128> = keys.iter().map(|key| key.wrapping_add(1) & last).collect();
        for curve in on_backends(CurveKind::H, dims, bits) {
            for (a, b) in decode(&curve, &keys).iter().zip(decode(&curve, &next)) {
                prop_assert_eq!(a.iter().zip(b).map(|(a, b)| u128::from(a.abs_diff(b))).sum::<u128>(), 1);
            }
        }
    }
}

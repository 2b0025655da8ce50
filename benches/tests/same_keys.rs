//! Our keys against those of other crates.

#[expect(dead_code, reason = "shared with the library's tests")]
#[path = "../../tests/curves/support.rs"]
mod support;

use hcurve::{Backend, Curve};
use hilbert_index::ToHilbertIndex;
use rand::Rng;
use rivals::table::StateTable;
use support::*;

/// `spacecurve` lists the axes in reverse, has 32-bit keys, and is not continuous in odd dimensions.
#[test]
fn spacecurve_agrees_in_even_dimensions() {
    let mut rng = rng();
    for (dims, bits) in [(2, 1), (2, 2), (2, 5), (2, 15), (4, 2), (4, 7), (6, 3), (6, 5), (8, 3)] {
        let curve = Curve::h(dims, bits).unwrap();
        let other = spacecurve::curve_from_name("hcurve", dims as u32, 1 << bits).unwrap();
        let points: Vec<_> = (0..300).map(|_| awkward_point(&curve, &mut rng)).collect();
        let reversed = |point: &Vec<u64>| point.iter().rev().map(|&x| x as u32).collect::<Vec<_>>();
        let index = |point| other.index(&spacecurve::point::Point::new(reversed(point)));
        let expected: Vec<u32> = points.iter().map(index).collect();
        for curve in Backend::available().into_iter().map(|backend| curve.with_backend(backend).unwrap()) {
            let mut keys = vec![0; points.len()];
            curve.encode_rows(&points.concat(), &mut keys).unwrap();
            assert_eq!(keys, expected, "{curve:?}");
        }
    }
}

#[test]
fn two_dimensions_match_hakmem_fast_hilbert_and_lindel() {
    let (curve, mut rng) = (Curve::hilbert(2, 32).unwrap(), rng());
    for _ in 0..2000 {
        let [x, y]: [u32; 2] = rng.random();
        let key: u64 = curve.encode_point(&[x, y]).unwrap();
        assert_eq!(key, hakmem::Hilbert2::<u64>::encode(x.into(), y.into()).index());
        assert_eq!(key, fast_hilbert::xy2h(x, y, 32));
        assert_eq!(key, lindel::hilbert_encode([x, y]));
    }
}

#[test]
fn more_dimensions_match_hilbert_index() {
    fn check<const D: usize>() {
        let mut rng = rng();
        for bits in 1..=(usize::BITS - 1) / D as u32 {
            let curve = Curve::hilbert(D, bits).unwrap();
            for _ in 0..50 {
                let point = awkward_point(&curve, &mut rng);
                let theirs =
                    std::array::from_fn::<_, D, _>(|axis| point[axis] as usize).to_hilbert_index(bits as usize);
                assert_eq!(key_of(&curve, &point), theirs as u128, "{curve:?} at {point:?}");
            }
        }
    }
    check::<2>();
    check::<3>();
    check::<4>();
    check::<5>();
    check::<7>();
    check::<16>();
}

#[test]
fn the_baseline_gives_our_hilbert_keys() {
    fn check<const D: usize, const BITS: usize>() {
        let (curve, table, mut rng) = (Curve::hilbert(D, BITS as u32).unwrap(), StateTable::<D>::default(), rng());
        for _ in 0..200 {
            let point = awkward_point(&curve, &mut rng);
            let (key, point) = (key_of(&curve, &point), std::array::from_fn(|axis| point[axis] as u32));
            assert_eq!((table.encode::<u128, BITS>(point), table.decode::<u128, BITS>(key)), (key, point));
        }
    }
    check::<4, 32>();
    check::<7, 7>();
    check::<8, 8>();
}

#[test]
fn skillings_curve_matches_lindel() {
    let mut rng = rng();
    for _ in 0..2000 {
        let (three, four, eight): ([u32; 3], [u16; 4], [u8; 8]) = rng.random();
        assert_eq!(Curve::skilling(3, 32).unwrap().encode_point(&three), Ok(lindel::hilbert_encode(three)));
        assert_eq!(Curve::skilling(4, 16).unwrap().encode_point(&four), Ok(lindel::hilbert_encode(four)));
        assert_eq!(Curve::skilling(8, 8).unwrap().encode_point(&eight), Ok(lindel::hilbert_encode(eight)));
    }
}

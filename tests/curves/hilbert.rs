//! The Hilbert curve's defining properties, and its keys against other crates.

use hcurve::Curve;
use hilbert_index::ToHilbertIndex;
use rand::Rng;

use crate::support::*;

#[test]
fn whole_grids_are_one_path_from_the_origin_to_the_end_of_axis_0() {
    for (dims, bits) in (1..=12).flat_map(|dims| (1..=12 / dims as u32).map(move |bits| (dims, bits))) {
        let curve = Curve::hilbert(dims, bits).unwrap();
        let path: Vec<_> = (0..=last_key(&curve)).map(|key| point_of(&curve, key)).collect();
        assert!(path.iter().zip(0..).all(|(point, key)| key_of(&curve, point) == key), "{curve:?}");
        assert!(path.windows(2).all(|pair| are_neighbours(&pair[0], &pair[1])), "{curve:?}");
        let mut corner = vec![0; dims];
        assert_eq!(path[0], corner);
        corner[0] = last_coordinate(&curve);
        assert_eq!(path[path.len() - 1], corner);
    }
}

#[test]
fn a_prefix_is_the_key_of_the_coarser_cell() {
    let mut rng = rng();
    for (dims, bits) in [(2, 64), (3, 42), (4, 32), (5, 25), (16, 8), (64, 2)] {
        let fine = Curve::hilbert(dims, bits).unwrap();
        for dropped in 1..bits {
            let point = awkward_point(&fine, &mut rng);
            let cell: Vec<_> = point.iter().map(|x| x >> dropped).collect();
            let coarse = key_of(&Curve::hilbert(dims, bits - dropped).unwrap(), &cell);
            assert_eq!(key_of(&fine, &point) >> (dims as u32 * dropped), coarse);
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

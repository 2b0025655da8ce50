//! The Hilbert curves' defining properties. benches/tests has their keys against other crates.

use hcurve::Curve;

use crate::support::*;

#[test]
fn whole_grids_are_one_path_from_the_origin_to_the_end_of_axis_0() {
    let shapes = (1..=12).flat_map(|dims| (1..=12 / dims as u32).map(move |bits| (dims, bits)));
    for curve in shapes.flat_map(|(dims, bits)| [Curve::hilbert(dims, bits), Curve::skilling(dims, bits)]) {
        let curve = curve.unwrap();
        let path: Vec<_> = (0..=last_key(&curve)).map(|key| point_of(&curve, key)).collect();
        assert!(path.iter().zip(0..).all(|(point, key)| key_of(&curve, point) == key), "{curve:?}");
        assert!(path.windows(2).all(|pair| are_neighbours(&pair[0], &pair[1])), "{curve:?}");
        let mut corner = vec![0; curve.dims()];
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

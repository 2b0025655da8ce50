//! Keys against another implementation, and of real data.

use hcurve::CurveKind;
use rand::SeedableRng;
use rand::rngs::StdRng;

use crate::support::{Point, effort, encode, on_backends, points};

/// `spacecurve` lists the axes in reverse, has 32-bit keys, and is not continuous in odd dimensions.
#[test]
fn spacecurve_agrees_in_even_dimensions() {
    for (dims, bits) in [(2, 1), (2, 2), (2, 5), (2, 15), (4, 2), (4, 7), (6, 3), (6, 5), (8, 3)] {
        let other = spacecurve::curve_from_name("hcurve", dims as u32, 1 << bits).unwrap();
        let points = points(&mut StdRng::seed_from_u64(7), dims, bits, effort(300, 10));
        let reversed = |point: &Point| point.iter().rev().map(|&x| x as u32).collect::<Vec<_>>();
        let index = |point| u128::from(other.index(&spacecurve::point::Point::new(reversed(point))));
        let keys: Vec<u128> = points.iter().map(index).collect();
        for curve in on_backends(CurveKind::H, dims, bits) {
            assert_eq!(encode(&curve, &points), keys, "{curve:?}");
        }
    }
}

#[test]
#[ignore = "needs HCURVE_DATA"]
fn lidar_keys_have_the_known_sum() {
    let text = std::fs::read_to_string(std::env::var("HCURVE_DATA").unwrap() + "/lidar.csv").unwrap();
    let points: Vec<Point> = text.lines().skip(1).map(|line| line.split(',').flat_map(str::parse).collect()).collect();
    for curve in on_backends(CurveKind::H, 3, 21) {
        let keys = encode(&curve, &points);
        assert_eq!((keys[0], keys.iter().sum::<u128>() as u64), (387045239240287390, 0x392b14556aaabf8f));
    }
}

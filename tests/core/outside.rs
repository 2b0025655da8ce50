//! Keys of real data.

use hcurve::CurveKind;

use crate::support::{Point, encode, on_backends};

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

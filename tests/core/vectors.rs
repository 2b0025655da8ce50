//! Key format 1, pinned.

use std::collections::BTreeMap;

use hcurve::CurveKind;

use crate::reference;
use crate::support::{Point, decode, encode, on_backends};

#[test]
fn pinned_keys_hold_on_every_backend() {
    let mut shapes: BTreeMap<(usize, u32), (Vec<Point>, Vec<u128>)> = BTreeMap::new();
    for line in include_str!("../data/vectors.csv").lines().skip(1) {
        let [dims, bits, key, point] = line.split(',').collect::<Vec<_>>()[..] else { panic!("bad line {line}") };
        let (dims, bits) = (dims.parse().unwrap(), bits.parse().unwrap());
        // The wider rows are byte keys, and are tested with them.
        if dims * bits as usize <= 128 {
            let (points, keys) = shapes.entry((dims, bits)).or_default();
            points.push(point.split(' ').map(|x| x.parse().unwrap()).collect());
            keys.push(u128::from_str_radix(key, 16).unwrap());
        }
    }
    assert!(shapes.len() > 70);
    for ((dims, bits), (points, keys)) in shapes {
        for (point, &key) in points.iter().zip(&keys) {
            assert_eq!(reference::h::encode(bits, point), key);
            assert_eq!(&reference::h::decode(dims, bits, key), point);
        }
        for curve in on_backends(CurveKind::H, dims, bits) {
            assert_eq!(encode(&curve, &points), keys, "{curve:?}");
            assert_eq!(decode(&curve, &keys), points, "{curve:?}");
        }
    }
}

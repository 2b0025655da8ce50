//! Pinned keys. They are stored by users, so none of them may ever change.

use std::collections::BTreeMap;

use hcurve::{Backend, Curve, CurveKind};

use super::support::*;
use super::{bytes_of, points_of};

/// Checks every row through the byte calls, and through the integer calls where it fits. Returns the wide rows.
fn check(kind: CurveKind, csv: &str) -> usize {
    let mut shapes = BTreeMap::<(usize, u32), Vec<(&str, Vec<u64>)>>::new();
    for line in csv.lines().skip(1) {
        let [dims, bits, key, point] = line.split(',').collect::<Vec<_>>()[..] else { panic!("bad row {line}") };
        let point = point.split(' ').map(|x| x.parse().unwrap()).collect();
        shapes.entry((dims.parse().unwrap(), bits.parse().unwrap())).or_default().push((key, point));
    }
    let mut wide_rows = 0;
    for ((dims, bits), rows) in shapes {
        let curve = Curve::new(kind, dims, bits).unwrap();
        let hex: String =
            rows.iter().map(|(key, _)| format!("{key:0>width$}", width = 2 * curve.key_bytes())).collect();
        let bytes: Vec<u8> = (0..hex.len() / 2).map(|i| u8::from_str_radix(&hex[2 * i..][..2], 16).unwrap()).collect();
        let points: Vec<_> = rows.iter().map(|(_, point)| point.clone()).collect();
        for curve in Backend::available().into_iter().map(|backend| curve.with_backend(backend).unwrap()) {
            assert_eq!(bytes_of(&curve, &points), bytes, "{curve:?}");
            assert_eq!(points_of(&curve, &bytes), points, "{curve:?}");
        }
        if curve.key_bits() > 128 {
            wide_rows += rows.len();
            continue;
        }
        for (key, point) in rows {
            let key = u128::from_str_radix(key, 16).unwrap();
            assert_eq!((key_of(&curve, &point), point_of(&curve, key)), (key, point), "{curve:?}");
        }
    }
    wide_rows
}

#[test]
fn h() {
    assert!(check(CurveKind::H, include_str!("../../data/vectors.csv")) >= 40);
}

#[test]
fn hilbert() {
    assert!(check(CurveKind::Hilbert, include_str!("../../data/hilbert-vectors.csv")) >= 40);
    assert!(check(CurveKind::Skilling, include_str!("../../data/skilling-vectors.csv")) >= 40);
}

#[test]
fn z() {
    assert!(check(CurveKind::Z, include_str!("../../data/z-vectors.csv")) >= 40);
}

//! Byte keys.

mod keys;
mod pinned;
#[expect(dead_code, reason = "shared with tests/curves")]
#[path = "../../curves/support.rs"]
mod support;

use hcurve::Curve;

/// The byte keys of some points, one after the other.
fn bytes_of(curve: &Curve, points: &[Vec<u64>]) -> Vec<u8> {
    let columns: Vec<Vec<u64>> = (0..curve.dims()).map(|axis| points.iter().map(|p| p[axis]).collect()).collect();
    let mut bytes = vec![0xa5; points.len() * curve.key_bytes()];
    curve.encode_bytes(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut bytes).unwrap();
    bytes
}

fn points_of(curve: &Curve, bytes: &[u8]) -> Vec<Vec<u64>> {
    let rows = bytes.len() / curve.key_bytes();
    let mut columns = vec![vec![u64::MAX; rows]; curve.dims()];
    curve.decode_bytes(bytes, &mut columns.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>()).unwrap();
    (0..rows).map(|row| columns.iter().map(|column| column[row]).collect()).collect()
}

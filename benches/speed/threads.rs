//! The parallel calls against one thread.

use hcurve::Curve;

use crate::input::random_columns;
use crate::timing::{heading, race_on, ratio_row};

pub fn run() {
    heading("Threads", &["Work", "One thread", "Pool", "Times as fast"]);
    for (dims, bits, rows) in [(3, 21, 1 << 23), (7, 9, 1 << 22), (2, 32, 1 << 24), (2, 32, 1 << 17), (2, 32, 1 << 6)] {
        compare(&Curve::h(dims, bits).unwrap(), rows);
    }
}

fn compare(curve: &Curve, rows: usize) {
    let name = format!("{} × {}, 2^{} rows", curve.dims(), curve.bits(), rows.ilog2());
    let points = random_columns::<u32>(curve.dims(), curve.bits(), rows);
    let columns: Vec<&[u32]> = points.iter().map(Vec::as_slice).collect();
    let (mut keys, mut shared, mut back) = (vec![0u64; rows], vec![0u64; rows], vec![vec![0u32; rows]; curve.dims()]);
    let mut back: Vec<&mut [u32]> = back.iter_mut().map(Vec::as_mut_slice).collect();
    curve.encode(&columns, &mut keys).unwrap();
    curve.par_encode(&columns, &mut shared).unwrap();
    curve.par_decode(&keys, &mut back).unwrap();
    assert!(shared == keys && back == columns);

    let one = |keys: &mut Vec<u64>| curve.encode(&columns, keys).unwrap();
    let pool = |keys: &mut Vec<u64>| curve.par_encode(&columns, keys).unwrap();
    ratio_row(&format!("Encode {name}"), race_on(rows, &mut shared, one, pool));
    let one = |back: &mut Vec<_>| curve.decode(&keys, back).unwrap();
    let pool = |back: &mut Vec<_>| curve.par_decode(&keys, back).unwrap();
    ratio_row(&format!("Decode {name}"), race_on(rows, &mut back, one, pool));
}

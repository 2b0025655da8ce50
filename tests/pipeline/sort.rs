//! `argsort` against the standard library's stable sort.

use hcurve::{argsort, argsort_bytes};
use rand::Rng;

use crate::{rng, stable_order};

/// Keys that take each path of the sort, left-aligned in 128 bits so that narrower types can take the top.
pub fn patterns(rows: usize) -> Vec<(&'static str, Vec<u128>)> {
    let mut rng = rng(rows as u64);
    let pool: Vec<u128> = (0..50).map(|_| rng.random()).collect();
    let mut make =
        |name, key: &dyn Fn(u128, u128) -> u128| (name, (0..rows).map(|i| key(i as u128, rng.random())).collect());
    vec![
        make("random", &|_, x| x),
        make("equal", &|_, _| pool[0]),
        make("equal but for the last", &|i, _| pool[0] - (u128::from(i + 1 == rows as u128) << 96)),
        make("sorted", &|i, _| (i / 2) << 96),
        make("reversed", &|i, _| !i << 96),
        make("reversed with ties", &|i, _| !(i / 3) << 96),
        make("few values", &|_, x| pool[x as usize % 50]),
        make("clusters", &|_, x| pool[x as usize % 3] ^ x >> 50),
        make("every magnitude", &|_, x| x >> (x % 128)),
        make("sparse bits", &|_, x| x & 0x8000_0001_0000_0101_8000_0000_0100_0003),
        make("last bit", &|_, x| x & 1),
        make("two tight clusters", &|_, x| pool[0] ^ (x & 1) << 110 ^ (x >> 127) << 127 ^ x >> 60),
        make("one outlier", &|i, x| if i == 7 { u128::MAX } else { x >> 44 }),
    ]
}

fn expected<K: Ord + Copy>(keys: &[K]) -> Vec<usize> {
    stable_order(&keys.iter().copied().map(Some).collect::<Vec<_>>())
}

#[test]
fn integer_keys_sort_stably() {
    for rows in (0..20).chain([63, 64, 65, 200, 1000, 4096, 4097, 16_385, 150_000]) {
        for (name, wide) in patterns(rows) {
            let (long, short): (Vec<u64>, Vec<u32>) =
                wide.iter().map(|key| ((key >> 64) as u64, (key >> 96) as u32)).unzip();
            assert!(argsort(&wide) == expected(&wide), "{rows} u128 keys, {name}");
            assert!(argsort(&long) == expected(&long), "{rows} u64 keys, {name}");
            assert!(argsort(&short) == expected(&short), "{rows} u32 keys, {name}");
        }
    }
}

#[test]
fn byte_keys_sort_stably() {
    for rows in [0, 1, 2, 3, 100, 5000] {
        for (name, wide) in patterns(rows) {
            for (padding, width) in [(0, 1), (0, 3), (0, 8), (0, 9), (0, 16), (5, 21), (200, 216)] {
                let key = |key: &u128| [7].repeat(padding).into_iter().chain(key.to_be_bytes()).take(width);
                let bytes: Vec<u8> = wide.iter().flat_map(key).collect();
                let keys: Vec<&[u8]> = bytes.chunks(width).collect();
                assert!(
                    argsort_bytes(&bytes, width).unwrap() == expected(&keys),
                    "{rows} keys of {width} bytes, {name}"
                );
            }
        }
    }
}

#[test]
fn the_widest_keys_need_no_deep_recursion() {
    let mut bytes = vec![0; 300 * 8192];
    (0..300).for_each(|row| bytes[row * 8192 + (row * 7919) % 8192] = 1);
    assert_eq!(argsort_bytes(&bytes, 8192).unwrap(), expected(&bytes.chunks(8192).collect::<Vec<_>>()));
}

#[test]
fn bad_widths_are_refused() {
    assert!([0, 4, usize::MAX].iter().all(|&width| argsort_bytes(&[0; 6], width).is_err()));
}

#[test]
fn take_moves_rows_and_refuses_an_index_out_of_range() {
    for count in [0, 1, 33, 300_000] {
        let rows: Vec<(u32, f64)> = (0..count as u32).map(|row| (row, row.into())).collect();
        let mut order: Vec<usize> = (0..2 * count).map(|place| place * 7919 % count).collect();
        assert_eq!(hcurve::take(&rows, &order), Ok(order.iter().map(|&row| rows[row]).collect()));
        order.insert(count, count);
        let message = format!("order has the index {count} at position {count}, but there are {count} rows");
        assert_eq!(hcurve::take(&rows, &order).unwrap_err().to_string(), message);
    }
}

//! `argsort` of ready keys against NumPy, whose vector quicksort is the strongest rival that is easy to install.
//!
//! `np.sort` sorts the bare keys and gives no order. It runs in the Python that `HCURVE_PYTHON` names, or in `python3`.

use std::hint::black_box;
use std::io::Write;
use std::process::{Command, Stdio};

use hcurve::{Column, Grid, GridFit, GridOptions, Key, Threads};

use crate::clouds;
use crate::input::{longitudes, random};
use crate::timing::{figure, heading, race, race_on, ratio_row, row};

const ROWS: usize = 10_000_000;

/// A key from its row and a random word.
type Pattern<'a> = &'a dyn Fn(u64, u64) -> u64;

/// Rows that rise strictly by (key, row) are the one stable order.
fn check<K: Ord>(keys: &[K], order: &[usize]) {
    assert!(order.len() == keys.len() && order.is_sorted_by(|&a, &b| (&keys[a], a) < (&keys[b], b)));
}

/// The times of `np.sort` and `np.argsort`, on each run of `size` keys. `None` if there is no NumPy.
fn numpy(keys: &[u64], size: usize) -> Option<[f64; 2]> {
    let mut command = Command::new(std::env::var_os("HCURVE_PYTHON").unwrap_or("python3".into()));
    command.args(["-c", include_str!("numpy_sort.py"), &size.to_string()]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut python = command.stderr(Stdio::null()).spawn().ok()?;
    let sent = python.stdin.take()?.write_all(bytemuck::cast_slice(keys));
    let printed =
        String::from_utf8(python.wait_with_output().and_then(|output| sent.map(|()| output)).ok()?.stdout).ok()?;
    Vec::from_iter(printed.lines().flat_map(str::parse)).try_into().ok()
}

pub fn against_numpy() {
    heading(
        "The order of ready keys",
        &["Keys of", "hcurve", "`np.sort`", "`np.argsort`", "Times as fast as `np.sort`"],
    );
    for clouds in clouds::of_sizes(&[4096, 100_000, ROWS]) {
        let (size, mut keys) = (clouds.all[0].len(), vec![0u64; clouds.points()]);
        for (cloud, keys) in clouds.all.iter().zip(keys.chunks_mut(size)) {
            let columns = Column::from_rows(cloud.as_flattened(), 3).unwrap();
            Grid::fit(&columns, &GridOptions::new(3)).unwrap().encode(&columns, keys).unwrap();
            check(keys, &hcurve::argsort(keys));
        }
        let Some([sort, argsort]) = numpy(&keys, size) else {
            return println!("Set HCURVE_PYTHON to a Python with NumPy.");
        };
        let [ours] =
            race(keys.len(), [&mut || keys.chunks(size).for_each(|keys| _ = black_box(hcurve::argsort(keys)))]);
        row(&clouds.name, [ours, sort, argsort, sort / ours].map(figure));
    }
}

fn compare<K: Key>(name: &str, keys: &[K]) {
    check(keys, &hcurve::par_argsort(keys));
    ratio_row(
        name,
        race(
            keys.len(),
            [&mut || _ = black_box(hcurve::argsort(keys)), &mut || _ = black_box(hcurve::par_argsort(keys))],
        ),
    );
}

pub fn patterns() {
    heading("argsort of 10^7 keys", &["Keys", "One thread", "Pool", "Times as fast"]);
    widths();
    skews();
    from_values();
}

fn widths() {
    compare("u32", &random(1, ROWS, |x| x as u32));
    compare("u64", &random(2, ROWS, |x| x));
    compare("u128", &random(3, ROWS, |x| u128::from(x) * u128::from(x.swap_bytes()) + (u128::from(x) << 64)));

    let keys: Vec<[u8; 24]> = random(4, ROWS, |x| bytemuck::cast([x, !x, x.swap_bytes()]));
    let ours = || hcurve::argsort_bytes(keys.as_flattened(), 24).unwrap();
    check(&keys, &ours());
    let [time] = race(ROWS, [&mut || _ = black_box(ours())]);
    row("24 bytes", [figure(time), String::new(), String::new()]);
}

fn skews() {
    let scramble = |x: u64| x.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let patterns: [(&str, Pattern); 8] = [
        ("equal", &|_, _| 42),
        ("sorted", &|row, _| row << 30),
        ("reversed", &|row, _| !row << 30),
        ("sorted, but for 1%", &|row, x| if x % 100 == 0 { x >> 11 } else { row << 30 }),
        ("skewed: 100 distinct", &|_, x| scramble(x % 100)),
        ("skewed: 90% equal", &|_, x| if x % 10 == 0 { x } else { 1 << 40 }),
        ("skewed: every magnitude", &|_, x| x >> (x % 64)),
        ("skewed: 5 tight clusters", &|_, x| scramble(x % 5) ^ (x >> 32)),
    ];
    for (name, key) in patterns {
        let mut rows = 0..;
        compare(name, &random(5, ROWS, |x| key(rows.next().unwrap(), x)));
    }
}

fn from_values() {
    heading("10^7 points of two f64", &["Work", "One thread", "Pool", "Times as fast"]);
    let points = longitudes(6, 2 * ROWS);
    let (columns, options) = (Column::from_rows(&points, 2).unwrap(), GridOptions::new(2));
    let (mut keys, mut order) = (vec![0u64; ROWS], vec![0; ROWS]);
    Grid::fit(&columns, &options).unwrap().encode(&columns, &mut keys).unwrap();
    let one = |order: &mut Vec<u64>| _ = Grid::fit(&columns, &options).unwrap().argsort_into(&columns, order).unwrap();
    let pool = |order: &mut Vec<u64>| {
        let mut fit = GridFit::new(&options).unwrap().with_threads(Threads::Pool);
        fit.update(&columns).unwrap();
        fit.finish().unwrap().with_threads(Threads::Pool).argsort_into(&columns, order).unwrap();
    };
    let expected = hcurve::par_argsort(&keys);
    check(&keys, &expected);
    for sort in [&one as &dyn Fn(&mut Vec<u64>), &pool] {
        order.fill(0);
        sort(&mut order);
        assert!(order.iter().map(|&row| row as usize).eq(expected.iter().copied()));
    }
    ratio_row("Fit, encode and argsort", race_on(ROWS, &mut order, one, pool));
}

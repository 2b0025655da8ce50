//! The parallel calls give what one thread gives.

use hcurve::{Column, Curve, Error, Grid, GridFit, GridOptions, Scale, Threads};
use rand::Rng;

use crate::{in_pool, rng, uniform};

const ROWS: usize = 300_001;

#[test]
fn curves_give_the_same_keys_and_the_same_first_error() {
    let (curve, mut rng) = (Curve::h(3, 20).unwrap(), rng(1));
    for rows in [0, 100, ROWS] {
        let points: [Vec<u32>; 3] = std::array::from_fn(|_| (0..rows).map(|_| rng.random_range(0..1 << 20)).collect());
        let mut expected = vec![0u64; rows];
        curve.encode(&points.each_ref().map(Vec::as_slice), &mut expected).unwrap();
        for threads in [1, 3] {
            let (mut keys, mut back) = (vec![0u64; rows], [vec![0u32; rows], vec![0; rows], vec![0; rows]]);
            in_pool(threads, || curve.par_encode(&points.each_ref().map(Vec::as_slice), &mut keys)).unwrap();
            in_pool(threads, || curve.par_decode(&keys, &mut back.each_mut().map(Vec::as_mut_slice))).unwrap();
            assert!(keys == expected && back == points);
        }
    }
    let (mut points, mut keys) = ([vec![0u32; ROWS], vec![0; ROWS], vec![0; ROWS]], vec![0u64; ROWS]);
    for (row, axis) in [(ROWS - 1, 0), (170_000, 2), (170_000, 1), (3, 2)] {
        (points[axis][row], keys[row]) = (1 << 20, 1 << 60);
        let result = in_pool(3, || curve.par_encode(&points.each_ref().map(Vec::as_slice), &mut vec![0u64; ROWS]));
        assert_eq!(result, Err(Error::CoordOutOfRange { row, axis, value: 1 << 20, limit: (1 << 20) - 1 }));
        let result = in_pool(3, || curve.par_decode(&keys, &mut points.clone().each_mut().map(Vec::as_mut_slice)));
        assert_eq!(result, Err(Error::KeyOutOfRange { row, value: 1 << 60, limit: (1 << 60) - 1 }));
    }
    let short = [&points[0][..], &points[1], &points[2][1..]];
    assert_eq!(in_pool(3, || curve.par_encode(&short, &mut keys)), curve.encode(&short, &mut keys));
}

#[test]
fn grids_give_the_same_fit_keys_report_and_order() {
    let (mut xs, ys) = (uniform(2, ROWS), uniform(3, ROWS));
    (xs[200_000], xs[290_000], xs[5]) = (f64::NAN, f64::NAN, f64::INFINITY);
    let columns = [Column::new(&xs), Column::new(&ys)];
    let options = GridOptions::new(2).axis_scale(1, Scale::Rank);
    let grid = Grid::fit(&columns, &options).unwrap();
    let outputs = || (vec![0u64; ROWS], vec![false; ROWS], vec![0u8; 8 * ROWS], vec![0u64; ROWS]);
    let mut one = outputs();
    let report = grid.encode_nullable(&columns, &mut one.0, &mut one.1).unwrap();
    grid.encode_bytes(&columns, &mut one.2, Some(&mut one.1)).unwrap();
    grid.argsort_into(&columns, &mut one.3).unwrap();
    assert_eq!((report.rows, report.nulls, report.clamped), (ROWS as u64, 2, 1));
    in_pool(3, || {
        let mut many = outputs();
        assert!(fit_in_pool(&columns, &options) == grid);
        let grid = grid.with_threads(Threads::Pool);
        assert_eq!(grid.encode(&columns, &mut many.0), Err(Error::NullValue { row: 200_000, axis: 0 }));
        assert_eq!(grid.encode_nullable(&columns, &mut many.0, &mut many.1), Ok(report));
        assert_eq!(grid.encode_bytes(&columns, &mut many.2, Some(&mut many.1)), Ok(report));
        assert_eq!(grid.argsort_into(&columns, &mut many.3), Ok(report));
        assert!(many == one);
    });
}

#[test]
fn sorts_give_the_same_order() {
    for (name, keys) in [0, 10, 200_000].into_iter().flat_map(crate::sort::patterns) {
        assert!(in_pool(2, || hcurve::par_argsort(&keys)) == hcurve::argsort(&keys), "{name}");
        // A grid of 128 bits sorts byte keys.
        let (low, high): (Vec<u64>, Vec<u64>) = keys.iter().map(|&key| (key as u64, (key >> 64) as u64)).unzip();
        let [one, pool] = [Threads::One, Threads::Pool].map(|threads| {
            let (grid, mut order) = (Grid::unscaled(&Curve::z(2, 64).unwrap()), vec![0; keys.len()]);
            let columns = [Column::new(&low), Column::new(&high)];
            in_pool(5, || grid.with_threads(threads).argsort_into(&columns, &mut order)).unwrap();
            order
        });
        assert!(one == pool, "{name}");
    }
}

#[test]
fn work_stays_in_the_callers_pool() {
    /// A string that checks which thread reads it.
    #[derive(Clone, Copy)]
    struct Watched;
    impl AsRef<[u8]> for Watched {
        fn as_ref(&self) -> &[u8] {
            assert_eq!(std::thread::current().name(), Some("mine"));
            b"a"
        }
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).thread_name(|_| "mine".into()).build().unwrap();
    let columns = [Column::text(&[Watched; ROWS])];
    let report = pool.install(|| {
        fit_in_pool(&columns, &GridOptions::new(1)).with_threads(Threads::Pool).encode(&columns, &mut vec![0u64; ROWS])
    });
    assert_eq!(report.unwrap().rows, ROWS as u64);
}

fn fit_in_pool(columns: &[Column], options: &GridOptions) -> Grid {
    let mut fit = GridFit::new(options).unwrap().with_threads(Threads::Pool);
    fit.update(columns).unwrap();
    fit.finish().unwrap()
}

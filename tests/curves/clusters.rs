//! `mean_clusters` against the paper's table and against the mean over every place.

use hcurve::{Curve, CurveKind, Error};

use crate::support::*;

/// Holds the rows that `wanted(dims, side)` picks to 2 % of the paper's, and returns how many there were.
fn check_paper_rows(wanted: impl Fn(usize, u64) -> bool) -> usize {
    let rows = include_str!("../data/paper-clusters.csv").lines().skip(1);
    let rows = rows.map(|line| line.split(',').map(|field| field.parse().unwrap()).collect::<Vec<f64>>());
    let rows: Vec<_> = rows.filter(|row| wanted(row[0] as usize, row[1] as u64)).collect();
    for row in &rows {
        for (kind, paper) in [CurveKind::Z, CurveKind::Hilbert, CurveKind::H].into_iter().zip(&row[2..]) {
            let ours = Curve::new(kind, row[0] as usize, 10).unwrap().mean_clusters(row[1] as u64, 10_000, 1).unwrap();
            assert!((ours / paper - 1.0).abs() < 0.02, "{kind}, row {row:?}: {ours}");
        }
    }
    rows.len()
}

fn is_quick(dims: usize, side: u64) -> bool {
    side.pow(dims as u32 - 1) <= 27
}

#[test]
fn the_quick_rows_of_the_papers_table() {
    assert_eq!(check_paper_rows(is_quick), 20);
}

#[test]
fn the_other_rows_of_the_papers_table() {
    assert_eq!(check_paper_rows(|dims, side| !is_quick(dims, side)), 22);
}

#[test]
fn the_mean_is_that_of_the_exact_ranges_over_every_place() {
    for (shape, side) in [((2, 6), 61), ((3, 4), 14), ((4, 3), 7), ((5, 2), 3), ((10, 1), 1)] {
        for curve in curves(&[shape]) {
            let starts = last_coordinate(&curve) + 2 - side;
            let places = starts.pow(curve.dims() as u32);
            let clusters = |place: u64| {
                let lo: Vec<u64> = (0..curve.dims() as u32).map(|axis| place / starts.pow(axis) % starts).collect();
                let hi: Vec<u64> = lo.iter().map(|x| x + side - 1).collect();
                curve.ranges::<u64, u64>(&lo, &hi, usize::MAX).unwrap().len()
            };
            let counts: Vec<usize> = (0..places).map(clusters).collect();
            for seed in 0..20 {
                let one = curve.mean_clusters(side, 1, seed).unwrap();
                assert!(counts.contains(&(one as usize)), "{curve:?}: no place has {one} clusters");
            }
            let exact = counts.iter().sum::<usize>() as f64 / places as f64;
            let sampled = curve.mean_clusters(side, 4000, 7).unwrap();
            assert!((sampled / exact - 1.0).abs() < 0.03, "{curve:?}: {sampled} against {exact}");
        }
    }
}

#[test]
fn the_seed_decides_the_queries() {
    let mean = |seed| Curve::h(3, 10).unwrap().mean_clusters(9, 50, seed).unwrap();
    assert_eq!(mean(1), mean(1));
    assert_ne!(mean(1), mean(2));
}

#[test]
fn a_cell_a_whole_grid_and_an_interval_are_one_cluster() {
    for (shape, side) in [((128, 1), 1), ((2, 64), 1), ((3, 4), 16), ((1, 64), u64::MAX), ((1, 12), 700)] {
        curves(&[shape]).for_each(|curve| assert_eq!(curve.mean_clusters(side, 10, 0), Ok(1.0), "{curve:?}"));
    }
}

#[test]
fn bad_arguments_and_endless_work_are_errors() {
    let refused = |dims, bits, side, queries| match Curve::h(dims, bits).unwrap().mean_clusters(side, queries, 0) {
        Err(Error::InvalidArgument { name, .. }) => name,
        other => panic!("{other:?}"),
    };
    assert_eq!(refused(2, 10, 0, 1), "side");
    assert_eq!(refused(2, 10, 1025, 1), "side");
    assert_eq!(refused(2, 10, 4, 0), "queries");
    assert_eq!(refused(2, 10, 4, usize::MAX), "queries");
    assert_eq!(refused(12, 10, 1000, 1), "side");
    assert_eq!(refused(13, 10, 2, 1), "dims × bits");
}

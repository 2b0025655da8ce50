//! Tiles, exact and from a sample.

use hcurve::layout::{Group, Layout, Reads, RowSample, Tiles, partial_rows, queries};
use hcurve::{Column, Curve, Error, Grid, GridOptions, Scale};
use rand::Rng;

use crate::{rng, uniform};

fn views(axes: &[Vec<f64>]) -> Vec<Column<'_>> {
    axes.iter().map(|values| Column::new(values)).collect()
}

fn fitted(columns: &[Column]) -> Grid {
    Grid::fit(columns, &GridOptions::new(columns.len())).unwrap()
}

/// Axes of whole numbers below `distinct`.
fn coarse(dims: usize, rows: usize, distinct: u32) -> Vec<Vec<f64>> {
    let mut rng = rng(dims as u64 + u64::from(distinct));
    (0..dims).map(|_| (0..rows).map(|_| f64::from(rng.random_range(0..distinct))).collect()).collect()
}

fn assert_boxes_share_a_face_at_most(groups: &[Group]) {
    for (index, Group { cells: a, .. }) in groups.iter().enumerate() {
        for Group { cells: b, .. } in &groups[..index] {
            assert!((0..a.lo.len()).any(|axis| b.hi[axis] <= a.lo[axis]), "{a:?} overlaps {b:?}");
        }
    }
}

/// Checks all that `Layout::tiled` promises, for columns without nulls.
fn check_exact(grid: &Grid, columns: &[Column], size: usize) -> Layout {
    let (rows, width) = (columns[0].len(), grid.curve().key_bytes());
    let tiled = Layout::tiled(grid, columns, size).unwrap();
    let mut all = tiled.order.clone();
    all.sort_unstable();
    assert!(all.into_iter().eq(0..rows as u64));

    let count = rows.div_ceil(size);
    assert_eq!((tiled.offsets.len(), tiled.offsets[0], tiled.offsets[count]), (count + 1, 0, rows));
    let mut keys = vec![0; rows * width];
    grid.encode_bytes(columns, &mut keys, None).unwrap();
    let key = |row: u64| &keys[row as usize * width..][..width];
    for ends in tiled.offsets.windows(2) {
        assert!((rows / count..=rows.div_ceil(count)).contains(&(ends[1] - ends[0])));
        assert!(tiled.order[ends[0]..ends[1]].is_sorted_by_key(|&row| (key(row), row)));
    }
    let mut by_key = tiled.order.clone();
    by_key.sort_by_key(|&row| key(row));
    assert!(by_key.is_sorted_by_key(|&row| (key(row), row)), "equal points keep their order across tiles");
    assert_boxes_share_a_face_at_most(&Group::list(grid, columns, &tiled.order, &tiled.offsets).unwrap());
    tiled
}

#[test]
fn exact_tiles_are_even_apart_and_in_key_order() {
    for (dims, rows) in [(1, 3000), (2, 5000), (3, 3000), (7, 1500), (70, 300), (1024, 60)] {
        for distinct in [1, 2, 7, 1 << 30] {
            let axes = coarse(dims, rows, distinct);
            for size in [rows / 37, rows / 3, rows, usize::MAX] {
                check_exact(&fitted(&views(&axes)), &views(&axes), size);
            }
        }
    }
    for rows in 0..20 {
        let axes = coarse(2, rows, 3);
        (1..4).for_each(|size| _ = check_exact(&fitted(&views(&axes)), &views(&axes), size));
    }
}

#[test]
fn cells_of_64_bits_and_constant_axes_are_tiled() {
    let (mut rng, same) = (rng(1), vec![u64::MAX; 4000]);
    let xs: Vec<u64> = (0..4000).map(|_| [0, u64::MAX, rng.random()][rng.random_range(0..3)]).collect();
    let (grid, columns) = (Grid::unscaled(&Curve::hilbert(2, 64).unwrap()), [Column::new(&same), Column::new(&xs)]);
    check_exact(&grid, &columns, 100);
    check_tree(&grid, &columns, 40);
}

#[test]
fn the_cut_crosses_the_axis_that_is_sparsest_there() {
    // x has the longer side, for two outliers, but nearly all its values are close together.
    let mut axes = [uniform(1, 4000).iter().map(|x| x / 1000.0).collect(), uniform(2, 4000)];
    axes[0][..2].copy_from_slice(&[-500.0, 500.0]);
    let grid = Grid::fit(&views(&axes), &GridOptions::new(2).same_scale(true)).unwrap();
    let tiled = check_exact(&grid, &views(&axes), 2000);
    let ys = |rows: &[u64]| Vec::from_iter(rows.iter().map(|&row| axes[1][row as usize]));
    let top_of_first = ys(&tiled.order[..2000]).into_iter().fold(f64::MIN, f64::max);
    assert!(ys(&tiled.order[2000..]).iter().all(|&y| y > top_of_first));
}

#[test]
fn rows_with_a_null_come_last_in_tiles_of_their_own() {
    let mut axes = [uniform(1, 1000), uniform(2, 1000)];
    (0..1000).step_by(8).for_each(|row| axes[row % 16 / 8][row] = f64::NAN);
    let (columns, grid) = (views(&axes), fitted(&views(&axes)));
    let tiled = Layout::tiled(&grid, &columns, 100).unwrap();
    assert!(tiled.order[875..].iter().all(|row| row % 8 == 0));
    assert_eq!((tiled.report.nulls, &tiled.offsets[9..]), (125, &[875, 937, 1000][..]));

    let (tiles, mut leaves) = (Tiles::fit(&grid, &columns, 9).unwrap(), [0; 1000]);
    assert_eq!(tiles.assign(&columns, &mut leaves).unwrap().nulls, 125);
    assert!(leaves.iter().enumerate().all(|(row, &leaf)| (leaf == 9) == (row % 8 == 0)));

    let nothing = [Column::new(&[f64::NAN; 3]), Column::new(&[1.0; 3])];
    assert_eq!(Layout::tiled(&grid, &nothing, 2).unwrap().offsets, [0, 1, 3]);
    assert_eq!(Tiles::fit(&grid, &nothing, 5).unwrap().leaves(), [5]);
}

/// The mean number of tiles whose values on one axis span that of a row. Nulls do not count.
fn tiles_read(values: &[f64], order: &[u64], offsets: &[usize]) -> f64 {
    let own = |ends: &[usize]| Vec::from_iter(order[ends[0]..ends[1]].iter().map(|&row| values[row as usize]));
    let span = |own: Vec<f64>| own.iter().copied().fold(f64::MAX, f64::min)..=own.into_iter().fold(f64::MIN, f64::max);
    let spans = Vec::from_iter(offsets.windows(2).map(own).map(span));
    let wanted = Vec::from_iter(values.iter().step_by(97).filter(|value| !value.is_nan()));
    wanted.iter().map(|value| spans.iter().filter(|span| span.contains(value)).count()).sum::<usize>() as f64
        / wanted.len() as f64
}

#[test]
fn neither_a_long_tail_nor_a_placeholder_starves_an_axis() {
    let long_tail = Vec::from_iter(uniform(3, 40_000).iter().map(|x| (x / 20.0).exp()));
    let mut placeholder = uniform(4, 40_000);
    placeholder[17] = -9999.0;
    for skewed in [long_tail, placeholder] {
        let axes = [uniform(1, 40_000), skewed];
        let (columns, grid) = (views(&axes), fitted(&views(&axes)));
        let ranks =
            Grid::fit(&columns, &GridOptions::new(2).scale(Scale::Rank).curve(hcurve::CurveKind::Hilbert)).unwrap();
        let (control, exact) = (Layout::sorted(&ranks, &columns, 200, 0.0).unwrap(), check_exact(&grid, &columns, 200));
        for (order, offsets) in
            [(exact.order, exact.offsets), by_leaf(&Tiles::fit(&grid, &columns, 200).unwrap(), &columns)]
        {
            for values in &axes {
                let (ours, theirs) =
                    (tiles_read(values, &order, &offsets), tiles_read(values, &control.order, &control.offsets));
                assert!(ours <= 1.5 * theirs, "{ours} against {theirs}");
            }
        }
    }
}

#[test]
fn one_scale_gives_a_short_axis_few_cuts() {
    let axes = [uniform(1, 10_000), uniform(2, 10_000).iter().map(|y| y / 1000.0).collect()];
    let grid = Grid::fit(&views(&axes), &GridOptions::new(2).same_scale(true)).unwrap();
    let tiled = check_exact(&grid, &views(&axes), 100);
    assert!(tiles_read(&axes[0], &tiled.order, &tiled.offsets) < 1.1);
    #[cfg(feature = "serde")]
    assert!(Layout::tiled(&Grid::from_json(&grid.to_json()).unwrap(), &views(&axes), 100).unwrap() == tiled);
}

#[test]
fn rows_with_a_null_are_tiled_by_their_other_axes() {
    let mut axes = [uniform(1, 20_000), uniform(2, 20_000)];
    axes[1].iter_mut().step_by(2).for_each(|y| *y = f64::NAN);
    let (columns, grid) = (views(&axes), fitted(&views(&axes)));
    let exact = Layout::tiled(&grid, &columns, 100).unwrap();
    assert!(tiles_read(&axes[0], &exact.order, &exact.offsets[100..]) < 1.1);

    let partial = partial_rows(&columns).unwrap();
    let (order, offsets) = by_leaf(&Tiles::fit(&grid, &partial, 100).unwrap(), &partial);
    assert!(offsets[100] == 10_000 && tiles_read(&axes[0], &order, &offsets) < 1.1);
    assert!(partial_rows(&columns[..1]).is_none());
}

/// The rows by leaf, and where each leaf starts.
fn by_leaf(tiles: &Tiles, columns: &[Column]) -> (Vec<u64>, Vec<usize>) {
    let mut leaves = vec![0; columns[0].len()];
    tiles.assign(columns, &mut leaves).unwrap();
    let order: Vec<u64> = hcurve::argsort(&leaves).into_iter().map(|row| row as u64).collect();
    let start = |leaf: usize| order.partition_point(|&row| (leaves[row as usize] as usize) < leaf);
    let offsets = (0..=tiles.leaves().len()).map(start).collect();
    (order, offsets)
}

/// Fits a tree to all rows, and checks its leaves and subtrees.
fn check_tree(grid: &Grid, columns: &[Column], count: usize) -> Tiles {
    let tiles = Tiles::fit(grid, columns, count).unwrap();
    let (order, offsets) = by_leaf(&tiles, columns);
    assert_eq!(tiles.leaves().iter().sum::<usize>(), count);
    let mean = order.len() as f64 / count as f64;
    for (ends, &planned) in offsets.windows(2).zip(tiles.leaves()) {
        let rows = (ends[1] - ends[0]) as f64;
        assert!(rows > 0.0 && rows <= planned as f64 * (1.15 * mean + 1.0), "{rows} rows for {planned} of {mean}");
    }
    for most in [0, 3, count / 2, count] {
        let subtrees = tiles.subtrees(most);
        assert!(subtrees.iter().cloned().flatten().eq(0..tiles.leaves().len()));
        assert!(subtrees.iter().all(|own| own.len() == 1 || tiles.leaves()[own.clone()].iter().sum::<usize>() <= most));
        let starts: Vec<usize> = subtrees.iter().map(|own| offsets[own.start]).chain([order.len()]).collect();
        assert_boxes_share_a_face_at_most(&Group::list(grid, columns, &order, &starts).unwrap());
    }
    assert_eq!(tiles.subtrees(count).len(), 1);
    tiles
}

#[test]
fn a_tree_shares_out_its_own_sample() {
    for (dims, rows) in [(1, 5000), (2, 5000), (3, 5000), (1024, 100), (2, 3)] {
        for distinct in [1, 2, 7, 40, 1 << 30] {
            let axes = coarse(dims, rows, distinct);
            for count in [1, 2, 37] {
                let tiles = check_tree(&fitted(&views(&axes)), &views(&axes), count);
                match distinct {
                    1 => assert_eq!(tiles.leaves(), [count]),
                    1000.. => assert_eq!(tiles.leaves().len(), count.min(rows)),
                    _ => {}
                }
            }
        }
    }
}

#[test]
fn a_heap_of_equal_points_becomes_one_leaf_of_many_tiles() {
    let mut axes = [uniform(1, 10_000), uniform(2, 10_000)];
    axes.iter_mut().for_each(|values| values[3000..6000].fill(1.0));
    let tiles = check_tree(&fitted(&views(&axes)), &views(&axes), 100);
    let many: Vec<&usize> = tiles.leaves().iter().filter(|&&planned| planned > 1).collect();
    assert!(matches!(many[..], [27..=36]), "{:?}", tiles.leaves());
}

#[test]
fn tiles_from_a_sample_are_read_as_little_as_exact_ones() {
    let skewed = |seed| uniform(seed, 200_000).iter().map(|x| x.powi(3)).collect();
    let axes = [skewed(1), skewed(2)];
    let (columns, grid) = (views(&axes), fitted(&views(&axes)));
    let mut sample = RowSample::new(2, 30_000 * 24).unwrap();
    sample.update(0, &columns).unwrap();
    assert_eq!(sample.one_in(), 8);
    let (order, offsets) = by_leaf(&Tiles::fit(&grid, &sample.columns(), 50).unwrap(), &columns);
    assert!(offsets.windows(2).all(|ends| (3200..4800).contains(&(ends[1] - ends[0]))));

    let boxes = queries(&grid, &columns, &[0.0005; 2], 2000).unwrap();
    let read = |order: &[u64], offsets: &[usize]| {
        Reads::mean(&grid, &Group::list(&grid, &columns, order, offsets).unwrap(), &boxes).unwrap().rows
    };
    let [exact, sorted] = [Layout::tiled(&grid, &columns, 4000), Layout::sorted(&grid, &columns, 4000, 0.25)]
        .map(|layout| layout.map(|layout| read(&layout.order, &layout.offsets)).unwrap());
    assert!(read(&order, &offsets) < 1.05 * exact && exact < 0.85 * sorted, "{exact} {sorted}");
}

#[cfg(feature = "rayon")]
#[test]
fn threads_change_nothing() {
    let axes = coarse(2, 300_000, 900);
    let (columns, grid) = (views(&axes), fitted(&views(&axes)));
    let all = |grid: &Grid| {
        let tiles = Tiles::fit(grid, &columns, 77).unwrap();
        (Layout::tiled(grid, &columns, 1000).unwrap(), by_leaf(&tiles, &columns), tiles)
    };
    assert!(crate::in_pool(3, || all(&grid.with_threads(hcurve::Threads::Pool))) == all(&grid));
}

#[test]
fn mistakes_are_errors() {
    let columns = [Column::new(&[1, 2, 300]), Column::new(&[1, 2, 3])];
    let (grid, narrow) = (fitted(&columns), Grid::unscaled(&Curve::h(2, 8).unwrap()));
    assert_eq!(Layout::tiled(&grid, &columns, 0).unwrap_err().to_string(), "rows of a group must be at least 1");
    assert!(matches!(Layout::tiled(&grid, &[], 1), Err(Error::ColumnCount { .. })));
    assert!(matches!(Layout::tiled(&narrow, &columns, 1), Err(Error::ValueOutOfRange { row: 2, axis: 0, .. })));
    for count in [0, usize::MAX] {
        assert!(matches!(Tiles::fit(&grid, &columns, count), Err(Error::InvalidArgument { name: "tiles", .. })));
    }
    let tiles = Tiles::fit(&grid, &columns, 2).unwrap();
    assert!(matches!(tiles.assign(&columns, &mut [0; 2]), Err(Error::BufferLength { .. })));
    let text = [Column::text(&["a"]), Column::new(&[1])];
    assert!(matches!(tiles.assign(&text, &mut [0]), Err(Error::TypeMismatch { .. })));
}

#[cfg(feature = "serde")]
mod saved {
    use super::*;

    const FORMAT_1: &str = include_str!("../data/tiles-format-1.json");

    #[test]
    fn format_1_assigns_the_same_leaves_for_good() {
        let tiles = Tiles::from_json(FORMAT_1).unwrap();
        assert_eq!(tiles.leaves(), [1, 3, 1, 1]);
        let rows = [
            ([0, 0, 0], 0),
            ([9, 99, 255], 0),
            ([10, 99, 0], 1),
            ([255, 99, 255], 1),
            ([0, 100, 49], 2),
            ([6, 255, 50], 2),
            ([7, 199, 50], 2),
            ([7, 200, 50], 3),
            ([8, 100, 50], 3),
            ([0, 100, 51], 3),
        ];
        let (points, mut leaves) = (rows.map(|(point, _)| point), [0; 10]);
        tiles.assign(&Column::from_rows(points.as_flattened(), 3).unwrap(), &mut leaves).unwrap();
        assert_eq!(leaves, rows.map(|(_, leaf)| leaf));
        let value = |json: &str| json.parse::<serde_json::Value>().unwrap();
        assert_eq!(value(&tiles.to_json()), value(FORMAT_1));
    }

    #[test]
    fn fitted_tiles_come_back_exactly() {
        let axes = coarse(3, 5000, 9);
        let tiles = Tiles::fit(&fitted(&views(&axes)), &views(&axes), 60).unwrap();
        assert!(Tiles::from_json(&tiles.to_json()).unwrap() == tiles);
    }

    #[test]
    fn damage_is_named() {
        for (old, new, reason) in [
            (r#""100""#, r#""101""#, "checksum of its tiles"),
            (r#""100""#, r#""256""#, "out of range"),
            (r#"["100"]"#, "[]", "out of range"),
            (r#""axis": 2"#, r#""axis": 3"#, "out of range"),
            (r#""tiles": 3"#, r#""tiles": 0"#, "out of range"),
            (r#""tiles": 3"#, r#""tiles": 18446744073709551615"#, "more than"),
            (r#"{"tiles": 3},"#, "", "not one tree"),
            (r#"{"tiles": 3},"#, r#"{"tiles": 3}, {"tiles": 3},"#, "not one tree"),
            (r#""tiles": 3"#, r#""tile": 3"#, "neither a cut nor a leaf"),
            (r#""bits": 8"#, r#""bits": 9"#, "checksum"),
            (r#""format": 1"#, r#""format": 2"#, "upgrade"),
        ] {
            let error = Tiles::from_json(&FORMAT_1.replace(old, new)).unwrap_err().to_string();
            assert!(error.contains(reason), "{new}: {error}");
        }
    }
}

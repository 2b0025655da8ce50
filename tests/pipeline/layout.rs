//! Samples of rows, the ends of sorted groups, and counts of what is read.

use hcurve::layout::{Cutter, Group, Layout, Reads, RowSample, queries};
use hcurve::{Column, Curve, Error, Grid, GridOptions, Value};

use crate::uniform;

fn contents(sample: &RowSample) -> (Vec<u64>, Vec<Vec<Option<Value>>>, [u64; 3]) {
    let values = |column: &Column| (0..column.len()).map(|row| column.value(row)).collect();
    (
        sample.row_numbers(),
        sample.columns().iter().map(values).collect(),
        [sample.rows(), sample.nulls(), sample.one_in()],
    )
}

#[test]
fn a_sample_depends_on_the_rows_alone() {
    const ROWS: usize = 20_000;
    let mut floats = uniform(1, ROWS);
    (0..ROWS).step_by(10).for_each(|row| floats[row] = f64::NAN);
    let ints: Vec<u64> = (0..ROWS as u64).map(|row| if row / 1000 == 7 { u64::MAX - row } else { row }).collect();
    let names: Vec<String> = (0..ROWS).map(|row| "n".repeat(row % 50)).collect();
    let batch = |start: usize, end: usize| {
        [Column::new(&floats[start..end]), Column::new(&ints[start..end]), Column::text(&names[start..end])]
    };
    let blank = RowSample::new(3, 100_000).unwrap();
    let mut whole = blank.clone();
    whole.update(0, &batch(0, ROWS)).unwrap();
    let (numbers, values, counts) = contents(&whole);
    assert_eq!(counts, [20_000, 2000, 16]);
    assert!((1000..1250).contains(&whole.len()) && numbers.is_sorted());
    for (column, values) in batch(0, ROWS).iter().zip(&values) {
        assert!(
            numbers.iter().zip(values).all(|(&row, value)| value.is_some() && column.value(row as usize) == *value)
        );
    }

    for size in [77, 3000, 19_999] {
        let (mut backwards, mut merged) = (blank.clone(), blank.clone());
        for start in (0..ROWS).step_by(size).rev() {
            let (mut part, columns) = (blank.clone(), batch(start, ROWS.min(start + size)));
            backwards.update(start as u64, &columns).unwrap();
            part.update(start as u64, &columns).unwrap();
            merged.merge(&part).unwrap();
        }
        assert!(contents(&backwards) == contents(&whole) && contents(&merged) == contents(&whole), "{size}");
    }
}

#[test]
fn a_sample_refuses_what_does_not_match() {
    let mut sample = RowSample::new(1, 0).unwrap();
    sample.update(0, &[Column::new(&[1.5, 2.5, 3.5])]).unwrap();
    assert!(matches!(sample.update(3, &[Column::new(&[1])]), Err(Error::InvalidAxis { axis: 0, .. })));
    assert!(matches!(sample.update(3, &[]), Err(Error::ColumnCount { .. })));
    assert!(sample.merge(&RowSample::new(1, 8).unwrap()).is_err() && RowSample::new(0, 8).is_err());
    assert_eq!((sample.rows(), sample.len()), (3, 1));
}

#[test]
fn uneven_groups_keep_their_number_and_are_read_less() {
    let (xs, ys) = (uniform(1, 30_000), uniform(2, 30_000));
    let columns = [Column::new(&xs), Column::new(&ys)];
    let grid = Grid::fit(&columns, &GridOptions::new(2)).unwrap();
    let [even, uneven] = [0.0, 0.25].map(|tolerance| Layout::sorted(&grid, &columns, 400, tolerance).unwrap());
    let mut order = vec![0; xs.len()];
    grid.argsort_into(&columns, &mut order).unwrap();
    assert!(even.order == order && uneven.order == order && even.offsets.iter().copied().eq((0..=30_000).step_by(400)));
    let sizes: Vec<usize> = uneven.offsets.windows(2).map(|ends| ends[1] - ends[0]).collect();
    assert!(sizes.len() <= 75 && sizes[..sizes.len() - 1].iter().all(|size| (300..=500).contains(size)));

    let boxes = queries(&grid, &columns, &[0.02; 2], 1000).unwrap();
    let [even, uneven] = [even, uneven].map(|layout| {
        Reads::mean(&grid, &Group::list(&grid, &columns, &layout.order, &layout.offsets).unwrap(), &boxes).unwrap()
    });
    assert!(uneven.groups < 0.95 * even.groups && (1.0..even.groups).contains(&even.groups_by_keys));
}

#[test]
fn a_cutter_refuses_bad_arguments() {
    let curve = Curve::h(2, 8).unwrap();
    assert!([-0.1, 0.6, f64::NAN].iter().all(|&tolerance| Cutter::new(&curve, tolerance).is_err()));
    let mut cut = |size| Cutter::new(&curve, 0.25).unwrap().cut(100, size, |_| Ok::<_, Error>(vec![vec![0]; 2]));
    assert!(matches!([0, 10].map(&mut cut), [Err(Error::InvalidArgument { .. }), Err(Error::ColumnLength { .. })]));
}

#[test]
fn reads_are_counted_by_boxes_and_by_keys() {
    // In Z-order the second group jumps across the grid: its box is all of it, and its keys are 7 and 8.
    let grid = Grid::unscaled(&Curve::z(2, 2).unwrap());
    let columns = [Column::new(&[0, 1, 0, 3, 0]), Column::new(&[0, 0, 1, 1, 2])];
    let groups = Group::list(&grid, &columns, &[0, 1, 2, 3, 4], &[0, 3, 3, 5]).unwrap();
    let found: Vec<_> = groups.iter().map(|group| (group.rows, &group.cells.hi[..], group.keys.clone())).collect();
    assert_eq!(found, [(3, &[1, 1][..], Some(0..=2)), (2, &[3, 2][..], Some(7..=8))]);

    let reads = |sides: [f64; 2]| {
        let reads = Reads::mean(&grid, &groups, &queries(&grid, &columns, &sides, 99).unwrap()).unwrap();
        [reads.groups, reads.groups_by_keys, reads.rows]
    };
    assert_eq!(reads([0.0, 0.0]), [1.2, 1.0, 3.0]);
    assert_eq!(reads([f64::INFINITY, 0.0]), [1.4, 1.4, 3.6]);

    assert!(
        Group::list(&grid, &columns, &[5], &[0, 1]).is_err() && Group::list(&grid, &columns, &[0], &[0, 2]).is_err()
    );
    assert!(queries(&grid, &columns, &[0.1], 1).is_err() && queries(&grid, &columns, &[0.1, f64::NAN], 1).is_err());
}

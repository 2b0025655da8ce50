//! Columns that come in several batches, and the cheap check of crowding.

use hcurve::{Column, Crowding, Error, Grid, GridOptions, Scale};

use crate::{keys_and_report, uniform};

#[test]
fn joined_batches_act_as_one_column() {
    let floats: Vec<f64> = uniform(1, 3000).into_iter().map(|x| if x > 90.0 { f64::NAN } else { x }).collect();
    let ints: Vec<u64> = floats.iter().map(|x| x.to_bits()).collect();
    let names: Vec<String> = floats.iter().map(f64::to_string).collect();
    let valid: Vec<bool> = (0..3000).map(|row| row % 17 != 0).collect();
    let whole = [Column::new(&floats), Column::new(&ints).with_validity(&valid).unwrap(), Column::text(&names)];
    let options = GridOptions::new(3).axis_scale(1, Scale::Rank);
    let grid = Grid::fit(&whole, &options).unwrap();
    for size in [1, 100, 256, 700, 3000] {
        let masked =
            ints.chunks(size).zip(valid.chunks(size)).map(|(ints, valid)| Column::new(ints).with_validity(valid));
        let joined = [
            Column::concat(floats.chunks(size).flat_map(|part| [Column::new(&part[..0]), Column::new(part)])).unwrap(),
            Column::concat(masked.map(Result::unwrap)).unwrap(),
            Column::concat(names.chunks(size).map(Column::text)).unwrap(),
        ];
        assert!(Grid::fit(&joined, &options).unwrap() == grid);
        assert!(keys_and_report(&grid, &joined) == keys_and_report(&grid, &whole));
    }
    assert!(Column::concat([]).unwrap().is_empty());
    let mixed = Column::concat([Column::new(&[1]), Column::new(&[1.5])]);
    assert!(matches!(mixed, Err(Error::InvalidArgument { name: "parts", .. })));
}

#[test]
fn a_sample_of_crowding_is_bounded_and_needs_a_linear_axis() {
    let mut values = uniform(1, 3001);
    values[1500] = 1e30;
    let columns = [Column::new(&values)];
    let sampled = |scale, rows| {
        let mut crowding = Crowding::new();
        crowding.sample(&Grid::fit(&columns, &GridOptions::new(1).scale(scale)).unwrap(), &columns, rows).unwrap();
        (crowding.points(), crowding.is_crowded())
    };
    assert_eq!(sampled(Scale::Linear, 400), (400, true));
    assert_eq!(sampled(Scale::Linear, usize::MAX), (3001, true));
    assert_eq!(sampled(Scale::Rank, 400), (0, false));
}

//! The grid's vector loops, on every backend.

use hcurve::{Backend, Column, Grid, GridOptions, Scale};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::support::effort;

/// A box of one value takes the scalar path, which the loops must match.
fn check(name: &str, column: &Column, scale: Scale, bits: u32) {
    let columns = std::slice::from_ref(column);
    let grid = Grid::fit(columns, &GridOptions::new(1).scale(scale).bits(bits)).unwrap();
    #[cfg(feature = "serde")]
    assert!(Grid::from_json(&grid.to_json()).unwrap() == grid, "{name}");
    let cell = |row| {
        let point = [column.value(row)];
        grid.cell_box(&point, &point).unwrap().unwrap().lo[0]
    };
    let expected: Vec<u64> = (0..column.len()).map(cell).collect();
    assert!(expected.iter().min() < expected.iter().max(), "{name}");
    for backend in Backend::available() {
        let grid = grid.with_curve(&grid.curve().with_backend(backend).unwrap()).unwrap();
        let (mut cells, mut keys) = (vec![0u64; column.len()], vec![0u64; column.len()]);
        grid.cells(columns, &mut [&mut cells]).unwrap();
        let report = grid.encode(columns, &mut keys).unwrap();
        assert!(cells == expected && keys == expected, "{name}, {scale:?}, {bits} bits, {backend}");
        assert_eq!(report.clamped, 0, "the fit of {name} missed a bound");
    }
}

#[test]
fn columns_of_each_type_give_the_cells_of_single_values() {
    let mut rng = StdRng::seed_from_u64(1);
    let ticks: Vec<i64> = (0..effort(1100, 70)).map(|_| rng.random::<i64>() >> rng.random_range(0..64)).collect();
    let narrow: Vec<i32> = ticks.iter().map(|&x| x as i32).collect();
    let doubles: Vec<f64> = ticks.iter().map(|&x| x as f64 / 7.0).collect();
    let floats: Vec<f32> = doubles.iter().map(|&x| x as f32).collect();
    let texts: Vec<String> = ticks.iter().map(|x| format!("row {x}")).collect();
    let columns = [
        ("i64", Column::new(&ticks)),
        ("i32", Column::new(&narrow)),
        ("f64", Column::new(&doubles)),
        ("f32", Column::new(&floats)),
        ("text", Column::text(&texts)),
    ];
    for (name, column) in &columns {
        for bits in [16, 31, 64] {
            check(name, column, Scale::Rank, bits);
            if *name != "text" {
                check(name, column, Scale::Linear, bits);
            }
        }
    }
}

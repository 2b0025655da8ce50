//! The pinned format of saved grids, on every backend.

use hcurve::{Backend, Column, CurveKind, Grid, ValueType};

/// Never change these files: they stand for the grids that users have saved. The cells were worked out from the
/// formulas of docs/grid.md by a separate program. Text values are in hexadecimal.
#[test]
fn format_1_gives_the_same_cells_for_good() {
    let saved: Vec<&str> = include_str!("../data/grid-format-1.jsonl").lines().collect();
    let grids: Vec<Grid> = saved.iter().map(|json| Grid::from_json(json).unwrap()).collect();
    assert!(grids.iter().map(Grid::to_json).eq(saved.iter().copied()));
    let kinds = grids.iter().map(|grid| (grid.curve().kind(), grid.curve().bits(), grid.axes()[0].name()));
    let expected = [(CurveKind::H, 21), (CurveKind::Hilbert, 64), (CurveKind::Z, 5)];
    assert!(kinds.eq(expected.map(|(kind, bits)| (kind, bits, Some("longitude")))));

    let lines: Vec<&str> = include_str!("../data/grid-format-1-cells.csv").lines().skip(1).collect();
    assert!(lines.len() > 250);
    for line in lines {
        let [grid, axis, value, cell] = Vec::from_iter(line.split(','))[..] else { panic!("{line}") };
        let (grid, axis) = (&grids[grid.parse::<usize>().unwrap()], axis.parse::<usize>().unwrap());
        // Enough copies to fill a vector, in the widths that take the fast loops.
        let (floats, wide) = ([value.parse().unwrap_or(0f64); 20], [value.parse().unwrap_or(0i128); 20]);
        let narrow = value.parse::<i64>().map(|ticks| [ticks; 20]);
        let byte = |at| u8::from_str_radix(value.get(at..at + 2)?, 16).ok();
        let texts = vec![Vec::from_iter((0..).step_by(2).map_while(byte)); 20];
        let columns =
            Vec::from_iter(grid.axes().iter().enumerate().map(|(index, other)| match (other.value_type(), &narrow) {
                (ValueType::Text, _) => Column::text(&texts),
                (ValueType::Float32 | ValueType::Float64, _) => Column::new(&floats),
                (ticks, _) if index != axis => Column::new(&[0; 20]).with_type(ticks).unwrap(),
                (ticks, Ok(narrow)) => Column::new(narrow).with_type(ticks).unwrap(),
                (ticks, Err(_)) => Column::new(&wide).with_type(ticks).unwrap(),
            }));
        for backend in Backend::available() {
            let grid = grid.with_curve(&grid.curve().with_backend(backend).unwrap()).unwrap();
            let mut cells = vec![[0u64; 20]; columns.len()];
            grid.cells(&columns, &mut Vec::from_iter(cells.iter_mut().map(|cells| &mut cells[..]))).unwrap();
            assert_eq!(cells[axis], [cell.parse::<u64>().unwrap(); 20], "{backend}: {line}");
        }
    }
}

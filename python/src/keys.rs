//! The exact order of one column of keys. A fitted grid could give different keys one cell.

use hcurve::{Column, Curve, Error, Grid, GridOptions, Report, Threads, Value, ValueType};

/// Writes the stable order of one column of integers or bytes, with the nulls last.
pub fn argsort(columns: &[Column], order: &mut [u64], threads: Threads) -> Result<Report, Error> {
    if columns[0].value_type() == Some(ValueType::Integer) {
        let as_cells = Grid::unscaled(&Curve::z(1, u64::BITS)?).with_threads(threads).argsort_into(columns, order);
        if as_cells.is_ok() {
            return as_cells;
        }
        // Some are negative or wide. They still get a cell each, if there are enough cells for their span.
        let grid = Grid::fit(columns, &GridOptions::new(1).bits(u64::BITS))?;
        if matches!(grid.axes()[0].bounds(), (Value::Int(min), Value::Int(max)) if max.abs_diff(min) >> u64::BITS == 0)
        {
            return grid.with_threads(threads).argsort_into(columns, order);
        }
    }
    let (mut report, mut keys) = (Report::default(), Vec::new());
    for row in 0..order.len() {
        let value = columns[0].value(row);
        report.nulls += u64::from(value.is_none());
        keys.push(match value {
            Some(Value::Int(key)) => (false, key, Vec::new(), row),
            Some(Value::Text(key)) => (false, 0, key, row),
            _ => (true, 0, Vec::new(), row),
        });
    }
    keys.sort_unstable();
    order.iter_mut().zip(keys).for_each(|(slot, (.., row))| *slot = row as u64);
    Ok(report)
}

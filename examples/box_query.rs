//! Sorts points along the H-curve, answers a box through key ranges, and checks the answer against a full scan.
//!
//! `cargo run --example box_query [-- FILE.csv [WEST SOUTH EAST NORTH]]`
//!
//! The file needs the columns `longitude` and `latitude`. Without one, the example makes up some towns.

use std::error::Error;
use std::process::ExitCode;

use hcurve::{Column, Grid, GridOptions};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// West, south, east and north of Colorado.
const DEFAULT_BOX: [f64; 4] = [-109.05, 37.0, -102.05, 41.0];

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let ([lon, lat], [west, south, east, north]) = match args.as_slice() {
        [] => (made_up_towns(), DEFAULT_BOX),
        [path] => (read_csv(path)?, DEFAULT_BOX),
        [path, west, south, east, north] => {
            (read_csv(path)?, [west.parse()?, south.parse()?, east.parse()?, north.parse()?])
        }
        _ => return Err("usage: box_query [FILE.csv [WEST SOUTH EAST NORTH]]".into()),
    };

    // Values to keys to order. Rows without a position have no key, and no box holds them.
    let columns = [Column::new(&lon), Column::new(&lat)];
    let grid = Grid::fit(&columns, &GridOptions::new(2))?;
    let (mut keys, mut valid) = (vec![0u64; lon.len()], vec![false; lon.len()]);
    let report = grid.encode_nullable(&columns, &mut keys, &mut valid)?;
    let mut order = hcurve::argsort(&keys);
    order.retain(|&row| valid[row]);
    println!("sorted {} rows, {} without a position", report.rows, report.nulls);

    // Each key range is one stretch of the sorted rows. It may hold rows outside the box, so filter them.
    let ranges =
        grid.ranges::<u64>(&[Some(west.into()), Some(south.into())], &[Some(east.into()), Some(north.into())], 32)?;
    let stretches = ranges.iter().map(|range| {
        let start = order.partition_point(|&row| keys[row] < *range.start());
        &order[start..order.partition_point(|&row| keys[row] <= *range.end())]
    });
    let read: Vec<usize> = stretches.flatten().copied().collect();
    let inside = |&row: &usize| (west..=east).contains(&lon[row]) && (south..=north).contains(&lat[row]);
    let mut found: Vec<usize> = read.iter().copied().filter(inside).collect();
    println!("{} key ranges hold {} rows, of which {} are in the box", ranges.len(), read.len(), found.len());

    found.sort_unstable();
    if !found.into_iter().eq((0..lon.len()).filter(inside)) {
        return Err("a full scan finds other rows".into());
    }
    println!("a full scan finds the same rows");
    Ok(())
}

/// The longitudes and latitudes of a comma-separated UTF-8 file. An empty field is NaN.
fn read_csv(path: &str) -> Result<[Vec<f64>; 2]> {
    let mut reader =
        csv::ReaderBuilder::new().trim(csv::Trim::All).from_path(path).map_err(|error| format!("{path}: {error}"))?;
    let header = reader.byte_headers()?.clone();
    let find = |name: &str| {
        let field = header.iter().position(|field| field.eq_ignore_ascii_case(name.as_bytes()));
        field.ok_or_else(|| format!("{path}: the first line has no column {name:?}; is it comma-separated UTF-8?"))
    };
    let (fields, mut columns) = ([find("longitude")?, find("latitude")?], [Vec::new(), Vec::new()]);
    for (index, record) in reader.byte_records().enumerate() {
        let record = record?;
        for (column, field) in columns.iter_mut().zip(fields) {
            let text = String::from_utf8_lossy(&record[field]);
            let value = if text.is_empty() { Ok(f64::NAN) } else { text.parse() };
            column.push(value.map_err(|_| format!("{path}, row {}: {text:?} is not a number", index + 1))?);
        }
    }
    Ok(columns)
}

fn made_up_towns() -> [Vec<f64>; 2] {
    let mut rng = StdRng::seed_from_u64(1);
    [-124.0..-70.0, 28.0..48.0].map(|span| {
        let towns: Vec<f64> = (0..500).map(|_| rng.random_range(span.clone())).collect();
        (0..50_000).map(|row| towns[row % 500] + rng.random_range(-0.3..0.3)).collect()
    })
}

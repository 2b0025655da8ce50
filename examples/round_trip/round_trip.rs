//! Encodes and decodes ten million generated points, or the rows of a CSV file of integers, and checks the result.
//!
//! ```text
//! cargo run --release --example round_trip [-- [FILE.csv] [--bits N]]
//! ```
//!
//! By default an axis gets as many bits as fit a 64-bit key: 21 for three columns.

use std::error::Error;
use std::process::ExitCode;
use std::time::Instant;

use hcurve::{Coord, Curve, Key};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Columns = Vec<Vec<u64>>;

const USAGE: &str = "usage: round_trip [FILE.csv] [--bits N]";

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let (mut path, mut bits) = (None, None);
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--bits" => bits = Some(arguments.next().and_then(|text| text.parse().ok()).ok_or(USAGE)?),
            _ if argument.starts_with('-') || path.is_some() => return Err(USAGE.into()),
            _ => path = Some(argument),
        }
    }
    let file = path.map(|path| read_csv(&path).map_err(|error| format!("{path}: {error}"))).transpose()?;
    let dims = file.as_ref().map_or(3, Vec::len);
    let curve = Curve::h(dims, bits.unwrap_or((64 / dims as u32).max(1)))?;
    let columns = file.unwrap_or_else(|| generate(&curve, 10_000_000));

    // Narrow types are faster. A value that does not fit them is left for `encode` to name.
    let narrow = curve.bits() <= 32 && columns.iter().flatten().all(|&x| x <= u32::MAX.into());
    if narrow && curve.key_bits() <= 64 {
        let columns: Vec<Vec<u32>> = columns.iter().map(|column| column.iter().map(|&x| x as u32).collect()).collect();
        round_trip::<u32, u64>(&curve, &columns)
    } else {
        round_trip::<u64, u128>(&curve, &columns)
    }
}

fn round_trip<C: Coord, K: Key + Into<u128>>(curve: &Curve, columns: &[Vec<C>]) -> Result<()> {
    let rows = columns[0].len();
    let mut keys = vec![K::default(); rows];
    let mut decoded = vec![vec![C::default(); rows]; columns.len()];
    let input: Vec<&[C]> = columns.iter().map(Vec::as_slice).collect();
    let mut output: Vec<&mut [C]> = decoded.iter_mut().map(Vec::as_mut_slice).collect();

    let encode = best_seconds(|| curve.encode(&input, &mut keys))?;
    let decode = best_seconds(|| curve.decode(&keys, &mut output))?;
    if decoded != columns {
        return Err("the decoded points differ from the input".into());
    }

    println!("points      {rows}, {} × {} bits", curve.dims(), curve.bits());
    println!("backend     {}", curve.backend());
    for (name, seconds) in [("encode", encode), ("decode", decode)] {
        let each = seconds * 1e9 / rows as f64;
        println!("{name}      {each:.2} ns a point, {:.0} million points a second", 1e3 / each);
    }
    println!("round trip  ok");
    println!("checksum    {:#018x}", keys.iter().fold(0u64, |sum, &key| sum.wrapping_add(key.into() as u64)));
    Ok(())
}

/// The best of three runs: the first also pays for mapping the output's memory.
fn best_seconds(mut work: impl FnMut() -> std::result::Result<(), hcurve::Error>) -> Result<f64> {
    let mut best = f64::INFINITY;
    for _ in 0..3 {
        let start = Instant::now();
        work()?;
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok(best)
}

/// Uniform points from a xorshift generator with a fixed seed.
fn generate(curve: &Curve, rows: usize) -> Columns {
    let mut state = 0x9e37_79b9_7f4a_7c15u64;
    let mut next = || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        state >> (64 - curve.bits())
    };
    (0..curve.dims()).map(|_| (0..rows).map(|_| next()).collect()).collect()
}

/// Reads UTF-8 rows of integers, with or without a header. The `hcurve` command reads every other kind of CSV.
fn read_csv(path: &str) -> Result<Columns> {
    let text = String::from_utf8(std::fs::read(path)?).ok().filter(|text| !text.contains('\0'));
    let text = text.ok_or("the file is not UTF-8 text")?;
    let mut columns = Columns::new();
    for (number, line) in (1..).zip(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").split(['\n', '\r'])) {
        let fields: Vec<&str> = line.split([',', ';', '\t']).map(|field| field.trim().trim_matches('"')).collect();
        if fields.iter().all(|field| field.is_empty()) {
            continue;
        }
        // The last line of text before the numbers is the header, and fixes the number of columns.
        let is_header = columns.iter().all(Vec::is_empty) && fields.iter().all(|field| field.parse::<f64>().is_err());
        if is_header || columns.is_empty() {
            columns = vec![Vec::new(); fields.len()];
        }
        if is_header {
            continue;
        }
        if fields.len() != columns.len() {
            return Err(format!("line {number} has {} fields, not {}", fields.len(), columns.len()).into());
        }
        for (column, field) in columns.iter_mut().zip(fields) {
            column.push(field.parse().map_err(|_| format!("line {number}: {field:?} is not an unsigned integer"))?);
        }
    }
    if columns.iter().all(Vec::is_empty) {
        return Err("the file has no rows of integers".into());
    }
    Ok(columns)
}

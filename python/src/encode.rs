//! Batches to keys.

use hcurve::{Coord, Curve, Error, Grid, Report, Scale, Threads, ValueType};

use crate::input::{Number, Plain, cast};
use crate::output::{Job, cast_mut};

/// Rows that the direct route takes at a time: few enough to be in the cache still when their signs are checked.
const BLOCK: usize = 1 << 14;

/// Writes the keys of every job, as big-endian bytes or as `u64`.
pub fn encode(grid: &Grid, threads: Threads, jobs: Vec<Job>, as_bytes: bool) -> Result<Report, Error> {
    let are_cells =
        grid.axes().iter().all(|axis| axis.scale() == Scale::None && axis.value_type() == ValueType::Integer);
    let grid = grid.with_threads(threads);
    let reports = threads.map(jobs, |Job { batch, out, valid }| {
        if let Some(plain) = batch.plain.as_ref().filter(|_| are_cells && !as_bytes)
            && batch.columns.len() == grid.curve().dims()
            && direct(grid.curve(), threads, plain, cast_mut(out))
        {
            return Ok(Report::default());
        }
        let columns = &batch.columns;
        let report = match valid {
            _ if as_bytes => grid.encode_bytes(columns, out, valid),
            None => grid.encode::<u64>(columns, cast_mut(out)),
            Some(valid) => grid.encode_nullable::<u64>(columns, cast_mut(out), valid),
        };
        report.map_err(|error| error.offset_rows(batch.first_row))
    });
    let mut total = Report::default();
    for report in reports {
        total += report?;
    }
    Ok(total)
}

/// Hands integers of 32 or 64 bits straight to the curve, signed ones read as unsigned.
///
/// False for other types and for any fault. The grid then takes over, and names the true value in its error.
fn direct(curve: &Curve, threads: Threads, plain: &Plain, keys: &mut [u64]) -> bool {
    let encode_block = match plain.number {
        Number::UInt32 | Number::Int32 => encode_block::<u32>,
        Number::UInt64 | Number::Int64 => encode_block::<u64>,
        _ => return false,
    };
    // With fewer bits than the type has, a negative value is out of range when read as unsigned too.
    let check_signs = matches!((plain.number, curve.bits()), (Number::Int32, 32) | (Number::Int64, 64));
    let row_bytes = plain.number.size() * curve.dims() / plain.slices.len();
    let done = threads.map(keys.chunks_mut(BLOCK).enumerate(), |(index, keys)| {
        let block = plain.slices.iter().map(|bytes| &bytes[index * BLOCK * row_bytes..][..keys.len() * row_bytes]);
        let block: Vec<&[u8]> = block.collect();
        encode_block(curve, &block, keys).is_ok()
            && !(check_signs && block.iter().any(|bytes| has_negative(plain.number, bytes)))
    });
    !done.contains(&false)
}

fn encode_block<C: Coord>(curve: &Curve, slices: &[&[u8]], keys: &mut [u64]) -> Result<(), Error> {
    match slices {
        [rows] => curve.encode_rows(cast::<C>(rows), keys),
        columns => curve.encode(&columns.iter().map(|column| cast::<C>(column)).collect::<Vec<_>>(), keys),
    }
}

fn has_negative(number: Number, bytes: &[u8]) -> bool {
    match number {
        Number::Int32 => cast::<i32>(bytes).iter().fold(0, |all, value| all | value) < 0,
        _ => cast::<i64>(bytes).iter().fold(0, |all, value| all | value) < 0,
    }
}

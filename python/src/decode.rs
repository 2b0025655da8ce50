//! Keys to row-major points.

use arrow_array::Array;
use arrow_array::cast::AsArray;
use hcurve::{Coord, Curve, Error, Threads};

use crate::input::{Number, Plain, cast};
use crate::output::{Job, cast_mut};

/// The coordinates that a thread decodes at a time.
const BLOCK: usize = 1 << 15;

/// Writes the points of every job. A batch has an Arrow array or, from NumPy, 64-bit keys or rows of bytes.
pub fn decode<C: Coord + TryFrom<u64>>(curve: &Curve, threads: Threads, jobs: Vec<Job>) -> Result<(), Error> {
    let done = threads.map(jobs, |Job { batch, out, valid }| {
        let points = cast_mut::<C>(out);
        let binary = batch.arrow.and_then(|keys| keys.as_fixed_size_binary_opt());
        let done = match (&batch.plain, binary, batch.arrow) {
            (Some(Plain { number: Number::UInt8, slices }), _, None) => from_bytes(curve, threads, slices[0], points),
            (Some(Plain { number: number @ (Number::Int64 | Number::UInt64), slices }), ..) => {
                from_integers(curve, threads, cast(slices[0]), *number == Number::Int64, points)
            }
            (_, Some(keys), _) if keys.null_count() == 0 && keys.value_length() as usize == curve.key_bytes() => {
                from_bytes(curve, threads, keys.value_data(), points)
            }
            (.., Some(keys)) => from_arrow(curve, keys, points, valid),
            _ => Err(Error::InvalidArgument { name: "keys", reason: "must be 64-bit integers or bytes".into() }),
        };
        done.map_err(|error| error.offset_rows(batch.first_row))
    });
    done.into_iter().collect()
}

/// Calls `work` with the first row and the points of each block.
fn in_blocks<C: Coord>(
    dims: usize,
    threads: Threads,
    points: &mut [C],
    work: impl Fn(usize, &mut [C]) -> Result<(), Error> + Sync,
) -> Result<(), Error> {
    let rows = (BLOCK / dims).max(256);
    let done = threads.map(points.chunks_mut(rows * dims).enumerate(), |(index, points)| {
        work(index * rows, points).map_err(|error| error.offset_rows(index * rows))
    });
    done.into_iter().collect()
}

fn from_integers<C: Coord>(
    curve: &Curve,
    threads: Threads,
    keys: &[u64],
    signed: bool,
    points: &mut [C],
) -> Result<(), Error> {
    in_blocks(curve.dims(), threads, points, |first, points| {
        let keys = &keys[first..][..points.len() / curve.dims()];
        let negative = match curve.decode_rows(keys, points) {
            Err(Error::KeyOutOfRange { row, value, .. }) if signed && value >> 63 != 0 => Some(row),
            Ok(()) if signed && curve.key_bits() == 64 => keys.iter().position(|key| key >> 63 != 0),
            other => return other,
        };
        negative.map_or(Ok(()), |row| Err(Error::NegativeKey { row, value: keys[row] as i64 }))
    })
}

fn from_bytes<C: Coord>(curve: &Curve, threads: Threads, keys: &[u8], points: &mut [C]) -> Result<(), Error> {
    let (dims, width) = (curve.dims(), curve.key_bytes());
    in_blocks(dims, threads, points, |first, points| {
        let rows = points.len() / dims;
        let mut cells = vec![C::default(); points.len()];
        curve.decode_bytes(&keys[first * width..][..rows * width], &mut cells.chunks_mut(rows).collect::<Vec<_>>())?;
        for (axis, column) in cells.chunks(rows).enumerate() {
            points.chunks_exact_mut(dims).zip(column).for_each(|(point, &cell)| point[axis] = cell);
        }
        Ok(())
    })
}

fn from_arrow<C: Coord + TryFrom<u64>>(
    curve: &Curve,
    keys: &dyn Array,
    points: &mut [C],
    valid: Option<&mut [bool]>,
) -> Result<(), Error> {
    let columns = hcurve::arrow::decode(curve, keys)?;
    for (axis, column) in columns.iter().enumerate() {
        for (point, &cell) in points.chunks_exact_mut(curve.dims()).zip(column.values()) {
            point[axis] = C::try_from(cell).ok().expect("the package picks a type that holds every cell");
        }
    }
    let mut nulls = (0..keys.len()).filter(|&row| columns[0].is_null(row));
    match valid {
        Some(valid) => nulls.for_each(|row| valid[row] = false),
        None => nulls.next().map_or(Ok(()), |row| Err(Error::NullValue { row, axis: 0 }))?,
    }
    Ok(())
}

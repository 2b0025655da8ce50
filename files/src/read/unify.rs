//! One type for a column that several inputs declare in their own ways.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use arrow_schema::{DataType, Field, FieldRef, Fields, TimeUnit};

use crate::base::columns::{list_fields, same_name};
use crate::base::plain;
use crate::metadata;

/// For each of `ours`, the field of `theirs` with exactly its name or, failing that, with the same name.
pub fn match_names(ours: &Fields, theirs: &Fields) -> Vec<Option<usize>> {
    let (mut matches, mut taken) = (vec![None; ours.len()], vec![false; theirs.len()]);
    let tests: [fn(&str, &str) -> bool; 2] = [|a, b| a == b, same_name];
    for test in tests {
        for (start, (field, found)) in
            ours.iter().zip(&mut matches).enumerate().filter(|(_, (_, found))| found.is_none())
        {
            // Columns are nearly always in the same order.
            let mut candidates = (start..theirs.len()).chain(0..start.min(theirs.len()));
            *found = candidates.find(|&index| !taken[index] && test(theirs[index].name(), field.name()));
            found.inspect(|&index| taken[index] = true);
        }
    }
    matches
}

/// Fields that hold the values of both lists, matched by name. Those that only `theirs` has come last.
///
/// `parent` is the path of the struct that they are in, if any. Unless `widen`, they must be the same fields with
/// the same types.
pub fn fields(ours: &Fields, theirs: &Fields, parent: &str, widen: bool) -> Result<Fields> {
    let path =
        |field: &Field| if parent.is_empty() { field.name().clone() } else { format!("{parent}.{}", field.name()) };
    let (matches, mut united) = (match_names(ours, theirs), Vec::new());
    for (ours, found) in ours.iter().zip(&matches) {
        let Some(found) = found else {
            ensure!(
                widen,
                "it has no column {:?}, only {}; `union_by_name` fills in nulls",
                path(ours),
                list_fields(theirs)
            );
            united.push((**ours).clone().with_nullable(true));
            continue;
        };
        united.push(field(ours, &theirs[*found], &path(ours), widen)?);
    }
    for (_, extra) in theirs.iter().enumerate().filter(|(index, _)| !matches.contains(&Some(*index))) {
        ensure!(widen, "it has one more column, {:?}; `union_by_name` fills in nulls", path(extra));
        united.push((**extra).clone().with_nullable(true));
    }
    Ok(united.into())
}

fn field(ours: &Field, theirs: &Field, path: &str, widen: bool) -> Result<Field> {
    if ours.data_type().is_null() {
        return Ok(theirs.clone().with_name(ours.name()).with_nullable(true));
    } else if theirs.data_type().is_null() {
        return Ok(ours.clone().with_nullable(true));
    }
    let data_type = data_type(ours.data_type(), theirs.data_type(), path, widen)?;
    let mut united = ours.clone().with_data_type(data_type).with_nullable(ours.is_nullable() || theirs.is_nullable());
    metadata::merge_field(&mut united, theirs, path)?;
    Ok(united)
}

fn data_type(ours: &DataType, theirs: &DataType, path: &str, widen: bool) -> Result<DataType> {
    use DataType::*;
    let item = |a: &FieldRef, b: &FieldRef| field(a, b, path, widen).map(Arc::new);
    Ok(match (ours, theirs) {
        (Struct(a), Struct(b)) => Struct(fields(a, b, path, widen)?),
        (List(a), List(b)) => List(item(a, b)?),
        (List(a) | LargeList(a), List(b) | LargeList(b)) => LargeList(item(a, b)?),
        (FixedSizeList(a, len), FixedSizeList(b, other)) if len == other => FixedSizeList(item(a, b)?, *len),
        // Writers name the key and the value of a map as they like.
        (Map(entries, sorted), Map(others, also_sorted)) => {
            let pairs = plain::children(entries.data_type()).into_iter().zip(plain::children(others.data_type()));
            let pair = Struct(pairs.map(|(a, b)| item(a, b)).collect::<Result<_>>()?);
            Map((**entries).clone().with_data_type(pair).into(), *sorted && *also_sorted)
        }
        _ if ours == theirs => ours.clone(),
        (Utf8 | LargeUtf8, Utf8 | LargeUtf8) => LargeUtf8,
        (Binary | LargeBinary, Binary | LargeBinary) => LargeBinary,
        _ if !plain::is_plain(ours) || !plain::is_plain(theirs) => {
            let (values, others) = (plain::of_type(ours), plain::of_type(theirs));
            let united = data_type(&values, &others, path, widen)?;
            // The first input's dictionary or view stays, if it can hold the other's values.
            let is_same = united == values || matches!(united, LargeUtf8 | LargeBinary);
            if is_same { ours.clone() } else { united }
        }
        _ => match wider(ours, theirs).or_else(|| wider(theirs, ours)) {
            Some(wider) if widen => wider,
            Some(_) => bail!("column {path:?} is {theirs}, not {ours}; `union_by_name` widens it"),
            None => bail!("column {path:?} is {theirs}, not {ours}"),
        },
    })
}

/// A type for the values of two different ones, in one of their two orders.
///
/// No float holds every 64-bit integer, and no finer time every coarser one. Those casts are checked value by value.
fn wider(a: &DataType, b: &DataType) -> Option<DataType> {
    use DataType::*;
    let (width, finer) = (|data_type: &DataType| data_type.primitive_width().unwrap_or(0), TimeUnit::max);
    Some(match (a, b) {
        _ if a.is_integer() && b.is_integer() && a.is_signed_integer() == b.is_signed_integer() => {
            if width(a) > width(b) { a } else { b }.clone()
        }
        _ if a.is_signed_integer() && b.is_unsigned_integer() => match width(a).max(2 * width(b)) {
            2 => Int16,
            4 => Int32,
            8 => Int64,
            _ => Decimal128(20, 0),
        },
        (Float16, Float32) | (Float32, Int8 | Int16 | UInt8 | UInt16) => Float32,
        _ if a.is_floating() && (b.is_integer() || *b == Float64) => Float64,
        (Date32, Date64) => Date64,
        (Date32, Timestamp(_, None)) => b.clone(),
        (Timestamp(unit, zone), Timestamp(other, also)) if zone.is_some() == also.is_some() => {
            Timestamp(finer(*unit, *other), zone.clone())
        }
        (Time32(_), Time64(_)) => b.clone(),
        (Time32(unit), Time32(other)) => Time32(finer(*unit, *other)),
        (Time64(unit), Time64(other)) => Time64(finer(*unit, *other)),
        (Duration(unit), Duration(other)) => Duration(finer(*unit, *other)),
        _ => {
            let ((whole, scale), (other_whole, other_scale)) = (digits(a)?, digits(b)?);
            let scale = scale.max(other_scale);
            match u8::try_from(whole.max(other_whole) + scale).ok()? {
                precision @ ..=38 => Decimal128(precision, scale as i8),
                precision @ ..=76 => Decimal256(precision, scale as i8),
                _ => return None,
            }
        }
    })
}

/// The decimal digits before and after the point.
fn digits(data_type: &DataType) -> Option<(i32, i32)> {
    use DataType::*;
    Some(match *data_type {
        Decimal32(precision, scale)
        | Decimal64(precision, scale)
        | Decimal128(precision, scale)
        | Decimal256(precision, scale) => (i32::from(precision) - i32::from(scale), scale.into()),
        Int8 | UInt8 => (3, 0),
        Int16 | UInt16 => (5, 0),
        Int32 | UInt32 => (10, 0),
        Int64 | UInt64 => (20, 0),
        _ => return None,
    })
}

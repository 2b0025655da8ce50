//! Puts a shredded Variant back together, as parquet-format's VariantShredding.md and VariantEncoding.md describe.
//!
//! A file may store some parts of each value in columns of their own types, `typed_value`, and only the rest in the
//! bytes of `value`. Files that do so in different ways share no columns but those of the whole bytes.
//!
//! `parquet-variant-compute` does this too, but it brings all of the `arrow` crate, which lengthens the build too much.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use arrow_array::builder::BinaryBuilder;
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, BinaryArray, StructArray};
use arrow_schema::{DataType, Field, Fields, TimeUnit};

use crate::base::plain;

const DAMAGED: &str = "a Variant value is damaged";
/// The lowest two bits of a value's first byte tell what it is. They are 0 for a primitive.
const SHORT_STRING: u8 = 1;
const OBJECT: u8 = 2;
const ARRAY: u8 = 3;
/// The numbers of the primitives that are named here. The others are in [`fixed`].
const NULL: u8 = 0;
const TRUE: u8 = 1;
const FALSE: u8 = 2;
const BINARY: u8 = 15;
const STRING: u8 = 16;
/// Metadata of version 1 that has no names.
const NO_NAMES: [u8; 3] = [1, 0, 0];

/// The names in a row's metadata, which its objects refer to by their index.
type Names<'a> = [&'a [u8]];
/// Gives the bytes of a row's value. None if it has none, as for a field that an object lacks.
type GroupEncoder = Box<dyn Fn(usize, &Names) -> Result<Option<Vec<u8>>>>;
/// Gives the bytes of a row's `typed_value`. It also gets the row's `value`, which has the other fields of an object.
type TypedEncoder = Box<dyn Fn(usize, Option<&[u8]>, &Names) -> Result<Vec<u8>>>;

/// The fields of a Variant that is not shredded.
pub fn fields() -> Fields {
    ["metadata", "value"].iter().map(|&name| Field::new(name, DataType::Binary, false)).collect()
}

/// What the types of two Variants have in common exactly if they are shredded in the same way.
pub fn shredding(data_type: &DataType) -> String {
    match plain::of_type(data_type) {
        DataType::Struct(fields) => {
            let mut parts = Vec::from_iter(fields.iter().map(|field| (field.name(), shredding(field.data_type()))));
            parts.sort();
            format!("{parts:?}")
        }
        DataType::List(item) | DataType::LargeList(item) => format!("list of {}", shredding(item.data_type())),
        DataType::LargeUtf8 => DataType::Utf8.to_string(),
        DataType::LargeBinary => DataType::Binary.to_string(),
        other => other.to_string(),
    }
}

/// The same values with just those [`fields`].
pub fn unshred(variants: &StructArray) -> Result<ArrayRef> {
    let (encode, metadata) = (group(variants)?, bytes_of(variants, "metadata")?.context(DAMAGED)?);
    let (mut all_metadata, mut values) = (BinaryBuilder::new(), BinaryBuilder::new());
    let (mut parsed, mut names) = (&NO_NAMES[..], Vec::new());
    for row in 0..variants.len() {
        let own = if variants.is_valid(row) { metadata.value(row) } else { &NO_NAMES };
        if own != parsed {
            (parsed, names) = (own, parse_names(own).context(DAMAGED)?);
        }
        all_metadata.append_value(own);
        values.append_value(encode(row, &names)?.as_deref().unwrap_or(&[NULL << 2]));
    }
    let columns = vec![Arc::new(all_metadata.finish()) as ArrayRef, Arc::new(values.finish())];
    Ok(Arc::new(StructArray::try_new(fields(), columns, variants.nulls().cloned())?))
}

fn bytes_of(group: &StructArray, name: &str) -> Result<Option<BinaryArray>> {
    group.column_by_name(name).map(|bytes| Ok(plain::cast(bytes, &DataType::Binary)?.as_binary().clone())).transpose()
}

/// For a group of `value` and `typed_value`: the Variant itself, a field of an object, or an item of an array.
fn group(array: &dyn Array) -> Result<GroupEncoder> {
    let group = array.as_struct_opt().context(DAMAGED)?.clone();
    let shredded = group.column_by_name("typed_value").filter(|array| !array.data_type().is_null()).cloned();
    let (encode, values) = (shredded.as_ref().map(typed).transpose()?, bytes_of(&group, "value")?);
    Ok(Box::new(move |row, names| {
        let value = values.as_ref().filter(|values| values.is_valid(row)).map(|values| values.value(row));
        match shredded.as_ref().zip(encode.as_ref()) {
            _ if group.is_null(row) => Ok(None),
            Some((shredded, encode)) if shredded.is_valid(row) => encode(row, value, names).map(Some),
            _ => Ok(value.map(Into::into)),
        }
    }))
}

fn typed(array: &ArrayRef) -> Result<TypedEncoder> {
    Ok(match array.data_type() {
        DataType::Boolean => {
            let values = array.as_boolean().clone();
            Box::new(move |row, _, _| Ok(vec![if values.value(row) { TRUE } else { FALSE } << 2]))
        }
        own if plain::is_bytes(own) => {
            let id = if own.is_string() { STRING } else { BINARY };
            let values = plain::cast(array, &DataType::Binary)?.as_binary::<i32>().clone();
            Box::new(move |row, _, _| match values.value(row) {
                text if id == STRING && text.len() < 64 => {
                    Ok([&[(text.len() as u8) << 2 | SHORT_STRING], text].concat())
                }
                bytes => Ok([&[id << 2][..], &(bytes.len() as u32).to_le_bytes(), bytes].concat()),
            })
        }
        DataType::List(item) | DataType::LargeList(item) => {
            let lists = plain::cast(array, &DataType::LargeList(item.clone()))?.as_list::<i64>().clone();
            let encode = group(lists.values())?;
            Box::new(move |row, _, names| {
                let item = |item: i64| Ok(encode(item as usize, names)?.unwrap_or_else(|| vec![NULL << 2]));
                let items = (lists.offsets()[row]..lists.offsets()[row + 1]).map(item).collect::<Result<_>>()?;
                Ok(container(None, items))
            })
        }
        DataType::Struct(shredded) => {
            let encoders = array.as_struct().columns().iter().map(|field| group(field)).collect::<Result<Vec<_>>>()?;
            let shredded = shredded.clone();
            Box::new(move |row, others, names| {
                let mut fields = others.map_or(Some(Vec::new()), parse_object).context(DAMAGED)?;
                for (field, encode) in shredded.iter().zip(&encoders) {
                    let Some(value) = encode(row, names)? else { continue };
                    let id = names.iter().position(|name| *name == field.name().as_bytes()).context(DAMAGED)?;
                    fields.retain(|&(other, _)| other != id);
                    fields.push((id, value));
                }
                fields.sort_by_key(|&(id, _)| names.get(id));
                let (ids, values): (Vec<usize>, _) = fields.into_iter().unzip();
                Ok(container(Some(&ids), values))
            })
        }
        _ => fixed(array)?,
    })
}

/// For a primitive of a fixed size, whose bytes are much as Arrow has them.
fn fixed(array: &ArrayRef) -> Result<TypedEncoder> {
    use DataType::*;
    let own = array.data_type().clone();
    // The number of the primitive, the type whose bytes it has, and how many of those if not all.
    let (id, stored, len) = match own {
        Int8 => (3, Int8, None),
        Int16 | UInt8 => (4, Int16, None),
        Int32 | UInt16 => (5, Int32, None),
        Int64 | UInt32 => (6, Int64, None),
        Float64 => (7, own, None),
        Decimal32(digits, scale) | Decimal64(digits, scale) | Decimal128(digits, scale) => match digits {
            ..=9 => (8, Decimal128(digits, scale), Some(4)),
            10..=18 => (9, Decimal128(digits, scale), Some(8)),
            _ => (10, Decimal128(digits, scale), None),
        },
        UInt64 => (10, Decimal128(20, 0), None),
        Date32 => (11, own, None),
        Timestamp(TimeUnit::Nanosecond, ref zone) => (if zone.is_some() { 18 } else { 19 }, own, None),
        Timestamp(_, zone) => (if zone.is_some() { 12 } else { 13 }, Timestamp(TimeUnit::Microsecond, zone), None),
        Float32 => (14, own, None),
        Time64(TimeUnit::Microsecond) => (17, own, None),
        FixedSizeBinary(16) => (20, own, None),
        other => bail!("a Variant is shredded as {other}, which is not a type that the Variant format allows"),
    };
    let start = if let Decimal128(_, scale) = stored { vec![id << 2, scale as u8] } else { vec![id << 2] };
    let (stride, data) = (stored.primitive_width().unwrap_or(16), plain::cast(array, &stored)?.to_data());
    let bytes = data.buffers()[0].slice(data.offset() * stride);
    Ok(Box::new(move |row, _, _| Ok([&start, &bytes[row * stride..][..len.unwrap_or(stride)]].concat())))
}

/// The bytes of an object, whose fields have `ids`, or else of an array.
fn container(ids: Option<&[usize]>, values: Vec<Vec<u8>>) -> Vec<u8> {
    let width = |largest: usize| (largest | 1).ilog2() as usize / 8 + 1;
    let offset_width = width(values.iter().map(Vec::len).sum());
    let (id_width, is_large) = (width(ids.into_iter().flatten().copied().max().unwrap_or(0)), values.len() > 255);
    let (kind, sizes) = match ids {
        Some(_) => (OBJECT, usize::from(is_large) << 4 | (id_width - 1) << 2 | (offset_width - 1)),
        None => (ARRAY, usize::from(is_large) << 2 | (offset_width - 1)),
    };
    let (mut bytes, mut end) = (vec![(sizes as u8) << 2 | kind], 0);
    let mut put = |number: usize, width: usize| bytes.extend(&(number as u32).to_le_bytes()[..width]);
    put(values.len(), if is_large { 4 } else { 1 });
    ids.into_iter().flatten().for_each(|&id| put(id, id_width));
    put(end, offset_width);
    for value in &values {
        end += value.len();
        put(end, offset_width);
    }
    values.iter().for_each(|value| bytes.extend(value));
    bytes
}

/// Takes `count` little-endian numbers of `width` bytes from the front of `bytes`.
fn take_numbers(bytes: &mut &[u8], count: usize, width: u8) -> Option<Vec<usize>> {
    let taken = bytes.split_off(..count.checked_mul(width.into())?)?;
    let number = |digits: &[u8]| digits.iter().rev().fold(0, |number, &digit| number << 8 | usize::from(digit));
    Some(taken.chunks(width.into()).map(number).collect())
}

fn parse_names(mut metadata: &[u8]) -> Option<Vec<&[u8]>> {
    let width = (metadata.split_off_first()? >> 6) + 1;
    let count = take_numbers(&mut metadata, 1, width)?[0];
    let offsets = take_numbers(&mut metadata, count + 1, width)?;
    offsets.windows(2).map(|ends| metadata.get(ends[0]..ends[1])).collect()
}

/// The id and the value of each field of an object.
fn parse_object(mut object: &[u8]) -> Option<Vec<(usize, Vec<u8>)>> {
    let sizes = object.split_off_first().filter(|&first| first & 3 == OBJECT)? >> 2;
    let count = take_numbers(&mut object, 1, if sizes >> 4 & 1 == 1 { 4 } else { 1 })?[0];
    let ids = take_numbers(&mut object, count, (sizes >> 2 & 3) + 1)?;
    let starts = take_numbers(&mut object, count + 1, (sizes & 3) + 1)?;
    // The values may lie in any order. Each ends where the next one starts.
    let mut ends = starts.clone();
    ends.sort_unstable();
    let value = |start: usize| object.get(start..*ends.get(ends.partition_point(|&end| end <= start))?);
    ids.into_iter().zip(starts).map(|(id, start)| Some((id, value(start)?.into()))).collect()
}

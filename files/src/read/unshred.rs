//! Puts a shredded Variant back together, as parquet-format's VariantShredding.md and VariantEncoding.md describe.
//!
//! A file may store some parts of each value in columns of their own types, `typed_value`, and only the rest in the
//! bytes of `value`. Files that do so in different ways share no columns but those of the whole bytes.
//!
//! `parquet-variant-compute` does this too, but it is experimental and brings all of the `arrow` crate with it.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use arrow_array::builder::BinaryBuilder;
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, BinaryArray, BooleanArray, LargeListArray, StructArray};
use arrow_buffer::{Buffer, NullBuffer};
use arrow_schema::{DataType, Field, Fields, TimeUnit};

use crate::base::plain;

const DAMAGED: &str = "a Variant value is damaged";
/// The lowest two bits of a value's first byte tell what it is. They are 0 for a primitive.
const SHORT_STRING: u8 = 1;
const OBJECT: u8 = 2;
const ARRAY: u8 = 3;
/// The numbers of the primitives that are named here. The others are in [`Typed::primitive`].
const NULL: u8 = 0;
const TRUE: u8 = 1;
const FALSE: u8 = 2;
const BINARY: u8 = 15;
const STRING: u8 = 16;
/// Metadata of version 1 that has no names.
const NO_NAMES: [u8; 3] = [1, 0, 0];

fn fields() -> Fields {
    ["metadata", "value"].iter().map(|&name| Field::new(name, DataType::Binary, false)).collect()
}

/// The type of a Variant that is not shredded.
pub fn data_type() -> DataType {
    DataType::Struct(fields())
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

/// The same values with [`data_type`].
pub fn unshred(variants: &StructArray) -> Result<ArrayRef> {
    let (root, metadata) = (Node::of(variants)?, bytes_of(variants, "metadata")?.context(DAMAGED)?);
    let (mut all_metadata, mut values) = (BinaryBuilder::new(), BinaryBuilder::new());
    let (mut parsed, mut names, mut value) = (&NO_NAMES[..], Vec::new(), Vec::new());
    for row in 0..variants.len() {
        let own = if variants.is_valid(row) { metadata.value(row) } else { &NO_NAMES };
        if own != parsed {
            (parsed, names) = (own, parse_names(own).context(DAMAGED)?);
        }
        value.clear();
        root.write_or_null(row, &names, &mut value)?;
        all_metadata.append_value(own);
        values.append_value(&value);
    }
    let columns = vec![Arc::new(all_metadata.finish()) as ArrayRef, Arc::new(values.finish())];
    Ok(Arc::new(StructArray::try_new(fields(), columns, variants.nulls().cloned())?))
}

fn bytes_of(group: &StructArray, name: &str) -> Result<Option<BinaryArray>> {
    group.column_by_name(name).map(|bytes| Ok(plain::cast(bytes, &DataType::Binary)?.as_binary().clone())).transpose()
}

/// A group of `value` and `typed_value`: the Variant itself, a field of an object, or an item of an array.
struct Node {
    nulls: Option<NullBuffer>,
    value: Option<BinaryArray>,
    typed: Option<(ArrayRef, Typed)>,
}

/// The values of `typed_value`.
enum Typed {
    Boolean(BooleanArray),
    /// Strings or bytes, with the number of that primitive.
    Bytes(u8, BinaryArray),
    /// A primitive whose bytes are `start` and then the first `len` of the `stride` bytes that Arrow has for a row.
    Fixed {
        start: Vec<u8>,
        bytes: Buffer,
        stride: usize,
        len: usize,
    },
    Object(Vec<(String, Node)>),
    Array(LargeListArray, Box<Node>),
}

impl Node {
    fn of(group: &dyn Array) -> Result<Self> {
        let group = group.as_struct_opt().context(DAMAGED)?;
        let typed = group.column_by_name("typed_value").filter(|typed| !typed.data_type().is_null());
        let typed = typed.map(|typed| anyhow::Ok((typed.clone(), Typed::of(typed)?))).transpose()?;
        Ok(Self { nulls: group.nulls().cloned(), value: bytes_of(group, "value")?, typed })
    }

    /// Appends the value of a row. False if it has none, as for a field that an object lacks.
    fn write(&self, row: usize, names: &[&[u8]], out: &mut Vec<u8>) -> Result<bool> {
        if self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
            return Ok(false);
        }
        let rest = self.value.as_ref().filter(|value| value.is_valid(row)).map(|value| value.value(row));
        match (self.typed.as_ref().filter(|(array, _)| array.is_valid(row)), rest) {
            (Some((_, typed)), _) => typed.write(row, rest, names, out)?,
            (None, Some(whole)) => out.extend(whole),
            (None, None) => return Ok(false),
        }
        Ok(true)
    }

    fn write_or_null(&self, row: usize, names: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
        let is_written = self.write(row, names, out)?;
        out.extend((!is_written).then_some(NULL << 2));
        Ok(())
    }
}

impl Typed {
    fn of(array: &ArrayRef) -> Result<Self> {
        let bytes = |id| Ok(Self::Bytes(id, plain::cast(array, &DataType::Binary)?.as_binary().clone()));
        match array.data_type() {
            DataType::Boolean => Ok(Self::Boolean(array.as_boolean().clone())),
            DataType::Utf8 | DataType::LargeUtf8 => bytes(STRING),
            DataType::Binary | DataType::LargeBinary => bytes(BINARY),
            DataType::Struct(fields) => {
                let fields = fields.iter().zip(array.as_struct().columns());
                let nodes = fields.map(|(field, group)| Ok((field.name().clone(), Node::of(group)?)));
                Ok(Self::Object(nodes.collect::<Result<_>>()?))
            }
            DataType::List(item) | DataType::LargeList(item) => {
                let lists = plain::cast(array, &DataType::LargeList(item.clone()))?.as_list::<i64>().clone();
                let items = Node::of(lists.values())?;
                Ok(Self::Array(lists, items.into()))
            }
            _ => Self::primitive(array),
        }
    }

    fn primitive(array: &ArrayRef) -> Result<Self> {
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
        let scale = if let Decimal128(_, scale) = stored { Some(scale as u8) } else { None };
        let (stride, data) = (stored.primitive_width().unwrap_or(16), plain::cast(array, &stored)?.to_data());
        let bytes = data.buffers()[0].slice(data.offset() * stride);
        Ok(Self::Fixed {
            start: [id << 2].into_iter().chain(scale).collect(),
            bytes,
            stride,
            len: len.unwrap_or(stride),
        })
    }

    /// `rest` has the fields of an object that are not shredded.
    fn write(&self, row: usize, rest: Option<&[u8]>, names: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
        match self {
            Self::Boolean(values) => out.push(if values.value(row) { TRUE } else { FALSE } << 2),
            Self::Bytes(id, values) => {
                match values.value(row).len() {
                    len @ ..64 if *id == STRING => out.push((len as u8) << 2 | SHORT_STRING),
                    len => out.extend([id << 2].into_iter().chain((len as u32).to_le_bytes())),
                }
                out.extend(values.value(row));
            }
            Self::Fixed { start, bytes, stride, len } => out.extend(start.iter().chain(&bytes[row * stride..][..*len])),
            Self::Array(lists, items) => {
                let mut values = Vec::new();
                for item in lists.offsets()[row]..lists.offsets()[row + 1] {
                    let mut value = Vec::new();
                    items.write_or_null(item as usize, names, &mut value)?;
                    values.push(value);
                }
                write_container(None, &values, out);
            }
            Self::Object(shredded) => {
                let mut fields = rest.map_or(Some(Vec::new()), parse_object).context(DAMAGED)?;
                for (name, node) in shredded {
                    let mut value = Vec::new();
                    if node.write(row, names, &mut value)? {
                        let id = names.iter().position(|known| *known == name.as_bytes()).context(DAMAGED)?;
                        fields.retain(|&(other, _)| other != id);
                        fields.push((id, value));
                    }
                }
                fields.sort_by_key(|&(id, _)| names.get(id));
                let (ids, values): (Vec<usize>, Vec<Vec<u8>>) = fields.into_iter().unzip();
                write_container(Some(&ids), &values, out);
            }
        }
        Ok(())
    }
}

/// Appends an object, whose fields have `ids`, or else an array.
fn write_container(ids: Option<&[usize]>, values: &[Vec<u8>], out: &mut Vec<u8>) {
    let width = |largest: usize| (largest | 1).ilog2() as usize / 8 + 1;
    let offset_width = width(values.iter().map(Vec::len).sum());
    let (id_width, is_large) = (width(ids.into_iter().flatten().copied().max().unwrap_or(0)), values.len() > 255);
    let (kind, sizes) = match ids {
        Some(_) => (OBJECT, usize::from(is_large) << 4 | (id_width - 1) << 2 | (offset_width - 1)),
        None => (ARRAY, usize::from(is_large) << 2 | (offset_width - 1)),
    };
    out.push((sizes as u8) << 2 | kind);
    let mut put = |number: usize, width: usize| out.extend(&(number as u32).to_le_bytes()[..width]);
    put(values.len(), if is_large { 4 } else { 1 });
    ids.into_iter().flatten().for_each(|&id| put(id, id_width));
    let mut end = 0;
    put(end, offset_width);
    for value in values {
        end += value.len();
        put(end, offset_width);
    }
    values.iter().for_each(|value| out.extend(value));
}

/// Takes `count` little-endian numbers of `width` bytes from the front of `bytes`.
fn take_numbers(bytes: &mut &[u8], count: usize, width: u8) -> Option<Vec<usize>> {
    let taken = bytes.split_off(..count.checked_mul(width.into())?)?;
    let number = |digits: &[u8]| digits.iter().rev().fold(0, |number, &digit| number << 8 | usize::from(digit));
    Some(taken.chunks(width.into()).map(number).collect())
}

/// The names in a Variant's metadata, which objects refer to by their index.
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

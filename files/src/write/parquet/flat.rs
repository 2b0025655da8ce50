//! Encodes a column chunk of numbers or strings that is not nested, with a dictionary or plain.

use std::ops::Range;

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, GenericBinaryArray, OffsetSizeTrait, new_empty_array};
use arrow_buffer::{ArrowNativeType, NullBuffer};
use arrow_schema::DataType;
use parquet::basic::{BoundaryOrder, Compression, SortOrder, Type as Physical};
use parquet::bloom_filter::Sbbf;
use parquet::file::properties::DEFAULT_BLOOM_FILTER_FPP;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use super::chunk::{ChunkBuilder, FlatChunk};
use super::hybrid;
use super::interner::Interner;
use super::value::{BOUND_BYTES, Value, bounds, count_nans};
use crate::base::plain;

/// A page ends at this many rows, as those of pyarrow, Spark and the `parquet` crate do,
const PAGE_ROWS: usize = 20_000;
/// or once its plain values take this many bytes.
const PAGE_BYTES: usize = 1 << 20;
/// The largest dictionary that is not one of categories.
const DICTIONARY_BYTES: usize = 2 << 20;
/// Values are interned in this many parts, and after each the dictionary can be given up.
const PARTS: usize = 16;
/// A first part of at least this many values tells whether the others repeat: with fewer than one repeat in
/// [`VALUES_A_REPEAT`], the whole has less than a tenth.
const VALUES_TO_JUDGE_BY: usize = 4096;
const VALUES_A_REPEAT: usize = 200;

/// How one column is encoded.
#[derive(Clone)]
pub struct Flat {
    /// The column.
    pub column: ColumnDescPtr,
    /// Its codec.
    pub compression: Compression,
    /// Whether to use a dictionary where that is smaller.
    pub tries_dictionary: bool,
    /// Whether to write a Bloom filter.
    pub has_filter: bool,
}

/// Whether this module can encode values of a plain type into `column`.
pub fn takes(data_type: &DataType, column: &ColumnDescriptor) -> bool {
    use DataType::*;
    let physical = match data_type {
        Int8 | Int16 | Int32 | Date32 | Time32(_) => Physical::INT32,
        Int64 | Timestamp(..) | Time64(_) | Duration(_) => Physical::INT64,
        Float32 => Physical::FLOAT,
        Float64 => Physical::DOUBLE,
        Utf8 | LargeUtf8 | Binary | LargeBinary => Physical::BYTE_ARRAY,
        _ => return false,
    };
    physical == column.physical_type()
}

impl Flat {
    /// Encodes `array`. With `categories`, a plain array of its type, the dictionary starts with all of those.
    pub fn encode(&self, array: &ArrayRef, categories: Option<&ArrayRef>) -> Result<FlatChunk> {
        match self.column.physical_type() {
            Physical::INT32 if array.data_type().is_integer() => {
                self.numbers::<i32>(&plain::cast(array, &DataType::Int32)?)
            }
            Physical::INT32 => self.numbers::<i32>(array),
            Physical::INT64 => self.numbers::<i64>(array),
            Physical::FLOAT => self.numbers::<f32>(array),
            Physical::DOUBLE => self.numbers::<f64>(array),
            _ if matches!(array.data_type(), DataType::Utf8 | DataType::Binary) => {
                self.strings::<i32>(array, categories)
            }
            _ => self.strings::<i64>(array, categories),
        }
    }

    fn numbers<T: Value + ArrowNativeType>(&self, array: &ArrayRef) -> Result<FlatChunk> {
        let (data, mut present) = (array.to_data(), Vec::new());
        let mut values = &data.buffer::<T>(0)[..data.len()];
        if let Some(nulls) = array.nulls().filter(|nulls| nulls.null_count() > 0) {
            present.reserve(nulls.len() - nulls.null_count());
            nulls.valid_slices().for_each(|(start, end)| present.extend_from_slice(&values[start..end]));
            values = &present;
        }
        self.chunk(array, values, None)
    }

    fn strings<O: OffsetSizeTrait>(&self, array: &ArrayRef, categories: Option<&ArrayRef>) -> Result<FlatChunk> {
        let as_bytes = |array: &ArrayRef| match array.as_string_opt::<O>() {
            Some(text) => GenericBinaryArray::from(text.clone()),
            None => array.as_binary::<O>().clone(),
        };
        let (bytes, seeds) = (as_bytes(array), as_bytes(categories.unwrap_or(&new_empty_array(array.data_type()))));
        let mut values = Vec::with_capacity(array.len());
        values.extend(bytes.iter().flatten());
        let seeds: Vec<&[u8]> = seeds.iter().flatten().collect();
        self.chunk(array, &values, categories.map(|_| &seeds[..]))
    }

    /// `values` are those of `array` that are not null.
    fn chunk<T: Value>(&self, array: &ArrayRef, values: &[T], categories: Option<&[T]>) -> Result<FlatChunk> {
        let mut builder = ChunkBuilder::new(self.column.clone(), self.compression, array.len());
        let coded = (self.tries_dictionary || categories.is_some()).then(|| Coded::new(values, categories)).flatten();
        if let Some(Coded { entries, .. }) = &coded {
            let mut page = Vec::new();
            T::put_all(entries, &mut page);
            builder.dictionary(page, entries.len())?;
        }
        let as_text = matches!(array.data_type(), DataType::Utf8 | DataType::LargeUtf8);
        let is_ordered = self.column.sort_order() != SortOrder::UNDEFINED;
        let (mut page_bounds, mut all_nans) = (Vec::new(), T::IS_FLOAT.then_some(0));
        for (rows, within) in pages(array, values, coded.is_some()) {
            let mut bytes = Vec::new();
            if self.column.max_def_level() > 0 {
                put_levels(array.nulls().map(|nulls| nulls.slice(rows.start, rows.len())), rows.len(), &mut bytes);
            }
            let own = &values[within.clone()];
            match &coded {
                Some(coded) => coded.put(within.clone(), &mut bytes),
                None => T::put_all(own, &mut bytes),
            }
            let found = match &coded {
                _ if !is_ordered => None,
                Some(coded) if coded.entries.len() < own.len() => bounds(&coded.distinct(within)),
                _ => bounds(own),
            };
            page_bounds.extend(found);
            let string_bytes = T::IS_STRING.then(|| own.iter().map(|value| value.plain_len() - size_of::<u32>()).sum());
            let nans = count_nans(own);
            all_nans = all_nans.zip(nans).map(|(so_far, more)| so_far + more);
            let statistics = T::statistics(found, rows.len() - own.len(), nans, as_text);
            builder.page(bytes, rows.len(), statistics, string_bytes)?;
        }
        let statistics = T::statistics(bounds(page_bounds.as_flattened()), array.null_count(), all_nans, as_text);
        let (bytes, mut close) = builder.finish(statistics, boundary_order(&page_bounds))?;
        close.bloom_filter = self.has_filter.then(|| bloom_filter(values)).transpose()?;
        Ok((bytes, close))
    }
}

/// Values as codes into a dictionary.
struct Coded<T> {
    entries: Vec<T>,
    codes: Vec<u32>,
}

impl<T: Value> Coded<T> {
    /// None if that would be no smaller than the values, unless there are `categories` to keep.
    fn new(values: &[T], categories: Option<&[T]>) -> Option<Self> {
        let (mut interner, mut codes) = (Interner::new(), Vec::with_capacity(values.len()));
        for &category in categories.unwrap_or_default() {
            interner.code(category);
        }
        for part in values.chunks(values.len().div_ceil(PARTS).max(VALUES_TO_JUDGE_BY)) {
            codes.extend(part.iter().map(|&value| interner.code(value)));
            let hardly_repeats = codes.len() >= VALUES_TO_JUDGE_BY
                && interner.entries.len() > codes.len() - codes.len() / VALUES_A_REPEAT;
            if categories.is_none() && (hardly_repeats || interner.bytes > DICTIONARY_BYTES) {
                return None;
            }
        }
        let code_bytes = codes.len() * width_of(interner.entries.len() as u32) as usize / 8;
        let is_smaller = interner.bytes + code_bytes < values.iter().map(|value| value.plain_len()).sum();
        let is_wanted = is_smaller || (categories.is_some() && !interner.entries.is_empty());
        is_wanted.then_some(Self { entries: interner.entries, codes })
    }

    fn put(&self, within: Range<usize>, out: &mut Vec<u8>) {
        let codes = &self.codes[within];
        let width = width_of(codes.iter().fold(0, |bits, code| bits | code));
        out.push(width as u8);
        hybrid::encode(codes, width, out);
    }

    /// Each of the values `within` a page once.
    fn distinct(&self, within: Range<usize>) -> Vec<T> {
        let mut is_used = vec![false; self.entries.len()];
        self.codes[within].iter().for_each(|&code| is_used[code as usize] = true);
        self.entries.iter().zip(is_used).filter_map(|(&entry, is_used)| is_used.then_some(entry)).collect()
    }
}

/// Bits of the codes up to `largest`. Some readers refuse a width of 0.
fn width_of(largest: u32) -> u32 {
    (largest | 1).ilog2() + 1
}

/// The rows of each page, and where their values are.
fn pages<T: Value>(array: &ArrayRef, values: &[T], has_codes: bool) -> Vec<(Range<usize>, Range<usize>)> {
    let (mut pages, mut row, mut at) = (Vec::new(), 0, 0);
    while row < array.len() {
        let mut rows = PAGE_ROWS.min(array.len() - row);
        let nulls = array.nulls().map(|nulls| nulls.slice(row, rows));
        let mut present = rows - nulls.as_ref().map_or(0, NullBuffer::null_count);
        if T::IS_STRING && !has_codes {
            let mut bytes = 0;
            let fills = |value: &T| {
                bytes += value.plain_len();
                bytes >= PAGE_BYTES
            };
            if let Some(last) = values[at..at + present].iter().position(fills) {
                present = last + 1;
                rows = nulls.and_then(|nulls| nulls.valid_indices().nth(last)).unwrap_or(last) + 1;
            }
        }
        pages.push((row..row + rows, at..at + present));
        (row, at) = (row + rows, at + present);
    }
    pages
}

/// A level of 1 for each row with a value and 0 for each null, after their length in bytes.
fn put_levels(nulls: Option<NullBuffer>, rows: usize, out: &mut Vec<u8>) {
    let mut levels = Vec::new();
    match nulls.filter(|nulls| nulls.null_count() > 0) {
        None => hybrid::repeat(1, rows, 1, &mut levels),
        Some(nulls) => {
            let mut valid = vec![0; rows];
            nulls.valid_slices().for_each(|(start, end)| valid[start..end].fill(1));
            hybrid::encode(&valid, 1, &mut levels);
        }
    }
    out.extend((levels.len() as u32).to_le_bytes());
    out.extend(levels);
}

fn boundary_order<T: Value>(pages: &[[T; 2]]) -> BoundaryOrder {
    // Shortened strings can lose the order that whole ones have.
    let is_whole = pages.iter().flatten().all(|bound| bound.plain_len() <= BOUND_BYTES);
    let holds =
        |test: fn(&T, &T) -> bool| is_whole && pages.is_sorted_by(|a, b| test(&a[0], &b[0]) && test(&a[1], &b[1]));
    match (holds(T::le), holds(T::ge)) {
        (true, _) => BoundaryOrder::ASCENDING,
        (_, true) => BoundaryOrder::DESCENDING,
        _ => BoundaryOrder::UNORDERED,
    }
}

/// The filter hashes a value's plain bytes, without the length of a string.
fn bloom_filter<T: Value>(values: &[T]) -> Result<Sbbf> {
    let mut filter = Sbbf::new_with_ndv_fpp(values.len().max(1) as u64, DEFAULT_BLOOM_FILTER_FPP)?;
    let (mut plain, start) = (Vec::new(), if T::IS_STRING { size_of::<u32>() } else { 0 });
    for &value in values {
        plain.clear();
        T::put_all(&[value], &mut plain);
        filter.insert(&plain[start..]);
    }
    filter.fold_to_target_fpp(DEFAULT_BLOOM_FILTER_FPP);
    Ok(filter)
}

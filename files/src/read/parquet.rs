//! Reads Parquet, in batches whose size follows the memory limit.

use std::sync::Arc;

use anyhow::{Result, ensure};
use arrow_array::cast::AsArray;
use arrow_array::types::TimestampMicrosecondType;
use arrow_array::{ArrayRef, make_array};
use arrow_schema::{DataType, Field, Schema, SchemaRef, TimeUnit};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder,
};
use parquet::basic::{ConvertedType, Type as Physical};
use parquet::column::page::{Page, PageReader};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, ParquetMetaDataReader};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};
use rayon::prelude::*;

use super::piece::Piece;
use crate::base::budget::Budget;
use crate::base::file::SharedFile;
use crate::base::{plain, session, sizes};

/// An open Parquet file.
pub struct ParquetFile {
    file: SharedFile,
    reader: ArrowReaderMetadata,
    /// The footer as it was written.
    pub footer: Arc<ParquetMetaData>,
}

impl ParquetFile {
    /// Reads the footer. `schema` is what an earlier call found for this file.
    pub fn open(file: SharedFile, schema: Option<&SchemaRef>) -> Result<Self> {
        let footer = Arc::new(ParquetMetaDataReader::new().parse_and_finish(&file)?);
        let descriptor = footer.file_metadata().schema_descr();
        for leaf in descriptor.columns() {
            // A list takes two levels of a Parquet path; the exact check is made on the Arrow schema.
            plain::check_depth(&leaf.path().parts()[0], leaf.path().parts().len() / 2)?;
        }
        let has = |test: fn(&Type) -> bool| descriptor.columns().iter().any(|leaf| test(leaf.self_type()));
        let mut readable = footer.clone();
        if has(is_interval) && !has_arrow_schema(&footer) {
            let bare = SchemaDescriptor::new(intervals_as_bytes(&descriptor.root_schema_ptr())?);
            let options = ArrowReaderOptions::new().with_parquet_schema(Arc::new(bare));
            readable = ArrowReaderMetadata::load(&file, options)?.metadata().clone();
        }
        let reader = ArrowReaderMetadata::try_new(readable, ArrowReaderOptions::new())?;
        let has_int96 = has(|leaf| leaf.get_physical_type() == Physical::INT96);
        let opened = Self { file, reader, footer };
        match schema {
            Some(schema) if has_int96 => opened.with_schema(schema.clone()),
            None if has_int96 => opened.with_safe_int96(),
            _ => Ok(opened),
        }
    }

    /// The Arrow schema, with the file's metadata.
    pub fn schema(&self) -> SchemaRef {
        self.reader.schema().clone()
    }

    /// Rows of each row group.
    pub fn group_rows(&self) -> Vec<usize> {
        self.footer.row_groups().iter().map(|group| group.num_rows().max(0) as usize).collect()
    }

    /// An estimate of a page and a dictionary for every column. Most writers end each at 1 MiB.
    pub fn page_bytes(&self) -> usize {
        let pages = |chunk: &ColumnChunkMetaData| chunk.uncompressed_size().clamp(0, 2 << 20) as usize;
        self.footer.row_groups().iter().map(|group| group.columns().iter().map(pages).sum()).max().unwrap_or(0)
    }

    /// Reads `columns`, which are in ascending order.
    pub fn scan(self, columns: Vec<usize>, budget: Budget) -> impl Iterator<Item = Result<Piece>> {
        let mut groups = self.group_rows().into_iter().enumerate();
        let (mut readers, mut left) = (Vec::new(), 0);
        let mut next = move || {
            while left == 0 {
                let Some((group, rows)) = groups.next() else { return Ok(None) };
                (readers, left) = (self.readers(group, &columns, budget)?, rows);
            }
            let parts: Vec<_> = readers.par_iter_mut().map(|reader| reader.next()).collect();
            let mut arrays: Vec<ArrayRef> = Vec::new();
            for part in parts.into_iter().flatten() {
                arrays.extend_from_slice(part?.columns());
            }
            let rows = arrays.first().map_or(0, |array| array.len());
            let whole = arrays.len() == columns.len() && arrays.iter().all(|array| array.len() == rows);
            ensure!(whole && (1..=left).contains(&rows), "a row group does not have the rows that the footer states");
            left -= rows;
            Ok(Some(Piece { columns: arrays, lines: Vec::new() }))
        };
        std::iter::from_fn(move || next().transpose())
    }

    /// Readers that each take some of the columns, so that they decode in parallel.
    fn readers(&self, group: usize, columns: &[usize], budget: Budget) -> Result<Vec<ParquetRecordBatchReader>> {
        let batch_rows = self.batch_rows(group, columns, budget)?;
        let readers = columns.chunks(columns.len().div_ceil(2 * session::workers())).map(|some| {
            ParquetRecordBatchReaderBuilder::new_with_metadata(self.file.clone(), self.reader.clone())
                .with_row_groups(vec![group])
                .with_projection(ProjectionMask::roots(self.reader.parquet_schema(), some.iter().copied()))
                .with_batch_size(batch_rows)
                .build()
        });
        Ok(readers.collect::<Result<_, _>>()?)
    }

    fn batch_rows(&self, group: usize, columns: &[usize], budget: Budget) -> Result<usize> {
        let group = self.footer.row_group(group);
        let rows = group.num_rows().max(1) as usize;
        let mut bytes = rows.saturating_mul(Budget::ROW_OVERHEAD);
        for (leaf, chunk) in group.columns().iter().enumerate() {
            if columns.binary_search(&group.schema_descr().get_column_root_idx(leaf)).is_ok() {
                bytes = bytes.saturating_add(self.decoded_bytes(chunk, rows)?);
            }
        }
        let batch_rows = rows.div_ceil((bytes / budget.chunk_bytes()).max(1));
        // Where rows differ in size the mean can be far off, so those are read a few at a time.
        let fixed = |&column: &usize| sizes::fixed_width(self.reader.schema().field(column).data_type()).is_some();
        Ok(if columns.iter().all(fixed) {
            batch_rows
        } else {
            (budget.chunk_bytes() / (bytes / rows) / 8).clamp(1, 4096)
        })
    }

    /// An estimate of a column chunk's size as Arrow arrays.
    fn decoded_bytes(&self, chunk: &ColumnChunkMetaData, rows: usize) -> Result<usize> {
        let values = chunk.num_values().max(0) as usize;
        let width = match chunk.column_type() {
            Physical::BOOLEAN => 1,
            Physical::INT32 | Physical::FLOAT => 4,
            Physical::INT64 | Physical::INT96 | Physical::DOUBLE => 8,
            Physical::FIXED_LEN_BYTE_ARRAY => chunk.column_descr().type_length().max(16) as usize,
            Physical::BYTE_ARRAY => match chunk.unencoded_byte_array_data_bytes() {
                Some(bytes) => 4 + bytes.max(0) as usize / values.max(1),
                // A dictionary can make long values look tiny; its own entries tell their length.
                None => {
                    let mut pages = SerializedPageReader::new(Arc::new(self.file.clone()), chunk, rows, None)?;
                    let has_dictionary = pages.peek_next_page()?.is_some_and(|page| page.is_dict);
                    match has_dictionary.then(|| pages.get_next_page()).transpose()?.flatten() {
                        Some(Page::DictionaryPage { buf, num_values, .. }) => buf.len() / num_values.max(1) as usize,
                        _ => 4,
                    }
                }
            },
        };
        Ok(values.saturating_mul(width).max(chunk.uncompressed_size().max(0) as usize))
    }

    fn with_schema(&self, schema: SchemaRef) -> Result<Self> {
        let options = ArrowReaderOptions::new().with_schema(schema);
        let reader = ArrowReaderMetadata::try_new(self.reader.metadata().clone(), options)?;
        Ok(Self { file: self.file.clone(), reader, footer: self.footer.clone() })
    }

    /// INT96 times are read as nanoseconds, which wrap outside 1677 to 2262 and which Spark cannot read back.
    /// So they become microseconds if Spark wrote them (it has nothing finer), or if any would wrap.
    fn with_safe_int96(self) -> Result<Self> {
        let (schema, descriptor) = (self.schema(), self.reader.parquet_schema());
        let leaves = (0..descriptor.num_columns()).filter(|&i| descriptor.column(i).physical_type() == Physical::INT96);
        let mut columns: Vec<usize> = leaves.map(|leaf| descriptor.get_column_root_idx(leaf)).collect();
        columns.dedup();
        let coarser = |field: Field| match field.data_type().clone() {
            DataType::Timestamp(TimeUnit::Nanosecond, zone) => {
                field.with_data_type(DataType::Timestamp(TimeUnit::Microsecond, zone))
            }
            _ => field,
        };
        let mut fields = schema.fields().to_vec();
        columns.iter().for_each(|&column| fields[column] = plain::map_field(&fields[column], &coarser).into());
        let micros = Arc::new(Schema::new_with_metadata(fields, schema.metadata().clone()));
        if schema.metadata().keys().any(|key| key.starts_with("org.apache.spark.")) {
            return self.with_schema(micros);
        }
        for piece in self.with_schema(micros.clone())?.scan(columns, Budget::SMALL) {
            if piece?.columns.iter().any(overflows_nanoseconds) {
                return self.with_schema(micros);
            }
        }
        Ok(self)
    }
}

fn overflows_nanoseconds(array: &ArrayRef) -> bool {
    match array.as_primitive_opt::<TimestampMicrosecondType>() {
        Some(times) => times.iter().flatten().any(|micros| micros.unsigned_abs() >= i64::MAX as u64 / 1000),
        None => array.to_data().child_data().iter().any(|child| overflows_nanoseconds(&make_array(child.clone()))),
    }
}

fn has_arrow_schema(footer: &ParquetMetaData) -> bool {
    let mut pairs = footer.file_metadata().key_value_metadata().into_iter().flatten();
    pairs.any(|pair| pair.key == parquet::arrow::ARROW_SCHEMA_META_KEY)
}

fn is_interval(node: &Type) -> bool {
    node.get_basic_info().converted_type() == ConvertedType::INTERVAL
}

/// The Arrow reader drops the months of an interval. As plain bytes it stays whole, and the writer marks it again.
fn intervals_as_bytes(node: &TypePtr) -> Result<TypePtr> {
    Ok(match &**node {
        Type::GroupType { basic_info, fields } => {
            let fields = fields.iter().map(intervals_as_bytes).collect::<Result<_>>()?;
            Arc::new(Type::GroupType { basic_info: basic_info.clone(), fields })
        }
        leaf if is_interval(leaf) => {
            let bytes = Type::primitive_type_builder(leaf.name(), Physical::FIXED_LEN_BYTE_ARRAY).with_length(12);
            Arc::new(bytes.with_repetition(leaf.get_basic_info().repetition()).build()?)
        }
        _ => node.clone(),
    })
}

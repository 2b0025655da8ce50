//! Writes Parquet. Row groups, and the columns in each, are encoded in parallel.

use std::collections::HashSet;
use std::io::BufWriter;

use anyhow::{Context, Result};
use arrow_array::RecordBatch;
use arrow_data::ArrayData;
use arrow_schema::{Schema, SchemaRef};
use parquet::arrow::arrow_writer::{
    ArrowColumnChunk, ArrowColumnWriter, ArrowRowGroupWriterFactory, ArrowWriterOptions, compute_leaves,
};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ArrowWriter, encode_arrow_schema};
use parquet::basic::{Compression, LogicalType};
use parquet::file::metadata::{KeyValue, ParquetMetaData, SortingColumn};
use parquet::file::properties::WriterProperties;
use parquet::schema::types::SchemaDescriptor;
use rayon::prelude::*;

use super::atomic::Destination;
use super::groups::Group;
use super::parquet_schema;
use crate::base::budget::Budget;
use crate::base::{parallel, plain};
use crate::geometry;

/// Values looked at to decide whether a dictionary is worth building.
const PROBE: usize = 4096;

/// What is written beside the rows.
pub struct Settings<'a> {
    /// The footer of a Parquet input, whose annotations, codecs and Bloom filters are kept.
    pub input: Option<&'a ParquetMetaData>,
    /// The codec of columns that do not take the input's.
    pub compression: Compression,
    /// Whether `compression` overrides the input's.
    pub recompress: bool,
    /// The key column, if this command computed it.
    pub key: Option<usize>,
    /// Whether the rows are in key order.
    pub sorted: bool,
}

/// Writes `groups`, whose types are plain, as `declared`.
pub fn write(
    out: &mut Destination,
    declared: &Schema,
    settings: &Settings,
    budget: Budget,
    mut groups: impl Iterator<Item = Result<Group>>,
) -> Result<()> {
    let declared = parquet_schema::storable(declared)?;
    let schema = plain::schema(&declared);
    let input = settings.input.map(|footer| footer.file_metadata().schema_descr());
    let descriptor = parquet_schema::describe(&schema, input, settings.key)?;
    let first = groups.next().transpose()?;
    let options = ArrowWriterOptions::new()
        .with_properties(properties(&declared, &descriptor, settings, first.as_ref()))
        .with_parquet_schema(descriptor.clone())
        .with_skip_arrow_metadata(true);
    let writer = ArrowWriter::try_new_with_options(BufWriter::with_capacity(1 << 16, out), schema.clone(), options)?;
    let (mut file, factory) = writer.into_serialized_writer()?;

    let groups = first.map(Ok).into_iter().chain(groups).enumerate().map(|(index, group)| Ok((index, group?)));
    let job = move |(index, group)| encode(&factory, &schema, &descriptor, index, group);
    for chunks in parallel::map(groups, budget.in_flight_bytes(), |(_, group)| group.bytes, job) {
        let mut row_group = file.next_row_group()?;
        chunks?.into_iter().try_for_each(|chunk| chunk.append_to_row_group(&mut row_group))?;
        row_group.close()?;
    }
    file.finish()?;
    Ok(file.flush()?)
}

fn encode(
    factory: &ArrowRowGroupWriterFactory,
    schema: &SchemaRef,
    descriptor: &SchemaDescriptor,
    index: usize,
    group: Group,
) -> Result<Vec<ArrowColumnChunk>> {
    let mut columns: Vec<(Vec<_>, Vec<ArrowColumnWriter>)> = schema.fields().iter().map(|_| <_>::default()).collect();
    for piece in group.pieces {
        columns.iter_mut().zip(piece.columns()).for_each(|((arrays, _), array)| arrays.push(array.clone()));
    }
    for (leaf, writer) in factory.create_column_writers(index)?.into_iter().enumerate() {
        let (arrays, writers) = &mut columns[descriptor.get_column_root_idx(leaf)];
        // The writer parses geometry for its statistics, with no limit on depth.
        let column = descriptor.column(leaf);
        if matches!(column.logical_type_ref(), Some(LogicalType::Geometry(_) | LogicalType::Geography(_))) {
            arrays
                .iter()
                .try_for_each(geometry::check_collections)
                .with_context(|| format!("column {}", column.path()))?;
        }
        writers.push(writer);
    }
    let chunks = columns.into_par_iter().zip(&schema.fields()[..]).map(|((arrays, mut writers), field)| {
        let write = || -> Result<Vec<_>> {
            for array in arrays {
                let leaves = compute_leaves(field, &plain::cast(&array, field.data_type())?)?;
                writers.iter_mut().zip(&leaves).try_for_each(|(writer, leaf)| writer.write(leaf))?;
            }
            Ok(writers.into_iter().map(ArrowColumnWriter::close).collect::<Result<_, _>>()?)
        };
        write().with_context(|| format!("cannot write column {:?} to Parquet", field.name()))
    });
    Ok(chunks.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

fn properties(
    declared: &Schema,
    descriptor: &SchemaDescriptor,
    settings: &Settings,
    first: Option<&Group>,
) -> WriterProperties {
    let pairs = declared.metadata().iter().map(|(key, value)| KeyValue::new(key.clone(), value.clone()));
    let mut pairs: Vec<KeyValue> = pairs.filter(|pair| pair.key != ARROW_SCHEMA_META_KEY).collect();
    pairs.push(KeyValue::new(ARROW_SCHEMA_META_KEY.into(), encode_arrow_schema(declared)));
    let input_pairs = settings.input.and_then(|footer| footer.file_metadata().key_value_metadata());
    pairs.extend(input_pairs.into_iter().flatten().filter(|pair| pair.value.is_none()).cloned());
    let mut builder =
        WriterProperties::builder().set_compression(settings.compression).set_key_value_metadata(Some(pairs));

    let input = settings.input.and_then(|footer| footer.row_groups().first());
    let origins = input.map(|group| parquet_schema::origins(descriptor, group.schema_descr())).unwrap_or_default();
    let distinct = first.map(|group| mostly_distinct(&group.pieces)).unwrap_or_default();
    for (leaf, column) in descriptor.columns().iter().enumerate() {
        let path = || column.path().clone();
        if distinct.get(leaf) == Some(&true) {
            builder = builder.set_column_dictionary_enabled(path(), false);
        }
        if let Some(chunk) = input.zip(origins.get(leaf).copied().flatten()).map(|(group, leaf)| group.column(leaf)) {
            if !settings.recompress {
                builder = builder.set_column_compression(path(), chunk.compression());
            }
            if chunk.bloom_filter_offset().is_some() {
                let rows = first.map_or(1, |group| group.pieces.iter().map(RecordBatch::num_rows).sum::<usize>());
                builder = builder.set_column_bloom_filter_max_ndv(path(), rows as u64);
            }
        }
        if settings.sorted && settings.key == Some(descriptor.get_column_root_idx(leaf)) {
            let order = SortingColumn { column_idx: leaf as i32, descending: false, nulls_first: false };
            builder = builder.set_sorting_columns(Some(vec![order]));
        }
    }
    builder.build()
}

/// For each leaf, whether a sample of its values has hardly any repeats. A dictionary would then only cost time.
fn mostly_distinct(pieces: &[RecordBatch]) -> Vec<bool> {
    fn leaves(data: ArrayData) -> Vec<ArrayData> {
        if data.child_data().is_empty() {
            vec![data]
        } else {
            data.child_data().iter().cloned().flat_map(leaves).collect()
        }
    }
    let Some(piece) = pieces.iter().max_by_key(|piece| piece.num_rows()) else { return Vec::new() };
    let leaves = piece.columns().iter().flat_map(|column| leaves(column.to_data()));
    leaves
        .map(|leaf| {
            let Some(width) = leaf.data_type().primitive_width() else { return false };
            let values = leaf.buffers()[0].chunks_exact(width).skip(leaf.offset()).take(leaf.len());
            let sample: Vec<&[u8]> = values.step_by(leaf.len().div_ceil(PROBE).max(1)).collect();
            sample.iter().collect::<HashSet<_>>().len() * 100 > sample.len() * 97
        })
        .collect()
}

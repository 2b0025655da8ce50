//! Encodes one row group, its columns in parallel.

use anyhow::{Context, Result};
use arrow_array::ArrayRef;
use parquet::arrow::arrow_writer::{ArrowColumnChunk, ArrowColumnWriter, compute_leaves};
use parquet::basic::Type as Physical;
use parquet::column::writer::ColumnCloseResult;
use parquet::file::writer::SerializedRowGroupWriter;
use rayon::prelude::*;

use super::chunk::FlatChunk;
use super::encodings::{ColumnEncoding, Encodings, leaves_of};
use super::{int96, statistics};
use crate::base::{leaves, plain, sizes};
use crate::geometry::{self, ShapeSurvey};
use crate::metadata::ColumnFacts;
use crate::order::Group;
use crate::plan::is_geometry;

/// Categories of up to this many bytes are in every row group, so that a reader that skips some still has them all.
/// More are only in a file's first group, unless they are ordered.
const REPEATED_CATEGORIES: usize = 16 << 10;

/// The pages of one leaf in one row group.
pub enum ColumnChunk {
    /// From our own encoder.
    Flat(FlatChunk),
    /// From the crate's.
    Arrow(ArrowColumnChunk),
}

impl ColumnChunk {
    fn description(&mut self) -> &mut ColumnCloseResult {
        match self {
            Self::Flat((_, close)) => close,
            Self::Arrow(chunk) => chunk.close_mut(),
        }
    }

    /// Writes it as the next column.
    pub fn append_to<W: std::io::Write + Send>(self, group: &mut SerializedRowGroupWriter<W>) -> Result<()> {
        match self {
            Self::Flat((bytes, close)) => group.append_column(&bytes, close)?,
            Self::Arrow(chunk) => chunk.append_to_row_group(group)?,
        }
        Ok(())
    }
}

/// One column of one row group.
pub struct Encoded {
    /// A chunk for each leaf.
    pub chunks: Vec<ColumnChunk>,
    /// What its values showed.
    pub facts: ColumnFacts,
}

/// Encodes the first columns of `group`, as many as the file has.
pub fn encode(encodings: &Encodings, group: Group) -> Result<Vec<Encoded>> {
    let mut writers = encodings.factory.create_column_writers(0)?.into_iter();
    let columns = Vec::from_iter((0..encodings.columns.len()).map(|column| {
        let arrays = Vec::from_iter(group.batches.iter().map(|batch| batch.column(column).clone()));
        (column, arrays, Vec::from_iter(writers.by_ref().take(leaves_of(&encodings.descriptor, column).len())))
    }));
    // From here on each column is freed as soon as it is encoded.
    drop(group.batches);
    let encode = |(column, arrays, writers)| {
        encode_column(encodings, column, arrays, writers, group.starts_file)
            .with_context(|| format!("cannot write column {:?} to Parquet", encodings.types.field(column).name()))
    };
    columns.into_par_iter().with_max_len(1).map(encode).collect()
}

fn encode_column(
    Encodings { types, descriptor, columns, .. }: &Encodings,
    column: usize,
    arrays: Vec<ArrayRef>,
    writers: Vec<ArrowColumnWriter>,
    starts_file: bool,
) -> Result<Encoded> {
    let (field, ColumnEncoding { flat, categories, is_ordered, is_surveyed }) = (types.field(column), &columns[column]);
    // Whole, a column gets the same pages however its rows were gathered.
    let values = &plain::join(arrays)?;
    let descriptors = &descriptor.columns()[leaves_of(descriptor, column)];
    let values = match descriptors.iter().any(|leaf| leaf.physical_type() == Physical::INT96) {
        true => int96::values(values, field.data_type())?,
        false => plain::cast(values, field.data_type())?,
    };
    let mut chunks = Vec::new();
    if let Some(flat) = flat {
        let is_wanted = |all: &&ArrayRef| starts_file || *is_ordered || sizes::of_array(all) <= REPEATED_CATEGORIES;
        chunks.push(ColumnChunk::Flat(flat.encode(&values, categories.as_ref().filter(is_wanted))?));
    } else {
        for (mut writer, leaf) in writers.into_iter().zip(compute_leaves(field, &values)?) {
            writer.write(&leaf)?;
            chunks.push(ColumnChunk::Arrow(writer.close()?));
        }
    }
    for (nth, (chunk, leaf)) in chunks.iter_mut().zip(descriptors).enumerate() {
        if statistics::is_float(leaf) {
            statistics::keep_type_order(chunk.description())?;
        } else if is_geometry(leaf.self_type()) {
            statistics::add_geospatial(chunk.description(), &leaves::values(&values)[nth])?;
        } else if leaf.physical_type() == Physical::INT96 {
            int96::declare(chunk.description(), leaf.clone())?;
        }
    }
    let survey = is_surveyed.then(|| geometry::survey(&values).unwrap_or(ShapeSurvey::of_damaged()));
    Ok(Encoded { chunks, facts: ColumnFacts { has_nulls: Some(values.null_count() > 0), categories: None, survey } })
}

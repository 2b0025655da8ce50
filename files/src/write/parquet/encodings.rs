//! Decides how each column is encoded, from the largest input's footer and the first row group.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use arrow_array::ArrayRef;
use arrow_schema::{Schema, SchemaRef};
use parquet::arrow::arrow_writer::ArrowRowGroupWriterFactory;
use parquet::basic::{Encoding, Type as Physical};
use parquet::file::metadata::{ColumnChunkMetaData, SortingColumn};
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterPropertiesPtr};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::{ColumnDescriptor, SchemaDescriptor};

use super::flat::{self, Flat};
use super::{codec, int96};
use crate::base::{leaves, plain, sizes};
use crate::job::Order;
use crate::metadata::geoparquet;
use crate::options::Codec;
use crate::order::Group;
use crate::plan::is_geometry;
use crate::read::Model;
use crate::write::writer::{Writer, codec_of};

/// Values looked at to decide whether a dictionary is worth building.
const PROBE: usize = 4096;
/// Encodings that a writer uses only if someone chose them, or found them smaller.
const CHOSEN: [Encoding; 4] = [
    Encoding::BYTE_STREAM_SPLIT,
    Encoding::DELTA_BINARY_PACKED,
    Encoding::DELTA_BYTE_ARRAY,
    Encoding::DELTA_LENGTH_BYTE_ARRAY,
];

/// How one column is encoded.
pub struct ColumnEncoding {
    /// Our own encoder, if that takes it.
    pub flat: Option<Flat>,
    /// Its categories in a plain array, if it has any to keep.
    pub categories: Option<ArrayRef>,
    /// Whether those have an order.
    pub is_ordered: bool,
    /// Whether it is geometry whose metadata is to be found anew for each file.
    pub is_surveyed: bool,
}

/// How every row group is encoded.
pub struct Encodings {
    /// The types of the arrays that are encoded.
    pub types: SchemaRef,
    /// The file's schema.
    pub descriptor: SchemaDescriptor,
    /// What the file's writer needs.
    pub properties: WriterPropertiesPtr,
    /// One for each column.
    pub columns: Vec<ColumnEncoding>,
    /// The crate's encoders, for the columns that ours does not take.
    pub factory: ArrowRowGroupWriterFactory,
}

impl Encodings {
    /// The codecs, encodings and Bloom filters of the model input are kept.
    pub fn new(writer: &Writer, first: Option<&Group>) -> Result<Self> {
        let Writer { table, plan: output, schema: declared, partitions, .. } = *writer;
        let plan = &output.parquet;
        let types = Arc::new(Schema::new(int96::fields(plain::schema(declared).fields(), &plan.leaves)));
        let (encoded, chosen) = (plan.describe(&types, false)?, table.job.options.compression);
        let model =
            if let Model::Parquet { footer, .. } = table.style.model() { footer.row_groups().first() } else { None };
        // What the rows show is the same however they were split into files. It takes time, so the claims of one input
        // that is written whole stay as they are.
        let is_copy = table.files() == 1 && table.job.file_rows().is_none();
        let known = if is_copy { geoparquet::listed(&table.schema) } else { Vec::new() };
        let surveyed = Vec::from_iter(geoparquet::listed(declared).into_iter().filter(|name| !known.contains(name)));

        let mut builder = WriterProperties::builder();
        let mut columns = Vec::new();
        for (column, field) in types.fields().iter().enumerate() {
            let sample = first.map(|group| group.column(column)).transpose()?;
            let samples = sample.as_ref().map(leaves::values).unwrap_or_default();
            // A partition must not show the values of another. Categories that have an order are a part of the type.
            let is_ordered = declared.field(column).dict_is_ordered() == Some(true);
            let categories = output.dictionaries.categories(column).filter(|_| partitions.is_empty() || is_ordered);
            let (is_key, mut flat) = (output.key == Some(column), None);
            for (nth, leaf) in leaves_of(&encoded, column).enumerate() {
                let descriptor = encoded.column(leaf);
                let earlier = model.zip(plan.leaves[leaf].model).map(|(group, leaf)| group.column(leaf));
                let path = || descriptor.path().clone();
                let own_codec = earlier.filter(|_| chosen.is_none()).map(|chunk| codec_of(chunk.compression()));
                let codec = own_codec.or(writer.codec()).unwrap_or(Codec::Snappy);
                let compression = codec::compression(codec, chosen.and_then(|chosen| chosen.level))?;
                let has_filter = earlier.is_some_and(|chunk| chunk.bloom_filter_offset().is_some());
                let encoding = match earlier {
                    _ if is_key => Some(key_encoding(&descriptor)),
                    Some(chunk) if categories.is_none() => chosen_encoding(chunk, &descriptor),
                    _ => None,
                };
                if is_key && table.job.order() == Order::Curve {
                    let order = SortingColumn { column_idx: leaf as i32, descending: false, nulls_first: false };
                    builder = builder.set_sorting_columns(Some(vec![order]));
                }
                if encoding.is_none() && flat::takes(field.data_type(), &descriptor) {
                    let mut own = Flat { column: descriptor.clone(), compression, tries_dictionary: true, has_filter };
                    let was_plain = earlier.is_some_and(|chunk| !has_dictionary(chunk));
                    if let Some(sample) = sample.as_ref().filter(|_| was_plain) {
                        own.tries_dictionary = dictionary_is_smaller(&own, &plain::cast(sample, field.data_type())?)?;
                    }
                    flat = Some(own);
                    builder = builder.set_column_dictionary_enabled(path(), false);
                    continue;
                }
                let tries_dictionary = encoding.is_none()
                    && !plan.leaves[leaf].is_int96
                    && !samples.get(nth).is_some_and(is_mostly_distinct);
                builder = builder
                    .set_column_compression(path(), compression)
                    .set_column_dictionary_enabled(path(), tries_dictionary);
                if let Some(encoding) = encoding {
                    builder = builder.set_column_encoding(path(), encoding);
                }
                if has_filter {
                    builder = builder.set_column_bloom_filter_max_ndv(path(), first.map_or(1, Group::rows) as u64);
                }
                // The crate would parse each shape, with no limit on depth.
                if is_geometry(descriptor.self_type()) {
                    builder = builder.set_column_statistics_enabled(path(), EnabledStatistics::None);
                }
            }
            let is_surveyed = surveyed.contains(field.name());
            columns.push(ColumnEncoding { flat, categories: categories.cloned(), is_ordered, is_surveyed });
        }
        let properties = Arc::new(builder.build());
        let nowhere = SerializedFileWriter::new(std::io::sink(), encoded.root_schema_ptr(), properties.clone())?;
        let factory = ArrowRowGroupWriterFactory::try_new(&nowhere, types.clone())?;
        Ok(Self { descriptor: plan.describe(&types, true)?, types, properties, columns, factory })
    }
}

/// The leaves of one column.
pub fn leaves_of(schema: &SchemaDescriptor, column: usize) -> Range<usize> {
    let before = |column| sizes::first_where(schema.num_columns(), |leaf| schema.get_column_root_idx(leaf) >= column);
    before(column)..before(column + 1)
}

/// Keys in order differ by little. Several readers cannot take the deltas of fixed bytes, so wide keys stay plain.
fn key_encoding(column: &ColumnDescriptor) -> Encoding {
    if column.physical_type() == Physical::INT64 { Encoding::DELTA_BINARY_PACKED } else { Encoding::PLAIN }
}

fn has_dictionary(chunk: &ColumnChunkMetaData) -> bool {
    chunk.encodings().any(|encoding| matches!(encoding, Encoding::RLE_DICTIONARY | Encoding::PLAIN_DICTIONARY))
}

/// The encoding of an input's chunk, if it is neither plain nor what a dictionary fell back to.
fn chosen_encoding(chunk: &ColumnChunkMetaData, column: &ColumnDescriptor) -> Option<Encoding> {
    let applies = chunk.column_type() == column.physical_type() && !has_dictionary(chunk);
    chunk.encodings().find(|encoding| applies && CHOSEN.contains(encoding))
}

/// Sorted values without a dictionary can compress better than with one.
fn dictionary_is_smaller(encoder: &Flat, values: &ArrayRef) -> Result<bool> {
    let size =
        |tries_dictionary| anyhow::Ok(Flat { tries_dictionary, ..encoder.clone() }.encode(values, None)?.0.len());
    Ok(size(true)? <= size(false)?)
}

/// Whether a sample of the values has hardly any repeats. A dictionary would then only cost time.
fn is_mostly_distinct(leaf: &ArrayRef) -> bool {
    let (data, Some(width)) = (leaf.to_data(), leaf.data_type().primitive_width()) else { return false };
    let values = data.buffers()[0].chunks_exact(width).skip(data.offset()).take(data.len());
    let sample: Vec<&[u8]> = values.step_by(data.len().div_ceil(PROBE).max(1)).collect();
    sample.iter().collect::<HashSet<_>>().len() * 1000 > sample.len() * 995
}

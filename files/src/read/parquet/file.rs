//! The footer of a Parquet file, and the Arrow types that its columns are read as.

use std::sync::Arc;

use anyhow::{Result, ensure};
use arrow_schema::SchemaRef;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions};
use parquet::basic::{ConvertedType, Type as Physical};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, ParquetMetaDataReader};
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};

use super::annotations;
use super::group::{FileScan, GroupReader};
use crate::base::budget::Budget;
use crate::base::file::SharedFile;
use crate::base::plain;
use crate::read::chunk::RawChunk;

/// An open Parquet file.
pub struct ParquetFile {
    file: SharedFile,
    /// The footer, with intervals as plain bytes.
    readable: Arc<ParquetMetaData>,
    schema: SchemaRef,
    /// The footer as it was written.
    pub footer: Arc<ParquetMetaData>,
}

impl ParquetFile {
    /// Reads the footer.
    pub fn open(file: SharedFile) -> Result<Self> {
        let footer = Arc::new(ParquetMetaDataReader::new().parse_and_finish(&file)?);
        let descriptor = footer.file_metadata().schema_descr();
        for leaf in descriptor.columns() {
            // A list takes two levels of a Parquet path; the exact check is made on the Arrow schema.
            plain::check_depth(&leaf.path().parts()[0], leaf.path().parts().len() / 2)?;
        }
        let (mut readable, mut leaves) = (footer.clone(), descriptor.columns().iter());
        if leaves.any(|leaf| is_interval(leaf.self_type())) && annotations::stored_arrow_schema(&footer).is_none() {
            let bare = SchemaDescriptor::new(intervals_as_bytes(&descriptor.root_schema_ptr())?);
            let options = ArrowReaderOptions::new().with_parquet_schema(Arc::new(bare));
            readable = ArrowReaderMetadata::load(&file, options)?.metadata().clone();
        }
        let inferred = ArrowReaderMetadata::try_new(readable.clone(), ArrowReaderOptions::new());
        let schema = inferred.map_err(|error| annotations::blame(descriptor, error))?.schema().clone();
        Ok(Self { file, readable, schema, footer })
    }

    /// The Arrow schema, with the file's metadata and with what only Parquet's schema says of the fields.
    pub fn schema(&self) -> SchemaRef {
        annotations::lift(&self.schema, &self.footer).into()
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

    /// Reads `columns`, which are in ascending order, as `types` has them. `name` is for warnings.
    pub fn scan(
        self,
        name: Arc<str>,
        types: SchemaRef,
        columns: Vec<usize>,
        budget: Budget,
    ) -> Result<impl Iterator<Item = Result<RawChunk>> + use<>> {
        let [now, before] = [&self.schema, &types].map(|schema| schema.fields().iter().map(|field| field.name()));
        ensure!(now.eq(before), "the file changed while it was read");
        let scan = FileScan { name, types, file: self.file, footer: self.readable, columns, budget };
        let (mut groups, mut reader) = (0..scan.footer.num_row_groups(), None::<GroupReader>);
        let mut next = move || loop {
            if let Some(columns) = reader.as_mut().map(|reader| reader.next(&scan)).transpose()?.flatten() {
                return Ok(Some(RawChunk { columns, lines: Vec::new() }));
            }
            let Some(group) = groups.next() else { return Ok(None) };
            reader = Some(GroupReader::new(&scan, group)?);
        };
        Ok(std::iter::from_fn(move || next().transpose()))
    }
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

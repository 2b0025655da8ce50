//! Joins pages into a column chunk, with its metadata and its page indexes.

use anyhow::Result;
use bytes::Bytes;
use parquet::basic::{BoundaryOrder, Compression, Encoding, PageType};
use parquet::column::page::{CompressedPage, Page, PageWriteSpec, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::file::metadata::{ColumnChunkMetaData, ColumnIndexBuilder, OffsetIndexBuilder, PageEncodingStats};
use parquet::file::statistics::Statistics;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

use super::codec;

/// The bytes of a chunk, and their description.
pub type FlatChunk = (Bytes, ColumnCloseResult);

/// A chunk in the making: a dictionary or none, and then data pages.
pub struct ChunkBuilder {
    column: ColumnDescPtr,
    compression: Compression,
    out: TrackedWrite<Vec<u8>>,
    /// Where the data pages start. 0 without a dictionary.
    data_offset: usize,
    uncompressed: usize,
    /// The rows of the whole chunk.
    rows: usize,
    column_index: ColumnIndexBuilder,
    offset_index: OffsetIndexBuilder,
}

impl ChunkBuilder {
    /// With no pages yet, of `rows` rows in all.
    pub fn new(column: ColumnDescPtr, compression: Compression, rows: usize) -> Self {
        Self {
            column_index: ColumnIndexBuilder::new(column.physical_type()),
            offset_index: OffsetIndexBuilder::new(),
            column,
            compression,
            out: TrackedWrite::new(Vec::new()),
            data_offset: 0,
            uncompressed: 0,
            rows,
        }
    }

    /// Writes the dictionary. The data pages then hold codes.
    pub fn dictionary(&mut self, plain: Vec<u8>, entries: usize) -> Result<()> {
        let (num_values, encoding) = (entries as u32, Encoding::PLAIN);
        self.write(plain, |buf| Page::DictionaryPage { buf, num_values, encoding, is_sorted: false })?;
        self.data_offset = self.out.bytes_written();
        Ok(())
    }

    /// Writes a data page of `rows` rows, null or not. Its `bytes` say which are null, and then have the values.
    ///
    /// For strings, `string_bytes` is the sum of their lengths.
    pub fn page(
        &mut self,
        bytes: Vec<u8>,
        rows: usize,
        statistics: Statistics,
        string_bytes: Option<usize>,
    ) -> Result<()> {
        let encoding = self.data_encoding();
        let written = self.write(bytes, |buf| Page::DataPage {
            buf,
            num_values: rows as u32,
            encoding,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        })?;
        if written.offset == self.data_offset as u64 && string_bytes.is_none() {
            // Later pages are likely to be of this size, and growing in steps would copy them again.
            let later_pages = (self.rows - rows).div_ceil(rows);
            self.out.inner_mut().reserve(later_pages * written.compressed_size);
        }
        self.offset_index.append_row_count(rows as i64);
        self.offset_index.append_offset_and_size(written.offset as i64, written.compressed_size as i32);
        self.offset_index.append_unencoded_byte_array_data_bytes(string_bytes.map(|bytes| bytes as i64));

        let nulls = statistics.null_count_opt().unwrap_or(0) as usize;
        let [min, max] = [statistics.min_bytes_opt(), statistics.max_bytes_opt()];
        if min.is_none() && nulls < rows {
            // The index has no way to say that a page has values but no bounds.
            self.column_index.to_invalid();
        }
        let [min, max] = [min, max].map(|bound| bound.unwrap_or_default().into());
        let nans = statistics.nan_count_opt().map(|nans| nans as i64);
        self.column_index.append(nulls == rows, min, max, nulls as i64, nans);
        Ok(())
    }

    fn data_encoding(&self) -> Encoding {
        if self.data_offset > 0 { Encoding::RLE_DICTIONARY } else { Encoding::PLAIN }
    }

    fn write(&mut self, bytes: Vec<u8>, page: impl FnOnce(Bytes) -> Page) -> Result<PageWriteSpec> {
        let len = bytes.len();
        let page = CompressedPage::new(page(codec::compress(self.compression, bytes)?.into()), len);
        let written = SerializedPageWriter::new(&mut self.out).write_page(page)?;
        self.uncompressed += written.uncompressed_size;
        Ok(written)
    }

    /// Ends the chunk. `order` is that of the pages' bounds.
    pub fn finish(mut self, statistics: Statistics, order: BoundaryOrder) -> Result<FlatChunk> {
        let (has_dictionary, len) = (self.data_offset > 0, self.out.bytes_written());
        let (encoding, index) = (self.data_encoding(), self.offset_index.build());
        let dictionary =
            PageEncodingStats { page_type: PageType::DICTIONARY_PAGE, encoding: Encoding::PLAIN, count: 1 };
        let data =
            PageEncodingStats { page_type: PageType::DATA_PAGE, encoding, count: index.page_locations().len() as i32 };
        let metadata = ColumnChunkMetaData::builder(self.column.clone())
            .set_compression(self.compression)
            .set_encodings(vec![Encoding::PLAIN, Encoding::RLE, encoding])
            .set_page_encoding_stats(has_dictionary.then_some(dictionary).into_iter().chain([data]).collect())
            .set_total_compressed_size(len as i64)
            .set_total_uncompressed_size(self.uncompressed as i64)
            .set_num_values(self.rows as i64)
            .set_dictionary_page_offset(has_dictionary.then_some(0))
            .set_data_page_offset(self.data_offset as i64)
            .set_unencoded_byte_array_data_bytes(index.unencoded_byte_array_data_bytes().map(|all| all.iter().sum()))
            .set_statistics(statistics);
        self.column_index.set_boundary_order(order);
        let close = ColumnCloseResult {
            bytes_written: len as u64,
            rows_written: self.rows as u64,
            metadata: metadata.build()?,
            bloom_filter: None,
            column_index: self.column_index.valid().then(|| self.column_index.build()).transpose()?,
            offset_index: Some(index),
        };
        Ok((self.out.into_inner()?.into(), close))
    }
}

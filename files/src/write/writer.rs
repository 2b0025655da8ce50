//! What the writer of any format is given.

use std::path::PathBuf;

use arrow_ipc::CompressionType;
use arrow_schema::Schema;
use parquet::basic::Compression;

use crate::options::Codec;
use crate::plan::OutputPlan;
use crate::read::{Model, Table};

/// Writes one output.
pub struct Writer<'a> {
    /// The input.
    pub table: &'a Table,
    /// What the output declares.
    pub plan: &'a OutputPlan,
    /// The plan's schema, with the grid in its metadata.
    pub schema: &'a Schema,
    /// Whether any key is null, if that is known before the rows are written.
    pub has_null_keys: Option<bool>,
    /// The folder of each partition. It is empty if the output has none.
    pub partitions: &'a [PathBuf],
}

impl Writer<'_> {
    /// The codec that the user chose, or else that of the input. For Parquet, that is the one of its first column.
    pub fn codec(&self) -> Option<Codec> {
        Some(match (self.table.job.options.compression, self.table.style.model()) {
            (Some(chosen), _) => chosen.codec,
            (_, Model::Text { .. }) => return None,
            (_, Model::Ipc(file)) if file.compression? == CompressionType::ZSTD => Codec::Zstd,
            (_, Model::Ipc(_)) => Codec::Lz4,
            (_, Model::Parquet { footer, .. }) => {
                codec_of(footer.row_groups().first()?.columns().first()?.compression())
            }
        })
    }
}

/// The codec of a stored column. Hadoop's framing of LZ4 is deprecated, and counts as LZ4.
pub fn codec_of(compression: Compression) -> Codec {
    match compression {
        Compression::UNCOMPRESSED => Codec::None,
        Compression::GZIP(_) => Codec::Gzip,
        Compression::BROTLI(_) => Codec::Brotli,
        Compression::LZ4 | Compression::LZ4_RAW => Codec::Lz4,
        Compression::ZSTD(_) => Codec::Zstd,
        Compression::SNAPPY | Compression::LZO => Codec::Snappy,
    }
}

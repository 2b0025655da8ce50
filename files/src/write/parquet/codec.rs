//! Compresses pages. The `parquet` crate keeps its own codecs private.

use std::cell::RefCell;
use std::io::Write;

use anyhow::{Result, bail};
use parquet::basic::{BrotliLevel, Compression, GzipLevel, ZstdLevel};

use crate::options::Codec;

/// The crate's default is 1, which is no smaller than zstd. This is pyarrow's.
const BROTLI_LEVEL: u32 = 8;
/// The window of Brotli, as a power of two.
const BROTLI_WINDOW: u32 = 22;

/// A codec at a level, or at its default.
pub fn compression(codec: Codec, level: Option<u32>) -> Result<Compression> {
    Ok(match codec {
        Codec::None => Compression::UNCOMPRESSED,
        Codec::Snappy => Compression::SNAPPY,
        Codec::Lz4 => Compression::LZ4_RAW,
        Codec::Gzip => Compression::GZIP(level.map(GzipLevel::try_new).transpose()?.unwrap_or_default()),
        Codec::Brotli => Compression::BROTLI(BrotliLevel::try_new(level.unwrap_or(BROTLI_LEVEL))?),
        Codec::Zstd => {
            Compression::ZSTD(level.map(|level| ZstdLevel::try_new(level as i32)).transpose()?.unwrap_or_default())
        }
    })
}

/// The compressed form of a page.
pub fn compress(compression: Compression, page: Vec<u8>) -> Result<Vec<u8>> {
    thread_local! {
        /// Setting one up costs more than a small page does.
        static ZSTD: RefCell<zstd::bulk::Compressor<'static>> = Default::default();
        static SNAPPY: RefCell<(snap::raw::Encoder, Vec<u8>)> = RefCell::new((snap::raw::Encoder::new(), Vec::new()));
    }
    Ok(match compression {
        Compression::UNCOMPRESSED => page,
        Compression::SNAPPY => SNAPPY.with_borrow_mut(|(snappy, room)| {
            // A page with one huge value does not keep its room.
            let needed = snap::raw::max_compress_len(page.len());
            if !(room.len() / 16..=room.len()).contains(&needed) {
                *room = vec![0; needed];
            }
            snappy.compress(&page, room).map(|len| room[..len].to_vec())
        })?,
        Compression::LZ4_RAW => lz4_flex::block::compress(&page),
        Compression::ZSTD(level) => ZSTD.with_borrow_mut(|zstd| {
            zstd.set_compression_level(level.compression_level())?;
            zstd.compress(&page)
        })?,
        Compression::GZIP(level) => {
            let mut gzip =
                flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(level.compression_level()));
            gzip.write_all(&page)?;
            gzip.finish()?
        }
        Compression::BROTLI(level) => {
            let mut brotli = brotli::CompressorWriter::new(Vec::new(), 0, level.compression_level(), BROTLI_WINDOW);
            brotli.write_all(&page)?;
            brotli.into_inner()
        }
        Compression::LZ4 | Compression::LZO => bail!("{compression} cannot be written"),
    })
}

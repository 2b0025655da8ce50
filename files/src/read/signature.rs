//! What the first bytes of a file say of its format, including formats that have to be converted first.

use std::io::{self, Cursor, Read};
use std::path::Path;

use anyhow::{Result, bail};

use super::ipc;
use crate::base::format::{Format, extension};

/// The bytes that tell the formats apart. A zip file has the name of its first member within them.
const LEN: u64 = 64;

/// The first bytes, and all bytes again.
pub fn peek(mut input: Box<dyn Read>) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut start = Vec::new();
    input.by_ref().take(LEN).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(input))))
}

/// Parquet or Arrow, if the bytes start so.
pub fn binary_format(start: &[u8]) -> Option<Format> {
    let marks = [
        (&b"PAR1\x15"[..], Format::Parquet),
        (b"ARROW1\0\0", Format::IpcFile),
        (ipc::MESSAGE_MAGIC, Format::IpcStream),
    ];
    marks.into_iter().find_map(|(mark, format)| start.starts_with(mark).then_some(format))
}

/// Whether the bytes start as gzip does.
pub fn is_gzip(start: &[u8]) -> bool {
    start.starts_with(b"\x1f\x8b")
}

/// Whether the bytes start as gzip or zstd does.
pub fn is_packed(start: &[u8]) -> bool {
    // The last is a frame to be skipped, with which pzstd starts.
    is_gzip(start) || matches!(start, [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
}

/// Fails for a format that people keep tables in, but that has to be converted first.
pub fn refuse_foreign(path: Option<&Path>, start: &[u8]) -> Result<()> {
    // Many builds of GDAL, Debian's among them, cannot write Parquet.
    const TO_TABLE: &str = "convert it in Python with geopandas.read_file(IN).to_parquet(OUT), or to CSV with \
                            ogr2ogr OUT.csv IN -lco GEOMETRY=AS_WKT";
    const TO_POINTS: &str =
        "convert it in Python with pandas.DataFrame(laspy.read(IN).xyz, columns=list('xyz')).to_parquet(OUT)";
    const TO_CSV: &str = "save the sheet as CSV, or convert it in Python with pandas.read_excel(IN).to_csv(OUT)";
    const UNPACK: &str =
        "unpack it first, or pipe the unpacker's output into hcurve; only gzip and zstd are read directly";
    let extension = path.and_then(extension).unwrap_or_default();
    let is_named = |names: &[&str]| names.contains(&extension.as_str());
    let holds = |part: &[u8]| memchr::memmem::find(start, part).is_some();
    let is_zip = start.starts_with(b"PK\x03\x04");
    let (format, advice) = if is_named(&["gpkg"]) || start.starts_with(b"SQLite format 3\0") {
        ("a GeoPackage or another SQLite database", TO_TABLE)
    } else if is_named(&["shp", "shx", "dbf"]) || start.starts_with(b"\0\0\x27\x0a") {
        ("part of a Shapefile", TO_TABLE)
    } else if is_named(&["fgb"]) || start.starts_with(b"fgb\x03") {
        ("a FlatGeobuf file", TO_TABLE)
    } else if is_named(&["geojson", "geojsonl"]) || (start.starts_with(b"{") && holds(b"\"FeatureCollection\"")) {
        ("GeoJSON", TO_TABLE)
    } else if is_named(&["las", "laz"]) || (start.starts_with(b"LASF") && holds(b"\0")) {
        ("a LAS or LAZ point cloud", TO_POINTS)
    } else if is_zip && (is_named(&["xlsx", "xlsm", "xlsb"]) || holds(b"[Content_Types]") || holds(b"xl/")) {
        ("an Excel workbook (xlsx)", TO_CSV)
    } else if start.starts_with(b"\xd0\xcf\x11\xe0") {
        ("an Excel workbook (xls)", TO_CSV)
    } else if is_zip && is_named(&["ods"]) {
        ("an OpenDocument spreadsheet", TO_CSV)
    } else if is_zip && [b".shp", b".dbf", b".shx", b".cpg", b".prj"].into_iter().any(|part| holds(part)) {
        ("a zipped Shapefile", TO_TABLE)
    } else if is_zip || start.starts_with(b"7z\xbc\xaf") {
        ("an archive", UNPACK)
    } else if start.starts_with(b"\xfd7zXZ") || start.starts_with(b"\x04\x22\x4d\x18") || is_bzip2(start) {
        ("a file compressed with xz, lz4 or bzip2", UNPACK)
    } else {
        return Ok(());
    };
    bail!("this is {format}, which hcurve does not read; {advice}")
}

fn is_bzip2(start: &[u8]) -> bool {
    matches!(start, [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..])
}

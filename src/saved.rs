//! What the saved forms of grids, fits and tiles share: a numbered format in JSON, and a checksum.

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::Error;
use crate::word::ones;

pub(crate) fn damaged(reason: impl ToString) -> Error {
    Error::DamagedGrid { reason: reason.to_string() }
}

/// Formats count from 1, and `supported` is the latest that this release reads.
pub(crate) fn check_format(found: u64, supported: u64) -> Result<(), Error> {
    match found {
        0 => Err(damaged("there is no format 0")),
        _ if found > supported => Err(Error::NewerFormat { found, supported }),
        _ => Ok(()),
    }
}

/// Reads the format first: the rest of a newer file may have any shape.
pub(crate) fn parse<T: DeserializeOwned>(json: &str, supported: u64) -> Result<T, Error> {
    #[derive(Deserialize)]
    #[serde(expecting = "a JSON object")]
    struct Head {
        format: u64,
    }
    let json = json.trim_start_matches('\u{feff}');
    check_format(serde_json::from_str::<Head>(json).map_err(damaged)?.format, supported)?;
    serde_json::from_str(json).map_err(damaged)
}

pub(crate) fn print(saved: &impl serde::Serialize) -> String {
    serde_json::to_string(saved).expect("strings, integers and lists always serialise")
}

/// `None` unless each text is a cell of an axis of `bits` bits.
pub(crate) fn parse_cells(texts: &[String], bits: u32) -> Option<Vec<u64>> {
    texts.iter().map(|text| text.parse().ok().filter(|&cell| u128::from(cell) <= ones(bits))).collect()
}

/// 64-bit FNV-1a over the fields, with a line feed after each, in hexadecimal.
pub(crate) fn checksum(fields: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x100_0000_01b3;
    let add_byte = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(PRIME);
    let hash =
        fields.into_iter().fold(OFFSET_BASIS, |hash, field| field.as_ref().bytes().chain([b'\n']).fold(hash, add_byte));
    format!("{hash:016x}")
}

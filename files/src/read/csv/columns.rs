//! Makes arrays of the rows of a chunk.

use std::sync::Arc;

use anyhow::{Result, anyhow};
use arrow_array::ArrayRef;
use arrow_array::builder::StringBuilder;

use super::rows::Rows;
use super::text_chunks::Cost;
use crate::base::budget::Budget;
use crate::base::sizes;
use crate::read::chunk::RawChunk;
use crate::text::{Mark, Parser, Reading, plain_spelling};

/// What the fields of a column become.
#[derive(Clone)]
pub enum Conversion {
    /// Strings as they were written, quotes included.
    Verbatim,
    /// Their values as strings.
    Strings,
    /// Strings in which numbers with this decimal mark are spelled as SQL reads them, with all their digits.
    PlainNumbers(Mark),
    /// Values of another type.
    Parsed(Reading),
}

/// What `columns` will take, in a file that is `width` columns wide.
pub fn cost(columns: &[(usize, Conversion)], width: usize) -> Cost {
    let bytes =
        |of: &_| if let Conversion::Parsed(reading) = of { sizes::fixed_width(&reading.data_type) } else { None };
    let widths = || columns.iter().map(|(_, conversion)| bytes(conversion));
    let row_bytes = Budget::ROW_OVERHEAD + widths().map(|bytes| bytes.unwrap_or(size_of::<i32>())).sum::<usize>();
    Cost { row_bytes, text_share: widths().filter(Option::is_none).count() as f64 / width as f64 }
}

enum Builder {
    Strings(StringBuilder),
    Values(Parser),
}

/// Reads `columns` of all the rows. Each is given by its index in the file.
pub fn read(rows: &mut Rows, columns: &[(usize, Conversion)]) -> Result<RawChunk> {
    let start = |(_, conversion): &(usize, Conversion)| match conversion {
        Conversion::Parsed(reading) => Builder::Values(Parser::new(reading.clone(), rows.most())),
        _ => Builder::Strings(StringBuilder::with_capacity(rows.most(), 0)),
    };
    let (mut builders, mut lines) = (Vec::from_iter(columns.iter().map(start)), Vec::with_capacity(rows.most()));
    while rows.advance()? {
        for (builder, &(index, ref conversion)) in builders.iter_mut().zip(columns) {
            match (builder, conversion) {
                (Builder::Values(parser), _) => parser.extend(rows.bare_values(index)).map_err(|error| {
                    anyhow!("line {}: column {:?}: {error}", rows.lines()[error.row], rows.names()[index])
                })?,
                (Builder::Strings(strings), Conversion::Verbatim) => strings.extend(rows.verbatim(index)),
                (Builder::Strings(strings), &Conversion::PlainNumbers(mark)) => {
                    let plain = |value: &str| plain_spelling(value.trim(), mark).as_deref().unwrap_or(value).to_owned();
                    strings.extend(rows.strings(index).map(|value| value.as_deref().map(plain)));
                }
                (Builder::Strings(strings), _) => strings.extend(rows.strings(index)),
            }
        }
        lines.extend(rows.lines());
    }
    let finish = |builder| match builder {
        Builder::Values(parser) => parser.finish(),
        Builder::Strings(mut strings) => Ok(Arc::new(strings.finish()) as ArrayRef),
    };
    Ok(RawChunk { columns: builders.into_iter().map(finish).collect::<Result<_>>()?, lines })
}

//! Bytes are the same geometry as their hexadecimal digits, and a whole geometry has no shorter reading.

#![no_main]

use std::sync::Arc;

use arrow_array::{ArrayRef, BinaryArray, StringArray};
use hcurve_files::internal::{boxes, is_whole_wkb, survey};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let column: ArrayRef = Arc::new(BinaryArray::from(vec![bytes]));
    let Ok(sides) = boxes(&column) else { return assert!(!is_whole_wkb(bytes)) };
    assert!(!is_whole_wkb(bytes) || !is_whole_wkb(&bytes[..bytes.len() - 1]));

    let digits = String::from_iter(bytes.iter().map(|byte| format!("{byte:02x}")));
    let as_text: ArrayRef = Arc::new(StringArray::from(vec![digits]));
    assert_eq!(boxes(&as_text).unwrap(), sides);
    assert_eq!(survey(&as_text).unwrap(), survey(&column).unwrap());
});

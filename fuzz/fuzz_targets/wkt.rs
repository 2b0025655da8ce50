//! The centre of a geometry lies in its box, and neither letter case nor spaces round the brackets change that box.

#![no_main]

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{ArrayRef, StringArray};
use hcurve_files::internal::{boxes, centres};

fn column(text: &str) -> ArrayRef {
    Arc::new(StringArray::from(vec![text]))
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(sides) = boxes(&column(text)) else { return };
    let respelled = text.to_ascii_lowercase().replace('(', " ( ").replace(')', " ) ");
    assert_eq!(boxes(&column(&respelled)).unwrap(), sides);

    for (axis, centre) in centres(&column(text)).unwrap().iter().enumerate() {
        // A box that is infinite at both ends has no centre.
        for centre in centre.as_primitive::<Float64Type>().iter().flatten().filter(|centre| !centre.is_nan()) {
            assert!((sides[axis].value(0)..=sides[2 + axis].value(0)).contains(&centre));
        }
    }
});

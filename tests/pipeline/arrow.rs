//! Arrow arrays in and out.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::*;
use arrow_buffer::{NullBuffer, i256};
use arrow_schema::DataType;
use hcurve::{Column, Curve, Error, Grid, GridOptions, Scale, Value, arrow};

use crate::{keys_and_report, rises, stable_order, uniform};

fn view(array: &dyn Array) -> Column<'_> {
    Column::from_arrow(array).unwrap()
}

/// Four rising values and a null, in every accepted type.
fn every_type() -> Vec<ArrayRef> {
    fn ticks<T: ArrowPrimitiveType<Native: TryFrom<i32>>>(values: [i32; 4]) -> PrimitiveArray<T> {
        values.map(|value| value.try_into().ok()).into_iter().chain([None]).collect()
    }
    let (signed, unsigned, cents) = ([-100, -1, 0, 100], [0, 1, 2, 200], [-100, 0, 100, 10_000]);
    let words = [Some(""), Some("a"), Some("a long string, past the inline size"), Some("é"), None];
    let bytes = words.map(|word| word.map(str::as_bytes)).to_vec();
    let wide = |precision| {
        let array: Decimal256Array = ticks::<Decimal128Type>(cents).unary(i256::from_i128);
        array.with_precision_and_scale(precision, 2).unwrap()
    };
    let floats: Float32Array = ticks::<Int32Type>(signed).unary(|x| x as f32);
    let fixed = [Some([0, 9]), Some([1, 0]), Some([1, 1]), Some([255, 0]), None];
    let mut arrays: Vec<ArrayRef> = vec![
        Arc::new(floats.unary::<_, Float16Type>(<Float16Type as ArrowPrimitiveType>::Native::from_f32)),
        Arc::new(floats.unary::<_, Float64Type>(f64::from)),
        Arc::new(floats),
        Arc::new(ticks::<Decimal32Type>(cents).with_precision_and_scale(7, 2).unwrap()),
        Arc::new(ticks::<Decimal64Type>(cents).with_precision_and_scale(7, -2).unwrap()),
        Arc::new(ticks::<Decimal128Type>(cents).with_precision_and_scale(38, 2).unwrap()),
        Arc::new(wide(38)),
        Arc::new(wide(76)),
        Arc::new(ticks::<TimestampMicrosecondType>(signed).with_timezone("+02:00")),
        Arc::new(StringArray::from(words.to_vec())),
        Arc::new(LargeStringArray::from(words.to_vec())),
        Arc::new(StringViewArray::from(words.to_vec())),
        Arc::new(BinaryArray::from(bytes.clone())),
        Arc::new(LargeBinaryArray::from(bytes.clone())),
        Arc::new(BinaryViewArray::from(bytes)),
        Arc::new(FixedSizeBinaryArray::try_from_sparse_iter_with_size(fixed.into_iter(), 2).unwrap()),
    ];
    macro_rules! add {
        ($values:ident: $($t:ty),*) => { $(arrays.push(Arc::new(ticks::<$t>($values)));)* };
    }
    add!(signed: Int8Type, Int16Type, Int32Type, Int64Type, Date32Type, Date64Type);
    add!(signed: TimestampSecondType, TimestampMillisecondType, TimestampMicrosecondType, TimestampNanosecondType);
    add!(signed: DurationSecondType, DurationMillisecondType, DurationMicrosecondType, DurationNanosecondType);
    add!(unsigned: UInt8Type, UInt16Type, UInt32Type, UInt64Type);
    add!(unsigned: Time32SecondType, Time32MillisecondType, Time64MicrosecondType, Time64NanosecondType);
    arrays
}

#[test]
fn every_type_is_ordered_and_distinct_from_null() {
    for array in every_type() {
        let (columns, case) = ([view(&array)], array.data_type());
        let grid = Grid::fit(&columns, &GridOptions::new(1)).unwrap();
        let (keys, report) = arrow::encode(&grid, &columns).unwrap();
        let found: Vec<Option<u64>> =
            keys.as_primitive::<Int64Type>().iter().map(|key| key.map(|key| key as u64)).collect();
        assert!(rises(&Vec::from_iter(found[..4].iter().map(|key| key.unwrap()))) && found[4].is_none(), "{case}");
        assert_eq!((report.rows, report.nulls, report.clamped), (5, 1, 0), "{case}");

        assert_eq!(keys_and_report(&grid, &[view(&array.slice(2, 3))]).0, found[2..], "sliced {case}");
        let indices = Int8Array::new(vec![3, 4, -7, 0, 3].into(), Some(vec![true, true, false, true, true].into()));
        let dictionary = DictionaryArray::new(indices, array.clone()).slice(1, 4);
        assert_eq!(
            keys_and_report(&grid, &[view(&dictionary)]).0,
            [None, None, found[0], found[3]],
            "dictionary of {case}"
        );

        let centres = arrow::centres(&grid, &keys).unwrap();
        assert_eq!(keys_and_report(&grid, &[view(&centres[0])]).0, found, "centres of {case}");
    }
}

#[test]
fn units_are_read_from_the_arrow_type() {
    let value = |array: &dyn Array| view(array).value(0).unwrap();
    let day = Value::Timestamp(86_400_000_000_000);
    assert_eq!(value(&Date32Array::from(vec![1])), day);
    assert_eq!(value(&Date64Array::from(vec![86_400_000])), day);
    assert_eq!(value(&TimestampSecondArray::from(vec![86_400])), day);
    assert_eq!(value(&TimestampMillisecondArray::from(vec![86_400_000])), day);
    assert_eq!(value(&TimestampMicrosecondArray::from(vec![86_400_000_000])), day);
    assert_eq!(value(&Time32MillisecondArray::from(vec![2])), Value::Duration(2_000_000));
    assert_eq!(value(&DurationMicrosecondArray::from(vec![2])), Value::Duration(2_000));
    assert_eq!(value(&BooleanArray::from(vec![false, true]).slice(1, 1)), Value::Int(1));
}

#[test]
fn slices_with_nulls_match_plain_columns() {
    let mut xs = uniform(1, 2000);
    xs[700] = f64::NAN;
    let valid: Vec<bool> = (0..2000).map(|row| row % 7 != 0 || (600..1300).contains(&row)).collect();
    let flags: Vec<bool> = xs.iter().map(|&x| x as i32 % 2 == 0).collect();
    let x: ArrayRef = Arc::new(Float64Array::new(xs.clone().into(), Some(NullBuffer::from(valid.clone()))));
    let batch =
        RecordBatch::try_from_iter([("flag", Arc::new(BooleanArray::from(flags.clone())) as _), ("x", x)]).unwrap();
    for (start, end) in [(0, 2000), (3, 1500), (65, 577), (1999, 2000), (5, 5)] {
        let slice = batch.slice(start, end - start);
        let columns = arrow::columns(&slice, &["x", "flag"]).unwrap();
        let x = Column::new(&xs[start..end]).with_validity(&valid[start..end]).unwrap();
        let plain = [x, Column::new(&flags[start..end])];
        let grid = Grid::fit(&columns, &GridOptions::new(2)).unwrap();
        assert_eq!(grid, Grid::fit(&plain, &GridOptions::new(2)).unwrap());
        assert_eq!(keys_and_report(&grid, &columns), keys_and_report(&grid, &plain));
    }
}

#[test]
fn keys_of_each_width_sort_and_decode() {
    let cells = |seed| uniform(seed, 1500).into_iter().map(|x| (x > -90.0).then_some(x.abs() as u64 / 8));
    let arrays = [1, 2, 3].map(|seed| cells(seed).collect::<UInt64Array>());
    let widths = [(2, 31, DataType::Int64), (3, 21, DataType::Int64), (2, 32, DataType::FixedSizeBinary(8))];
    for (dims, bits, data_type) in widths.into_iter().chain([(3, 64, DataType::FixedSizeBinary(24))]) {
        let curve = Curve::h(dims, bits).unwrap();
        let columns: Vec<Column> = arrays[..dims].iter().map(|array| view(array)).collect();
        let (keys, report) = arrow::encode(&Grid::unscaled(&curve), &columns).unwrap();
        assert_eq!((keys.data_type(), &arrow::key_type(&curve)), (&data_type, &data_type));
        assert_eq!(keys.null_count() as u64, report.nulls);

        let keys = keys.slice(11, 1400);
        let bytes = |row| match keys.as_fixed_size_binary_opt() {
            Some(keys) => keys.value(row).to_vec(),
            None => keys.as_primitive::<Int64Type>().value(row).to_be_bytes().to_vec(),
        };
        let plain: Vec<_> = (0..1400).map(|row| keys.is_valid(row).then(|| bytes(row))).collect();
        let order = arrow::argsort(&keys).unwrap();
        assert!(order.values().iter().map(|&row| row as usize).eq(stable_order(&plain)));

        let decoded = arrow::decode(&curve, &keys).unwrap();
        for (found, array) in decoded.iter().zip(&arrays) {
            assert!(found.iter().eq((0..1400).map(|row| keys.is_valid(row).then(|| array.value(row + 11)))));
        }
        if data_type != DataType::Int64 {
            assert_eq!(arrow::decode(&curve, &plain.into_iter().collect::<BinaryArray>()).unwrap(), decoded);
        }
    }
}

#[test]
fn nulls_sort_last_in_any_arrangement() {
    for pattern in 0..4usize.pow(5) {
        let keys: Vec<Option<i64>> =
            (0..5).map(|i| [None, Some(-1), Some(0), Some(i64::MAX)][pattern >> (2 * i) & 3]).collect();
        let order = arrow::argsort(&Int64Array::from(keys.clone())).unwrap();
        assert!(order.values().iter().map(|&row| row as usize).eq(stable_order(&keys)), "{keys:?}");
    }
}

#[test]
fn columns_of_nothing_but_nulls_suit_any_axis() {
    let no_words = DictionaryArray::new(Int32Array::new_null(2), Arc::new(StringArray::new_null(0)));
    let grid = Grid::fit(&[Column::text(&["a"])], &GridOptions::new(1)).unwrap();
    for array in [&NullArray::new(2) as &dyn Array, &no_words] {
        let own = Grid::fit(&[view(array)], &GridOptions::new(1).scale(Scale::Rank)).unwrap();
        for grid in [&grid, &own] {
            assert_eq!(keys_and_report(grid, &[view(array)]).0, [None, None]);
        }
    }
    assert_eq!(arrow::decode(grid.curve(), &NullArray::new(2)).unwrap()[0].null_count(), 2);
}

#[test]
fn bad_columns_and_keys_are_refused() {
    let list: ArrayRef = Arc::new(ListArray::from_iter_primitive::<Int8Type, _, _>([Some([Some(1)])]));
    let one: ArrayRef = Arc::new(Int8Array::from(vec![1]));
    let batch = RecordBatch::try_from_iter([("list", list), ("x", one.clone()), ("x", one)]).unwrap();
    let error = |name: &str| arrow::columns(&batch, &[name]).unwrap_err().to_string();
    assert_eq!(error("y"), r#"no column "y": the columns are ["list", "x", "x"]"#);
    assert!(error("list").starts_with(r#"column "list" has type List"#));
    assert_eq!(error("x"), r#"column "x" occurs more than once"#);

    let curve = Curve::h(2, 4).unwrap();
    let decode = |keys: &dyn Array| arrow::decode(&curve, keys).unwrap_err();
    let after_zeros = |keys: [i64; 2]| Int64Array::from_iter_values([0; 600].into_iter().chain(keys));
    assert_eq!(decode(&after_zeros([-1, 256])), Error::NegativeKey { row: 600, value: -1 });
    assert_eq!(decode(&after_zeros([256, -1])), Error::KeyOutOfRange { row: 600, value: 256, limit: 255 });
    assert!(decode(&BinaryArray::from_vec(vec![b"a", b"bc"])).to_string().contains("row 1 has 2"));
    assert!(decode(&Float64Array::from(vec![1.0])).to_string().contains("not Float64"));
    assert!(decode(&StringArray::from(vec!["7"])).to_string().contains("not Utf8"));
    assert!(arrow::argsort(&Float64Array::from(vec![1.0])).is_err());
}

#[test]
fn booleans_of_one_byte_have_one_true() {
    let field = arrow_schema::Field::new("flag", DataType::Int8, true).with_metadata(std::collections::HashMap::from(
        [("ARROW:extension:name".to_owned(), "arrow.bool8".to_owned())],
    ));
    let bytes = Int8Array::from(vec![Some(-1), Some(1), Some(0), None]);
    let batch = RecordBatch::try_new(arrow_schema::Schema::new(vec![field]).into(), vec![Arc::new(bytes)]).unwrap();
    let column = &arrow::columns(&batch, &["flag"]).unwrap()[0];
    assert_eq!(
        [0, 1, 2, 3].map(|row| column.value(row)),
        [Some(1), Some(1), Some(0), None].map(|bit| bit.map(Value::Int))
    );
}

#[test]
fn lists_are_points_and_names_lead_into_structs() {
    let point = |x, y| Some(vec![x, y]);
    let points = [point(Some(0.0), Some(0.5)), point(Some(1.0), Some(2.0)), None, point(Some(3.0), None)];
    let list: ArrayRef = Arc::new(FixedSizeListArray::from_iter_primitive::<types::Float32Type, _, _>(points, 2));
    let number = |first: i64| -> ArrayRef { Arc::new(Int64Array::from_iter_values(first..first + 4)) };
    let (fields, arrays, _) =
        StructArray::try_from(vec![("a.b", number(10)), ("x", number(20)), ("xy", list.clone())]).unwrap().into_parts();
    let parent: ArrayRef = Arc::new(StructArray::new(fields, arrays, Some(vec![true, true, true, false].into())));
    let batch = RecordBatch::try_from_iter([("xy", list), ("p", parent), ("p.x", number(30))]).unwrap().slice(1, 3);

    let shown = |name: &str| -> Vec<String> {
        let show = |column: &Column, row| column.value(row).map_or("null".into(), |value| value.to_string());
        let columns = hcurve::arrow::columns(&batch, &[name]).unwrap();
        columns.iter().map(|column| [0, 1, 2].map(|row| show(column, row)).join(" ")).collect()
    };
    assert_eq!(shown("xy"), ["1.0 null 3.0", "2.0 null null"]);
    assert_eq!(shown("p.xy"), ["1.0 null null", "2.0 null null"]);
    assert_eq!(shown("p.a.b"), ["11 12 null"]);
    assert_eq!(shown("p.x"), ["31 32 33"]);
    assert!(matches!(hcurve::arrow::columns(&batch, &["p.y"]), Err(Error::UnknownColumn { .. })));
    assert!(matches!(hcurve::arrow::columns(&batch, &["p"]), Err(Error::UnsupportedType { .. })));
}

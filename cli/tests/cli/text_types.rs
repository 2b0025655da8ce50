//! The types that CSV columns get, as axes and with `--infer-types`.

use arrow_array::cast::AsArray;
use arrow_array::types::{Decimal128Type, Float64Type};
use arrow_schema::{DataType, TimeUnit};

use crate::support::{Dir, distinct, integers, noise};

const ENCODE: &str = "encode in.csv --columns x";

fn column(values: &[&str]) -> Dir {
    Dir::with_csv(format!("x\n{}", String::from_iter(values.iter().map(|value| format!("\"{value}\"\n")))))
}

#[test]
fn a_stored_value_never_changes() {
    let too_wide = "1234567890".repeat(4);
    let decimal = |scale| DataType::Decimal128(38, scale);
    for (values, stored) in [
        (&["9", "00501", "90210"][..], DataType::Utf8),
        (&["-1", "+5", "10"], DataType::Utf8),
        (&["007.5", "10.25"], DataType::Utf8),
        (&["2", &too_wide], DataType::Utf8),
        (&["2", "10", "1e999"], DataType::Utf8),
        (&["2016-12-31T23:59:58Z", "2016-12-31T23:59:60Z"], DataType::Utf8),
        (&["1000-01-01T00:00:00", "2024-01-01T00:00:00.000000001"], DataType::Utf8),
        (&["-1", "9007199254740993", "18446744073709551615"], decimal(0)),
        (&["100000000000000000001", "100000000000000000002"], decimal(0)),
        (&["0.5", "9007199254740993.0"], decimal(1)),
        (&["0.10000000000000000001", "0.10000000000000000002"], decimal(20)),
        (&["0.1", "0.30000000000000004"], DataType::Float64),
    ] {
        let dir = column(values);
        dir.run(&format!("{ENCODE} -o out.parquet"));
        assert_eq!(dir.read_parquet("out.parquet")["x"].data_type(), &stored, "{values:?}");
        let (direct, again) = (dir.run(ENCODE), dir.run("encode out.parquet"));
        assert_eq!(again.column("x"), values);
        assert!(
            direct.keys() == again.keys() && direct.keys().is_sorted() && distinct(direct.keys()) > 1,
            "{values:?}"
        );
    }
    let dir = column(&["9007199254740993", "0.5"]);
    dir.run(&format!("{ENCODE} -o out.parquet"));
    assert_eq!(dir.read_parquet("out.parquet")["x"].as_primitive::<Decimal128Type>().value(0), 90071992547409930);
}

#[test]
fn numbers_stored_as_text_stay_numbers_later() {
    let dir = Dir::with_csv("zip;v\n90210;1\n00501,5;2\n1000;3\nNA;4\n");
    let notes = dir.run("sort in.csv -o out.parquet -c zip,v --save-grid grid.json").notes;
    assert!(notes.contains("stored as text"), "{notes}");
    let expected = dir.run("sort in.csv -c zip,v");
    for options in ["", " -c zip,v", " --grid grid.json", " --grid out.parquet"] {
        let again = dir.run(&format!("sort out.parquet{options}"));
        assert_eq!((again.column("hkey"), again.column("v")), (last_fields(&expected.out), vec!["2", "1", "3", "4"]));
        assert_eq!(again.column("zip"), ["00501.5", "90210", "1000", "NA"]);
    }
    assert!(dir.run("inspect out.parquet").out.contains("4 rows"));
    assert_eq!(dir.run("sort out.parquet -c zip").column("zip")[1], "1000");
    dir.run("sort out.parquet -o text.parquet --text zip --save-grid grid.json");
    assert!(String::from_utf8(dir.read("grid.json")).unwrap().contains("\"text\""));
}

fn last_fields(csv: &str) -> Vec<&str> {
    csv.lines().skip(1).map(|line| line.rsplit([',', ';']).next().unwrap()).collect()
}

#[test]
fn spreadsheet_spellings_give_the_keys_of_plain_ones() {
    let keys =
        |values: &[&str], options: &str| last_fields(&column(values).run(&format!("{ENCODE}{options}")).out).join(" ");
    let dates = keys(&["2024-03-15", "2023-04-02", "2024-01-30"], "");
    for values in [
        ["15.03.2024", "02.04.2023", "30.01.2024"],
        ["2024/03/15", "2023/04/02", "2024/01/30"],
        ["3/15/2024", "4/2/2023", "1/30/2024"],
        ["15 Mar 2024", "2 Apr 2023", "30 Jan 2024"],
    ] {
        assert_eq!(keys(&values, ""), dates, "{values:?}");
    }
    assert_eq!(keys(&["3/15/24", "4/2/23", "1/30/24"], " --date-order mdy"), dates);
    let numbers = keys(&["1250.5", "30", "99000.25"], "");
    for values in [["1,250.5", "30", "99,000.25"], ["1.250,5", "30", "99.000,25"], ["1 250,5", "30", "99 000,25"]] {
        assert_eq!(keys(&values, ""), numbers, "{values:?}");
    }
    assert_eq!(keys(&["1,250", "30", "2,000"], " --decimal-point"), keys(&["1250", "30", "2000"], ""));

    let open = ["01/02/2024", "02/01/2024"];
    column(&open).fails(ENCODE, &["line 2", "day or the month", "--date-order dmy", "--date-order mdy"]);
    assert_eq!(
        [" --date-order dmy --bits 1", " --date-order MDY --bits 1"].map(|order| keys(&open, order)),
        ["1 0", "0 1"]
    );
}

#[test]
fn an_axis_of_numbers_with_units_is_refused() {
    for value in ["$1,250.5", "5 €", "12%", "-3.5 °C", "80 km/h"] {
        column(&[value]).fails(ENCODE, &["line 2", "numbers with units"]);
    }
    assert!(!column(&["12 High Street"]).run(ENCODE).notes.contains("unit"));
}

#[test]
fn a_late_row_settles_the_whole_column() {
    let rows = |day: &str, amount: &str| format!("{day};{amount}\n").repeat(60_000);
    let spelled = Dir::with_csv(format!("d;n\n{}12/31/2024;2.500,5\n1/1/2024;1\n", rows("02/03/2024", "1.250")));
    let plain = Dir::with_csv(format!("d;n\n{}2024-12-31;2500.5\n2024-01-01;1\n", rows("2024-02-03", "1250")));
    let command = "encode in.csv -c d,n --memory 1MiB --save-grid grid.json";
    let expected = plain.run(command).keys();
    assert!(last_fields(&spelled.run(command).out).iter().map(|key| key.parse::<u64>().unwrap()).eq(expected));
    assert_eq!(spelled.read("grid.json"), plain.read("grid.json"));
}

#[test]
fn the_grid_does_not_depend_on_whether_the_parsed_axes_were_kept() {
    let row = |row| if row < 900 { format!("{row},NA\n") } else { format!("{row}.5,{}\n", noise(row)) };
    let dir = Dir::with_csv(format!("x,y\n{}", String::from_iter((0..20_000).map(row))));
    let with = |memory| dir.run(&format!("encode in.csv -c x,y --scale rank,linear --memory {memory}")).out;
    assert!(with("64KiB") == with("512MiB"));
}

#[test]
fn a_grid_with_a_text_axis_keeps_reading_text() {
    for values in [["15.03.2024", "02.04.2025"], ["POINT (9 9)", "POINT (10 1)"], ["9,000.5", "10,000.5"]] {
        let dir = column(&values);
        let first = dir.run(&format!("{ENCODE} --text x --save-grid grid.json")).out;
        let keys: Vec<u64> = last_fields(&first).iter().map(|key| key.parse().unwrap()).collect();
        assert!(keys[0] > keys[1], "{values:?}");
        assert_eq!(dir.run("encode in.csv --grid grid.json").out, first);
        assert_eq!(dir.pipe("encode - -c x --grid grid.json", &dir.read("in.csv")).out, first);
        dir.run("encode in.csv -o out.parquet --grid grid.json --infer-types");
        assert_eq!(last_fields(&dir.run("encode out.parquet").out), last_fields(&first));
    }
}

#[test]
fn types_are_inferred_from_whole_columns() {
    let first = "1,7,1,00501,true,2024-03-15,2024-03-15T08:30:00Z,08:30,1,NA,01/02/2024,5\n".repeat(30_000);
    let last = "2,NA,0.5,90210,,15 Mar 2024,2024-03-15 08:30:00.25Z,9:00:01,\"a \"\"b\"\"\",,03/04/2024,6\n";
    let dir = Dir::with_csv(format!("x,int,float,zip,flag,day,at,clock,word,none,open,code\n{first}{last}"));
    let notes = dir.run(&format!("{ENCODE} -o out.parquet --memory 1MiB --infer-types --text code")).notes;
    assert!(notes.contains("\"open\"") && notes.contains("--date-order"), "{notes}");
    let table = dir.read_parquet("out.parquet");
    let (time, clock) =
        (DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into())), DataType::Time64(TimeUnit::Microsecond));
    use DataType::{Boolean, Date32, Float64, Int64, Utf8};
    let expected = [Int64, Int64, Float64, Utf8, Boolean, Date32, time, clock, Utf8, Utf8, Utf8, Utf8, Int64];
    assert_eq!(Vec::from_iter(table.columns().iter().map(|column| column.data_type().clone())), expected);
    assert_eq!(integers(&table, "int")[29_999..], [Some(7), None]);
    assert_eq!(table["float"].as_primitive::<Float64Type>().values()[29_999..], [1.0, 0.5]);
    assert_eq!(table["word"].as_string::<i32>().value(30_000), "a \"b\"");
    assert_eq!((table["zip"].as_string::<i32>().value(0), table["none"].as_string::<i32>().value(0)), ("00501", "NA"));

    let dir = Dir::with_csv("x,n\n1,2\n");
    dir.write("more.csv", "n;x\n2,5;3\n");
    for (flags, data_type) in [("", Float64), (" --infer-types --no-infer-types", Utf8), (" --infer-types", Float64)] {
        dir.run(&format!("sort in.csv more.csv -c x -o out.parquet{flags}"));
        assert_eq!(dir.read_parquet("out.parquet")["n"].data_type(), &data_type);
    }
}

//! Saved grids: round trips and damage. tests/core has the pinned format.

use hcurve::{Column, CurveKind, Error, Grid, GridFit, GridOptions, Scale, TimeUnit, ValueType};

use crate::uniform;

fn mixed_fit() -> GridFit {
    let floats: Vec<f64> = uniform(1, 20_000).iter().map(|x| x.powi(151)).collect();
    let ticks: Vec<i64> = floats.iter().map(|x| x.to_bits() as i64).collect();
    let names: Vec<Vec<u8>> = ticks.iter().map(|x| [b"%\"\\".as_slice(), &x.to_le_bytes()].concat()).collect();
    let times = Column::new(&ticks).with_type(ValueType::Timestamp(TimeUnit::Nanosecond)).unwrap();
    let options = GridOptions::new(4).curve(CurveKind::Hilbert).axis_scale(1, Scale::Rank).name(3, "naïve \"name\"");
    let mut fit = GridFit::new(&options).unwrap();
    fit.update(&[Column::new(&floats), Column::new(&floats), times, Column::text(&names)]).unwrap();
    fit
}

#[test]
fn a_grid_comes_back_exactly() {
    let grid = mixed_fit().finish().unwrap();
    let json = grid.to_json();
    assert!(Grid::from_json(&json).unwrap() == grid && json.len() < 25_000, "{} bytes", json.len());

    // Another tool may indent it, reorder its fields and add a byte-order mark.
    let reformatted = format!("\u{feff}{:#}\r\n", json.parse::<serde_json::Value>().unwrap());
    assert!(Grid::from_json(&reformatted).unwrap() == grid);
    assert!(serde_json::from_str::<Vec<Grid>>(&serde_json::to_string(&[&grid]).unwrap()).unwrap() == [grid]);
}

#[test]
fn a_saved_fit_is_bounded() {
    let (values, mut fit) = (uniform(2, 200_000), GridFit::new(&GridOptions::new(1).scale(Scale::Rank)).unwrap());
    fit.update(&[Column::new(&values)]).unwrap();
    assert!(fit.to_json().len() < 8192 * 50);

    let mut fit = GridFit::new(&GridOptions::new(1)).unwrap();
    fit.update(&[Column::text(&["x".repeat(1 << 20)])]).unwrap();
    assert!(fit.to_json().len() < 1200 && fit.finish().unwrap().to_json().len() < 500);
}

/// Every prefix of the text, and the text with each byte changed or dropped.
fn damages(json: &str) -> impl Iterator<Item = String> {
    let edits =
        |at: usize| ["", "0", "7", "-", "e", "\"", "é"].map(|new| format!("{}{new}{}", &json[..at], &json[at + 1..]));
    (0..json.len())
        .flat_map(move |at| edits(at).into_iter().chain([json[..at].to_owned()]))
        .filter(move |text| text != json)
}

#[test]
fn damage_never_gives_other_keys() {
    let columns = [Column::new(&[0.5, 2.0, 1e9]), Column::new(&[-4, 0, 9]), Column::text(&["a", "b\n", "c"])];
    let mut fit = GridFit::new(&GridOptions::new(3).axis_scale(1, Scale::Rank).bounds(0, 0, 7.5)).unwrap();
    fit.update(&columns).unwrap();
    let grid = fit.finish().unwrap();
    for text in damages(&grid.to_json()) {
        let result = Grid::from_json(&text);
        assert!(matches!(result, Err(Error::DamagedGrid { .. } | Error::NewerFormat { .. })), "{text}");
    }
    // A fit has no checksum, but whatever loads must be sound.
    for other in damages(&fit.to_json()).filter_map(|text| GridFit::from_json(&text).ok()) {
        let grid = other.finish().unwrap();
        assert!(Grid::from_json(&grid.to_json()).unwrap() == grid);
        assert_eq!(grid.encode(&columns, &mut [0u128; 3]).unwrap().rows, 3);
    }
}

#[test]
fn newer_and_foreign_files_get_a_clear_error() {
    let newer = Grid::from_json(r#"{"axes": "anything", "format": 2}"#).unwrap_err();
    assert_eq!(newer, Error::NewerFormat { found: 2, supported: 1 });
    assert!(newer.to_string().ends_with("upgrade hcurve"));
    for text in ["", "x,y\n1,2", "[]", "{}", r#"{"format": 0}"#, &"[".repeat(100_000), &mixed_fit().to_json()] {
        assert!(matches!(Grid::from_json(text), Err(Error::DamagedGrid { .. })));
    }
}

#[test]
fn the_grid_in_the_manual_is_what_a_fit_saves() {
    let json = include_str!("../../docs/grid.md").split("```").nth(1).unwrap().trim_start_matches("json");
    let columns = [Column::new(&[9.5, 12.0]), Column::text(&["Oslo", "Lima"])];
    assert_eq!(Grid::from_json(json), Grid::fit(&columns, &GridOptions::new(2).name(0, "price")));
}

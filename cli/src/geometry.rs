//! Geometry columns: finding them, and the centre of each geometry's bounding box.

use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use arrow_array::builder::Float64Builder;
use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef};
use arrow_schema::{DataType, Field, Schema};
use serde_json::Value;

use crate::input::RowError;
use crate::plain::MAX_DEPTH;

/// The file metadata key of GeoParquet.
pub const GEO: &str = "geo";

fn geo_metadata(schema: &Schema) -> Option<Value> {
    serde_json::from_str(schema.metadata().get(GEO)?).ok()
}

/// Whether GeoParquet metadata, Parquet's geometry type or a GeoArrow type marks the column.
pub fn is_geometry(schema: &Schema, field: &Field) -> bool {
    field.extension_type_name().is_some_and(|name| name.starts_with("geoarrow.") || name == "ogc.wkb")
        || geo_metadata(schema).is_some_and(|geo| geo["columns"].get(field.name()).is_some())
}

/// GeoParquet's primary column, or else the first geometry column.
pub fn primary(schema: &Schema) -> Option<String> {
    let named = geo_metadata(schema).and_then(|geo| schema.field_with_name(geo["primary_column"].as_str()?).ok());
    let first = || schema.fields().iter().find(|field| is_geometry(schema, field)).map(AsRef::as_ref);
    named.or_else(first).map(|field| field.name().clone())
}

/// GeoParquet metadata that holds for the rows of two files together.
pub fn merge_metadata(first: &str, second: &str) -> Result<String> {
    let parse = |text| serde_json::from_str::<Value>(text).context("the GeoParquet metadata is not JSON");
    let (mut merged, other) = (parse(first)?, parse(second)?);
    for (name, column) in merged.get_mut("columns").and_then(Value::as_object_mut).into_iter().flatten() {
        let (Some(column), theirs) = (column.as_object_mut(), &other["columns"][name]) else { continue };
        for key in ["crs", "encoding", "edges", "epoch"] {
            // Writers spell out one CRS in different ways; its identifier settles it.
            let identity = |value: Option<&Value>| value.map(|value| value.get("id").unwrap_or(value).clone());
            let same = identity(column.get(key)) == identity(theirs.get(key));
            ensure!(same, "geometry column {name:?} has another {key} than in the first input");
        }
        if column.get("orientation") != theirs.get("orientation") {
            column.remove("orientation");
        }
        if let Some(Value::Array(types)) = column.get_mut("geometry_types") {
            match theirs["geometry_types"].as_array() {
                Some(more) if !more.is_empty() && !types.is_empty() => {
                    let new: Vec<Value> = more.iter().filter(|name| !types.contains(name)).cloned().collect();
                    types.extend(new);
                }
                // An empty list means that the types are unknown.
                _ => types.clear(),
            }
        }
        if let Some(bbox) = column.remove("bbox").and_then(|bbox| union_of_boxes(&bbox, &theirs["bbox"])) {
            column.insert("bbox".into(), bbox.into());
        }
    }
    Ok(merged.to_string())
}

/// None if either box is missing or crosses the antimeridian.
fn union_of_boxes(a: &Value, b: &Value) -> Option<Vec<f64>> {
    let numbers = |bbox: &Value| bbox.as_array()?.iter().map(Value::as_f64).collect::<Option<Vec<_>>>();
    let (a, b) = (numbers(a)?, numbers(b)?);
    let half = a.len() / 2;
    (a.len() == b.len() && half > 0 && a[0] <= a[half] && b[0] <= b[half])
        .then(|| (0..a.len()).map(|i| if i < half { a[i].min(b[i]) } else { a[i].max(b[i]) }).collect())
}

/// x and y of the centres. Both are null for a null or empty geometry.
pub fn centres(column: &ArrayRef) -> Result<[ArrayRef; 2]> {
    let shape = Shape::of(column)?;
    let mut axes = [(); 2].map(|()| Float64Builder::with_capacity(column.len()));
    for row in 0..column.len() {
        let mut bounds = Bounds::default();
        shape.visit(row..row + 1, &mut bounds).map_err(|error| RowError::new(row, error))?;
        for (axis, builder) in axes.iter_mut().enumerate() {
            builder.append_option(bounds.0.map(|[low, high]| low[axis].midpoint(high[axis])));
        }
    }
    Ok(axes.map(|mut builder| Arc::new(builder.finish()) as ArrayRef))
}

/// Refuses WKB collections that are damaged or nested too deep for a recursive parser.
pub fn check_collections(column: &ArrayRef) -> Result<()> {
    if let Ok(Shape::Wkb(values)) = Shape::of(column) {
        let is_collection = |wkb: &&[u8]| Wkb::new(wkb).header().is_ok_and(|(kind, _)| kind == COLLECTION);
        for wkb in values.into_iter().flatten().filter(is_collection) {
            Wkb::new(wkb).geometry(0, &mut Bounds::default())?;
        }
    }
    Ok(())
}

#[derive(Default)]
struct Bounds(Option<[[f64; 2]; 2]>);

impl Bounds {
    fn add(&mut self, x: f64, y: f64) {
        if !x.is_nan() && !y.is_nan() {
            let [low, high] = self.0.unwrap_or([[x, y]; 2]);
            self.0 = Some([[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]);
        }
    }
}

/// The layout of a geometry column, resolved once a batch.
enum Shape<'a> {
    Wkb(Vec<Option<&'a [u8]>>),
    /// A row's coordinates are at `row × step`. GeoArrow's boxes have two such points.
    Points {
        array: &'a dyn Array,
        points: Vec<[&'a [f64]; 2]>,
        step: usize,
    },
    Lists {
        array: &'a dyn Array,
        offsets: Vec<usize>,
        items: Box<Shape<'a>>,
    },
}

impl<'a> Shape<'a> {
    fn of(array: &'a dyn Array) -> Result<Self> {
        let unknown = || format!("geometry of type {} is neither WKB nor native coordinates", array.data_type());
        let doubles = |array: &'a ArrayRef| Some(&array.as_primitive_opt::<Float64Type>()?.values()[..]);
        let lists = |offsets, items: &'a ArrayRef| Ok(Self::Lists { array, offsets, items: Self::of(items)?.into() });
        match array.data_type() {
            DataType::Binary => Ok(Self::Wkb(array.as_binary::<i32>().iter().collect())),
            DataType::LargeBinary => Ok(Self::Wkb(array.as_binary::<i64>().iter().collect())),
            DataType::Struct(_) => {
                let child = |name| doubles(array.as_struct().column_by_name(name)?);
                let names = [["x", "y"], ["xmin", "ymin"], ["xmax", "ymax"]];
                let points: Vec<_> = names.iter().filter_map(|[x, y]| Some([child(x)?, child(y)?])).collect();
                ensure!(!points.is_empty(), unknown());
                Ok(Self::Points { array, points, step: 1 })
            }
            DataType::FixedSizeList(_, step @ 2..=4) => {
                let values = doubles(array.as_fixed_size_list().values()).with_context(unknown)?;
                let points = vec![[values, values.get(1..).unwrap_or_default()]];
                Ok(Self::Points { array, points, step: *step as usize })
            }
            DataType::List(_) => {
                let list = array.as_list::<i32>();
                lists(list.offsets().iter().map(|&at| at as usize).collect(), list.values())
            }
            DataType::LargeList(_) => {
                let list = array.as_list::<i64>();
                lists(list.offsets().iter().map(|&at| at as usize).collect(), list.values())
            }
            _ => bail!(unknown()),
        }
    }

    fn visit(&self, rows: Range<usize>, bounds: &mut Bounds) -> Result<()> {
        match self {
            Self::Wkb(values) => values[rows].iter().flatten().try_for_each(|wkb| Wkb::new(wkb).geometry(0, bounds)),
            Self::Points { array, points, step } => {
                for row in rows.filter(|&row| array.is_valid(row)) {
                    points.iter().for_each(|[x, y]| bounds.add(x[row * step], y[row * step]));
                }
                Ok(())
            }
            Self::Lists { array, offsets, items } => rows
                .filter(|&row| array.is_valid(row))
                .try_for_each(|row| items.visit(offsets[row]..offsets[row + 1], bounds)),
        }
    }
}

const COLLECTION: u32 = 7;

/// A cursor over ISO or extended WKB. The `wkb` crate has no limit on nesting, so a file could overflow its stack.
struct Wkb<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Wkb<'a> {
    fn new(rest: &'a [u8]) -> Self {
        Self { rest, big_endian: false }
    }

    /// The next `N` bytes, little-endian.
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk().context("the WKB geometry is truncated")?;
        self.rest = rest;
        if self.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn count(&mut self) -> Result<u32> {
        self.take().map(u32::from_le_bytes)
    }

    /// The geometry type, and how many of Z and M follow each x and y.
    fn header(&mut self) -> Result<(u32, u32)> {
        let [order] = self.take()?;
        ensure!(order <= 1, "the value is not WKB: it starts with byte {order}");
        self.big_endian = order == 0;
        let code = self.count()?;
        if code & 0x2000_0000 != 0 {
            let _srid = self.count()?;
        }
        let iso = code & 0x1fff_ffff;
        ensure!(iso < 4000, "unknown WKB geometry type {iso}");
        Ok((iso % 1000, (code >> 30 | (iso / 1000)).count_ones()))
    }

    fn points(&mut self, count: u32, extra: u32, bounds: &mut Bounds) -> Result<()> {
        for _ in 0..count {
            bounds.add(f64::from_le_bytes(self.take()?), f64::from_le_bytes(self.take()?));
            (0..extra).try_for_each(|_| self.take::<8>().map(drop))?;
        }
        Ok(())
    }

    fn geometry(&mut self, depth: usize, bounds: &mut Bounds) -> Result<()> {
        ensure!(depth <= MAX_DEPTH, "the geometry is nested deeper than the limit of {MAX_DEPTH} levels");
        let (kind, extra) = self.header()?;
        let mut line = |wkb: &mut Self| wkb.count().and_then(|count| wkb.points(count, extra, bounds));
        match kind {
            1 => self.points(1, extra, bounds),
            // Line strings, and circular strings by their control points.
            2 | 8 => line(self),
            // Polygons and triangles.
            3 | 17 => (0..self.count()?).try_for_each(|_| line(self)),
            4..=COLLECTION | 9..=12 | 15 | 16 => (0..self.count()?).try_for_each(|_| self.geometry(depth + 1, bounds)),
            _ => bail!("unknown WKB geometry type {kind}"),
        }
    }
}

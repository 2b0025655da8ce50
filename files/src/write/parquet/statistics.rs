//! Statistics that other readers can trust.
//!
//! Since release 60 the `parquet` crate orders floats by IEEE 754's total order, which has a mark of its own in the
//! footer. Readers that do not know the mark ignore the statistics (pyarrow, Spark) or refuse the file (Polars up to
//! 1.41, DataFusion 48). The crate has no setting for this, and its earlier releases need an Arrow that `hcurve`'s API
//! does not have. So [`footer`](super::footer) marks floats with the old `TYPE_ORDER`, and this module keeps that
//! order's rules: a zero minimum is -0, and a zero maximum is +0. A chunk with a NaN gets no bounds at all, since
//! Spark and DuckDB put NaN above every number and would skip its row.

use anyhow::Result;
use arrow_array::ArrayRef;
use parquet::basic::{BoundaryOrder, LogicalType, Type as Physical};
use parquet::column::writer::ColumnCloseResult;
use parquet::data_type::{AsBytes, FixedLenByteArray};
use parquet::file::metadata::ColumnIndexBuilder;
use parquet::file::page_index::column_index::{ColumnIndexMetaData, PrimitiveColumnIndex};
use parquet::file::statistics::{Statistics, ValueStatistics};
use parquet::geospatial::bounding_box::BoundingBox;
use parquet::geospatial::statistics::GeospatialStatistics;
use parquet::schema::types::ColumnDescriptor;

use crate::base::session::note;
use crate::geometry;

/// The little-endian bytes of a minimum and a maximum.
type Bounds = [Vec<u8>; 2];

/// The top byte of a float holds its sign.
const SIGN: u8 = 0x80;

/// Whether a column holds floats of any width.
pub fn is_float(column: &ColumnDescriptor) -> bool {
    matches!(column.physical_type(), Physical::FLOAT | Physical::DOUBLE)
        || column.logical_type_ref() == Some(&LogicalType::Float16)
}

/// Bounds by the rules of `TYPE_ORDER`.
fn in_type_order(min: &[u8], max: &[u8]) -> Option<Bounds> {
    let bound = |bytes: &[u8], zero_sign: u8| {
        let (&top, rest) = bytes.split_last()?;
        let is_zero = top & !SIGN == 0 && rest.iter().all(|&byte| byte == 0);
        Some([rest, &[if is_zero { zero_sign } else { top }]].concat())
    };
    Some([bound(min, SIGN)?, bound(max, 0)?])
}

/// Rewrites the bounds of a chunk of floats, and those of its pages.
pub fn keep_type_order(close: &mut ColumnCloseResult) -> Result<()> {
    let Some(old) = close.metadata.statistics() else { return Ok(()) };
    // The crate counts nothing in a chunk that has no values.
    let is_all_null = old.null_count_opt() == Some(close.metadata.num_values() as u64);
    let nans = old.nan_count_opt().or(is_all_null.then_some(0));
    let ends = old.min_bytes_opt().zip(old.max_bytes_opt()).filter(|_| nans == Some(0));
    let bounds = ends.and_then(|(min, max)| in_type_order(min, max));
    let new = match old {
        Statistics::Float(old) => {
            with_bounds(old, bounds, nans, |bytes| Some(f32::from_le_bytes(bytes.try_into().ok()?))).into()
        }
        Statistics::Double(old) => {
            with_bounds(old, bounds, nans, |bytes| Some(f64::from_le_bytes(bytes.try_into().ok()?))).into()
        }
        Statistics::FixedLenByteArray(old) => {
            with_bounds(old, bounds, nans, |bytes| Some(FixedLenByteArray::from(bytes))).into()
        }
        other => other.clone(),
    };
    close.metadata = close.metadata.clone().into_builder().set_statistics(new).build()?;
    close.column_index.take_if(|_| nans != Some(0));
    let index = close.column_index.take().and_then(|index| index_in_type_order(&index, close.metadata.column_type()));
    close.column_index = index.map(ColumnIndexBuilder::build).transpose()?;
    Ok(())
}

fn with_bounds<T>(
    old: &ValueStatistics<T>,
    bounds: Option<Bounds>,
    nans: Option<u64>,
    parse: fn(Vec<u8>) -> Option<T>,
) -> ValueStatistics<T> {
    let [min, max] = bounds.map_or([None, None], |bounds| bounds.map(parse));
    ValueStatistics::new(min, max, None, old.null_count_opt(), false)
        .with_nan_count(nans)
        .with_backwards_compatible_min_max(old.is_min_max_backwards_compatible())
}

fn index_in_type_order(index: &ColumnIndexMetaData, physical: Physical) -> Option<ColumnIndexBuilder> {
    fn of_numbers<T: AsBytes>(index: &PrimitiveColumnIndex<T>, page: usize) -> Option<Bounds> {
        in_type_order(index.min_value(page)?.as_bytes(), index.max_value(page)?.as_bytes())
    }
    let mut builder = ColumnIndexBuilder::new(physical);
    for page in 0..index.num_pages() as usize {
        let [min, max] = match index {
            _ if index.is_null_page(page) => Bounds::default(),
            ColumnIndexMetaData::FLOAT(index) => of_numbers(index, page)?,
            ColumnIndexMetaData::DOUBLE(index) => of_numbers(index, page)?,
            ColumnIndexMetaData::FIXED_LEN_BYTE_ARRAY(index) => {
                in_type_order(index.min_value(page)?, index.max_value(page)?)?
            }
            _ => return None,
        };
        builder.append(index.is_null_page(page), min, max, index.null_count(page)?, index.nan_count(page));
    }
    builder.set_boundary_order(index.get_boundary_order().unwrap_or(BoundaryOrder::UNORDERED));
    Some(builder)
}

/// Gives a chunk of geometry the box and the types of `values`. The crate's own are wrong for curved shapes.
pub fn add_geospatial(close: &mut ColumnCloseResult, values: &ArrayRef) -> Result<()> {
    let column = close.metadata.column_descr();
    let Ok(survey) = geometry::survey(values) else {
        note(format!(
            "column {} has damaged geometry, and the row groups that hold it get no bounding box in their statistics",
            column.path()
        ));
        return Ok(());
    };
    let codes = survey.type_codes().unwrap_or_default();
    // On a sphere an edge can leave the box of its ends. Points and multipoints have no edges.
    let is_planar = matches!(column.logical_type_ref(), Some(LogicalType::Geometry(_)));
    let has_box = is_planar || codes.iter().all(|code| [1, 4].contains(&(code % 1000)));
    if !has_box {
        note(format!(
            "column {} is geography with edges, which can bulge on the sphere, so its row groups get no bounding box \
             and readers cannot skip them by this column",
            column.path()
        ));
    }
    let bbox = match survey.ranges() {
        [Some(x), Some(y), z, m] if has_box => {
            let flat = BoundingBox::new(x[0], x[1], y[0], y[1]);
            let solid = z.iter().fold(flat, |bbox, z| bbox.with_zrange(z[0], z[1]));
            Some(m.iter().fold(solid, |bbox, m| bbox.with_mrange(m[0], m[1])))
        }
        _ => None,
    };
    let types = (!codes.is_empty()).then(|| codes.iter().map(|&code| code as i32).collect());
    let statistics = Box::new(GeospatialStatistics::new(bbox, types));
    close.metadata = close.metadata.clone().into_builder().set_geo_statistics(statistics).build()?;
    Ok(())
}

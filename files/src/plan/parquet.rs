//! The Parquet schema of an output: Arrow's conversion, with the annotations that all inputs share put back.

use std::collections::HashMap;
use std::slice::Iter;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use arrow_schema::{DataType, Field, IntervalUnit, Schema, SchemaRef};
use parquet::arrow::ArrowSchemaConverter;
use parquet::basic::{ConvertedType, LogicalType, Type as Physical};
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};

use super::likeness::ArrowEntry;
use crate::base::leaves::{self, Leaf};
use crate::base::plain;
use crate::base::session::note;
use crate::metadata::{Declaration, agreed, geoparquet, spark, variant};
use crate::read::{Model, Table};

/// How the leaves of a Parquet output are declared.
#[derive(Default)]
pub struct ParquetPlan {
    root: String,
    /// One for each leaf.
    pub leaves: Vec<LeafPlan>,
    /// The Arrow schema of its footer.
    pub arrow_entry: ArrowEntry,
}

/// What one leaf takes over from the inputs.
#[derive(Default)]
pub struct LeafPlan {
    /// An input's leaf whose annotation holds for all rows.
    annotated: Option<TypePtr>,
    /// Whether it has Parquet's geometry type.
    has_geometry_type: bool,
    /// Whether it lies directly in a Variant.
    is_in_variant: bool,
    /// Whether it stays INT96: because Spark needs that, or because it joins files that have that type, and Polars
    /// refuses a mix.
    pub is_int96: bool,
    /// The leaf of the [model](crate::read::Model) input whose codec, encoding and Bloom filter it gets.
    pub model: Option<usize>,
}

/// The Arrow schema as Parquet can hold it. This refuses the columns that it cannot.
pub fn storable(declared: &Schema) -> Result<SchemaRef> {
    use DataType::*;
    // Parquet has no place for the categories of other dictionaries, and some readers fail on the claim of one.
    let declared = plain::map_schema(declared, &|field| match (field.data_type(), plain::of_type(field.data_type())) {
        (Dictionary(..), values) if !plain::is_bytes(&values) => field.with_data_type(values),
        _ => field,
    });
    for (index, field) in plain::schema(&declared).fields().iter().enumerate() {
        let name = field.name();
        ensure!(declared.index_of(name)? == index, "two columns are named {name:?}, which Parquet readers refuse");
        if let Some(what) = first_unstorable(field) {
            bail!("column {name:?} holds {what}, which Parquet cannot store");
        }
        let converted = ArrowSchemaConverter::new().convert(&Schema::new([field.clone()]));
        converted.with_context(|| format!("column {name:?} has a type that Parquet cannot store"))?;
    }
    // Left as they are, some times would be stored as bare integers, which other readers do not take for times.
    let stored = |field: Field| field.clone().with_data_type(plain::in_parquet(field.data_type()));
    Ok(plain::map_schema(&declared, &stored))
}

/// What Parquet cannot store of a field with plain types, in words.
fn first_unstorable(field: &Field) -> Option<&'static str> {
    match field.data_type() {
        DataType::Union(..) => Some("a union"),
        DataType::FixedSizeBinary(0) => Some("binary values of a fixed size of 0"),
        DataType::Struct(fields) if fields.is_empty() => Some("a struct with no fields"),
        DataType::Interval(IntervalUnit::MonthDayNano) => Some("intervals with nanoseconds"),
        other => plain::children(other).into_iter().find_map(|child| first_unstorable(child)),
    }
}

/// Refuses an input with an annotation that would be lost, because the `parquet` crate cannot write it.
pub fn check_annotations(Declaration { file, parquet, .. }: &Declaration) -> Result<()> {
    fn is_unknown(node: &Type) -> bool {
        matches!(node.get_basic_info().logical_type_ref(), Some(LogicalType::_Unknown { .. } | LogicalType::File))
            || (node.is_group() && node.get_fields().iter().any(|field| is_unknown(field)))
    }
    if let Some(column) = parquet.iter().flat_map(|own| own.root_schema().get_fields()).find(|own| is_unknown(own)) {
        bail!("{file}: column {:?} has a logical type that hcurve does not know, and so cannot write", column.name());
    }
    Ok(())
}

/// By the path of each leaf, how each declaration that has it stores it. None stands for an input that is not Parquet.
fn stored_leaves(declarations: &[Declaration]) -> HashMap<String, Vec<Option<TypePtr>>> {
    let mut by_path: HashMap<String, Vec<_>> = HashMap::new();
    for Declaration { schema, parquet, .. } in declarations {
        let schema = plain::schema(schema);
        let typed = leaves::of(schema.fields()).into_iter().enumerate();
        for (index, leaf) in typed.filter(|(_, leaf)| !leaf.field.data_type().is_null()) {
            let stored = parquet.as_ref().and_then(|own| own.columns().get(index));
            by_path.entry(leaf.path).or_default().push(stored.map(|stored| stored.self_type_ptr()));
        }
    }
    by_path
}

/// Whether every input gives a column Parquet's own geometry type, so that it gets a box in each row group.
pub fn all_have_geometry_type(table: &Table, column: usize) -> bool {
    let (schema, stored) = (plain::schema(&table.schema), stored_leaves(table.models()));
    let leaf = leaves::of(schema.fields()).into_iter().find(|leaf| leaf.column == column);
    let annotated = leaf.and_then(|leaf| shared_annotation(stored.get(&leaf.path)?));
    annotated.is_some_and(|leaf| matches!(logical_type(&leaf), Some(LogicalType::Geometry(_))))
}

impl ParquetPlan {
    /// For the [storable] columns of `schema`, of which those with an origin are copies of the table's.
    ///
    /// Geometry has Parquet's own type only if it had that in all inputs, since Polars refuses it. Otherwise
    /// GeoParquet's metadata describes it, and this enters that in `schema`.
    pub fn new(table: &Table, schema: &mut Schema, origins: &[Option<usize>], arrow_entry: ArrowEntry) -> Self {
        let [stored, in_any] = [table.models(), &table.declarations].map(stored_leaves);
        let (types, listed) = (plain::schema(schema), geoparquet::listed(schema));
        let mut in_model = HashMap::new();
        if let Model::Parquet { schema, .. } = table.style.model() {
            in_model.extend(leaves::of(plain::schema(schema).fields()).into_iter().map(|leaf| leaf.path).zip(0..));
        }
        let mut plans = Vec::new();
        for leaf in leaves::of(types.fields()) {
            let column = types.field(leaf.column);
            let inputs =
                stored.get(&leaf.path).filter(|_| origins[leaf.column].is_some()).map_or(&[][..], Vec::as_slice);
            let annotated = shared_annotation(inputs);
            let was_int96 = in_any.get(&leaf.path).is_some_and(|all| all.iter().any(is_int96));
            let joins_int96 = table.job.keeps_columns() && !inputs.is_empty() && inputs.iter().all(is_int96);
            let mut plan = LeafPlan {
                has_geometry_type: annotated.as_deref().is_some_and(is_geometry),
                is_in_variant: leaf.parent.is_some_and(variant::is_variant),
                is_int96: joins_int96 || (was_int96 && spark::needs_int96(schema.metadata())),
                model: in_model.get(&leaf.path).copied().filter(|_| origins[leaf.column].is_some()),
                annotated,
            };
            if plan.annotated.is_none() {
                note_lost_annotation(inputs, column.name());
            }
            // A Parquet input that has GeoArrow's type alone stays as it is.
            let loses_its_mark = inputs.iter().any(|input| input.as_deref().is_none_or(is_geometry));
            if !plan.has_geometry_type && loses_its_mark && !listed.contains(column.name()) {
                plan.has_geometry_type = describe_geometry(schema, column, &leaf);
            }
            if !plan.has_geometry_type && listed.contains(column.name()) {
                let older = schema.metadata.get(geoparquet::GEO).and_then(|geo| geoparquet::without_geometry_type(geo));
                schema.metadata.extend(older.map(|geo| (geoparquet::GEO, geo)));
            }
            plans.push(plan);
        }
        // Parquet's annotation marks a Variant, and not all readers take Arrow's mark beside it.
        *schema = (*plain::map_schema(schema, &variant::unmark)).clone();
        let roots = table.declarations.iter().map(|own| own.parquet.as_ref().map(|parquet| parquet.name()));
        Self { root: agreed(roots).flatten().unwrap_or("schema").into(), leaves: plans, arrow_entry }
    }

    /// The Parquet schema for arrays of these plain `types`. The encoder takes no INT96, so only that of the file has it.
    pub fn describe(&self, types: &Schema, with_int96: bool) -> Result<SchemaDescriptor> {
        let converted = ArrowSchemaConverter::new().schema_root(&self.root).convert(types)?;
        Ok(SchemaDescriptor::new(annotate(&converted.root_schema_ptr(), &mut self.leaves.iter(), with_int96)?.0))
    }
}

/// Enters a column of GeoArrow's in the GeoParquet metadata. Returns whether the leaf needs Parquet's type instead.
fn describe_geometry(schema: &mut Schema, column: &Field, leaf: &Leaf) -> bool {
    if leaf.field.extension_type_name() == Some("geoarrow.wkb") && !geoparquet::can_describe(schema, leaf.field) {
        note(format!(
            "column {:?} gets Parquet's geometry type, which some readers refuse, since GeoParquet 1.1 cannot state its \
             CRS or its edges",
            column.name()
        ));
        return true;
    }
    let geo = geoparquet::has_geometry_type(column).then(|| geoparquet::with_column(schema, column)).flatten();
    schema.metadata.extend(geo.map(|geo| (geoparquet::GEO, geo)));
    false
}

fn logical_type(node: &Type) -> Option<&LogicalType> {
    node.get_basic_info().logical_type_ref()
}

/// Whether a leaf has one of Parquet's own geometry types.
pub fn is_geometry(leaf: &Type) -> bool {
    matches!(logical_type(leaf), Some(LogicalType::Geometry(_) | LogicalType::Geography(_)))
}

/// One of the `inputs`, if all are Parquet and their annotations mean the same.
fn shared_annotation(inputs: &[Option<TypePtr>]) -> Option<TypePtr> {
    let inputs: Vec<&TypePtr> = inputs.iter().map(Option::as_ref).collect::<Option<_>>()?;
    let fullest = *inputs.iter().max_by_key(|leaf| format!("{:?}", logical_type(leaf)))?;
    let means_the_same = |leaf: &&TypePtr| {
        let converted = [leaf, fullest].map(|leaf| leaf.get_basic_info().converted_type());
        let has_same_type = match (logical_type(leaf), logical_type(fullest)) {
            // The merge of the metadata has found that these spell one CRS.
            (Some(LogicalType::Geometry(_)), Some(LogicalType::Geometry(_))) => true,
            (Some(LogicalType::Geography(_)), Some(LogicalType::Geography(_))) => true,
            // Older writers have only the converted type.
            (None, Some(_)) => converted[0] != ConvertedType::NONE,
            (ours, theirs) => ours == theirs,
        };
        let stored = |leaf: &Type| (leaf.get_physical_type(), leaf.get_precision(), leaf.get_scale());
        has_same_type && converted[0] == converted[1] && stored(leaf) == stored(fullest)
    };
    inputs.iter().all(means_the_same).then(|| fullest.clone())
}

/// Tells of an annotation that only some inputs have, if it says more than the Arrow type does.
fn note_lost_annotation(inputs: &[Option<TypePtr>], column: &str) {
    for input in inputs.iter().flatten() {
        let name = match input.get_basic_info().converted_type() {
            name @ (ConvertedType::ENUM | ConvertedType::BSON | ConvertedType::INTERVAL) => name.to_string(),
            _ if is_geometry(input) => "Parquet's geometry type".into(),
            _ if matches!(logical_type(input), Some(LogicalType::Time(time)) if time.is_adjusted_to_u_t_c) => {
                "times in UTC".into()
            }
            _ => continue,
        };
        note(format!("only some inputs mark column {column:?} as {name}, so the output does not mark it"));
    }
}

/// The node with its annotations, and whether it is a leaf that lies directly in a Variant.
fn annotate(node: &TypePtr, plans: &mut Iter<LeafPlan>, with_int96: bool) -> Result<(TypePtr, bool)> {
    let info = node.get_basic_info();
    let id = info.has_id().then(|| info.id());
    let Type::PrimitiveType { physical_type, type_length, .. } = **node else {
        let children = node.get_fields().iter().map(|field| annotate(field, plans, with_int96));
        let (fields, in_variant): (Vec<TypePtr>, Vec<bool>) = children.collect::<Result<_>>()?;
        if !in_variant.contains(&true) {
            return Ok((Arc::new(Type::GroupType { basic_info: info.clone(), fields }), false));
        }
        let group = Type::group_type_builder(info.name()).with_repetition(info.repetition()).with_id(id);
        let group = group.with_logical_type(Some(LogicalType::variant(Some(1)))).with_fields(fields);
        return Ok((Arc::new(group.build()?), false));
    };
    let Some(plan) = plans.next() else { return Ok((node.clone(), false)) };
    let bare =
        |physical| Type::primitive_type_builder(info.name(), physical).with_repetition(info.repetition()).with_id(id);
    let leaf = match plan.annotated.as_deref() {
        _ if plan.is_int96 && with_int96 => Arc::new(bare(Physical::INT96).build()?),
        Some(Type::PrimitiveType { basic_info, physical_type: stored, type_length: length, scale, precision })
            if *stored == physical_type
                && (*length == type_length || type_length <= 0)
                && keeps_meaning(info.logical_type_ref(), basic_info.logical_type_ref()) =>
        {
            let leaf = bare(physical_type).with_length(type_length).with_precision(*precision).with_scale(*scale);
            let leaf = leaf.with_converted_type(basic_info.converted_type());
            Arc::new(leaf.with_logical_type(basic_info.logical_type_ref().cloned()).build()?)
        }
        _ if is_geometry(node) && !plan.has_geometry_type => Arc::new(bare(physical_type).build()?),
        _ => node.clone(),
    };
    Ok((leaf, plan.is_in_variant))
}

/// Whether the inputs' annotation still fits a column whose Arrow type converts to `ours`.
///
/// The merge may have widened the type, and [`storable`] may have changed the unit of times.
fn keeps_meaning(ours: Option<&LogicalType>, theirs: Option<&LogicalType>) -> bool {
    match (ours, theirs) {
        (Some(LogicalType::Time(ours)), Some(LogicalType::Time(theirs))) => ours.unit == theirs.unit,
        (Some(LogicalType::Timestamp(_) | LogicalType::Time(_) | LogicalType::Date), _) => false,
        (Some(LogicalType::Integer(_) | LogicalType::Decimal(_)), Some(_)) => ours == theirs,
        (None, Some(LogicalType::Integer(theirs))) => theirs.is_signed && theirs.bit_width >= 32,
        _ => theirs != Some(&LogicalType::Unknown),
    }
}

fn is_int96(leaf: &Option<TypePtr>) -> bool {
    leaf.as_ref().is_some_and(|leaf| leaf.get_physical_type() == Physical::INT96)
}

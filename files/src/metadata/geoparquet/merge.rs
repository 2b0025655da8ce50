//! GeoParquet metadata for the rows of all inputs, and the check that their coordinates mean the same.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result};
use arrow_schema::{Field, Fields};
use serde_json::{Map, Value, json};

use super::columns::{GEO, has_geometry_type, native_encoding, text_of};
use super::{crs, version};
use crate::base::columns::{self, folded};
use crate::base::leaves;
use crate::base::plain;
use crate::base::session::{note, risk};
use crate::metadata::declaration::{Declaration, agreed, common};

/// For each geometry column, the box around those that the files so far state. None if there is no such box.
#[derive(Default)]
pub struct Extents(HashMap<String, Option<Vec<f64>>>);

impl Extents {
    /// Takes the boxes out of one file's metadata, and leaves `true` in the place of each.
    pub fn take_from(&mut self, text: &str) -> String {
        let Ok(mut geo) = serde_json::from_str::<Value>(text) else { return text.into() };
        version::list_types(&mut geo);
        for (name, about) in geo.get_mut("columns").and_then(Value::as_object_mut).into_iter().flatten() {
            let Some(bbox) = about.get_mut("bbox") else { continue };
            let bbox = serde_json::from_value::<Vec<f64>>(std::mem::replace(bbox, true.into())).ok();
            let widen = |known: &mut Option<_>| *known = known.take().zip(bbox.as_ref()).and_then(union);
            self.0.entry(folded(name)).and_modify(widen).or_insert(bbox);
        }
        geo.to_string()
    }
}

/// None if the boxes have different dimensions, or one crosses the antimeridian.
fn union((a, b): (Vec<f64>, &Vec<f64>)) -> Option<Vec<f64>> {
    let half = a.len() / 2;
    (a.len() == b.len() && half > 0 && a[0] <= a[half] && b[0] <= b[half])
        .then(|| (0..a.len()).map(|i| if i < half { a[i].min(b[i]) } else { a[i].max(b[i]) }).collect())
}

/// What one input says of one geometry column, in its GeoParquet metadata or in the column's GeoArrow type.
struct Claim<'a> {
    declaration: &'a Declaration,
    field: &'a Field,
    /// Its description in GeoParquet metadata.
    listed: Option<&'a Map<String, Value>>,
}

impl Claim<'_> {
    /// The identity of its CRS. None if it states none, which differs from GeoParquet's statement that it is unknown.
    fn crs(&self) -> Option<String> {
        let of_field = || crs::of_field(self.field, self.declaration.schema.metadata()).map(|crs| crs::identity(&crs));
        match self.listed.map(|about| about.get("crs")) {
            Some(None) => Some(crs::DEFAULT.into()),
            Some(Some(Value::Null)) => of_field().or(Some("an unknown one".into())),
            Some(Some(crs)) => Some(crs::identity(crs)),
            None => of_field(),
        }
    }

    fn edges(&self) -> Option<String> {
        let listed = self.listed.map(|about| crs::edges(&about.clone().into()).to_owned());
        let of_field = has_geometry_type(self.field).then(|| crs::edges(&crs::parameters(self.field)).to_owned());
        // GeoParquet 1 calls all edges that are not planar spherical.
        of_field.clone().filter(|edges| edges != crs::PLANAR).or(listed).or(of_field)
    }

    fn member(&self, name: &str) -> Option<&Value> {
        self.listed?.get(name)
    }
}

/// What a claim says about one thing, if anything.
type Aspect<'a> = &'a dyn Fn(&Claim) -> Option<String>;

/// Refuses claims that contradict each other.
fn check(claims: &[Claim], name: &str) -> Result<()> {
    let listed = |claim: &Claim, member| claim.listed.map(|_| claim.member(member).unwrap_or(&Value::Null).to_string());
    let aspects: [(&str, Aspect); 4] = [
        ("crs", &|claim| claim.crs()),
        ("kind of edges", &|claim| claim.edges()),
        ("encoding", &|claim| {
            claim.member("encoding").and_then(Value::as_str).or(native_encoding(claim.field)).map(Into::into)
        }),
        ("epoch", &|claim| listed(claim, "epoch")),
    ];
    for (aspect, of) in aspects {
        let stated = claims.iter().filter_map(|claim| Some((&*claim.declaration.file, of(claim)?)));
        common(stated, |theirs, ours| {
            format!("geometry column {name:?} has a different {aspect}: {theirs:.60}, not {ours:.60}")
        })?;
    }
    if let Some(silent) = claims.iter().find(|claim| claim.crs().is_none())
        && claims.iter().any(|claim| claim.crs().is_some())
    {
        risk(format!(
            "{} states no CRS (coordinate reference system) for {name:?}, so its coordinates may not be in that of the \
             other inputs; write it again with its CRS",
            silent.declaration.file
        ))?;
    }
    Ok(())
}

/// Refuses geometry inside lists and structs whose GeoArrow types contradict each other.
pub fn check_nested(declarations: &[Declaration]) -> Result<()> {
    let mut by_path: HashMap<String, Vec<Claim>> = HashMap::new();
    for declaration in declarations {
        for leaf in leaves::of(declaration.schema.fields()) {
            let column = declaration.schema.field(leaf.column);
            if let Some(field) = geometry_around(column, leaf.field).filter(|&field| !std::ptr::eq(field, column)) {
                by_path.entry(leaf.path).or_default().push(Claim { declaration, field, listed: None });
            }
        }
    }
    by_path.iter().try_for_each(|(path, claims)| check(claims, &path.replace('\0', ".")))
}

/// The outermost geometry on the way from `field` down to `leaf`.
fn geometry_around<'a>(field: &'a Field, leaf: &Field) -> Option<&'a Field> {
    match has_geometry_type(field) {
        true => plain::any_field(field, &|inner| std::ptr::eq(inner, leaf)).then_some(field),
        false => plain::children(field.data_type()).into_iter().find_map(|child| geometry_around(child, leaf)),
    }
}

/// The metadata of the `merged` columns. None if no input has any for them.
///
/// `original` is the text that the inputs stored, if all that have one have the same.
pub fn merge(
    declarations: &[Declaration],
    merged: &Fields,
    extents: &Extents,
    original: Option<&str>,
) -> Result<Option<String>> {
    let texts = || declarations.iter().map(|declaration| declaration.schema.metadata().get(GEO));
    let parse = |(text, declaration): (Option<&String>, &Declaration)| {
        let parsed = text.map_or(Ok(Value::Null), |text| serde_json::from_str(text));
        parsed.with_context(|| format!("{}: the GeoParquet metadata is not JSON", declaration.file))
    };
    let all = texts().zip(declarations).map(parse).collect::<Result<Vec<Value>>>();
    // Another tool may have an entry of that name.
    if let Some(text) = agreed(texts()).flatten()
        && !all.as_ref().is_ok_and(|all| all[0]["columns"].is_object())
    {
        return Ok(Some(original.unwrap_or(text).into()));
    }
    let (all, stored) = (all?, Vec::from_iter(declarations.iter().map(|declaration| declaration.stored(merged))));

    let (mut columns, mut primaries) = (Map::new(), BTreeSet::new());
    for (column, name) in merged.iter().map(|field| field.name()).enumerate() {
        let mut claims = Vec::new();
        for ((declaration, geo), stored) in declarations.iter().zip(&all).zip(&stored) {
            let Some(field) = stored[column] else { continue };
            let listed = geo["columns"][field.name()].as_object();
            primaries.extend((listed.is_some() && geo["primary_column"] == **field.name()).then_some(name));
            if listed.is_some() || !field.data_type().is_null() {
                claims.push(Claim { declaration, field, listed });
            }
        }
        if claims.iter().any(|claim| claim.listed.is_some() || has_geometry_type(claim.field)) {
            check(&claims, name)?;
        }
        if claims.iter().any(|claim| claim.listed.is_some()) {
            let mut about = merge_column(&claims, name, extents);
            about.retain(|member, value| member != "covering" || is_in(merged, value));
            columns.insert(name.clone(), about.into());
        }
    }
    let Some(primary) = primaries.first().copied().or(columns.keys().next()).cloned() else { return Ok(None) };

    let described: Vec<&Map<String, Value>> = all.iter().filter_map(Value::as_object).collect();
    let mut geo = described[0].clone();
    geo.retain(|member, value| described.iter().all(|other| other.get(member) == Some(value)));
    let mut versions: Vec<&Value> = described.iter().filter_map(|geo| geo.get("version")).collect();
    versions.sort_by_key(|version| (version::rank(version), version.as_str()));
    // Only the oldest versions take a CRS that is well-known text.
    let has_text = columns.values().any(|about| about["crs"].is_string());
    let version = if has_text { versions.first() } else { versions.last() };
    geo.extend(version.map(|&version| ("version".into(), version.clone())));
    geo.extend([("primary_column".into(), primary.into()), ("columns".into(), columns.into())]);
    Ok(Some(text_of(&geo.into(), original)))
}

/// Whether all the fields that a covering names are among the `merged` columns.
fn is_in(merged: &Fields, covering: &Value) -> bool {
    let exists = |path: &Value| {
        let path = serde_json::from_value::<Vec<String>>(path.clone());
        path.is_ok_and(|path| columns::path(merged, &path.join(".")).is_ok_and(|found| found.is_some()))
    };
    covering["bbox"].as_object().is_none_or(|sides| sides.values().all(exists))
}

/// The description of a column, from claims that do not contradict each other. A member such as the orientation stays
/// only if all inputs agree on it.
fn merge_column(claims: &[Claim], name: &str, extents: &Extents) -> Map<String, Value> {
    let members: BTreeSet<&String> = claims.iter().filter_map(|claim| claim.listed).flat_map(Map::keys).collect();
    let mut about = Map::new();
    for member in members {
        let values = || claims.iter().map(|claim| claim.member(member));
        let value = match member.as_str() {
            // All spell the same, so the fullest spelling is taken. Null says less than the default, which is left
            // unsaid.
            "crs" => {
                let stated = claims.iter().filter(|claim| claim.listed.is_some()).map(|claim| claim.member(member));
                let fullness = |crs: &Option<&Value>| {
                    (crs.is_some_and(Value::is_object), crs.is_none(), crs.map(|crs| (!crs.is_null(), crs.to_string())))
                };
                stated.max_by_key(fullness).flatten().cloned()
            }
            "edges" | "algorithm" | "encoding" | "epoch" => {
                values().flatten().max_by_key(|value| value.to_string()).cloned()
            }
            "geometry_types" => Some(agreed(values()).flatten().cloned().unwrap_or_else(|| all_types(values()))),
            "bbox" if values().any(|bbox| bbox.is_none()) => None,
            "bbox" => extents.0.get(&folded(name)).cloned().flatten().map(Value::from),
            _ => agreed(values()).flatten().cloned(),
        };
        if value.is_none() && member == "orientation" {
            note(format!("the inputs do not share the {member} of {name:?}, so the output does not state one"));
        }
        about.extend(value.map(|value| (member.clone(), value)));
    }
    about
}

/// The types of all lists together. An empty list means that the types are unknown.
fn all_types<'a>(lists: impl Iterator<Item = Option<&'a Value>>) -> Value {
    let lists = lists.map(|list| list?.as_array().filter(|list| !list.is_empty())).collect::<Option<Vec<_>>>();
    json!(lists.into_iter().flatten().flatten().filter_map(Value::as_str).collect::<BTreeSet<_>>())
}

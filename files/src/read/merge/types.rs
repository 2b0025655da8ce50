//! One field for a column that several inputs declare in their own ways.

use std::cmp::Reverse;
use std::sync::Arc;

use anyhow::{Result, bail};
use arrow_schema::{DataType, Field, FieldRef, Fields};

use super::wider;
use crate::base::columns::{list_fields, match_names, same_name};
use crate::base::plain;
use crate::metadata::geoparquet::has_geometry_type;
use crate::metadata::variant::is_variant;
use crate::metadata::{self, Member, agreed, common, mismatch};
use crate::read::unshred;

/// How far inputs may differ.
#[derive(Clone, Copy)]
pub struct Leeway {
    /// Whether a field may have different types, as long as some type holds them all.
    pub widens: bool,
    /// Whether a field may be missing.
    pub fills_nulls: bool,
    /// Whether a field may lose metadata that the inputs do not share.
    pub drops_metadata: bool,
    /// Whether the first input says how names are spelled.
    pub follows_first: bool,
}

/// Fields that hold the values of all `lists`, matched by name, in the order in which they first come.
///
/// Each list comes with the name of its input. `parent` is the path of the struct that the fields are in, if any.
/// `may_lack` tells the names that an input may lack whatever the leeway.
pub fn fields(
    lists: &[(&str, &Fields)],
    parent: &str,
    leeway: Leeway,
    may_lack: &dyn Fn(&str) -> bool,
) -> Result<Vec<Field>> {
    let path = |name: &str| if parent.is_empty() { name.to_owned() } else { format!("{parent}.{name}") };
    let (mut known, mut all): (Fields, Vec<Vec<Member>>) = Default::default();
    for &(file, own) in lists {
        let mut is_new = vec![true; own.len()];
        for (members, found) in all.iter_mut().zip(match_names(&known, own)) {
            found.inspect(|&index| is_new[index] = false);
            members.extend(found.map(|index| Member { file, field: &own[index] }));
        }
        let new: Vec<&FieldRef> =
            own.iter().zip(is_new).filter_map(|(field, is_new)| is_new.then_some(field)).collect();
        all.extend(new.iter().map(|field| vec![Member { file, field }]));
        known = known.iter().chain(new).cloned().collect();
    }
    let mut merged = Vec::new();
    for members in &all {
        let (holder, name) = (members[0].file, members[0].field.name());
        let is_in_all = members.len() == lists.len();
        if !is_in_all && !leeway.fills_nulls && !may_lack(name) {
            let lacks = |(_, own): &&(&str, &Fields)| {
                !own.iter().any(|field| members.iter().any(|member| std::ptr::eq(member.field, &**field)))
            };
            let &(file, own) = lists.iter().find(lacks).unwrap_or(&lists[0]);
            let reason = format!(
                "it has no column {:?}, only {}; pass `union_by_name` to fill the column with nulls",
                path(name),
                list_fields(own)
            );
            bail!(mismatch(holder, file, reason));
        }
        let mut field = field(members, &path(name), leeway)?;
        field.set_nullable(field.is_nullable() || !is_in_all);
        // Of two spellings the lower-case one is taken, unless another field has that.
        if field.name() != name && known.iter().filter(|other| same_name(other.name(), name)).count() > 1 {
            field.set_name(name);
        }
        merged.push(field);
    }
    if lists.len() > 1 {
        metadata::drop_shared_ids(&mut merged)?;
    }
    Ok(merged)
}

fn field(all: &[Member], path: &str, leeway: Leeway) -> Result<Field> {
    let spellings = if leeway.follows_first { &all[..1] } else { all };
    let name = spellings.iter().map(|member| member.field.name()).max().expect("a field has a member");
    // A column of nothing but nulls says nothing of its type.
    let mut typed: Vec<Member> = all.iter().filter(|member| !member.field.data_type().is_null()).copied().collect();
    let is_nullable = typed.len() < all.len() || typed.iter().any(|member| member.field.is_nullable());
    if typed.is_empty() {
        typed = all.into();
    }
    // The marks of geometry have many spellings, and are compared by their meaning.
    if !leeway.drops_metadata && !typed.iter().any(|member| has_geometry_type(member.field)) {
        let reason = format!("column {path:?} has other metadata; pass `union_by_name` to leave out what differs");
        common(typed.iter().map(|member| (member.file, member.field.metadata())), |_, _| reason.clone())?;
    }
    let is_ordered = typed.iter().all(|member| member.field.dict_is_ordered() == Some(true));
    let field = typed[0].field.clone().with_name(name).with_nullable(is_nullable);
    if typed.len() == 1 {
        return Ok(field);
    }
    let field = field.with_data_type(data_type(&typed, path, leeway)?).with_dict_is_ordered(is_ordered);
    Ok(field.with_metadata(metadata::merge_field_metadata(&typed, path)?))
}

fn data_type(members: &[Member], path: &str, leeway: Leeway) -> Result<DataType> {
    use DataType::*;
    let types: Vec<&DataType> = members.iter().map(|member| member.field.data_type()).collect();
    let all_are = |test: fn(&DataType) -> bool| types.iter().all(|of| test(of));
    let marks = members.iter().map(|member| (member.file, is_variant(member.field)));
    let are_variants = common(marks, |_, _| format!("column {path:?} is a Variant in only one of the two files"))?;
    // Where a value lies depends on how its file shreds, and so does its type.
    if are_variants == Some(true) && agreed(types.iter().map(|of| unshred::shredding(of))).is_none() {
        return Ok(Struct(unshred::fields()));
    }
    let structs =
        members.iter().zip(&types).map(|(own, of)| if let Struct(all) = of { Some((own.file, all)) } else { None });
    if let Some(mut lists) = structs.collect::<Option<Vec<_>>>() {
        lists.sort_by_cached_key(|(_, own)| (Reverse(own.len()), Vec::from_iter(own.iter().map(|field| field.name()))));
        return Ok(Struct(fields(&lists, path, leeway, &|_| false)?.into()));
    }
    if all_are(|of| matches!(of, Map(..))) {
        // Writers name the key and the value of a map as they like.
        let entries = child(members, 0);
        let pair = [0, 1].map(|index| field(&child(&entries, index), path, leeway));
        let name = entries.iter().map(|member| member.field.name()).max().expect("a field has a member");
        let pair = Struct(pair.into_iter().collect::<Result<_>>()?);
        return Ok(Map(Field::new(name, pair, false).into(), all_are(|of| matches!(of, Map(_, true)))));
    }
    if all_are(|of| matches!(of, List(_) | LargeList(_) | FixedSizeList(..) | ListView(_) | LargeListView(_))) {
        let item = Arc::new(field(&child(members, 0), path, leeway)?);
        let with_item =
            |member: &Member| plain::map_children(member.field, &|_, _| (*item).clone()).data_type().clone();
        match agreed(members.iter().map(with_item)) {
            Some(same) => return Ok(same),
            None if all_are(|of| matches!(of, FixedSizeList(..))) => {}
            None if all_are(|of| !matches!(of, LargeList(_) | LargeListView(_))) => return Ok(List(item)),
            None => return Ok(LargeList(item)),
        }
    }
    if let Some(&same) = agreed(&types) {
        return Ok(same.clone());
    }
    if all_are(plain::is_plain) {
        return widen(members, &types, path, leeway);
    }
    // A dictionary stays one only if every input has one.
    let inner = |of: &DataType| if let Dictionary(_, values) = of { (**values).clone() } else { plain::of_type(of) };
    let values = Vec::from_iter(types.iter().map(|of| Field::new("", inner(of), true)));
    let values = Vec::from_iter(members.iter().zip(&values).map(|(member, field)| Member { field, ..*member }));
    let values = data_type(&values, path, leeway)?;
    let codes = types.iter().map(|of| if let Dictionary(codes, _) = of { Some(codes) } else { None });
    let codes = codes.collect::<Option<Vec<_>>>().into_iter().flatten().max_by_key(|&of| (of.primitive_width(), of));
    Ok(codes.map_or(values.clone(), |codes| Dictionary(codes.clone(), values.into())))
}

/// The field at `index` inside each member.
fn child<'a>(members: &[Member<'a>], index: usize) -> Vec<Member<'a>> {
    members.iter().map(|member| Member { field: plain::children(member.field.data_type())[index], ..*member }).collect()
}

fn widen(members: &[Member], types: &[&DataType], path: &str, leeway: Leeway) -> Result<DataType> {
    let differ = |[a, b]: [usize; 2], advice: &str| {
        mismatch(members[a].file, members[b].file, format!("column {path:?} is {}, not {}{advice}", types[b], types[a]))
    };
    let wider = wider::of_all(types).map_err(|pair| differ(pair, ""))?;
    // An earlier output in Parquet has to match the inputs that it was made from.
    let stored = |of: &DataType| match plain::in_parquet(of) {
        DataType::LargeUtf8 => DataType::Utf8,
        DataType::LargeBinary => DataType::Binary,
        other => other,
    };
    match types.iter().position(|of| stored(of) != stored(types[0])) {
        Some(other) if !leeway.widens => {
            Err(differ([0, other], "; pass `union_by_name` to use a type that holds both"))
        }
        _ => Ok(wider),
    }
}

//! What the footer of each file of a partition says: its rows, whether it is tiled, and where its rows lie.

use std::collections::BTreeSet;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};
use arrow_schema::Schema;
use hcurve::Value;
use rayon::prelude::*;

use super::boxes::{RowBox, at_most};
use crate::axes::footers::{AxisRange, FileFooter};
use crate::axes::{Axis, AxisValues, axes_named};
use crate::base::file::SharedFile;
use crate::base::plain;
use crate::base::session::{self, note, warn};
use crate::error::ErrorKind;
use crate::metadata::{covering, keys, loads};
use crate::options::Options;
use crate::paths::{Input, Location, Stamp, last_name};
use crate::read::{ParquetFile, total_rows};

/// The most boxes that are kept of all files together, unless there are more files than that.
const MOST_BOXES: usize = 1 << 15;

/// One Parquet file of a partition.
pub struct TableFile {
    /// Its place in the list that was surveyed.
    pub number: usize,
    /// Its path, without links.
    pub path: PathBuf,
    /// Its name for messages.
    pub name: Arc<str>,
    /// Its stamp from before anything was read of it.
    pub stamp: Stamp,
    /// The number of its rows.
    pub rows: u64,
    /// The number of its row groups.
    pub groups: usize,
    /// How the rows are laid out.
    pub layout: Layout,
    /// The names of the merged loads that it lists.
    pub loads: BTreeSet<String>,
}

/// How the rows of a file are laid out.
pub enum Layout {
    /// In tiles on the asked columns. The boxes hold all rows between them.
    Tiled(Vec<RowBox>),
    /// In any other way.
    Untiled,
    /// The file lacks one of the asked columns, as this error says.
    LacksAxes(String),
}

impl TableFile {
    /// The file as an input. Its folder gives it no columns, since its rows stay in that folder.
    pub fn input(&self) -> Input {
        Input::new(self.name.clone(), Location::File(self.path.clone()))
    }

    /// The last part of its path.
    pub fn file_name(&self) -> &str {
        self.path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
    }

    /// Whether it lacks one of the asked columns.
    pub fn lacks_axes(&self) -> bool {
        matches!(self.layout, Layout::LacksAxes(_))
    }

    /// Whether it is tiled and has rows, so that it can give new files their schema.
    pub fn is_model(&self) -> bool {
        matches!(self.layout, Layout::Tiled(_)) && self.rows > 0
    }

    /// Whether it is one of `files`, which are in the order of the survey.
    pub fn is_among(&self, files: &[&Self]) -> bool {
        files.binary_search_by_key(&self.number, |file| file.number).is_ok()
    }

    /// Whether it has been changed, replaced or removed since it was surveyed.
    pub fn has_changed(&self) -> bool {
        !Stamp::of(&self.path).is_ok_and(|now| now == Some(self.stamp))
    }
}

/// Reads the footers of `paths`, which lie in the folder that messages call `shown`. A file without one is left out.
pub fn survey(paths: &[PathBuf], shown: &Path, options: &Options) -> Result<Vec<TableFile>> {
    let (most_boxes, progress) =
        ((MOST_BOXES / paths.len().max(1)).max(1), Mutex::new(session::progress("footers", None)));
    let look = |(number, path): (usize, &PathBuf)| {
        let name: Arc<str> = shown.join(last_name(path)).to_string_lossy().into();
        let file = look_at(number, path.clone(), name.clone(), options, most_boxes).context(name).transpose()?;
        Some(file.inspect(|file| progress.lock().unwrap_or_else(PoisonError::into_inner).add(file.rows as usize)))
    };
    paths.par_iter().enumerate().filter_map(look).collect()
}

fn look_at(
    number: usize,
    path: PathBuf,
    name: Arc<str>,
    options: &Options,
    most_boxes: usize,
) -> Result<Option<TableFile>> {
    session::check_cancelled()?;
    let gone = || {
        note(format!("{name} was listed, but it is not there"));
        Ok(None)
    };
    let Some(stamp) = Stamp::of(&path)? else { return gone() };
    let file = match File::open(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return gone(),
        opened => SharedFile::new(Arc::new(opened?))?,
    };
    let open = || ParquetFile::open(file).map(|file| (file.schema(), file));
    let (schema, file) = match session::catch(ErrorKind::Input, "its footer is damaged", open) {
        Ok(opened) => opened,
        Err(error) => {
            note(format!("left {name} alone, since it is still being written or cannot be read ({error})"));
            return Ok(None);
        }
    };
    let asked = axes_named(&plain::schema(&schema), &options.columns, false);
    let tiled = asked.as_ref().ok().and_then(|asked| tiled_on(&file, &schema, asked));
    // A job adds a covering only to the first geometry among its axes.
    let geometry = tiled.iter().flatten().find(|axis| matches!(axis.values, AxisValues::Centre(_)));
    let covering = geometry.map(|axis| covering::paths(&schema, &axis.path[0]));
    let needs_covering = options.add_bbox == Some(true) && covering == Some(None);
    let layout = match (asked, tiled) {
        (Err(error), _) => Layout::LacksAxes(format!("{error:#}")),
        (_, Some(axes)) if !needs_covering => Layout::Tiled(at_most(most_boxes, group_boxes(&file, &schema, &axes))),
        _ => Layout::Untiled,
    };
    let (rows, loads) = (total_rows(&file.group_rows()), loads::read(&schema)?);
    Ok(Some(TableFile { number, path, name, stamp, rows, groups: file.footer.num_row_groups(), layout, loads }))
}

/// The axes of a file's tiles, if they are the `asked` ones in any order. They are returned in the asked order.
fn tiled_on(file: &ParquetFile, schema: &Schema, asked: &[Axis]) -> Option<Vec<Axis>> {
    // A tool that copies rows often copies the metadata too, so the mark counts only if our writer made the file.
    file.footer.file_metadata().created_by().filter(|writer| writer.starts_with("parquet-rs"))?;
    let own = keys::tiled_axes(schema)?;
    // Only the values of a column of strings show that it holds geometry, and so stands for two axes.
    let spell_out =
        |name: String| if own.contains(&name) { vec![name] } else { vec![format!("{name}.x"), format!("{name}.y")] };
    let names: Vec<String> = asked.iter().map(Axis::name).flat_map(spell_out).collect();
    let is_same = BTreeSet::from_iter(&names) == BTreeSet::from_iter(&own);
    axes_named(&plain::schema(schema), &names, false).ok().filter(|_| is_same)
}

/// The box of each row group. This warns of an axis that has no statistics.
fn group_boxes(file: &ParquetFile, schema: &Schema, axes: &[Axis]) -> Vec<RowBox> {
    let footer = FileFooter { footer: &file.footer, schema, table: schema };
    let anywhere = |rows: usize| RowBox { rows: rows as u64, sides: vec![AxisRange::Unknown; axes.len()] };
    let mut boxes = Vec::from_iter(file.group_rows().into_iter().map(anywhere));
    for (index, axis) in axes.iter().enumerate() {
        match (footer.ranges(axis), &axis.values) {
            (Ok(ranges), _) => boxes.iter_mut().zip(ranges).for_each(|(own, range)| own.sides[index] = range),
            (Err(_), AxisValues::Centre(_)) => warn(format!(
                "readers cannot skip row groups by the geometry {:?}, since it has no bbox column; have your loader \
                 write one",
                axis.path[0]
            )),
            (Err(_), _) => {
                warn(format!("readers cannot skip row groups by {:?}, since it has no usable statistics", axis.name()))
            }
        }
    }
    boxes
}

/// For each of `dims` axes, the rows and the ends of each box of the files that are `left`, where those are known.
pub fn rest_of_table(left: &[&TableFile], dims: usize) -> Vec<Vec<(u64, [Value; 2])>> {
    let boxes = || left.iter().flat_map(|file| if let Layout::Tiled(boxes) = &file.layout { &boxes[..] } else { &[] });
    let stretch = |own: &RowBox, axis: usize| match own.sides.get(axis)? {
        AxisRange::Between(ends) => Some((own.rows, ends.clone())),
        AxisRange::Null | AxisRange::Unknown => None,
    };
    (0..dims).map(|axis| boxes().filter_map(|own| stretch(own, axis)).collect()).collect()
}

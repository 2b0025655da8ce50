//! The saved form of a [`GridFit`], for sending it between processes.

use serde::{Deserialize, Serialize};

use super::text::{parse_mark, parse_type, parse_value, print_mark, print_value};
use crate::grid::options::AxisOptions;
use crate::saved::{self, damaged};
use crate::{Error, GridFit, GridOptions};

/// The format of fits that this release writes, and the latest that it reads. Format 1 lacks `same_scale`.
const FORMAT: u64 = 2;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedFit {
    format: u64,
    curve: String,
    bits: u32,
    #[serde(default)]
    same_scale: bool,
    fits: Vec<SavedAxis>,
    /// Each sampled point: its hash, and its values on the ranked axes.
    sample: Vec<(String, Vec<String>)>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedAxis {
    name: Option<String>,
    scale: Option<String>,
    bounds: Option<[[String; 2]; 2]>,
    #[serde(rename = "type")]
    value_type: Option<String>,
    extent: Option<[String; 2]>,
}

impl GridFit {
    /// Saves the fit so far as JSON, with its options, so that another process can read it and [`merge`](Self::merge)
    /// it.
    ///
    /// The text takes about 150 bytes for each axis. With rank scaling, it also holds up to 8,192 points.
    pub fn to_json(&self) -> String {
        let print = |axis: usize, mark: &_| print_mark(self.value_type(axis), mark);
        let fits = self.options.axes.iter().enumerate().map(|(axis, options)| SavedAxis {
            name: options.name.clone(),
            scale: options.scale.map(|scale| scale.to_string()),
            bounds: options.bounds.as_ref().map(|bounds| bounds.each_ref().map(print_value)),
            value_type: self.types[axis].map(|value_type| value_type.to_string()),
            extent: self.extents[axis].0.as_ref().map(|ends| ends.each_ref().map(|end| print(axis, end))),
        });
        let ranked = self.ranked_axes();
        let blocks = Vec::from_iter(ranked.iter().map(|&axis| (axis, self.sample.stores[axis].block())));
        let mut places = self.sample.places();
        places.sort_unstable_by_key(|&place| self.sample.seen.hashes[place]);
        let sample = places.into_iter().map(|place| {
            let values = blocks.iter().map(|(axis, block)| print(*axis, &block.mark(place)));
            (format!("{:x}", self.sample.seen.hashes[place]), values.collect())
        });
        let (curve, bits, same_scale) = (self.options.kind.to_string(), self.options.bits, self.options.same_scale);
        let (fits, sample) = (fits.collect(), sample.collect());
        saved::print(&SavedFit { format: FORMAT, curve, bits, same_scale, fits, sample })
    }

    /// Reads a fit that [`to_json`](Self::to_json) has saved.
    ///
    /// # Errors
    /// Returns [`Error::NewerFormat`] if the text is in the format of a later release, and [`Error::DamagedGrid`] if it
    /// is not a valid fit.
    pub fn from_json(json: &str) -> Result<Self, Error> {
        let saved: SavedFit = saved::parse(json, FORMAT)?;
        let kind = saved.curve.parse().map_err(damaged)?;
        let mut options = GridOptions::new(saved.fits.len()).curve(kind).bits(saved.bits).same_scale(saved.same_scale);
        for (options, saved) in options.axes.iter_mut().zip(&saved.fits) {
            *options = saved.options()?;
        }
        let mut fit = Self::new(&options).map_err(damaged)?;
        let types = saved.fits.iter().map(|axis| axis.value_type.as_deref().map(parse_type).transpose());
        fit.adopt_types(types.collect::<Result<Vec<_>, _>>()?.into_iter()).map_err(damaged)?;
        for (axis, saved) in saved.fits.iter().enumerate() {
            let Some([lo, hi]) = &saved.extent else { continue };
            let value_type = fit.types[axis].ok_or_else(|| damaged("an axis has values but no type"))?;
            let ends = [parse_mark(value_type, lo)?, parse_mark(value_type, hi)?];
            if !ends.is_sorted() || !ends.iter().all(|end| value_type.is_finite(end)) {
                return Err(damaged("the ends of an axis are infinite or inverted"));
            }
            fit.extents[axis].include(Some(ends));
        }
        let ranked = fit.ranked_axes();
        for (hash, point) in &saved.sample {
            if point.len() != ranked.len() || fit.types.contains(&None) {
                return Err(damaged("a sampled point does not match the axes"));
            }
            let marks = ranked.iter().zip(point).map(|(&axis, text)| parse_mark(fit.value_type(axis), text));
            let marks: Vec<_> = marks.collect::<Result<_, _>>()?;
            let (hash, types) = (u64::from_str_radix(hash, 16).map_err(damaged)?, &fit.types);
            fit.sample.offer(&[hash], None, &ranked, |axis, store, _| {
                store.push(&marks[ranked.partition_point(|&other| other < axis)], types[axis]);
            });
        }
        Ok(fit)
    }
}

impl SavedAxis {
    fn options(&self) -> Result<AxisOptions, Error> {
        let bounds = match &self.bounds {
            Some([min, max]) => Some([parse_value(min)?, parse_value(max)?]),
            None => None,
        };
        let scale = self.scale.as_deref().map(str::parse).transpose().map_err(damaged)?;
        Ok(AxisOptions { name: self.name.clone(), scale, bounds })
    }
}

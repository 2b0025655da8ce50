//! What the names of data files say: that two may be copies, or that their rows differ in something that no column holds.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::base::format::Format;
use crate::base::session::risk;

/// How the names of the files of `optimize` start.
pub const OUR_PREFIX: &str = "hcurve-";
/// What Spark, DuckDB, pyarrow and Dask put into the names that they make up.
const WRITERS_WORDS: [&str; 11] = ["part", "data", "tid", "snappy", "zstd", "zst", "gzip", "gz", "lz", "br", "brotli"];
const DATE_WORDS: &str = "january february march april may june july august september october november december utc";

/// The path without its data extensions and what follows them: `d/a` for `d/a.csv.gz` and for `d/a.parquet.bak`.
pub fn stem(path: &Path) -> PathBuf {
    let shorter = |path: &PathBuf| path.extension().map(|_| path.with_extension(""));
    let is_data = |path: &PathBuf| Format::of_input(path).is_some();
    let mut from_extension = std::iter::successors(Some(path.to_owned()), shorter).skip_while(|path| !is_data(path));
    from_extension.find(|path| !is_data(path)).unwrap_or(path.into())
}

/// Refuses files that have one [`stem`], since one is likely to be a copy of the other.
pub fn refuse_twins<'a>(files: impl Iterator<Item = (&'a Path, &'a str)>) -> Result<()> {
    let mut by_stem = HashMap::new();
    for (path, name) in files {
        if let Some(twin) = by_stem.insert(stem(path), name) {
            bail!(
                "{twin} and {name} differ only in their extensions, so one may be a copy whose rows would come twice; \
                 leave one out, or rename one if their rows differ"
            );
        }
    }
    Ok(())
}

/// Whether a name says nothing, and has a random id in it, so that no later file will have that name.
pub fn is_made_up(name: &str) -> bool {
    is_unique(name) && words(name).is_none()
}

fn is_unique(name: &str) -> bool {
    name.split(|letter: char| !letter.is_alphanumeric()).any(is_random)
}

/// Ids are hexadecimal, mix letters and digits throughout, or have the length of a ULID. A time such as `20240131T0830Z` is none.
fn is_random(token: &str) -> bool {
    let runs = token.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).count();
    let is_hex = token.bytes().all(|byte| byte.is_ascii_hexdigit()) && token.parse::<u128>().is_err();
    token.len() >= 8 && (is_hex || runs > 6 || (token.len() == 26 && runs > 1))
}

/// The words of a name, without its numbers, dates and ids. None if a writer made all of the name up.
fn words(name: &str) -> Option<String> {
    let (name, is_unique) = (stem(Path::new(name)).to_string_lossy().to_lowercase(), is_unique(name));
    let is_id = |token: &&str| is_random(token) || (is_unique && token.bytes().all(|byte| byte.is_ascii_hexdigit()));
    let is_date = |word: &&str| DATE_WORDS.split(' ').any(|full| full == *word || full[..3] == **word);
    let tokens = name.split(|letter: char| !letter.is_alphanumeric()).filter(|token| !is_id(token));
    // A single letter counts, as in `a` and `b`, or belongs to a number, as in `c000`.
    let all = tokens.flat_map(|token| token.split(char::is_numeric)).filter(|word| word.len() > 1 && !is_date(word));
    let (made_up, own): (Vec<&str>, Vec<&str>) =
        all.partition(|word| has_number(&name) && WRITERS_WORDS.contains(word));
    (!own.is_empty() || (made_up.is_empty() && !is_unique)).then(|| own.join(" "))
}

fn has_number(name: &str) -> bool {
    name.contains(char::is_numeric)
}

/// Refuses to mix the rows of files in `folder` whose `names` tell them apart by more than numbers, dates and ids.
pub fn check_meaning<'a>(folder: &str, names: impl Iterator<Item = &'a str>) -> Result<()> {
    let is_ours = |name: &str| name.starts_with(OUR_PREFIX) || super::is_part_name(name);
    let (mut by_words, mut lone_word) = (BTreeMap::new(), None);
    for name in names.filter(|name| !is_ours(name)) {
        if name.contains('=') {
            return risk(format!(
                "the name of {name} in {folder} holds a value that would be lost; put it in a column"
            ));
        }
        let words = words(name);
        lone_word = lone_word.or(words.as_ref().filter(|words| !words.is_empty() && !has_number(name)).map(|_| name));
        by_words.entry(words).or_insert(name);
    }
    // A series of loads may lie beside the files of a writer, but `test` beside those is something else.
    let mut kinds = by_words.iter().filter(|(words, _)| words.is_some() || lone_word.is_some()).map(|(_, name)| name);
    kinds.next().zip(kinds.next()).map_or(Ok(()), |(one, other)| {
        risk(format!(
            "the names of {one} and {other} in {folder} seem to tell their rows apart, and those rows would be mixed; \
             give each kind a folder of its own"
        ))
    })
}

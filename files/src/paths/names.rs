//! What the names of data files say: that two may be copies, or that their rows differ in what no column holds.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::base::format::Format;

/// How the names of the files of `optimize` start.
pub const OUR_PREFIX: &str = "hcurve-";
/// How the names of the files of an output folder start.
pub const PART_STEM: &str = "part";
/// The most files of a folder. With numbers of one length, the order of their names is that of their rows.
pub const MOST_PARTS: usize = 100_000;
/// What Spark, DuckDB, pyarrow and Dask put into the names that they make up.
const WRITERS_WORDS: [&str; 11] = ["part", "data", "tid", "snappy", "zstd", "zst", "gzip", "gz", "lz", "br", "brotli"];
const DATE_WORDS: &str = "january february march april may june july august september october november december utc";

/// The last part of a path.
pub fn last_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// The path without its data extensions and what follows them: `d/a` for `d/a.csv.gz` and for `d/a.parquet.bak`.
pub fn stem(path: &Path) -> PathBuf {
    let shorter = |path: &PathBuf| path.extension().map(|_| path.with_extension(""));
    let is_data = |path: &PathBuf| {
        let extension = path.extension().and_then(|extension| extension.to_str()).unwrap_or_default();
        Format::of_input(path).is_some() || extension.ends_with('~') || ["bak", "snappy", "zstd"].contains(&extension)
    };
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

/// Ids are hexadecimal, mix letters and digits throughout, or have the length of a ULID or of DataFusion's.
///
/// A time such as `20240131T0830Z` is none.
fn is_random(token: &str) -> bool {
    let runs = token.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).count();
    let is_hex = token.bytes().all(|byte| byte.is_ascii_hexdigit()) && token.parse::<u128>().is_err();
    let has_mixed_case = token.bytes().filter(u8::is_ascii_uppercase).count() > 1 && token != token.to_uppercase();
    let has_known_length = (token.len() == 26 && runs > 1) || (token.len() == 16 && has_mixed_case);
    token.len() >= 8 && (is_hex || runs > 6 || has_known_length)
}

/// The words of a name, without its numbers, dates and ids. None if a writer made all of the name up.
fn words(name: &str) -> Option<String> {
    let (name, is_unique) = (stem(Path::new(name)).to_string_lossy().into_owned(), is_unique(name));
    let mut tokens = Vec::from_iter(name.split(|letter: char| !letter.is_alphanumeric()));
    // Trino and Athena start with the id of the query: its date, time and number, and five random letters.
    if is_unique && tokens.iter().map(|token| token.len()).take(4).eq([8, 6, 5, 5]) {
        tokens.drain(..4);
    }
    let is_id = |token: &str| (is_unique || token.len() >= 6) && token.bytes().all(|byte| byte.is_ascii_hexdigit());
    let tokens = tokens.into_iter().filter(|token| !is_random(token) && !is_id(token)).map(str::to_lowercase);
    let tokens = Vec::from_iter(tokens);
    let is_date = |word: &&str| DATE_WORDS.split(' ').any(|full| full == *word || full[..3] == **word);
    // A single letter counts, as in `a` and `b`, or belongs to a number, as in `c000`. In `x_train` it is a word.
    let is_word =
        |word: &&str| word.len() > 1 || (word.len() == 1 && name.len() > 1 && tokens.iter().any(|own| own == word));
    let all =
        tokens.iter().flat_map(|token| token.split(char::is_numeric)).filter(|word| is_word(word) && !is_date(word));
    let (made_up, own): (Vec<&str>, Vec<&str>) =
        all.partition(|word| has_number(&name) && WRITERS_WORDS.contains(word));
    (!own.is_empty() || (made_up.is_empty() && !is_unique)).then(|| own.join(" "))
}

fn has_number(name: &str) -> bool {
    name.contains(char::is_numeric)
}

/// Whether hcurve gives such names.
pub fn is_ours(name: &str) -> bool {
    name.starts_with(OUR_PREFIX) || is_part_name(name)
}

/// Whether a file of an output folder has such a name, as in `part-00000.parquet`.
pub fn is_part_name(name: &str) -> bool {
    let number = name.strip_prefix(PART_STEM).and_then(|rest| rest.strip_prefix('-')?.strip_suffix(".parquet"));
    number.is_some_and(|number| is_digits(number, MOST_PARTS.ilog10() as usize))
}

/// Whether `text` is a number of `len` digits.
pub(super) fn is_digits(text: &str, len: usize) -> bool {
    text.len() == len && text.bytes().all(|digit| digit.is_ascii_digit())
}

/// Why the files in `folder` must not be mixed, if their `names` differ by more than numbers, dates and ids.
pub fn lost_meaning<'a>(folder: &str, names: impl Iterator<Item = &'a str>) -> Option<String> {
    let (mut by_words, mut lone_word) = (BTreeMap::new(), None);
    for name in names.filter(|name| !is_ours(name)) {
        if name.contains('=') {
            return Some(format!(
                "the name of {name} in {folder} holds a value that would be lost; put it in a column"
            ));
        }
        let words = words(name);
        lone_word = lone_word.or(words.as_ref().filter(|words| !words.is_empty() && !has_number(name)).map(|_| name));
        by_words.entry(words).or_insert(name);
    }
    // A series of loads may lie beside the files of a writer, but `test` beside those is something else.
    let mut kinds = by_words.iter().filter(|(words, _)| words.is_some() || lone_word.is_some()).map(|(_, name)| name);
    kinds.next().zip(kinds.next()).map(|(one, other)| {
        format!(
            "the names of {one} and {other} in {folder} seem to tell their rows apart, and those rows would be mixed; \
             give each kind a folder of its own"
        )
    })
}

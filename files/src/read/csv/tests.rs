use fastrand::Rng;

use super::quotes::unquote;
use super::split::{Dialect, Splitter, count_lines, field};

/// Each record's line, its end in the text, and its values, as far as the first fault.
fn records(text: &str, dialect: Dialect) -> (Vec<(u64, usize, Vec<String>)>, bool) {
    let (mut splitter, mut all) = (Splitter::new(text, dialect, 1), Vec::new());
    loop {
        let mut spans = Vec::new();
        match splitter.next(&mut spans, usize::MAX) {
            Ok(Some(record)) => {
                let values = spans.iter().map(|span| unquote(field(text, span)).into_owned());
                all.push((record.line, splitter.position(), values.collect()));
            }
            end => return (all, end.is_ok()),
        }
    }
}

fn soup(rng: &mut Rng, most: usize) -> String {
    let letters = ['a', 'a', 'a', 'é', '1', ' ', ' ', ',', ',', ';', '\t', '"', '\n', '\r'];
    (0..rng.usize(..=most)).map(|_| rng.choice(letters).unwrap()).collect()
}

#[test]
fn written_values_come_back() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..1000 {
        let (delimiter, end) = (rng.choice([",", ";", "\t"]).unwrap(), rng.choice(["\n", "\r\n", "\r"]).unwrap());
        let most = rng.choice([2, 8, 150]).unwrap();
        let table: Vec<Vec<String>> =
            (0..rng.usize(1..9)).map(|_| (0..3).map(|_| soup(&mut rng, most)).collect()).collect();
        let write = |value: &String| match value.contains([',', ';', '\t', '\n', '\r'])
            || value.trim_start().starts_with('"')
        {
            true => format!("\"{}\"", value.replace('"', "\"\"")),
            false => value.clone(),
        };
        let text =
            Vec::from_iter(table.iter().map(|row| Vec::from_iter(row.iter().map(write)).join(delimiter))).join(end);
        let text = if rng.bool() { text + end } else { text };
        let (found, is_whole) = records(&text, Dialect::delimited(delimiter.as_bytes()[0]));
        assert!(is_whole && found.iter().map(|(.., values)| values).eq(&table), "{text:?}");
    }
}

#[test]
fn blocks_end_where_records_do_and_count_their_lines_alike() {
    let mut rng = Rng::with_seed(2);
    let plain = Dialect { has_quotes: false, ..Dialect::delimited(b',') };
    for _ in 0..5000 {
        let dialect =
            rng.choice([Dialect::delimited(b','), Dialect::delimited(b' '), Dialect::ALIGNED, plain]).unwrap();
        let text = soup(&mut rng, 200);
        let (found, is_whole) = records(&text, dialect);
        for pair in found.windows(2) {
            assert_eq!(pair[1].0, 1 + count_lines(&text.as_bytes()[..pair[0].1]), "{text:?}");
        }
        // A record that ends at the cut may go on, unless it ends in LF.
        let split_so_far = if is_whole { text.len() } else { found.last().map_or(0, |record| record.1) };
        let start = &text.as_bytes()[..rng.usize(..=split_so_far)];
        let is_sure = |&end: &usize| end < start.len() || (end == start.len() && start.ends_with(b"\n"));
        let expected = found.iter().map(|record| record.1).rfind(is_sure).unwrap_or(0);
        assert_eq!(dialect.whole_records(start), expected, "{text:?} cut at {} in {dialect:?}", start.len());
    }
}

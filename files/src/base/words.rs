//! Pieces of messages.

/// "1 row", "2 rows".
pub fn count(n: u64, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

/// A value from a file, quoted and cut to a length that suits a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// Rewrites the options that a message names in backticks, so that the command can print them as flags.
///
/// `spell` gets the name of an option and its value, if any. Where it returns `None`, the backticks are part of the
/// user's data, and stay.
pub fn spell_options(message: &str, spell: impl Fn(&str, Option<&str>) -> Option<String>) -> String {
    let (mut spelled, mut rest) = (String::new(), message);
    while let Some((before, after)) = rest.split_once('`') {
        let option = after.split_once('`').and_then(|(option, after)| {
            let (name, value) = option.split_once('=').map_or((option, None), |(name, value)| (name, Some(value)));
            Some((spell(name, value)?, after))
        });
        let (text, after) = option.unwrap_or(("`".into(), after));
        spelled.extend([before, &text]);
        rest = after;
    }
    spelled + rest
}

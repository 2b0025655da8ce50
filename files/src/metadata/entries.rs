//! Entries of metadata that hcurve does not understand.

use std::collections::BTreeMap;

/// Each entry is kept unless the inputs give it different values.
#[derive(Default)]
pub struct Entries(BTreeMap<String, Option<String>>);

impl Entries {
    /// Takes in one entry of one input.
    pub fn add(&mut self, key: &str, value: &str) {
        self.0.entry(key.into()).or_insert_with(|| Some(value.into())).take_if(|known| known != value);
    }

    /// The value of an entry, if the inputs that have it agree.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key)?.as_deref()
    }

    /// The entries on which the inputs agree.
    pub fn agreed(&self) -> impl Iterator<Item = (String, String)> {
        self.0.iter().filter_map(|(key, value)| Some((key.clone(), value.clone()?)))
    }

    /// The names of the entries to which the inputs give different values.
    pub fn disputed(&self) -> impl Iterator<Item = String> {
        self.0.iter().filter(|(_, value)| value.is_none()).map(|(key, _)| key.clone())
    }
}

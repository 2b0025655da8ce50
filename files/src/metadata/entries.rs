//! Entries of metadata that hcurve does not understand.

use std::collections::BTreeMap;

/// For each entry, its value unless the inputs give it different ones, and the number of inputs that have it.
#[derive(Default)]
pub struct Entries(BTreeMap<String, (Option<String>, usize)>);

impl Entries {
    /// Takes in one entry of one input.
    pub fn add(&mut self, key: &str, value: &str) {
        let (known, inputs) = self.0.entry(key.into()).or_insert_with(|| (Some(value.into()), 0));
        known.take_if(|known| known != value);
        *inputs += 1;
    }

    /// Keeps the entries whose names pass a `test`.
    pub fn retain(&mut self, test: impl Fn(&str) -> bool) {
        self.0.retain(|key, _| test(key));
    }

    /// The value of an entry, if the inputs that have it agree.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key)?.0.as_deref()
    }

    /// The entries on which the inputs agree.
    pub fn agreed(&self) -> impl Iterator<Item = (String, String)> {
        self.0.iter().filter_map(|(key, (value, _))| Some((key.clone(), value.clone()?)))
    }

    /// The names of the entries that have different values, or that fewer than `inputs` have.
    pub fn uneven(&self, inputs: usize) -> impl Iterator<Item = String> {
        self.0.iter().filter(move |(_, (value, own))| value.is_none() || *own < inputs).map(|(key, _)| key.clone())
    }
}

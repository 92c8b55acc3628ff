//! What a check of a floor finds, and where.

use std::collections::BTreeSet;

/// A part of a floor, by its place in the floor's lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Floor,
    Link(usize),
    Meter { link: usize, meter: usize },
    Table(usize),
}

/// One fault, with enough to find its line in a floor file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub subject: Subject,
    /// The floor file's key at fault.
    pub key: &'static str,
    pub message: String,
}

impl Subject {
    pub fn finding(self, key: &'static str, message: String) -> Finding {
        Finding { subject: self, key, message }
    }
}

/// Names that differ only in letter case count as the same, since people type them either way.
pub(super) fn repeats<'a>(
    noun: &str,
    names: impl Iterator<Item = &'a str>,
    subject: impl Fn(usize) -> Subject,
) -> Vec<Finding> {
    let mut seen = BTreeSet::new();
    names
        .enumerate()
        .filter(|(_, name)| !seen.insert(name.to_lowercase()))
        .map(|(index, name)| {
            let message = format!("Two {noun}s are named {name}. Give each a name of its own.");
            subject(index).finding("name", message)
        })
        .collect()
}

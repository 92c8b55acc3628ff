//! Where each part of a floor stands in its file, and which of its values are stand-ins.

use std::collections::{BTreeMap, BTreeSet};

use pitlink_ledger::{Finding, Floor, LinkName, Profile, Subject};

use super::Note;

#[derive(Clone, Debug, Default)]
pub(super) struct Origin {
    /// The line of its heading.
    pub line: Option<usize>,
    pub key_lines: BTreeMap<&'static str, usize>,
    /// The keys that were missing or unreadable.
    pub unread: BTreeSet<&'static str>,
}

impl Origin {
    pub fn line_of(&self, key: &str) -> Option<usize> {
        self.key_lines.get(key).copied().or(self.line)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Origins(BTreeMap<Subject, Origin>);

impl Origins {
    pub fn insert(&mut self, subject: Subject, origin: Origin) {
        self.0.insert(subject, origin);
    }

    pub fn locate(&self, finding: &Finding) -> Note {
        self.note(finding.subject, finding.key, finding.message.clone())
    }

    pub fn note(&self, subject: Subject, key: &str, message: String) -> Note {
        let line = match (subject, key) {
            // These are about the list as a whole, or about what it lacks.
            (Subject::Floor, "link" | "table") => None,
            _ => self.0.get(&subject).and_then(|origin| origin.line_of(key)),
        };
        Note { line, key: Some(key.to_owned()), message }
    }

    /// Whether the floor holds what the file says for all of these keys.
    pub fn has_read(&self, subject: Subject, keys: &[&str]) -> bool {
        let unread = |origin: &Origin| keys.iter().any(|key| origin.unread.contains(key));
        !self.0.get(&subject).is_some_and(unread)
    }

    /// Drops the findings that rest on a stand-in, whose real fault is already noted.
    pub fn without_follow_ons(&self, floor: &Floor, mut findings: Vec<Finding>) -> Vec<Finding> {
        let mut namesakes: BTreeMap<&LinkName, Vec<usize>> = BTreeMap::new();
        for (index, link) in floor.links.iter().enumerate() {
            namesakes.entry(&link.name).or_default().push(index);
        }
        let links_named = self.has_read(Subject::Floor, &["link"])
            && (0..floor.links.len()).all(|link| self.has_read(Subject::Link(link), &["name"]));
        let sites_read = floor.profile == Profile::Standard
            || (0..floor.tables.len()).all(|table| self.has_read(Subject::Table(table), &["site"]));
        let links_have_read = |table: usize, key| {
            floor.tables[table].sensors.iter().all(|name| match namesakes.get(name) {
                Some(links) => links.len() == 1 && self.has_read(Subject::Link(links[0]), &[key]),
                None => key != "kind" || links_named,
            })
        };

        findings.retain(|&Finding { subject, key, .. }| {
            let rests_on_what_was_read = match (subject, key) {
                (Subject::Link(_), "decks" | "paytable") => self.has_read(subject, &["game"]),
                (Subject::Link(_), "meters") => self.has_read(subject, &["paytable"]),
                (Subject::Link(_), "fixed_pays") => self.has_read(subject, &["kind"]),
                (Subject::Meter { link, .. }, "name") => {
                    self.has_read(Subject::Link(link), &["paytable"])
                }
                // An opening amount that is left out is the seed, and shares its faults.
                (Subject::Meter { .. }, "opening") => {
                    self.0.get(&subject).is_some_and(|origin| origin.key_lines.contains_key(key))
                }
                (Subject::Table(table), "sensors") => links_have_read(table, "kind"),
                (Subject::Table(table), "base_game") => links_have_read(table, "game"),
                (Subject::Table(table), "decks") => links_have_read(table, "decks"),
                (Subject::Table(_), "site") => sites_read,
                _ => true,
            };
            rests_on_what_was_read && self.has_read(subject, &[key])
        });
        findings
    }
}

//! One TOML table, read key by key, with each fault noted and none of them fatal.

use std::collections::BTreeMap;

use pitlink_rules::nearest;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Note;
use super::origins::Origin;
use super::pieces::Piece;
use super::values::{self, Read};
use crate::text::excerpt;

pub(super) type Value<'a> = &'a Spanned<DeValue<'a>>;

/// Where the lines of a piece end.
pub(super) struct Lines {
    before: usize,
    ends: Vec<usize>,
}

impl Lines {
    pub fn of(Piece { lines_before, text }: &Piece) -> Lines {
        Lines {
            before: *lines_before,
            ends: text.match_indices('\n').map(|(offset, _)| offset).collect(),
        }
    }

    pub fn number<T>(&self, spanned: &Spanned<T>) -> usize {
        self.before + self.ends.partition_point(|end| *end < spanned.span().start) + 1
    }
}

/// A TOML table that is yet to be read.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub table: &'a DeTable<'a>,
    pub line: usize,
    pub lines: &'a Lines,
}

impl<'a> Block<'a> {
    pub fn of(value: Value<'a>, lines: &'a Lines) -> Option<Block<'a>> {
        Some(Block { table: value.get_ref().as_table()?, line: lines.number(value), lines })
    }

    /// `Link blazing`, or `The link at line 7` if it has no name.
    pub fn title(&self, noun: &str) -> String {
        let named = self.table.iter().find(|(key, _)| key.get_ref().eq_ignore_ascii_case("name"));
        match named.and_then(|(_, name)| values::text(name.get_ref()).ok()) {
            Some(name) if !name.is_empty() => format!("{noun} {}", excerpt(&name)),
            _ => format!("The {} at line {}", noun.to_lowercase(), self.line),
        }
    }
}

pub(super) struct Section<'a> {
    /// What messages call it.
    pub title: String,
    pub lines: &'a Lines,
    values: BTreeMap<&'static str, Value<'a>>,
    origin: Origin,
    errors: Vec<Note>,
}

impl<'a> Section<'a> {
    /// Sorts a block's entries under `keys`. A misspelt key is an error, but then stands for the
    /// key that was meant, which is therefore not reported as missing too.
    pub fn open(block: Block<'a>, title: String, keys: &[&'static str]) -> Section<'a> {
        let Block { table, line, lines } = block;
        let origin = Origin { line: Some(line), ..Origin::default() };
        let mut section =
            Section { title, lines, values: BTreeMap::new(), origin, errors: Vec::new() };
        let mut unknown = Vec::new();
        for (typed, value) in table {
            let (line, spelling) = (lines.number(typed), typed.get_ref().to_lowercase());
            match keys.iter().find(|key| **key == spelling.replace('-', "_")) {
                Some(key) if section.has(key) => {
                    let message =
                        format!("{} has `{key}` in two spellings. Keep one.", section.title);
                    section.errors.push(Note::at(line, key, message));
                }
                Some(key) => section.enter(key, line, value),
                None => unknown.push((typed.get_ref(), line, value)),
            }
        }
        for (typed, line, value) in unknown {
            let absent = keys.iter().copied().filter(|key| !section.has(key));
            let meant = nearest(typed, absent);
            let hint = match meant.or_else(|| nearest(typed, keys.iter().copied())) {
                Some(key) => format!("Did you mean `{key}`?"),
                None => format!("Its keys are {}.{}", keys.join(", "), placement_hint(typed)),
            };
            let typed = excerpt(typed);
            let message = format!("{} has the unknown key `{typed}`. {hint}", section.title);
            section.errors.push(Note::at(line, &typed, message));
            if let Some(key) = meant {
                section.enter(key, line, value);
            }
        }
        section
    }

    fn enter(&mut self, key: &'static str, line: usize, value: Value<'a>) {
        self.values.insert(key, value);
        self.origin.key_lines.insert(key, line);
    }

    pub fn has(&self, key: &str) -> bool {
        self.values.contains_key(key)
    }

    pub fn has_read(&self, key: &str) -> bool {
        !self.origin.unread.contains(key)
    }

    pub fn value(&self, key: &str) -> Option<Value<'a>> {
        self.values.get(key).copied()
    }

    pub fn optional<T>(
        &mut self,
        key: &'static str,
        read: impl FnOnce(&DeValue<'a>) -> Read<T>,
    ) -> Option<T> {
        let cause = match read(self.value(key)?.get_ref()) {
            Ok(value) => return Some(value),
            Err(cause) => cause,
        };
        self.fault(key, &values::complaint(key, &cause));
        None
    }

    /// `example` is a value for the message about a missing key to show.
    pub fn required<T>(
        &mut self,
        key: &'static str,
        example: &str,
        read: impl FnOnce(&DeValue<'a>) -> Read<T>,
    ) -> Option<T> {
        if !self.has(key) {
            self.fault(key, &format!("has no `{key}`. Add it, like {key} = {example}."));
        }
        self.optional(key, read)
    }

    /// The sections under `[[key]]`. One under `[key]` counts as a list of one.
    pub fn blocks(&mut self, key: &'static str, example: &str) -> Vec<Block<'a>> {
        let Some(value) = self.value(key) else { return Vec::new() };
        let items = value.get_ref().as_array().map_or(vec![value], |list| list.iter().collect());
        let blocks: Vec<_> = items.iter().filter_map(|item| Block::of(item, self.lines)).collect();
        if blocks.len() < items.len() {
            self.fault(key, &format!("has a bad `{key}`: write each one like {example}."));
        }
        blocks
    }

    /// Notes an error, whose `predicate` follows the title, and counts the key as unread.
    pub fn fault(&mut self, key: &'static str, predicate: &str) {
        let message = format!("{} {predicate}", self.title);
        let line = self.origin.line_of(key);
        self.errors.push(Note { line, key: Some(key.to_owned()), message });
        self.mark_unread(key);
    }

    /// For a key whose value depends on something that has its own error.
    pub fn mark_unread(&mut self, key: &'static str) {
        self.origin.unread.insert(key);
    }

    pub fn close(self, errors: &mut Vec<Note>) -> Origin {
        errors.extend(self.errors);
        self.origin
    }
}

/// In TOML a key belongs to the heading above it, which surprises whoever appends one.
fn placement_hint(key: &str) -> &'static str {
    match key {
        "casino" | "profile" | "max_wager" => {
            " This one goes at the top of the file, before any heading."
        }
        "kind" | "order" | "fixed_pays" | "offline_limit" | "executive_from" => {
            " This one goes under [[link]], before the link's first meter."
        }
        "seed" | "opening" | "contribution" | "reserve" | "cap" | "prize" => {
            " This one goes under a meter's heading, like [link.meters.main]."
        }
        "time_zone" | "day_start_hour" | "camera_over" | "tax_form_from" | "tax_form_times"
        | "affirm_winners" | "withholding" | "withholding_over" | "withholding_times" => {
            " This one goes under [controls]."
        }
        "side_bets" => " This one goes under [[table]].",
        "crown_treasure" => " For Crown Treasure, name the paytable like \"rm-04-crown\".",
        _ => "",
    }
}

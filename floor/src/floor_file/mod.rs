//! The floor file: links, tables and paytables, in TOML, as an operator writes them.
//!
//! Whoever edits one should learn of every mistake in one run, each on its line, and of each
//! mistake only once. So reading never stops at a fault. A value that cannot be read is noted
//! and a stand-in takes its place; the ledger's own rules then judge the whole floor, and what
//! they say of a stand-in is dropped.
//!
//! Whether a floor suits the money on a live cluster is for the cluster to say.
//! [`FloorFile::locate`] puts a line on its findings.

mod controls;
mod diff;
mod headings;
mod hold;
mod links;
mod note;
mod origins;
mod paytables;
mod pieces;
mod reading;
mod section;
mod side_bets;
mod size;
mod slips;
mod spellings;
mod syntax;
mod tables;
mod values;
mod warnings;

use std::path::Path;

use pitlink_ledger::{Finding, Floor, FloorAnnex, Subject};
use pitlink_rules::Paytable;

pub use diff::{Change, Edit, Part, diff, diff_annexed};
pub use hold::odds_terms;
pub use note::Note;
pub use paytables::find_paytable;
pub use side_bets::side_bet_names;
pub use slips::slips;
pub use warnings::change_warnings;

use self::origins::Origins;
use crate::text::{self, counted};

#[derive(Clone, Debug)]
pub struct FloorFile {
    /// What messages call the file.
    pub name: String,
    /// In the order of their lines.
    pub errors: Vec<Note>,
    /// In the order of their lines.
    pub warnings: Vec<Note>,
    floor: Option<Floor>,
    annex: FloorAnnex,
    paytables: Vec<Paytable>,
    origins: Origins,
}

impl FloorFile {
    /// Fails only if the file cannot be read as text.
    pub fn read(path: impl AsRef<Path>) -> anyhow::Result<FloorFile> {
        let path = path.as_ref();
        Ok(FloorFile::parse(&path.display().to_string(), &text::read(path)?))
    }

    pub fn parse(name: &str, text: &str) -> FloorFile {
        let (text, misspelt_headings) = headings::respell(text);
        let pieces = pieces::split(&text);
        drop(text);
        let syntax = syntax::check(pieces);
        let mut file = FloorFile {
            name: name.to_owned(),
            errors: Vec::new(),
            warnings: Vec::new(),
            floor: None,
            annex: FloorAnnex::default(),
            paytables: Vec::new(),
            origins: Origins::default(),
        };
        if let Some(reading) = syntax.sound_pieces.and_then(reading::read) {
            let reading::Reading { floor, annex, paytables, origins, mut errors } = reading;
            let findings =
                origins.without_follow_ons(&floor, [floor.errors(), annex.errors(&floor)].concat());
            errors.extend(findings.iter().map(|finding| origins.locate(finding)));
            errors.extend(
                size::excess(&floor).map(|cause| origins.note(Subject::Floor, "table", cause)),
            );
            errors.retain(|error| syntax.errors.iter().all(|broken| broken.line != error.line));
            let warnings = warnings::warnings(&floor, &origins);
            file.warnings = warnings.iter().map(|finding| origins.locate(finding)).collect();
            (file.errors, file.floor, file.annex) = (errors, Some(floor), annex);
            (file.paytables, file.origins) = (paytables, origins);
        }
        file.errors.extend(misspelt_headings.into_iter().chain(syntax.errors));
        file.errors.sort_by_key(|note| note.line);
        file.warnings.sort_by_key(|note| note.line);
        file.floor.take_if(|_| !file.errors.is_empty());
        file
    }

    /// `None` if there are errors.
    pub fn floor(&self) -> Option<&Floor> {
        self.floor.as_ref()
    }

    /// The settings that a [`Floor`] has no place for.
    pub fn annex(&self) -> &FloorAnnex {
        &self.annex
    }

    /// Like [`FloorFile::into_floor`], with its annex.
    pub fn into_annexed(self) -> anyhow::Result<(Floor, FloorAnnex)> {
        let annex = self.annex.clone();
        Ok((self.into_floor()?, annex))
    }

    /// The operator's own paytables, whether or not a link uses them.
    pub fn paytables(&self) -> &[Paytable] {
        &self.paytables
    }

    /// Puts a line on a finding about this file's floor.
    pub fn locate(&self, finding: &Finding) -> Note {
        self.origins.locate(finding)
    }

    /// Like [`FloorFile::locate`], for a finding that came from the cluster.
    pub fn note(&self, subject: Subject, key: &str, message: String) -> Note {
        self.origins.note(subject, key, message)
    }

    /// The floor, or an error that lists everything wrong with the file.
    pub fn into_floor(self) -> anyhow::Result<Floor> {
        self.floor.ok_or_else(|| {
            let (name, count) = (&self.name, counted(self.errors.len(), "error"));
            let lines: Vec<_> = self.errors.iter().map(|error| error.in_file(name, "")).collect();
            anyhow::anyhow!("{name} has {count}:\n{}", lines.join("\n"))
        })
    }
}

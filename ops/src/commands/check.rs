//! `pitlink check`: everything wrong with a floor file, without a cluster.

use std::fmt;
use std::path::PathBuf;

use anyhow::Context;
use pitlink_floor::floor_file::FloorFile;
use pitlink_floor::{Check, Size, check_annexed};
use pitlink_rules::counted;

use crate::output::{Exit, Output, Print};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pitlink check examples/blazing-7s.toml
  pitlink check floor.toml --against last-month.toml

Exits with 1 if there are errors. Warnings alone do not fail the check.")]
pub struct Args {
    /// The floor file
    floor: PathBuf,
    /// An earlier floor file: list what changes, and warn of raised rates
    #[arg(long, value_name = "OLD_FLOOR")]
    against: Option<PathBuf>,
}

pub fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let read_earlier = |path| FloorFile::read(path).and_then(FloorFile::into_annexed);
    let earlier =
        args.against.map(read_earlier).transpose().context("--against needs a sound floor")?;

    let report = check_annexed(&args.floor, earlier.as_ref().map(|(floor, annex)| (floor, annex)));
    output.print(&report)?;
    Ok(Exit::success_if(report.errors.is_empty()))
}

impl Print for Check {
    fn print(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (label, notes) in [("error", &self.errors), ("warning", &self.warnings)] {
            for note in notes {
                writeln!(formatter, "{}", note.in_file(&self.file, label))?;
            }
        }
        for change in self.changes.iter().flatten() {
            writeln!(formatter, "{change}")?;
        }
        let mut counts = Vec::new();
        if let Some(Size { links, tables }) = self.size {
            counts.extend([counted(links, "link"), counted(tables, "table")]);
        }
        counts
            .extend([counted(self.errors.len(), "error"), counted(self.warnings.len(), "warning")]);
        counts.extend(self.changes.as_ref().map(|changes| counted(changes.len(), "change")));
        writeln!(formatter, "{}: {}", self.file, counts.join(", "))
    }
}

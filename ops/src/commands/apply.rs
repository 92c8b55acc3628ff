//! `pitlink apply`: make a floor file the cluster's floor.

use std::fmt;
use std::path::PathBuf;

use pitlink_floor::floor_file::FloorFile;
use pitlink_ledger::FloorVersion;
use pitlink_office::apply::{Application, Mode, apply};

use crate::client::ConnectArgs;
use crate::output::{Exit, Output, Print};

#[derive(clap::Args)]
#[command(after_help = "The whole floor is applied or none of it, and no live meter is reset.

Examples:
  pitlink apply floor.toml --dry-run
  pitlink apply floor.toml --over 7")]
pub struct Args {
    /// The floor file
    floor: PathBuf,
    /// Show what would change, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Apply only if the cluster's floor is still at this version, which --dry-run prints
    #[arg(long, value_name = "VERSION")]
    over: Option<FloorVersion>,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let file = FloorFile::read(&args.floor)?;
    let mode = if args.dry_run { Mode::DryRun } else { Mode::Apply };
    let report = apply(&file, &args.connect, args.over, mode).await?;
    output.print(&report)?;
    Ok(Exit::success_if(report.errors.is_empty()))
}

impl Print for Application {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for change in &self.changes {
            writeln!(f, "{change}")?;
        }
        for (label, notes) in [("warning", &self.warnings), ("error", &self.errors)] {
            for note in notes {
                writeln!(f, "{}", note.in_file(&self.file, label))?;
            }
        }
        match self.version.filter(|_| self.errors.is_empty()) {
            None => write!(f, "Nothing was applied."),
            Some(version) if self.applied => {
                write!(f, "Applied. The floor is at version {version}.")
            }
            Some(version) if self.changes.is_empty() => {
                write!(f, "Nothing to change. The floor is at version {version}.")
            }
            Some(version) => {
                write!(f, "Nothing was applied. To apply just these changes, add --over {version}.")
            }
        }
    }
}

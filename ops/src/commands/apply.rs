//! `pitlink apply`: make a floor file the cluster's floor.

use std::fmt;
use std::io::{self, IsTerminal, Write, stderr, stdin};
use std::path::PathBuf;

use pitlink_floor::floor_file::FloorFile;
use pitlink_ledger::FloorVersion;
use pitlink_office::apply::{Application, Mode, apply};

use crate::client::ConnectArgs;
use crate::output::{Exit, Output, Print};

#[derive(clap::Args)]
#[command(after_help = "The whole floor is applied or none of it, and no live meter is reset.
At a terminal it asks before it applies an amount that looks mistyped, unless --yes, --over or
--json is given.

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
    /// Ask no question
    #[arg(long, short)]
    yes: bool,
    #[arg(from_global)]
    json: bool,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let file = FloorFile::read(&args.floor)?;
    let mode = if args.dry_run { Mode::DryRun } else { Mode::Apply };
    let mut over = args.over;
    let decided = args.dry_run || args.yes || args.json || over.is_some();
    if !decided && stdin().is_terminal() && stderr().is_terminal() {
        let preview = apply(&file, &args.connect, None, Mode::DryRun).await?;
        if preview.errors.is_empty() && !preview.slips.is_empty() {
            anyhow::ensure!(is_meant(&preview)?, "nothing was applied");
            over = preview.version;
        }
    }
    let report = apply(&file, &args.connect, over, mode).await?;
    output.print(&report)?;
    Ok(Exit::success_if(report.errors.is_empty()))
}

fn is_meant(preview: &Application) -> io::Result<bool> {
    for slip in &preview.slips {
        writeln!(stderr(), "{}", slip.in_file(&preview.file, "warning"))?;
    }
    write!(stderr(), "Apply it even so? [y/N] ")?;
    let mut answer = String::new();
    stdin().read_line(&mut answer)?;
    Ok(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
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

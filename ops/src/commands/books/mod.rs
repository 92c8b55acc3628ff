//! `pitlink audit` and `pitlink report`: reading the journal, from a cluster or from a backup.

pub mod audit;
pub mod calendar;
pub mod report;
pub mod sheet;
pub mod source;
mod table;

use std::io;

pub use pitlink_books::{accounts, journal};

use crate::output::{Exit, Output};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Verify the journal, or list its entries
    #[command(
        subcommand,
        after_help = "Examples:
  pitlink audit verify
  pitlink audit verify --backup monday.backup
  pitlink audit journal --hit 412"
    )]
    Audit(audit::Command),
    /// Report meters, wins, exceptions, liability or settlement by gaming day
    #[command(
        subcommand,
        after_help = "Examples:
  pitlink report meters
  pitlink report wins --day 2026-06-01 --jackpots --csv
  pitlink report settlement --from 2026-06-01 --to 2026-06-30"
    )]
    Report(report::Command),
}

pub async fn run(command: Command, output: Output) -> anyhow::Result<Exit> {
    let result = match command {
        Command::Audit(command) => audit::run(command, output).await,
        Command::Report(command) => report::run(command).await,
    };
    let reader_left = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    match result {
        Err(error) if error.downcast_ref().is_some_and(reader_left) => Ok(Exit::Success),
        result => result,
    }
}

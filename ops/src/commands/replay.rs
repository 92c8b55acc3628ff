//! `pitlink replay`: a script of play through the real ledger, without a cluster.

use std::path::PathBuf;

use crate::floor_file::FloorFile;
use crate::output::{Exit, Output};
use crate::{replay, script, text};

#[derive(clap::Args)]
#[command(after_help = "Example:
  pitlink replay examples/scenarios/floor.toml examples/scenarios/seat-order.play

A line of a script is a table's name, then one of:
  start SEAT...   hit SEAT HAND [CARD...]   withdraw SEAT   confirm SEAT   reject SEAT
  end   cut   heal   give-up
3/2 is seat 3's second sensor. A refused line is listed, and the script goes on.")]
pub struct Args {
    /// The floor file
    floor: PathBuf,
    /// What happens at the tables, one line for each step
    script: PathBuf,
}

pub fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let (floor, annex) = FloorFile::read(&args.floor)?.into_annexed()?;
    let script = script::parse(&text::read(&args.script)?, &floor);
    output.report(&replay::replay_annexed(&floor, &annex, &script)?)?;
    Ok(Exit::Success)
}

//! `pitlink upgrade`: raise the cluster's rules level.

use std::fmt;

use pitlink_office::admin::Admin;
use pitlink_office::apply::Mode;
use pitlink_office::upgrade::{Upgrade, upgrade};
use pitlink_office::versions::listed;

use crate::client::ConnectArgs;
use crate::output::{Exit, Output, Print};

#[derive(clap::Args)]
#[command(after_help = "Until then the cluster keeps to the older rules and data format, and the \
older binary can be put
back on any node. Afterwards it cannot. It is refused, with exit status 1, while any member is
old or silent. Play goes on throughout.

Examples:
  pitlink upgrade --dry-run
  pitlink upgrade")]
pub struct Args {
    /// Say whether it would be done, and change nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let mode = if args.dry_run { Mode::DryRun } else { Mode::Apply };
    let report = upgrade(&Admin::connect(&args.connect)?, mode).await?;
    output.print_refusable(&report, report.error.as_ref())
}

impl Print for Upgrade {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (level, target) = (self.rules_level, self.target_level);
        match self.error {
            Some(_) => return writeln!(f, "The cluster stays at rules level {level}."),
            None if self.upgraded => writeln!(
                f,
                "The cluster is at rules level {level}, and no older binary can be put back on a \
                 node.\nTake a backup: an earlier one restores to level {}.",
                self.previous_level
            )?,
            None if target > level => writeln!(
                f,
                "Every member is ready to go from rules level {level} to {target}. Nothing was changed."
            )?,
            None => writeln!(f, "The cluster is already at rules level {level}, its newest.")?,
        }
        if target > self.previous_level {
            writeln!(f, "At level {target}, only this `pitlink` or a later one can take backups.")?;
        }
        if !self.older_agents.is_empty() {
            let pits: Vec<_> = self.older_agents.iter().map(ToString::to_string).collect();
            writeln!(f, "An older agent plays on in {}.", listed("pit", &pits))?;
        }
        Ok(())
    }
}

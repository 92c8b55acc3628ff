//! `pitlink restore`: the folders of new nodes that go on from a backup.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::bail;
use pitlink_layout::Placement;
use pitlink_layout::restore::{Plan, Restored, restore, timing_in};
use pitlink_ledger::NodeId;
use pitlink_node::TimingPreset;
use pitlink_raft::Backup;

use super::progress_bar;
use super::restore_report::Report;
use crate::output::{Exit, Output, Usage};

const BAR: &str = "Verifying the journal {wide_bar} {human_pos}/{human_len}";

#[derive(clap::Args)]
#[command(
    after_help = "Stop every old node for good first: two lives of one cluster would each pay the jackpot.

Examples:
  pitlink restore monday.backup --dry-run
  pitlink restore monday.backup --dir casino
  pitlink restore monday.backup --dir casino --node north=north.example:7400 \\
      --node south=south.example:7400 --node west=west.example:7400"
)]
pub struct Args {
    /// What `pitlink backup` wrote: a file, or the folder of --follow
    file: PathBuf,
    /// The folder that holds the cluster's `authority`. The new nodes' folders are made in it [default: this one, or else `pitlink`]
    #[arg(long, env = "PITLINK_DIR", value_name = "FOLDER")]
    dir: Option<PathBuf>,
    /// A new node's site and address. Give 1, 3 or 5 [default: those of the backup's voters]
    #[arg(long = "node", value_name = "SITE=HOST:PORT")]
    nodes: Vec<Placement>,
    /// The first new node's id [default: above all in the backup and in the folder]
    #[arg(long, value_name = "ID")]
    first_id: Option<NodeId>,
    /// one-building, distant-sites or far-sites [default: the old nodes', or by whether the new share a site or a host]
    #[arg(long)]
    timing: Option<TimingPreset>,
    /// Verify the backup and show what it holds, and make nothing
    #[arg(long)]
    dry_run: bool,
}

pub fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let addresses: BTreeSet<_> = args.nodes.iter().map(|node| node.address.to_string()).collect();
    if addresses.len() < args.nodes.len() || !addresses.is_empty() && addresses.len() % 2 == 0 {
        bail!(Usage("give an odd number of nodes, each with an address of its own".into()));
    }
    let backup = Backup::open(&args.file)?;
    let bar = progress_bar(BAR)?;
    bar.set_length(backup.info().position.0);
    let verified = backup.verify_chain(|position| bar.set_position(position.0));
    bar.finish_and_clear();
    verified?;

    let mut report = Report::of(&backup);
    report.kept = Backup::kept_generations(&args.file);
    if !args.dry_run {
        let Args { dir, nodes, first_id, timing, .. } = args;
        let here = Path::new("authority").exists() && !Path::new("pitlink/authority").exists();
        let dir = dir.unwrap_or_else(|| if here { "." } else { "pitlink" }.into());
        let Restored { epoch, nodes, moved } =
            restore(&backup, &Plan { dir, nodes, first_id, timing })?;
        report.timing = nodes.first().and_then(|config| timing_in(config));
        (report.epoch, report.nodes, report.moved) = (Some(epoch.to_string()), nodes, moved);
    }
    output.report(&report)?;
    Ok(Exit::Success)
}

//! `pitlink drill`: a failure on purpose, while somebody is watching.

use std::fmt;
use std::path::PathBuf;

use pitlink_ledger::{NodeId, SiteName};
use pitlink_office::drill::{self, Check, Drill, Report, Stage};
use pitlink_office::versions::listed;
use pitlink_raft::DARK_MAX;

use super::progress;
use crate::client::ConnectArgs;
use crate::output::{Exit, Output, Print};

#[derive(clap::Args)]
#[command(after_help = "Exits with 1 if the drill is refused or a check fails.

Examples:
  pitlink drill leader
  pitlink drill node 2 --seconds 60
  pitlink drill site north --gap-limit-millis 4000 --report north.json")]
pub struct Args {
    #[command(subcommand)]
    target: Target,
    /// How long a node or site stays out. It comes back by itself
    #[arg(long, global = true, default_value_t = 30)]
    #[arg(value_parser = clap::value_parser!(u32).range(5..=DARK_MAX.as_secs().cast_signed()))]
    seconds: u32,
    /// Fail if the service is silent for longer
    #[arg(long, global = true, value_name = "MILLISECONDS")]
    gap_limit_millis: Option<u64>,
    /// A new file for the report, as JSON [default: drill-TIME.json]
    #[arg(long, global = true, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    connect: ConnectArgs,
}

#[derive(clap::Subcommand)]
enum Target {
    /// Move the leader's role to another node
    Leader,
    /// Take one node out
    Node {
        /// The node's id
        node: NodeId,
    },
    /// Take every node of one site out
    Site {
        /// The site, as `pitlink status` names it
        site: SiteName,
    },
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let Args { target, seconds, gap_limit_millis, report, connect } = args;
    let target = match target {
        Target::Leader => drill::Target::Leader,
        Target::Node { node } => drill::Target::Node(node),
        Target::Site { site } => drill::Target::Site(site),
    };
    let drill = Drill { target, seconds, gap_limit_millis, report };
    let mut report = drill::run(&drill, &connect, shown(seconds)).await?;
    let written = report.finish();
    output.print(&report)?;
    written.map(|()| Exit::success_if(report.passed))
}

/// Shows each stage until the next, or until it is dropped.
fn shown(seconds: u32) -> impl FnMut(Stage) {
    let (mut bar, mut spinner) = (Some(progress::Bar::new("Out of the cluster".into(), "s")), None);
    move |stage| match stage {
        Stage::Out(so_far) => bar.iter_mut().for_each(|bar| bar.show(so_far, seconds.into())),
        Stage::Verifying => {
            drop(bar.take());
            let message = "Waiting for every node, and verifying the books";
            spinner.get_or_insert_with(|| progress::spinner(message.into()));
        }
    }
}

impl Print for Report {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.summary())?;
        if let (Some(before), Some(after)) = (self.leader_before, self.leader_after) {
            writeln!(f, "Node {before} led before, and node {after} leads now.")?;
        }
        writeln!(f)?;
        for Check { check, failure, .. } in &self.checks {
            match failure {
                None => writeln!(f, "  ok      {check}")?,
                Some(failure) => writeln!(f, "  FAILED  {check}: {failure}")?,
            }
        }
        if !self.pits_away.is_empty() {
            writeln!(
                f,
                "\nNot connected before the drill, and so NOT tried: {}.",
                listed("pit", &self.pits_away)
            )?;
        }
        writeln!(f, "\nThe report is in {}.", self.file.display())
    }
}

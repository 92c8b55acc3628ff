//! `pitlink heal`: a sound copy for a node that cannot trust its own.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use pitlink_ledger::{NodeId, Position};
use pitlink_node::Config;
use pitlink_proto::tls::{Address, Credentials};
use pitlink_raft::{Healed, OwnLog};
use serde::Serialize;

use super::progress_bar;
use crate::config_file;
use crate::output::{Exit, Output};

#[derive(clap::Args)]
#[command(after_help = "Run it on the node's machine, as the node's user.

Examples:
  pitlink heal --config /var/lib/pitlink/node/node.toml
  pitlink heal --config node-3/node.toml --nodes north.example:7400")]
pub struct Args {
    /// The node's node.toml
    #[arg(long, short, value_name = "FILE")]
    config: PathBuf,
    /// Other nodes to ask, if its data no longer names them
    #[arg(long, value_name = "HOST:PORT", value_delimiter = ',')]
    nodes: Vec<Address>,
    /// Its folder was never put back from a copy, so a sound log may be kept while members are away
    #[arg(long)]
    log_is_current: bool,
    /// How long to keep trying while nothing arrives
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    timeout: u32,
}

#[derive(Serialize)]
struct Report {
    node: NodeId,
    from: NodeId,
    position: Position,
    spoilt: Option<PathBuf>,
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let config = config_file::read(&args.config, Config::relative_to)?;
    let (settings, credentials) = (config.replica_settings(), Credentials::load(&config.tls)?);
    credentials.check_dates()?;
    let bar = progress_bar("Healing {spinner} {bytes}")?;
    let (patience, progress) =
        (Duration::from_secs(args.timeout.into()), |it| bar.set_position(it));
    let own_log = if args.log_is_current { OwnLog::IsCurrent } else { OwnLog::MayBeOld };
    let healed =
        pitlink_raft::heal(&settings, &credentials, &args.nodes, own_log, patience, progress).await;
    bar.finish_and_clear();
    let Healed { node, from, position, spoilt } = healed?;
    output.report(&Report { node, from, position, spoilt })?;
    Ok(Exit::Success)
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { node, from, position, spoilt } = self;
        writeln!(
            f,
            "Node {node} has a verified copy from node {from}, to journal entry {position}."
        )?;
        writeln!(f, "Its unit starts it by itself; otherwise start it now.")?;
        if let Some(spoilt) = spoilt {
            writeln!(f, "What it had is in {}, which you may delete.", spoilt.display())?;
        }
        Ok(())
    }
}

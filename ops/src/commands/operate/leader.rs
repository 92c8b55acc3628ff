//! `pitlink leader transfer`: move the leader's role without an outage.

use std::fmt;

use pitlink_ledger::NodeId;
use pitlink_office::admin::Admin;
use pitlink_office::members::{Handover, move_leader};

use super::progress;
use crate::client::ConnectArgs;
use crate::output::{Exit, Output, Print};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pitlink leader transfer
  pitlink leader transfer 2")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    connect: ConnectArgs,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Hand the role to a voter that is reachable and up to date
    Transfer {
        /// The next leader [default: the voter that is most up to date]
        node: Option<NodeId>,
    },
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let (Action::Transfer { node }, admin) = (args.action, Admin::connect(&args.connect)?);
    let waiting = progress::spinner("Moving the leader's role".into());
    let handover = move_leader(&admin, node).await?;
    drop(waiting);
    output.print(&handover)?;
    Ok(Exit::Success)
}

impl Print for Handover {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.previous.filter(|previous| *previous != self.leader) {
            Some(previous) => write!(f, "Node {} leads, in place of node {previous}.", self.leader),
            None => write!(f, "Node {} leads already.", self.leader),
        }
    }
}

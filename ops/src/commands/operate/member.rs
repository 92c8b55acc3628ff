//! `pitlink member`: who the nodes are.

use std::fmt;
use std::net::SocketAddr;
use std::time::Duration;

use anyhow::Context;
use pitlink_layout::Placement;
use pitlink_layout::join::{Added, join};
use pitlink_ledger::{NodeId, SiteName};
use pitlink_office::admin::Admin;
use pitlink_office::members;
use pitlink_proto::tls::Address;

use super::dir::DirArgs;
use super::progress;
use crate::client::ConnectArgs;
use crate::commands::status;
use crate::output::{Exit, Output, Print};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pitlink member list
  pitlink member remove 3
  pitlink member add --site west --address west.example:7400
  pitlink member promote 4")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    connect: ConnectArgs,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the voters and learners
    List,
    /// Add a learner, and make the folder for its machine
    Add(Add),
    /// Wait for a learner to catch up, and give it a vote
    Promote {
        /// The learner's id
        node: NodeId,
        /// How long it may take to start and catch up
        #[arg(long, value_name = "SECONDS", default_value_t = 600)]
        wait: u32,
    },
    /// Give a node another address
    Move {
        /// The node's id
        node: NodeId,
        /// Where the other nodes reach it from now on
        #[arg(value_name = "HOST:PORT")]
        address: Address,
    },
    /// Take a node out for good. Refused if the rest would have no quorum
    Remove {
        /// The node's id
        node: NodeId,
    },
}

#[derive(clap::Args)]
struct Add {
    /// Where the node stands
    #[arg(long)]
    site: SiteName,
    /// Where the other nodes reach it
    #[arg(long, value_name = "HOST:PORT")]
    address: Address,
    /// Where it listens [default: the address's port, on every interface]
    #[arg(long, value_name = "IP:PORT")]
    listen: Option<SocketAddr>,
    /// An id that no node has ever had [default: the next]
    #[arg(long)]
    id: Option<NodeId>,
    #[command(flatten)]
    dir: DirArgs,
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let admin = Admin::connect(&args.connect)?;
    match args.action {
        Action::List => return status::show(&admin, output).await,
        Action::Add(Add { site, address, listen, id, dir }) => {
            let waiting = progress::spinner(format!("Adding a node at {address}"));
            let added = join(&admin, &dir.home(), Placement { site, address }, listen, id).await?;
            drop(waiting);
            output.print(&added)?;
            return Ok(Exit::Success);
        }
        Action::Promote { node, wait } => {
            let mut bar = progress::Bar::new(format!("Node {node} is catching up"), "log entries");
            let wait = Duration::from_secs(wait.into());
            members::await_catch_up(&admin, node, wait, move |at, goal| bar.show(at, goal)).await?;
            let _waiting = progress::spinner(format!("Giving node {node} a vote"));
            members::promote(&admin, node).await?;
        }
        Action::Move { node, address } => members::relocate(&admin, node, &address).await?,
        Action::Remove { node } => {
            let _waiting = progress::spinner(format!("Removing node {node}"));
            members::remove(&admin, node).await?;
        }
    }
    output.report(&admin.report_with_quorum().await.context("the change is made, but")?)?;
    Ok(Exit::Success)
}

impl Print for Added {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (node, config) = (self.node, self.config.display());
        writeln!(f, "Node {node} is a learner. Move its folder to its machine, and run there:")?;
        writeln!(f, "  pitlink node --config {config}")?;
        writeln!(f, "Then give it a vote:\n  pitlink member promote {node}")?;
        writeln!(
            f,
            "Add its address to `nodes` in each client.toml, and each agent.toml without `discover`."
        )
    }
}

//! `pitlink member`: who the nodes are.

use std::fmt;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, bail};
use pitlink_ledger::{NodeId, SiteName};
use pitlink_node::TimingPreset;
use pitlink_office::admin::Admin;
use pitlink_office::certificates::ensure_unused;
use pitlink_office::members;
use pitlink_proto::tls::{Address, Role};
use pitlink_raft::Timing;
use serde::Serialize;

use super::dir::DirArgs;
use super::progress;
use crate::client::ConnectArgs;
use crate::commands::status;
use crate::layout::{Layout, listen_address};
use crate::output::{Exit, Output};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pitlink member list
  pitlink member add --site west --address west.example:7400
  pitlink member promote 4
  pitlink member remove 3")]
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
        node: NodeId,
        /// How long it may take to start and catch up
        #[arg(long, value_name = "SECONDS", default_value_t = 600)]
        wait: u32,
    },
    /// Take a node out for good. Refused if the rest would have no quorum
    Remove { node: NodeId },
}

#[derive(clap::Args)]
struct Add {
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

#[derive(Serialize)]
struct Added {
    node: NodeId,
    config: PathBuf,
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let admin = Admin::connect(&args.connect)?;
    match args.action {
        Action::List => return status::show(&admin, output).await,
        Action::Add(add) => {
            output.report(&add.run(&admin).await?)?;
            return Ok(Exit::Success);
        }
        Action::Promote { node, wait } => {
            let mut bar = progress::Bar::new(format!("Node {node} is catching up"), "log entries");
            let wait = Duration::from_secs(wait.into());
            members::await_catch_up(&admin, node, wait, move |at, goal| bar.show(at, goal)).await?;
            let _waiting = progress::spinner(format!("Giving node {node} a vote"));
            members::promote(&admin, node).await?;
        }
        Action::Remove { node } => {
            let _waiting = progress::spinner(format!("Removing node {node}"));
            members::remove(&admin, node).await?;
        }
    }
    output.report(&admin.report_with_quorum().await.context("the change is made, but")?)?;
    Ok(Exit::Success)
}

impl Add {
    async fn run(self, admin: &Admin) -> anyhow::Result<Added> {
        let Add { site, address, listen, id, dir } = self;
        let office = dir.home();
        let cluster = &admin.credentials().identity().cluster;
        if let Some(other) = office.authority()?.cluster().filter(|other| *other != cluster) {
            bail!("the authority is that of cluster {other}, not {cluster}; check --dir");
        }
        let members = admin.report_with_quorum().await?.nodes;
        if let Some(member) = members.iter().find(|it| it.address == address.to_string()) {
            let id = member.id;
            bail!(
                "node {id} has that address. To replace it, first run `pitlink member remove {id}`"
            );
        }
        let heartbeat = Duration::from_millis(admin.inspect().await?.heartbeat_millis);
        let timing = match heartbeat == Timing::ONE_BUILDING.heartbeat {
            true => TimingPreset::OneBuilding,
            false => TimingPreset::DistantSites,
        };

        // The register remembers the nodes that are gone, whose certificates may still be good.
        let issued = office.issued()?.into_iter().filter_map(|it| match it.identity.role {
            Role::Node(id) => Some(id),
            _ => None,
        });
        let last = members.iter().map(|it| it.id).chain(issued).max().unwrap_or_default();
        let node = id.unwrap_or(last.next());
        ensure_unused(&office.dir.join(format!("node-{node}")), "Move it away")?;

        let _waiting = progress::spinner(format!("Adding node {node}"));
        members::add_learner(admin, node, &site, &address).await?;

        let listen = listen.unwrap_or_else(|| listen_address(&address));
        let config = Layout::open(&office.dir, cluster)
            .and_then(|layout| layout.add_node(node, &[], listen, timing, |_| {}))
            .with_context(|| {
                format!(
                    "node {node} has no folder. Run `pitlink member remove {node}`, and add it anew"
                )
            })?;
        Ok(Added { node, config })
    }
}

impl fmt::Display for Added {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (node, config) = (self.node, self.config.display());
        writeln!(f, "Node {node} is a learner. Move its folder to its machine, and run there:")?;
        writeln!(f, "  pitlink node --config {config}")?;
        writeln!(f, "Then give it a vote:\n  pitlink member promote {node}")?;
        writeln!(f, "Add its address to `nodes` in each agent.toml and client.toml.")
    }
}

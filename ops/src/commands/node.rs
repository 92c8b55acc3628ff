//! `pitlink node`: run one member of the cluster.

use pitlink_node::{Config, Node};

use crate::config_file;
use crate::daemon::{DaemonArgs, Ready, announce};
use crate::output::{Exit, Output};

pub async fn run(args: DaemonArgs, output: Output) -> anyhow::Result<Exit> {
    let stop = args.begin()?;
    let node = Node::start(config_file::read(&args.config, Config::relative_to)?).await?;
    let (metrics, pages) = (node.metrics_address(), node.overview_address());
    announce(output, Ready { listening: node.address(), metrics, pages })?;
    node.run_until(stop).await?;
    Ok(Exit::Success)
}

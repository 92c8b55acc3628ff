//! `pitlink agent`: run one pit's agent.

use pitlink_table_agent::{Agent, Settings};

use crate::config_file;
use crate::daemon::{DaemonArgs, Ready, announce};
use crate::output::{Exit, Output};

pub async fn run(args: DaemonArgs, output: Output) -> anyhow::Result<Exit> {
    let stop = args.begin()?;
    let placed = |it: Settings, dir: &_| it.relative_to(dir);
    let agent = Agent::start_with(config_file::read(&args.config, placed)?).await?;
    let (listening, metrics) = (agent.address(), agent.metrics_address());
    announce(output, Ready { listening, metrics, pages: Some(listening) })?;
    agent.run_until(stop).await?;
    Ok(Exit::Success)
}

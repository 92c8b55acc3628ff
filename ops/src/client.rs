//! The arguments that say how to reach the cluster.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Context;
use pitlink_office::client::Connect;
pub use pitlink_office::client::{Client, ClientConfig, Done, Readings, Service, Unreachable};
use pitlink_proto::tls::Address;

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Connection")]
pub struct ConnectArgs {
    /// An operator's or auditor's client.toml [default: client.toml, or operator/client.toml]
    #[arg(long, short, env = "PITLINK_CONFIG", value_name = "FILE", global = true)]
    config: Option<PathBuf>,
    /// Nodes to ask, in place of those in the file
    #[arg(
        long,
        env = "PITLINK_NODES",
        value_name = "HOST:PORT",
        value_delimiter = ',',
        global = true
    )]
    nodes: Vec<Address>,
    /// How long to keep trying
    #[arg(
        long,
        env = "PITLINK_TIMEOUT",
        value_name = "SECONDS",
        default_value_t = 10,
        global = true
    )]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
}

impl ConnectArgs {
    pub fn client(&self) -> anyhow::Result<Client> {
        Connect::client(self)
    }

    pub fn timeout(&self) -> Duration {
        Duration::from_secs(self.timeout.into())
    }

    /// The file, with `--nodes` applied.
    pub fn config(&self) -> anyhow::Result<ClientConfig> {
        let found = || ["client.toml", "operator/client.toml"].map(PathBuf::from).into_iter();
        let path = self.config.clone().or_else(|| found().find(|path| path.exists())).context(
            "no client.toml here. Name one with --config or PITLINK_CONFIG; `pitlink init` makes it",
        )?;
        let mut config = ClientConfig::read(&path)?;
        if !self.nodes.is_empty() {
            config.nodes = self.nodes.clone();
        }
        Ok(config)
    }
}

impl Connect for ConnectArgs {
    fn config(&self) -> anyhow::Result<ClientConfig> {
        ConnectArgs::config(self)
    }

    fn timeout(&self) -> Duration {
        ConnectArgs::timeout(self)
    }
}

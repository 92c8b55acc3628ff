//! `pitlink init`: certificates, configuration files and a floor for a new cluster.

use std::fmt;
use std::path::PathBuf;

use pitlink_layout::Placement;
use pitlink_layout::init::{Founded, init};
use pitlink_ledger::ClusterName;
use pitlink_node::TimingPreset;

use crate::output::{Exit, Output, Print};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pitlink init trial
  pitlink init card-room --node main=127.0.0.1:7401 --floor floor.toml
  pitlink init casino --floor floor.toml --node north=north.example:7400 \\
      --node south=south.example:7400 --node east=east.example:7400")]
pub struct Args {
    /// A new or empty folder
    #[arg(default_value = "pitlink")]
    dir: PathBuf,
    /// The name in every certificate
    #[arg(long, default_value = "pitlink")]
    cluster: ClusterName,
    /// A node's site, and the address at which the others reach it. Give 1, 3 or 5
    #[arg(long = "node", value_name = "SITE=HOST:PORT")]
    #[arg(default_values = ["north=127.0.0.1:7401", "south=127.0.0.1:7402", "east=127.0.0.1:7403"])]
    nodes: Vec<Placement>,
    /// The floor whose pits get agents [default: an example]
    #[arg(long, value_name = "FILE")]
    floor: Option<PathBuf>,
    /// one-building, distant-sites or far-sites [default: by whether the nodes share a site or a host]
    #[arg(long)]
    timing: Option<TimingPreset>,
}

pub fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let Args { dir, cluster, nodes, floor, timing } = args;
    output.print(&init(&dir, cluster, nodes, floor.as_deref(), timing)?)?;
    Ok(Exit::Success)
}

impl Print for Founded {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Cluster {} is ready to start.\n", self.cluster)?;
        writeln!(f, "Move each node's and agent's folder to its machine, and run there:")?;
        for (command, configs) in [("node", &self.nodes), ("agent", &self.agents)] {
            for config in configs {
                writeln!(f, "  pitlink {command} --config {}", config.display())?;
            }
        }
        writeln!(f, "\nThen, as the operator:")?;
        writeln!(f, "  export PITLINK_CONFIG={}", self.operator.display())?;
        writeln!(f, "  pitlink apply {}", self.floor.display())?;
        writeln!(f, "  pitlink staff add NAME --role supervisor --site SITE")?;
        writeln!(f, "\nEach node and agent prints the address of its pages, for a browser there.")?;
        writeln!(f, "Keep {} off the nodes: its key can admit anybody.", self.authority.display())
    }
}

//! The command line. Each command is a module with its `Args` and its `run`.

mod agent;
mod apply;
mod awards;
pub mod books;
mod check;
mod completions;
mod corrections;
mod demo;
mod help;
mod init;
#[cfg(test)]
mod manual;
mod meters;
mod names;
mod node;
mod odds;
mod office;
pub mod operate;
mod pay;
mod paytables;
#[cfg(test)]
mod quoted;
pub mod recovery;
mod replay;
mod request;
pub mod settle;
mod staff;
pub mod status;
mod upgrade;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::daemon::{self, DaemonArgs};
use crate::output::{Exit, Output};

/// Linked progressive jackpots for casino blackjack tables.
#[derive(Parser)]
#[command(name = "pitlink", version)]
struct Cli {
    /// Print the result as JSON
    #[arg(long, global = true, display_order = 100)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a cluster and its tables on this machine, lose a leader, and reconcile the books
    Demo(demo::Args),
    /// Make the certificates and configuration files for a new cluster
    Init(init::Args),
    /// Run one member of the cluster
    #[command(after_help = "Example:\n  pitlink node --config casino/node-1/node.toml")]
    Node(DaemonArgs),
    /// Run one pit's agent
    #[command(after_help = "Example:\n  pitlink agent --config casino/agent-north-1/agent.toml")]
    Agent(DaemonArgs),
    /// Serve the back office: today, wins, corrections, cards and reports, in a browser
    Office(office::Args),
    /// Make a floor file the cluster's floor
    Apply(apply::Args),
    /// Show the members, the leader, whether there is a quorum, and the versions
    Status(status::Args),
    /// Raise the rules level, once every node runs the new version
    Upgrade(upgrade::Args),
    /// Show the meters
    Meters(meters::Args),
    /// List hits and their awards, newest first
    Awards(awards::Args),
    /// Record at the cage that an award is handed over
    Pay(pay::Args),
    /// Issue, list and revoke supervisors' and executives' cards
    Staff(staff::Args),
    #[command(flatten)]
    Correction(corrections::Command),
    /// Look up a request whose outcome was unknown
    Request(request::Args),
    #[command(flatten)]
    Operate(operate::Command),
    #[command(flatten)]
    Recovery(recovery::Command),
    #[command(flatten)]
    Books(books::Command),
    #[command(flatten)]
    Settle(settle::Command),
    /// List every error and warning in a floor file
    Check(check::Args),
    /// Work out a paytable's exact chances, hold and break-even meter
    Odds(odds::Args),
    /// List the built-in paytables, or show one
    Paytables(paytables::Args),
    /// Play a script through the ledger, without a cluster, and explain each award
    Replay(replay::Args),
    /// Print a script that completes these commands in a shell
    Completions(completions::Args),
}

pub fn main() -> ExitCode {
    pitlink_proto::tls::install_provider();
    let parsed = Cli::from_arg_matches(&definition().get_matches());
    parsed.unwrap_or_else(|error| error.format(&mut definition()).exit()).run()
}

fn definition() -> clap::Command {
    help::grouped(Cli::command())
}

impl Cli {
    fn run(self) -> ExitCode {
        let output = Output::new(self.json);
        let result =
            tokio::runtime::Runtime::new().map_err(anyhow::Error::from).and_then(|runtime| {
                let result = runtime.block_on(self.command.run(output));
                daemon::exit(runtime, result, output)
            });
        result.unwrap_or_else(|error| output.failure(&error)).into()
    }
}

impl Command {
    async fn run(self, output: Output) -> anyhow::Result<Exit> {
        match self {
            Command::Completions(args) => completions::run(args, definition()),
            Command::Operate(command) => operate::run(command, output).await,
            Command::Recovery(command) => recovery::run(command, output).await,
            Command::Books(command) => books::run(command, output).await,
            Command::Settle(command) => settle::run(command, output).await,
            Command::Demo(args) => demo::run(args, output).await,
            Command::Init(args) => init::run(args, output),
            Command::Node(args) => node::run(args, output).await,
            Command::Agent(args) => agent::run(args, output).await,
            Command::Office(args) => office::run(args, output).await,
            Command::Apply(args) => apply::run(args, output).await,
            Command::Status(args) => status::run(args, output).await,
            Command::Upgrade(args) => upgrade::run(args, output).await,
            Command::Meters(args) => meters::run(args, output).await,
            Command::Awards(args) => awards::run(args, output).await,
            Command::Pay(args) => pay::run(args, output).await,
            Command::Staff(args) => staff::run(args, output).await,
            Command::Correction(command) => corrections::run(command, output).await,
            Command::Request(args) => request::run(args, output).await,
            Command::Replay(args) => replay::run(args, output),
            Command::Paytables(args) => paytables::run(args, output),
            Command::Odds(args) => odds::run(args, output),
            Command::Check(args) => check::run(args, output),
        }
    }
}

//! The commands that keep a cluster running: certificates, members, the leader, and drills.

mod cert;
mod dir;
mod drill;
mod leader;
mod member;
mod progress;

pub use pitlink_office::admin;

use crate::output::{Exit, Output};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Issue, renew, revoke and list certificates
    Cert(cert::Args),
    /// List, add, promote, move and remove the cluster's nodes
    Member(member::Args),
    /// Move the leader's role to another node
    Leader(leader::Args),
    /// Rehearse a failover on the live cluster, measure the gap, and verify the books
    Drill(drill::Args),
}

pub async fn run(command: Command, output: Output) -> anyhow::Result<Exit> {
    match command {
        Command::Cert(args) => cert::run(args, output).await,
        Command::Member(args) => member::run(args, output).await,
        Command::Leader(args) => leader::run(args, output).await,
        Command::Drill(args) => drill::run(args, output).await,
    }
}

//! The recovery commands: taking a backup, healing a node, and founding a cluster on a backup.

mod backup;
mod follow;
mod heal;
mod restore;
mod restore_report;

use std::fmt;

use indicatif::{ProgressBar, ProgressStyle};
use pitlink_ledger::{ClusterName, NodeId, Position};
use pitlink_raft::{BackupInfo, Member};
use serde::Serialize;

use crate::hit_record::utc;
use crate::output::{Exit, Output};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write the cluster's state and journal to one checksummed file, or keep a folder current
    Backup(backup::Args),
    /// Give a node whose data is damaged, old or gone a sound copy from the others
    Heal(heal::Args),
    /// Verify a backup, and make the folders of new nodes that go on from it
    Restore(restore::Args),
}

pub async fn run(command: Command, output: Output) -> anyhow::Result<Exit> {
    match command {
        Command::Backup(args) => backup::run(args, output).await,
        Command::Heal(args) => heal::run(args, output).await,
        Command::Restore(args) => {
            // On a thread outside the runtime, temporary folders are removed at once.
            let restored = std::thread::spawn(move || restore::run(args, output)).join();
            restored.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        }
    }
}

/// What both commands say of a backup.
#[derive(Serialize)]
struct Summary {
    cluster: ClusterName,
    taken_at: String,
    taken_from: NodeId,
    position: Position,
    journal_hash: String,
    members: Vec<Member>,
}

impl From<&BackupInfo> for Summary {
    fn from(info: &BackupInfo) -> Summary {
        Summary {
            cluster: info.cluster.clone(),
            taken_at: utc(info.taken_at),
            taken_from: info.taken_from,
            position: info.position,
            journal_hash: info.hash.to_string(),
            members: info.members.clone(),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Summary { cluster, taken_at, taken_from, position, journal_hash, .. } = self;
        writeln!(f, "A backup of cluster {cluster}, taken from node {taken_from} at {taken_at}.")?;
        write!(f, "Its journal ends at entry {position}, with hash {journal_hash}.")
    }
}

/// It draws on standard error, and only if that is a terminal.
fn progress_bar(template: &str) -> anyhow::Result<ProgressBar> {
    Ok(ProgressBar::new(0).with_style(ProgressStyle::with_template(template)?))
}

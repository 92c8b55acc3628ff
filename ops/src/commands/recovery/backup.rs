//! `pitlink backup`: the cluster's state and journal as one file, from a running or stopped node.

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::Context;
use indicatif::ProgressBar;
use pitlink_office::backup;
use pitlink_proto::pb;
use pitlink_raft::{BackupInfo, BackupSource, NewBackupFile};
use serde::Serialize;
use tokio::task::block_in_place;

use super::{Summary, follow, progress_bar};
use crate::client::ConnectArgs;
use crate::output::{Exit, Output};

const BAR: &str = "Backing up {wide_bar} {bytes}/{total_bytes}";

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pitlink backup monday.backup
  pitlink backup --follow /var/backups/pitlink --metrics-listen 127.0.0.1:8490
  pitlink backup survivor.backup --data-dir node-2/data")]
pub struct Args {
    /// A file that does not exist yet
    #[arg(required_unless_present = "follow")]
    file: Option<PathBuf>,
    /// Read a stopped node's data folder instead of asking the cluster. It needs no quorum
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    #[command(flatten)]
    following: follow::Args,
    #[command(flatten)]
    connect: ConnectArgs,
}

#[derive(Serialize)]
struct Report {
    file: PathBuf,
    bytes: u64,
    #[serde(flatten)]
    backup: Summary,
    /// Whether the journal has a note of it. One from a stopped node has none.
    noted: bool,
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let Args { file, data_dir, mut following, connect } = args;
    if let Some(folder) = following.follow.take() {
        return follow::run(folder, following, connect, output).await;
    }
    let file = file.context("name a file")?;
    let bar = progress_bar(BAR)?;
    let info = match &data_dir {
        Some(data_dir) => block_in_place(|| copy(data_dir, &file, &bar)),
        None => fetch(&connect, &file, &bar).await,
    };
    bar.finish_and_clear();
    let (info, mut noted) = (info?, false);
    if data_dir.is_none() {
        let BackupInfo { taken_from, position, hash, .. } = info;
        match backup::note(&connect.client()?, taken_from, position, hash).await {
            Ok(()) => noted = true,
            Err(error) => output.say(format!("The backup is good, but its note failed: {error:#}")),
        }
    }
    let bytes = file.metadata().with_context(|| format!("cannot read {}", file.display()))?.len();
    output.report(&Report { file, bytes, backup: Summary::from(&info), noted })?;
    Ok(Exit::Success)
}

fn copy(data_dir: &Path, path: &Path, bar: &ProgressBar) -> anyhow::Result<BackupInfo> {
    let file = NewBackupFile::create(path)?;
    let source = BackupSource::of_stopped_node(data_dir)?;
    bar.set_length(source.expected_bytes());
    Ok(source.write(file, |bytes| bar.inc(bytes))?)
}

async fn fetch(
    connect: &ConnectArgs,
    path: &Path,
    bar: &ProgressBar,
) -> anyhow::Result<BackupInfo> {
    let begin = || {
        bar.set_position(0);
        Ok(NewBackupFile::create(path)?)
    };
    let append = |file: &mut NewBackupFile, piece: &pb::TakeBackupResponse| {
        block_in_place(|| file.append(&piece.data))?;
        bar.set_length(piece.expected_bytes);
        bar.inc(piece.data.len() as u64);
        Ok(())
    };
    let file = backup::fetch(connect, begin, append).await?;
    Ok(block_in_place(|| file.finish_received())?)
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = indicatif::HumanBytes(self.bytes);
        writeln!(f, "Wrote {} ({size}), and read it back.", self.file.display())?;
        writeln!(f, "{}", self.backup)?;
        writeln!(f, "Keep it away from the nodes, and as private as their disks.")
    }
}

//! Fetching a backup from a live cluster. What its bytes mean is for the caller to know.

use std::time::Duration;

use anyhow::bail;
use pitlink_ledger::{NodeId, Operation, Position, Topic};
use pitlink_proto::pb::backup_service_client::BackupServiceClient;
use pitlink_proto::tls::{self, Credentials};
use pitlink_proto::{JournalHash, Submission, pb};
use tokio::time::{Instant, sleep, timeout};
use tonic::transport::Channel;
use tonic::{Code, Status};

use crate::client::{Client, Connect};

/// Before the first piece, the node flushes its state.
const SILENCE_MAX: Duration = Duration::from_secs(60);
const RETRY_PAUSE: Duration = Duration::from_millis(200);

/// Tries each node in turn, from the beginning, until one sends it all.
/// `begin` makes an empty file for each try, and the one that was filled is returned.
pub async fn fetch<F>(
    connect: &impl Connect,
    begin: impl Fn() -> anyhow::Result<F>,
    append: impl Fn(&mut F, &pb::TakeBackupResponse) -> anyhow::Result<()>,
) -> anyhow::Result<F> {
    let config = connect.config()?;
    let credentials = Credentials::load(&config.tls)?;
    credentials.check_dates()?;
    let deadline = Instant::now() + connect.timeout();
    loop {
        let mut failures = Vec::new();
        for address in &config.nodes {
            let mut file = begin()?;
            let node = tls::channel(address, &credentials, None);
            match download(node, |piece| append(&mut file, piece)).await? {
                Ok(()) => return Ok(file),
                Err(status) if status.code() == Code::PermissionDenied => {
                    bail!("{}", status.message())
                }
                Err(status) => failures.push(format!("{address}: {}", status.message())),
            }
        }
        if Instant::now() >= deadline {
            bail!(
                "no node could send a backup:\n  {}\n`pitlink status` shows which are up. If the \
                 majority is lost for good, stop a survivor and name its folder with --data-dir",
                failures.join("\n  ")
            );
        }
        sleep(RETRY_PAUSE).await;
    }
}

/// Tells the journal that a backup was written and read back.
pub async fn note(
    client: &Client,
    taken_from: NodeId,
    position: Position,
    hash: JournalHash,
) -> anyhow::Result<()> {
    let reason = format!("Backup of node {taken_from} written, to entry {position}, hash {hash}.");
    let note = Submission { reason, ..Submission::new(Operation::Note(Topic::Backup)) };
    client.submit(&note).await.map(drop)
}

/// The inner error is the node's, and the outer one this machine's.
async fn download(
    node: Channel,
    mut append: impl FnMut(&pb::TakeBackupResponse) -> anyhow::Result<()>,
) -> anyhow::Result<Result<(), Status>> {
    let mut node = BackupServiceClient::new(node);
    let mut pieces = match patiently(node.take_backup(pb::TakeBackupRequest {})).await {
        Ok(response) => response.into_inner(),
        Err(status) => return Ok(Err(status)),
    };
    loop {
        let piece = match patiently(pieces.message()).await {
            Ok(Some(piece)) => piece,
            ended => return Ok(ended.map(drop)),
        };
        append(&piece)?;
    }
}

async fn patiently<T>(call: impl Future<Output = Result<T, Status>>) -> Result<T, Status> {
    timeout(SILENCE_MAX, call).await.map_err(|_| Status::deadline_exceeded("it fell silent"))?
}

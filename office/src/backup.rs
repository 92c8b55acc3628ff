//! Fetching a backup from a live cluster. What its bytes mean is for the caller to know.

use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::bail;
use pitlink_ledger::{NodeId, Operation, Position, Topic};
use pitlink_proto::pb::backup_service_client::BackupServiceClient;
use pitlink_proto::pb::follow_service_client::FollowServiceClient;
use pitlink_proto::tls::{self, Credentials};
use pitlink_proto::{JournalHash, MESSAGE_BYTES_MAX, Submission, pb};
use tokio::time::{Instant, sleep, timeout};
use tonic::transport::Channel;
use tonic::{Code, Response, Status};

use crate::client::{self, Client, Connect};

/// Before the first piece, the node flushes its state.
const SILENCE_MAX: Duration = Duration::from_secs(60);
/// A node that is followed speaks five times a second, once it has found its quorum.
const FOLLOWED_SILENCE_MAX: Duration = Duration::from_secs(5);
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

/// Why a node's log was not followed further.
pub enum Parting {
    /// The caller has had enough.
    Done,
    /// The node's log begins later than the backup ends.
    TooFarBehind,
    OtherHistory,
    Failed(String),
}

/// Hands what `node` commits after a place to `take`, for as long as that wants more.
pub async fn follow(
    node: Channel,
    after: pb::LogPlace,
    mut take: impl FnMut(pb::FollowLogResponse) -> anyhow::Result<ControlFlow<()>>,
) -> anyhow::Result<Parting> {
    let mut node = FollowServiceClient::new(node).max_decoding_message_size(2 * MESSAGE_BYTES_MAX);
    let call = node.follow_log(pb::FollowLogRequest { after: Some(after) });
    let status = match within(FOLLOWED_SILENCE_MAX, call).await.map(Response::into_inner) {
        Err(status) => status,
        Ok(mut pieces) => loop {
            match within(FOLLOWED_SILENCE_MAX, pieces.message()).await {
                Ok(Some(piece)) => {
                    if take(piece)?.is_break() {
                        return Ok(Parting::Done);
                    }
                }
                Ok(None) => break Status::unavailable("it closed the stream"),
                Err(status) => break status,
            }
        },
    };
    Ok(match status.code() {
        Code::OutOfRange => Parting::TooFarBehind,
        Code::FailedPrecondition => Parting::OtherHistory,
        _ => Parting::Failed(client::cause(&status)),
    })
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
    let mut pieces = match within(SILENCE_MAX, node.take_backup(pb::TakeBackupRequest {})).await {
        Ok(response) => response.into_inner(),
        Err(status) => return Ok(Err(status)),
    };
    loop {
        let piece = match within(SILENCE_MAX, pieces.message()).await {
            Ok(Some(piece)) => piece,
            ended => return Ok(ended.map(drop)),
        };
        append(&piece)?;
    }
}

async fn within<T>(
    limit: Duration,
    call: impl Future<Output = Result<T, Status>>,
) -> Result<T, Status> {
    timeout(limit, call).await.map_err(|_| Status::deadline_exceeded("it fell silent"))?
}

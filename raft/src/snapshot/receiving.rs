//! The receiving end of a transfer. It changes nothing but its own two folders.

use std::path::Path;
use std::{fs, io};

use futures_util::{TryStream, TryStreamExt};
use pitlink_ledger::faults::crash_point;
use pitlink_proto::Malformed;
use pitlink_proto::pb::install_snapshot_request::Kind as Heard;
use pitlink_proto::pb::install_snapshot_response::Kind as Sent;
use pitlink_proto::pb::{InstallSnapshotRequest, InstallSnapshotResponse, Nothing};
use tokio::sync::mpsc;
use tokio::time::timeout;
use tonic::Status;

use super::{SILENCE_MAX, Unpacker};
use crate::rocks::blocking;
use crate::scratch::Folder;
use crate::state::Store;
use crate::types::SnapshotMeta;

pub(crate) type Responses = mpsc::Sender<Result<InstallSnapshotResponse, Status>>;

/// A state that has been verified.
pub(crate) struct Received {
    pub meta: SnapshotMeta,
    pub folder: Folder,
    pub total_bytes: u64,
    /// Those that did not come in an earlier transfer.
    pub new_bytes: u64,
}

/// Gathers the files in `incoming`, where they stay if the line breaks, and moves them to `folder`.
/// `progress` gets the bytes so far, and may end the transfer.
pub(crate) async fn receive(
    incoming: &Path,
    folder: Folder,
    pieces: &mut (impl TryStream<Ok = InstallSnapshotRequest, Error = Status> + Unpin),
    responses: &Responses,
    mut progress: impl FnMut(u64) -> Result<(), Status>,
) -> Result<Received, Status> {
    let (dir, mut new_bytes) = (incoming.to_owned(), 0);
    let begin = move || Unpacker::new(&dir).and_then(|it| Ok((it.held()?, it)));
    let (mut held, mut unpacker) = store(incoming, begin).await?;
    let total_bytes = loop {
        progress(new_bytes)?;
        let kind = Some(Sent::GoOn(Nothing {}));
        respond(responses, Ok(InstallSnapshotResponse { kind, held: std::mem::take(&mut held) }))
            .await;
        match hear(pieces).await? {
            Heard::Chunk(chunk) => {
                new_bytes += chunk.data.len() as u64;
                unpacker =
                    store(incoming, move || unpacker.take(&chunk).map(|()| unpacker)).await?;
                crash_point("mid-snapshot-receive");
            }
            Heard::End(total_bytes) => break total_bytes,
            Heard::Offer(_) => return Err(Malformed::new("a second offer").into()),
        }
    };
    let dir = incoming.to_owned();
    store(incoming, move || {
        unpacker.finish(total_bytes)?;
        fs::rename(dir, folder.path())?;
        Ok(Received { meta: Store::inspect(&folder)?, folder, total_bytes, new_bytes })
    })
    .await
}

/// After a failure here nothing is kept: it may be what is wrong, or what fills the disk.
async fn store<R: Send + 'static>(
    incoming: &Path,
    work: impl FnOnce() -> io::Result<R> + Send + 'static,
) -> Result<R, Status> {
    let dir = incoming.to_owned();
    let stored = blocking(move || work().inspect_err(|_| drop(fs::remove_dir_all(dir)))).await;
    stored.map_err(|error| Status::aborted(format!("the snapshot cannot be stored: {error}")))
}

pub(crate) async fn hear(
    pieces: &mut (impl TryStream<Ok = InstallSnapshotRequest, Error = Status> + Unpin),
) -> Result<Heard, Status> {
    let piece = timeout(SILENCE_MAX, pieces.try_next()).await;
    let piece = piece.map_err(|_| Status::deadline_exceeded("the sender has fallen silent"))??;
    piece.and_then(|piece| piece.kind).ok_or_else(|| Status::aborted("the transfer broke off"))
}

pub(crate) async fn respond(
    responses: &Responses,
    response: Result<InstallSnapshotResponse, Status>,
) {
    // If the sender has gone, the next read says so.
    let _ = timeout(SILENCE_MAX, responses.send(response)).await;
}

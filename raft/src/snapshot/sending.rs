//! The sending end of a transfer, to a follower or to a node that is being healed.

use std::io;
use std::time::Instant;

use futures_util::{TryStream, TryStreamExt};
use pitlink_proto::pb::install_snapshot_request::Kind as Sent;
use pitlink_proto::pb::install_snapshot_response::Kind as Heard;
use pitlink_proto::pb::{HeldFile, InstallSnapshotRequest, InstallSnapshotResponse};
use tokio::sync::mpsc;
use tokio::time::timeout;
use tonic::Status;

use super::{Packer, SILENCE_MAX};
use crate::rocks::blocking;
use crate::scratch::Folder;
use crate::window::Window;

type Pieces = mpsc::Sender<InstallSnapshotRequest>;

/// Returns once every chunk has been answered, and the end is on its way.
pub(crate) async fn send(
    folder: Folder,
    held: Vec<HeldFile>,
    chunk_bytes: usize,
    pieces: &Pieces,
    responses: &mut (impl TryStream<Ok = InstallSnapshotResponse, Error = Status> + Unpin),
) -> Result<(), Status> {
    let mut packer = blocking(move || Packer::new(folder, held)).await.map_err(unreadable)?;
    let (mut window, mut more) = (Window::new(), true);
    while more || window.unanswered() > 0 {
        if more && window.has_room() {
            let bytes = usize::try_from(window.bytes() / 4).unwrap_or(usize::MAX).min(chunk_bytes);
            let read = blocking(move || Ok((packer.next_chunk(bytes)?, packer)));
            let chunk;
            (chunk, packer) = read.await.map_err(unreadable)?;
            more = chunk.is_some();
            if let Some(chunk) = chunk {
                // An empty one counts too, or any number could be on their way.
                window.sent(chunk.data.len().max(1_024) as u64, Instant::now());
                put(pieces, Sent::Chunk(chunk)).await;
            }
        } else if let Some(Heard::GoOn(_)) = hear(responses).await?.kind {
            window.answered(Instant::now());
        } else {
            return Err(Status::aborted("the receiver ended the transfer"));
        }
    }
    put(pieces, Sent::End(packer.total_bytes)).await;
    Ok(())
}

pub(crate) async fn put(pieces: &Pieces, kind: Sent) {
    // If the call has ended, its responses say why.
    let _ = timeout(SILENCE_MAX, pieces.send(InstallSnapshotRequest { kind: Some(kind) })).await;
}

pub(crate) async fn hear(
    responses: &mut (impl TryStream<Ok = InstallSnapshotResponse, Error = Status> + Unpin),
) -> Result<InstallSnapshotResponse, Status> {
    let response = timeout(SILENCE_MAX, responses.try_next()).await.map_err(|_| silent())??;
    response.ok_or_else(|| Status::aborted("the receiver ended the transfer"))
}

pub(crate) fn silent() -> Status {
    Status::deadline_exceeded("the receiver has stopped answering")
}

pub(crate) fn unreadable(error: io::Error) -> Status {
    Status::internal(format!("the snapshot cannot be read: {error}"))
}

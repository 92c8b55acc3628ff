//! The leader's side of a snapshot transfer.

use pitlink_proto::pb::install_snapshot_request::Kind as Sent;
use pitlink_proto::pb::install_snapshot_response::Kind as Heard;
use pitlink_proto::pb::{InstallSnapshotRequest, InstallSnapshotResponse, SnapshotOffer};
use tokio::sync::mpsc;
use tokio::time::timeout;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Status, Streaming};

use super::Client;

use crate::form::Form;
use crate::rocks::blocking;
use crate::snapshot::policy::Transfers;
use crate::snapshot::{Packer, SILENCE_MAX};
use crate::state::{Snapshot, SnapshotData};
use crate::types::Vote;
use crate::version::Format;

/// Returns the follower's vote. Unless that is above `vote`, the follower has the snapshot.
pub(super) async fn send(
    mut client: Client,
    vote: Vote,
    Snapshot { meta, snapshot }: Snapshot,
    chunk_bytes: usize,
    transfers: &Transfers,
) -> Result<Vote, Status> {
    let (sender, requests) = mpsc::channel(2);
    let at_least = meta.last_log_id.as_ref().map(Form::to_message);
    let format = snapshot.format();
    let offer = SnapshotOffer { vote: Some(vote.to_message()), format: format.number(), at_least };
    put(&sender, Sent::Offer(offer)).await;
    let call = timeout(SILENCE_MAX, client.install_snapshot(ReceiverStream::new(requests)));
    let mut responses = call.await.map_err(|_| silent())??.into_inner();
    if let Some(higher) = hear(&mut responses).await? {
        return Ok(higher);
    }

    let _transfer = transfers.begin();
    let listen = async {
        loop {
            if let Some(vote) = hear(&mut responses).await? {
                return Ok(vote);
            }
        }
    };
    tokio::select! {
        heard = listen => heard,
        Err(error) = feed(&sender, snapshot, format, chunk_bytes) => {
            Err(Status::internal(format!("the snapshot cannot be read: {error}")))
        }
    }
}

async fn feed(
    sender: &mpsc::Sender<InstallSnapshotRequest>,
    data: SnapshotData,
    offered: Format,
    chunk_bytes: usize,
) -> std::io::Result<()> {
    let folder = data.into_folder_of(offered).await?;
    let mut packer = blocking(move || Packer::new(folder, chunk_bytes)).await?;
    while !sender.is_closed() {
        let chunk;
        (chunk, packer) = blocking(move || Ok((packer.next_chunk()?, packer))).await?;
        let Some(chunk) = chunk else { break };
        put(sender, Sent::Chunk(chunk)).await;
    }
    put(sender, Sent::End(packer.total_bytes)).await;
    Ok(())
}

async fn put(sender: &mpsc::Sender<InstallSnapshotRequest>, kind: Sent) {
    // If the call has ended, its responses say why.
    let _ = sender.send(InstallSnapshotRequest { kind: Some(kind) }).await;
}

/// The follower's vote if it is done, and nothing if it wants more.
async fn hear(responses: &mut Streaming<InstallSnapshotResponse>) -> Result<Option<Vote>, Status> {
    let response = timeout(SILENCE_MAX, responses.message()).await.map_err(|_| silent())??;
    match response.and_then(|response| response.kind) {
        Some(Heard::GoOn(_)) => Ok(None),
        Some(Heard::Done(vote)) => Ok(Some(Vote::from_message(vote)?)),
        None => Err(Status::aborted("the follower ended the transfer")),
    }
}

fn silent() -> Status {
    Status::deadline_exceeded("the follower has stopped answering")
}

//! The leader's side of a snapshot transfer.

use pitlink_proto::pb::SnapshotOffer;
use pitlink_proto::pb::install_snapshot_request::Kind as Sent;
use pitlink_proto::pb::install_snapshot_response::Kind as Heard;
use tokio::sync::mpsc;
use tokio::time::timeout;
use tokio_stream::wrappers::ReceiverStream;
use tonic::Status;

use super::Client;
use crate::form::Form;
use crate::snapshot::SILENCE_MAX;
use crate::snapshot::policy::Transfers;
use crate::snapshot::sending::{self, hear, put, silent, unreadable};
use crate::state::Snapshot;
use crate::types::Vote;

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
    let mut response = hear(&mut responses).await?;

    let _transfer = transfers.begin();
    if let Some(Heard::GoOn(_)) = response.kind {
        let folder = snapshot.into_folder_of(format).await.map_err(unreadable)?;
        sending::send(folder, response.held, chunk_bytes, &sender, &mut responses).await?;
        response = hear(&mut responses).await?;
    }
    match response.kind {
        Some(Heard::Done(vote)) => Ok(Vote::from_message(vote)?),
        _ => Err(Status::aborted("the follower ended the transfer")),
    }
}

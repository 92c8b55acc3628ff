//! The service that streams a backup, and shows a node's hashes.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use pitlink_ledger::Topic;
use pitlink_proto::pb;
use pitlink_proto::pb::backup_service_server::{BackupService, BackupServiceServer};
use pitlink_proto::tls::Peer;
use pitlink_raft::BackupSource;
use tokio::sync::{Semaphore, mpsc};
use tokio::task::spawn_blocking;
use tokio::time::timeout;
use tokio_stream::wrappers::ReceiverStream;
use tonic::service::Routes;
use tonic::{Request, Response, Status};

use crate::state::State;

/// Each holds a checkpoint, whose files the database cannot delete meanwhile.
const BACKUPS_MAX: usize = 2;
/// How long a caller may leave a piece unread.
const READER_PATIENCE: Duration = Duration::from_secs(60);

type Piece = Result<pb::TakeBackupResponse, Status>;

struct Backups {
    state: State,
    running: Arc<Semaphore>,
}

pub(crate) fn add_to(routes: Routes, state: &State) -> Routes {
    let running = Arc::new(Semaphore::new(BACKUPS_MAX));
    routes.add_service(BackupServiceServer::new(Backups { state: state.clone(), running }))
}

#[tonic::async_trait]
impl BackupService for Backups {
    type TakeBackupStream = ReceiverStream<Piece>;

    async fn take_backup(
        &self,
        request: Request<pb::TakeBackupRequest>,
    ) -> Result<Response<Self::TakeBackupStream>, Status> {
        let (state, caller) = (self.state.clone(), Peer::of(&request)?.identity.clone());
        let turn = self.running.clone().try_acquire_owned().map_err(|_| {
            Status::unavailable(format!("Node {} is busy with other backups. Wait.", state.id))
        })?;
        // Where the quorum is known to be in question, do not leave a note to commit much later.
        if !state.has_quorum() {
            state.catch_up().await?;
        }
        // The note commits behind all that came before the call, so the backup has all of that.
        state.note(Topic::Backup, format!("Sending a backup to {caller}")).await?;
        tracing::info!(to = %caller, "sending a backup");
        let (pieces, sent) = mpsc::channel(2);
        tokio::spawn(async move {
            // A stream that ends early lacks its checksum, so the caller cannot take it for whole.
            if let Some(Err(cause)) = state.closing.run_until_cancelled(send(&state, &pieces)).await
            {
                tracing::warn!(to = %caller, %cause, "a backup was not sent");
                let message = format!("Node {} cannot send a backup: {cause}", state.id);
                let _ =
                    timeout(READER_PATIENCE, pieces.send(Err(Status::unavailable(message)))).await;
            }
            drop(turn);
        });
        Ok(Response::new(ReceiverStream::new(sent)))
    }

    async fn get_state_hash(
        &self,
        _: Request<pb::GetStateHashRequest>,
    ) -> Result<Response<pb::GetStateHashResponse>, Status> {
        let hashed = tokio::time::timeout_at(State::deadline(), self.state.replica.state_hash());
        let hash =
            hashed.await.map_err(|_| Status::unavailable("The ledger is busy. Try again."))?;
        Ok(Response::new(pb::GetStateHashResponse {
            applied_index: hash.applied_index,
            journal_position: hash.position.0,
            journal_hash: Bytes::copy_from_slice(&hash.journal.0),
            state_hash: Bytes::copy_from_slice(&hash.state.0),
        }))
    }
}

async fn send(state: &State, pieces: &mpsc::Sender<Piece>) -> io::Result<()> {
    let (archive, cluster, id) = (state.replica.archive(), state.cluster.clone(), state.id);
    let mut source: BackupSource = spawn_blocking(move || archive.backup(cluster, id)).await??;
    let expected_bytes = source.expected_bytes();
    loop {
        let piece;
        (piece, source) = spawn_blocking(move || (source.next_piece(), source)).await?;
        let Some(data) = piece? else { return Ok(()) };
        let piece = pb::TakeBackupResponse { data: data.into(), expected_bytes };
        if !matches!(timeout(READER_PATIENCE, pieces.send(Ok(piece))).await, Ok(Ok(()))) {
            return Err(io::Error::other("the caller has stopped reading"));
        }
    }
}

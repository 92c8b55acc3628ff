//! The state as openraft drives it. All real work is handed to other threads.

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::{io, mem};

use futures_util::{Stream, TryStreamExt};
use openraft::RaftSnapshotBuilder;
use openraft::storage::{ApplyResponder, EntryResponder, RaftStateMachine};
use openraft::type_config::alias;
use pitlink_ledger::Level;
use pitlink_ledger::faults::crash_point;
use tokio::sync::{mpsc, oneshot};

use super::applier::{Applier, Job, Work};
use super::{Observer, Store};
use crate::log::weight;
use crate::rocks::blocking;
use crate::scratch::Folder;
use crate::types::{AppliedMembership, LogEntry, LogId, SnapshotMeta, Types};
use crate::version::Format;

/// How much goes to the applier at once.
const JOB_BYTES: u64 = 1 << 20;

pub(crate) type Raft = openraft::Raft<Types, StateMachine>;
pub(crate) type Snapshot = alias::SnapshotOf<Types, SnapshotData>;

pub(crate) enum SnapshotData {
    /// A running node's state, from which no files have been gathered yet.
    Live(Arc<Store>),
    Received(Folder),
}

impl SnapshotData {
    pub fn format(&self) -> Format {
        match self {
            SnapshotData::Live(store) => store.format.get(),
            SnapshotData::Received(_) => Format::of(Level::NEWEST),
        }
    }

    /// The level may rise between an offer and the gathering. A follower that was promised the older
    /// format, and knows no other, would go on from the newer state by the older rules.
    pub async fn into_folder_of(self, promised: Format) -> io::Result<Folder> {
        let SnapshotData::Live(store) = &self else { return self.into_folder().await };
        let (store, folder) = (store.clone(), self.into_folder().await?);
        if store.format.get() != promised {
            return Err(io::Error::other("its format has changed since the offer"));
        }
        Ok(folder)
    }

    pub async fn into_folder(self) -> io::Result<Folder> {
        match self {
            SnapshotData::Live(store) => blocking(move || store.checkpoint()).await,
            SnapshotData::Received(folder) => Ok(folder),
        }
    }
}

pub(crate) struct StateMachine {
    store: Arc<Store>,
    jobs: mpsc::Sender<Job>,
}

impl StateMachine {
    /// The thread closes the database and ends once the state machine is dropped.
    pub fn start(
        store: Arc<Store>,
        observer: Arc<dyn Observer>,
    ) -> io::Result<(StateMachine, JoinHandle<()>)> {
        let ((jobs, queued), applier) =
            (mpsc::channel(1), Applier { store: store.clone(), observer });
        let thread = thread::Builder::new().name("raft-apply".into());
        Ok((StateMachine { store, jobs }, thread.spawn(move || applier.run(queued))?))
    }

    async fn perform(&self, work: Work) -> io::Result<()> {
        let stopped = || io::Error::other("the thread that applies the log has stopped");
        let (done, result) = oneshot::channel();
        self.jobs.send((work, done)).await.map_err(|_| stopped())?;
        result.await.map_err(|_| stopped())?
    }

    async fn apply_now(&self, pending: Vec<EntryResponder<Types>>) -> io::Result<()> {
        let (entries, responders): (Vec<LogEntry>, Vec<Option<ApplyResponder<Types>>>) =
            pending.into_iter().unzip();
        self.perform(Work::Apply(entries)).await?;
        responders.into_iter().flatten().for_each(|responder| responder.send(()));
        Ok(())
    }
}

impl RaftStateMachine<Types> for StateMachine {
    type SnapshotData = SnapshotData;
    type SnapshotBuilder = Flusher;

    async fn applied_state(&mut self) -> io::Result<(Option<LogId>, AppliedMembership)> {
        let SnapshotMeta { last_log_id, last_membership } = self.store.applied();
        Ok((last_log_id, last_membership))
    }

    async fn apply<S>(&mut self, mut entries: S) -> io::Result<()>
    where
        S: Stream<Item = io::Result<EntryResponder<Types>>> + Unpin + Send,
    {
        let (mut pending, mut bytes) = (Vec::new(), 0);
        while let Some(entry) = entries.try_next().await? {
            if bytes >= JOB_BYTES {
                self.apply_now(mem::take(&mut pending)).await?;
                bytes = 0;
            }
            bytes += weight(&entry.0);
            pending.push(entry);
        }
        self.apply_now(pending).await
    }

    async fn get_snapshot_builder(&mut self) -> Flusher {
        Flusher(self.store.clone())
    }

    async fn install_snapshot(&mut self, _: &SnapshotMeta, data: SnapshotData) -> io::Result<()> {
        self.perform(Work::Install(data.into_folder().await?)).await
    }

    async fn get_current_snapshot(&mut self) -> io::Result<Option<Snapshot>> {
        let meta =
            Some(self.store.marks().durable.clone()).filter(|meta| meta.last_log_id.is_some());
        Ok(meta.map(|meta| Snapshot { meta, snapshot: SnapshotData::Live(self.store.clone()) }))
    }
}

/// Builds a snapshot, which takes only a flush: the database is the snapshot.
pub(crate) struct Flusher(Arc<Store>);

impl RaftSnapshotBuilder<Types> for Flusher {
    type SnapshotData = SnapshotData;

    async fn build_snapshot(&mut self) -> io::Result<Snapshot> {
        // Read first: the flush then covers at least this much.
        let (meta, store) = (self.0.applied(), self.0.clone());
        crash_point("before-snapshot-flush");
        blocking(move || store.written_out(|database| database.flush())).await?;
        self.0.note_durable(meta.clone());
        Ok(Snapshot { meta, snapshot: SnapshotData::Live(self.0.clone()) })
    }
}

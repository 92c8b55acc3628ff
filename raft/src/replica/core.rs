//! What a replica's handles, tasks and peer service share, and how a call finds the leader.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use bytes::Bytes;
use openraft::ReadPolicy;
use openraft::async_runtime::WatchReceiver;
use pitlink_ledger::{Fault, NodeId};
use tokio::sync::Mutex;
use tokio::time::{Instant, sleep, timeout_at};
use tokio_util::sync::CancellationToken;
use tonic::Status;

use super::findings::Comparisons;
use crate::batch::{Batch, Tag};
use crate::condition::{Condition, Stopwatch};
use crate::damage::Damage;
use crate::log::LogReader;
use crate::peer::{Client, Directory, Lane};
use crate::state::{Raft, Store};
use crate::types::{AppliedMembership, Vote};
use crate::{Clock, Member, Observer, Timing, Unavailable};

/// A new leader refuses writes until a quorum has first answered it, so the first retry is quick.
const RETRY_PAUSE_FIRST: Duration = Duration::from_millis(1);
const RETRY_PAUSE_MAX: Duration = Duration::from_millis(50);

pub(crate) struct Core {
    pub id: NodeId,
    pub dir: PathBuf,
    pub raft: Raft,
    pub store: Arc<Store>,
    pub log: LogReader,
    pub clock: Arc<Clock>,
    pub directory: Arc<Directory>,
    pub observer: Arc<dyn Observer>,
    pub timing: Timing,
    /// Held while a snapshot comes in.
    pub receiving: Mutex<()>,
    /// Held while the members change.
    pub changing: Mutex<()>,
    pub condition: Arc<Condition>,
    pub log_writing: Stopwatch,
    pub comparisons: Comparisons,
    pub stopping: CancellationToken,
    pub cause: OnceLock<Fault>,
    pub damage: OnceLock<Damage>,
    pub chunk_bytes: usize,
}

/// The cluster as this node last heard of it.
pub(crate) struct View {
    pub vote: Vote,
    pub leader: Option<NodeId>,
    pub membership: Arc<AppliedMembership>,
}

impl View {
    pub fn member(&self, id: NodeId) -> Option<&Member> {
        self.membership.get_node(&id)?.as_ref()
    }

    pub fn members(&self) -> impl Iterator<Item = &Member> {
        self.membership.nodes().flat_map(|(_, member)| member)
    }
}

pub(super) enum Leader {
    Here,
    There(Client),
}

impl Core {
    /// Copied at once: Raft cannot go on while its metrics are borrowed.
    pub fn view(&self) -> View {
        let metrics = self.raft.server_metrics();
        let metrics = metrics.borrow_watched();
        let membership = metrics.membership_config.clone();
        View { vote: metrics.vote, leader: metrics.current_leader, membership }
    }

    pub(super) async fn await_view(&self, wanted: impl Fn(&View) -> bool) -> View {
        let mut metrics = self.raft.server_metrics();
        loop {
            let view = self.view();
            if wanted(&view) {
                return view;
            }
            if metrics.changed().await.is_err() {
                // Raft has ended, and `stopping` is about to end the caller.
                std::future::pending::<()>().await;
            }
        }
    }

    /// The first cause stands.
    pub(super) fn stop(&self, cause: Fault) {
        self.cause.get_or_init(|| cause);
        self.stopping.cancel();
        self.store.scrub.stop();
    }

    /// Raft itself sets no deadline: a leader without a quorum lets its callers wait.
    pub(super) async fn within<T>(
        &self,
        deadline: Instant,
        work: impl Future<Output = T>,
    ) -> Result<T, Unavailable> {
        let done = self.stopping.run_until_cancelled(timeout_at(deadline, work)).await;
        done.ok_or(Unavailable::Stopped)?.map_err(|_| Unavailable::Deadline)
    }

    /// Makes `call` on whoever leads, again and again until it succeeds. A call is abandoned as soon
    /// as another leader is known, since the old one may never answer.
    pub(super) async fn ask_leader<T, F>(&self, lane: Lane, call: impl Fn(Leader) -> F) -> T
    where
        F: Future<Output = Result<T, Status>>,
    {
        let mut pause = RETRY_PAUSE_FIRST;
        loop {
            let asked = self
                .await_view(|view| {
                    view.leader.is_some_and(|id| view.member(id).is_some() || id == self.id)
                })
                .await;
            let leader =
                match asked.leader.filter(|id| *id != self.id).and_then(|id| asked.member(id)) {
                    Some(member) => Leader::There(self.directory.client(member, lane)),
                    None => Leader::Here,
                };
            let attempt = async {
                let answer = match self.condition.check_not_dark() {
                    Ok(()) => call(leader).await,
                    Err(dark) => Err(dark),
                };
                if let Err(status) = &answer {
                    tracing::debug!(cause = status.message(), "the leader did not take a call");
                    sleep(pause).await;
                }
                answer
            };
            let replaced = self.await_view(|view| {
                view.leader.is_some() && (view.leader, view.vote) != (asked.leader, asked.vote)
            });
            pause = tokio::select! {
                biased;
                answer = attempt => match answer {
                    Ok(answer) => return answer,
                    Err(_) => (pause * 2).min(RETRY_PAUSE_MAX),
                },
                _ = replaced => RETRY_PAUSE_FIRST,
            };
        }
    }

    /// On the leader: commits and applies a batch, and returns its index. After an error the outcome
    /// is unknown: an entry that this node has discarded can still be committed by the next leader.
    pub(crate) async fn write(&self, tag: Tag, commands: Bytes) -> Result<u64, Status> {
        let written = self.raft.client_write(Batch::stamp(tag, commands)).await;
        Ok(written.map_err(|error| Status::unavailable(error.to_string()))?.log_id.index)
    }

    /// On the leader: an index that covers all that is committed, once a quorum has confirmed that
    /// this node still leads. No clock is trusted.
    pub(crate) async fn read_index(&self) -> Result<u64, Status> {
        let confirmed = self.raft.get_read_linearizer(ReadPolicy::ReadIndex).await;
        Ok(confirmed.map_err(|error| Status::unavailable(error.to_string()))?.read_log_id().index())
    }
}

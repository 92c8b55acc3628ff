//! What a node's services share, and the steps that they have in common.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use pitlink_ledger::{
    Answer, ClusterName, ClusterTime, Command, EventId, Fault, Hit, HitState, Level, NodeId,
    Operation, Origin, Request, Topic,
};
use pitlink_proto::Submission;
use pitlink_proto::tls::Credentials;
use pitlink_raft::{Archive, Replica, Unavailable};
use tokio::sync::watch;
use tokio::time::{Instant, sleep};
use tokio_util::sync::CancellationToken;
use tonic::Status;

use crate::cards::Cards;
use crate::fanout::Fanout;
use crate::hearsay::{self, Hearsay};
use crate::observer::Revoked;
use crate::tally::Tally;

/// Longer than an election, so that a caller rides one out.
const PATIENCE: Duration = Duration::from_secs(3);
/// Longer than the pause between two checks of the quorum, which is when nodes tell the time.
const ERA_PAUSE: Duration = Duration::from_millis(300);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Contact {
    UpToDate,
    NoQuorum,
}

#[derive(Clone)]
pub(crate) struct State {
    pub id: NodeId,
    pub cluster: ClusterName,
    /// Reloaded when its files change.
    pub credentials: Credentials,
    pub replica: Replica,
    pub fanout: Arc<Fanout>,
    pub tally: Arc<Tally>,
    pub hearsay: Arc<Hearsay>,
    pub revoked: watch::Receiver<Revoked>,
    pub contact: watch::Receiver<Contact>,
    /// Cancelled when the node begins to shut down.
    pub closing: CancellationToken,
}

impl State {
    pub fn deadline() -> Instant {
        Instant::now() + PATIENCE
    }

    /// As the last of its regular checks found.
    pub fn has_quorum(&self) -> bool {
        *self.contact.borrow() == Contact::UpToDate
    }

    /// Waits until this replica has everything that committed before the call.
    pub async fn catch_up(&self) -> Result<(), Status> {
        self.replica.barrier(Self::deadline()).await.map_err(|cause| {
            Status::unavailable(format!("Node {} has no quorum: {cause} [no-quorum]", self.id))
        })
    }

    pub async fn propose(&self, command: &Command) -> Result<Vec<Answer>, Status> {
        self.replica.propose(command, Self::deadline()).await.map_err(|cause: Unavailable| {
            Status::unavailable(format!("The outcome is unknown: {cause} [outcome-unknown]"))
        })
    }

    /// Only a node that has a quorum can find that nobody has it.
    pub async fn find_the_time(&self) -> Result<ClusterTime, Status> {
        let (clock, entered) =
            (self.replica.clock(), self.replica.ledger().await.supplement().clock);
        let read = || clock.now().filter(|now| now.era() >= entered.era());
        if let Some(now) = read() {
            return Ok(now);
        }
        sleep(ERA_PAUSE).await;
        // The leader may have heard from another node meanwhile.
        self.catch_up().await?;
        Ok(read().unwrap_or_else(|| {
            let now = clock.begin_era(entered);
            tracing::info!(
                era = now.era(),
                "no node has the time, so the cluster's clock begins an era"
            );
            now
        }))
    }

    /// Gives a command the time, if it may need that. `keyed` is what its agent says of its hits.
    pub async fn time(
        &self,
        command: Command,
        keyed: BTreeMap<EventId, ClusterTime>,
    ) -> Result<Command, Status> {
        if self.replica.level() == Level::ZERO || !command.may_enter_hit() {
            return Ok(command);
        }
        Ok(command.timed(self.find_the_time().await?, keyed))
    }

    /// Commits a submission. Returns its answer and the hit that it concerns, as that now stands.
    pub async fn submit(
        &self,
        mut submission: Submission,
        origin: Origin,
    ) -> Result<(Answer, Option<Hit>), Status> {
        submission.check_swipes().map_err(|it| Status::invalid_argument(it.to_string()))?;
        let mut card = None;
        if let Some(token) = submission.card.take() {
            let (cards, cluster) = (Cards::of(&*self.replica.ledger().await), self.cluster.clone());
            card = Some(blocking(move || cards.digest(&token, &cluster)).await?);
        }
        let request = Request { card, ..submission.into_request(origin, &self.cluster) };
        let id = request.id;
        let command = self.time(Command::Request(Box::new(request)), BTreeMap::new()).await?;
        let answer = self.propose(&command).await?.pop();
        let answer = answer.ok_or_else(|| Status::internal("The request got no answer."))?;
        if let Some(refusal) = &answer.refusal {
            tracing::info!(request = %id, code = %refusal.code, "request refused");
        }
        let Some(position) = answer.position else { return Ok((answer, None)) };
        let read_hit = || {
            self.read_archive(move |archive| {
                let entry = archive.journal(position, 1)?.pop();
                entry.and_then(|row| row.entry.hit).map_or(Ok(None), |hit| archive.hit(hit))
            })
        };
        let hit = read_hit().await?;
        let Some(waiting) = hit.as_ref().filter(|hit| hit.state == HitState::Waiting) else {
            return Ok((answer, hit));
        };
        hearsay::await_answers(&self.replica, waiting.id).await;
        Ok((answer, read_hit().await?))
    }

    /// Puts something that this node has seen or done in the journal. Once it is there, this
    /// replica has caught up as well.
    pub async fn note(&self, topic: Topic, reason: String) -> Result<(), Status> {
        self.enter(Operation::Note(topic), reason).await
    }

    /// Makes a request in this node's own name.
    pub async fn enter(&self, operation: Operation, reason: String) -> Result<(), Status> {
        let submission = Submission { reason, ..Submission::new(operation) };
        let request = submission.into_request(Origin::Node(self.id), &self.cluster);
        self.propose(&Command::Request(Box::new(request))).await.map(drop)
    }

    pub async fn read_archive<T: Send + 'static>(
        &self,
        read: impl FnOnce(&Archive) -> Result<T, Fault> + Send + 'static,
    ) -> Result<T, Status> {
        let archive = self.replica.archive();
        blocking(move || read(&archive)).await?.map_err(|fault| {
            Status::unavailable(format!("Node {} cannot read its history: {fault}", self.id))
        })
    }
}

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Status> {
    tokio::task::spawn_blocking(work).await.map_err(|error| Status::internal(error.to_string()))
}

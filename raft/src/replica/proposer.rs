//! From many callers' commands to few log entries.
//!
//! While few batches are on their way, a command leaves at once. Beyond that, commands gather until
//! a batch comes back, so the busier the node, the larger its entries. They gather for only a
//! moment, though: between distant sites, waiting for a batch would cost a whole round trip.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use pitlink_ledger::{Answer, Code, Command, Refusal};
use pitlink_proto::pb;
use prometheus::Histogram;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, oneshot};
use tokio::time::{Instant, sleep_until};

use super::core::{Core, Leader};
use crate::Unavailable;
use crate::batch::{self, BATCH_BYTES, COMMAND_BYTES_MAX, Tag};
use crate::peer::Lane;
use crate::state::Answers;

const PROMPT_BATCHES: usize = 2;
const GATHER: Duration = Duration::from_millis(2);
const BATCHES_MAX: usize = 128;
/// For commands that are queued or on their way. Further callers wait.
const PENDING_BYTES_MAX: usize = 32 << 20;
const PROPOSAL_OVERHEAD_BYTES: usize = 256;

struct Proposal {
    command: Bytes,
    queued_at: Instant,
    answers: oneshot::Sender<Vec<Answer>>,
    _room: OwnedSemaphorePermit,
}

pub(super) struct Proposer {
    /// Bounded by `room`.
    queue: mpsc::UnboundedSender<Proposal>,
    room: Arc<Semaphore>,
}

impl Proposer {
    /// The future does the sending.
    pub fn new(core: Arc<Core>, commit: Histogram) -> (Proposer, impl Future<Output = ()>) {
        let (queue, queued) = mpsc::unbounded_channel();
        let proposer = Proposer { queue, room: Arc::new(Semaphore::new(PENDING_BYTES_MAX)) };
        (proposer, async move { run(&core, queued, &commit).await })
    }

    /// Waits for ever. Dropping the future gives the command up.
    pub async fn propose(&self, command: &Command) -> Result<Vec<Answer>, Unavailable> {
        let encoded = batch::encode(command);
        if encoded.len() > COMMAND_BYTES_MAX {
            let message = format!("It is over {} MiB. Send less at once.", COMMAND_BYTES_MAX >> 20);
            return Ok(refuse(command, Code::LimitReached, &message));
        }
        // Events need no check: whatever is wrong with one is read as its action.
        if matches!(command.untimed(), Command::Request(_))
            && let Err(malformed) = batch::check(encoded.clone()).await
        {
            return Ok(refuse(
                command,
                Code::Malformed,
                &format!("Correct the request: {malformed}."),
            ));
        }
        let bytes = u32::try_from(encoded.len() + PROPOSAL_OVERHEAD_BYTES).expect("it was bounded");
        let room =
            self.room.clone().acquire_many_owned(bytes).await.map_err(|_| Unavailable::Stopped)?;
        let (answers, answered) = oneshot::channel();
        let proposal =
            Proposal { command: encoded, queued_at: Instant::now(), answers, _room: room };
        self.queue.send(proposal).map_err(|_| Unavailable::Stopped)?;
        answered.await.map_err(|_| Unavailable::Stopped)
    }
}

/// Answers for a command that never enters the log.
pub(super) fn refuse(command: &Command, code: Code, message: &str) -> Vec<Answer> {
    let count = match command {
        Command::Events { deliveries, .. } | Command::Strays { deliveries, .. } => deliveries.len(),
        Command::Request(_) => 1,
        Command::Found(_) => 0,
        Command::Timed(timed) => return refuse(&timed.command, code, message),
    };
    vec![
        Answer { position: None, refusal: Some(Refusal { code, message: message.to_owned() }) };
        count
    ]
}

async fn run(core: &Core, mut queued: mpsc::UnboundedReceiver<Proposal>, commit: &Histogram) {
    // Random, so that a batch from before a restart is not taken for a new one.
    let mut number = batch::random_number();
    let mut on_their_way = FuturesUnordered::new();
    let mut first: Option<Proposal> = None;
    loop {
        let due = first.as_ref().filter(|_| on_their_way.len() < BATCHES_MAX);
        let due = due.map(|first| first.queued_at + GATHER);
        let overdue = tokio::select! {
            biased;
            Some(()) = on_their_way.next() => false,
            proposal = queued.recv(), if first.is_none() => match proposal {
                Some(proposal) => {
                    first = Some(proposal);
                    false
                }
                None => return,
            },
            () = async { sleep_until(due.unwrap_or_else(Instant::now)).await }, if due.is_some() => true,
        };
        if let Some(first) = first.take_if(|_| overdue || on_their_way.len() < PROMPT_BATCHES) {
            number = number.wrapping_add(1);
            let tag = Tag { proposer: core.id, number };
            on_their_way.push(deliver(core, tag, gather(first, &mut queued), commit));
        }
    }
}

/// Leaves out those whose callers have given up.
fn gather(first: Proposal, queued: &mut mpsc::UnboundedReceiver<Proposal>) -> Vec<Proposal> {
    let (mut proposals, mut bytes) = (Vec::new(), 0);
    let rest = std::iter::from_fn(|| queued.try_recv().ok());
    for proposal in std::iter::once(first).chain(rest).filter(|it| !it.answers.is_closed()) {
        bytes += proposal.command.len();
        proposals.push(proposal);
        if bytes >= BATCH_BYTES {
            break;
        }
    }
    proposals
}

async fn deliver(core: &Core, tag: Tag, mut proposals: Vec<Proposal>, commit: &Histogram) {
    let commands = match &proposals[..] {
        [] => return,
        [only] => only.command.clone(),
        many => many.iter().map(|proposal| &*proposal.command).collect::<Vec<_>>().concat().into(),
    };
    let started = Instant::now();
    let abandoned = async {
        for proposal in &mut proposals {
            proposal.answers.closed().await;
        }
    };
    let answers = tokio::select! {
        biased;
        answers = apply(core, tag, commands) => answers,
        () = abandoned => return,
    };
    commit.observe(started.elapsed().as_secs_f64());
    for (proposal, answers) in proposals.into_iter().zip(answers) {
        // Its caller may have had an earlier deadline.
        let _ = proposal.answers.send(answers);
    }
}

/// Sends the batch until this node has applied it. It may so enter the log twice, which is harmless.
async fn apply(core: &Core, tag: Tag, commands: Bytes) -> Answers {
    let mut waiter = core.store.waiters.wait_for(tag);
    loop {
        let committed = async {
            let index = core.ask_leader(Lane::Batches, |leader| {
                let commands = commands.clone();
                async move {
                    match leader {
                        Leader::Here => core.write(tag, commands).await,
                        Leader::There(mut client) => {
                            let request = pb::ForwardRequest { number: tag.number, commands };
                            Ok(client.forward(request).await?.into_inner().index)
                        }
                    }
                }
            });
            core.store.await_applied(index.await).await;
        };
        tokio::select! {
            biased;
            Ok(answers) = &mut waiter.answers => return answers,
            () = committed => {}
        }
        // With no answers by now, the entry came here inside a snapshot. A repeat gets the same ones.
        if let Ok(answers) = waiter.answers.try_recv() {
            return answers;
        }
    }
}

//! How the asynchronous tasks speak to the engine's thread.

use std::collections::BTreeMap;

use pitlink_ledger::{
    ClusterTime, Delivery, EventId, Instance, Level, NodeId, Operation, Refusal, RoundNumber,
    TableName, refusal,
};
use pitlink_proto::pb::word::Kind as Word;
use tokio::sync::{mpsc, oneshot};
use tokio_util::sync::DropGuard;

use super::Vitals;
use super::clock::Moment;
use crate::api::{PitWithDues, Sign, TableWithDues};
use crate::outbox::OutboxError;
use crate::pit::{Addenda, Input, Pit, Swipe, Update};

/// A sender beyond this waits, and with it the socket that it reads.
const QUEUE_MESSAGES_MAX: usize = 4_096;

pub type Reply<T> = oneshot::Sender<Result<T, Refusal>>;
pub type Change = Box<dyn FnOnce(&mut Pit, &TableName) -> Result<(), Refusal> + Send>;

/// The table that a request is for, and the round that its sender has in mind.
#[derive(Clone, Debug)]
pub struct Target {
    pub table: TableName,
    pub round: Option<RoundNumber>,
}

pub enum Message {
    /// `reply` comes once the event is synced, and `committed` once the cluster has answered it.
    Input {
        target: Target,
        input: Input,
        reply: Reply<TableWithDues>,
        committed: Option<Reply<()>>,
    },
    /// A change to a table that is no event, since the cluster never hears of it.
    Note {
        table: TableName,
        change: Change,
        reply: Reply<TableWithDues>,
    },
    Swipe {
        target: Target,
        swipe: Swipe,
        reply: Reply<Operation>,
    },
    Table {
        table: TableName,
        reply: Reply<TableWithDues>,
    },
    Pit {
        reply: Reply<PitWithDues>,
    },
    Sign {
        reply: Reply<Sign>,
    },
    Level {
        reply: Reply<Level>,
    },
    Vitals {
        reply: Reply<Vitals>,
    },
    /// For the session that is about to begin.
    Greeting {
        instance: Instance,
        reply: Reply<Word>,
    },
    Connected(Uplink),
    Received {
        update: Box<(Update, Addenda)>,
        node: Option<NodeId>,
    },
    Disconnected,
    /// Before a clean stop. The reply comes once no node is left to tell.
    SignOff {
        reply: Reply<()>,
    },
    Damaged(OutboxError),
    Tick,
    Stop,
}

pub struct Batch {
    pub deliveries: Vec<Delivery>,
    pub keyed: BTreeMap<EventId, ClusterTime>,
}

/// The way up to a node. The engine drops it to make the session try another.
pub struct Uplink {
    /// Bounded: one batch is on its way at most, and one more for each table after a restore.
    pub batches: mpsc::UnboundedSender<Batch>,
    pub words: mpsc::UnboundedSender<Word>,
    pub _session: DropGuard,
}

/// Messages carry the moment of their sending, so that a slow disk does not look like a silent
/// cluster.
pub type Inbox = mpsc::Receiver<(Moment, Message)>;

#[derive(Clone)]
pub struct Handle(mpsc::Sender<(Moment, Message)>);

impl Handle {
    pub fn new() -> (Handle, Inbox) {
        let (sender, inbox) = mpsc::channel(QUEUE_MESSAGES_MAX);
        (Handle(sender), inbox)
    }

    /// Does nothing once the engine has stopped.
    pub async fn tell(&self, message: Message) {
        if let Ok(place) = self.0.reserve().await {
            place.send((Moment::now(), message));
        }
    }

    /// For a thread outside the runtime.
    pub fn blocking_tell(&self, message: Message) {
        self.0.blocking_send((Moment::now(), message)).ok();
    }

    pub async fn ask<T>(&self, message: impl FnOnce(Reply<T>) -> Message) -> Result<T, Refusal> {
        let (reply, answer) = oneshot::channel();
        self.tell(message(reply)).await;
        answer.await.unwrap_or_else(|_| Err(stopping()))
    }
}

pub fn stopping() -> Refusal {
    refusal!(OutcomeUnknown, "The agent is stopping. Look at the table when it is back.")
}

/// The asker may have given up.
pub(super) fn answer<T>(reply: Reply<T>, result: Result<T, Refusal>) {
    reply.send(result).ok();
}

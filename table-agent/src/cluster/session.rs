//! Keeping one stream open to a node that has a quorum.
//!
//! An open connection proves nothing: only pulses and answers do. When they stop the agent moves to
//! the next node in its list, and whatever had no answer goes again.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use pitlink_ledger::{Build, Instance, NodeId, PitName};
use pitlink_proto::pb::word::Kind as Word;
use pitlink_proto::tls::{Address, Credentials, channel};
use pitlink_proto::{MESSAGE_BYTES_MAX, Malformed, Uptime, Wire, announce, pb};
use tokio::sync::mpsc::{self, UnboundedReceiver};
use tokio::sync::watch;
use tokio::time::{Instant, sleep, timeout_at};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tokio_util::sync::CancellationToken;

use super::reading::Reader;
use super::{Client, Nodes, Swiper};
use crate::engine::{Batch, Handle, Message, Uplink};

/// A healthy node pulses five times a second.
const SILENCE_MAX: Duration = Duration::from_millis(1_500);
/// The wait for a first pulse once every node has failed, in case the network is only slow.
const SLOW_START_MAX: Duration = Duration::from_secs(3);
const PAUSE_MIN: Duration = Duration::from_millis(20);
const PAUSE_MAX: Duration = Duration::from_millis(500);

pub struct Sessions {
    nodes: Nodes,
    credentials: Credentials,
    engine: Handle,
    instance: Instance,
    /// The connection of the session that has proved its quorum, if any has.
    current: watch::Sender<Option<Client>>,
    nearest_pit: watch::Sender<Option<PitName>>,
}

/// Why a session ended.
#[derive(Debug, thiserror::Error)]
enum End {
    #[error("{}", Cause(.0))]
    Status(#[from] tonic::Status),
    #[error("its message is not valid ({0})")]
    Malformed(#[from] Malformed),
    #[error("it closed the stream")]
    Closed,
    #[error("it gave no sign of a quorum")]
    Silent,
    #[error("it left events unanswered")]
    Unanswered,
    #[error("the outbox is too slow to greet it")]
    Busy,
}

/// A transport error's own message is only "transport error".
struct Cause<'a>(&'a tonic::Status);

impl fmt::Display for Cause<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let first = std::error::Error::source(self.0);
        match std::iter::successors(first, |error| error.source()).last() {
            Some(root) => write!(f, "{root}"),
            None => write!(f, "{} ({:?})", self.0.message(), self.0.code()),
        }
    }
}

impl Sessions {
    pub fn new(nodes: Nodes, credentials: Credentials, engine: Handle) -> Sessions {
        let instance = Instance(rand::random());
        let (current, nearest_pit) = Default::default();
        Sessions { nodes, credentials, engine, instance, current, nearest_pit }
    }

    /// The pit that was probably meant, if the floor has no table in this one.
    pub fn nearest_pit(&self) -> watch::Receiver<Option<PitName>> {
        self.nearest_pit.subscribe()
    }

    pub fn swiper(&self) -> Swiper {
        Swiper::new(self.engine.clone(), self.instance, self.current.subscribe())
    }

    /// Runs until it is dropped.
    pub async fn run(mut self) {
        let (mut lost_at, mut failures) = (Instant::now(), 0_usize);
        let (mut last_causes, mut turn) = (BTreeMap::new(), 0);
        loop {
            let nodes = self.nodes.all();
            turn %= nodes.len();
            let node = &nodes[turn];
            turn += 1;
            let patience = if failures < nodes.len() { SILENCE_MAX } else { SLOW_START_MAX };
            let began = Instant::now();
            let cause = self.session(node, began + patience).await.to_string();
            let served = self.current.send_replace(None).is_some();
            self.engine.tell(Message::Disconnected).await;

            if served || last_causes.get(node) != Some(&cause) {
                tracing::warn!(%node, %cause, "leaving a node");
                last_causes.insert(node.clone(), cause);
            }
            if served {
                (lost_at, failures) = (Instant::now(), 0);
                // The next node is tried at once, unless sessions end as fast as they begin.
                sleep(PAUSE_MIN.saturating_sub(began.elapsed())).await;
            } else {
                failures = failures.saturating_add(1);
                // An election is short, so the pause grows with the outage and not with the tries.
                let pause = (lost_at.elapsed() / 8).clamp(PAUSE_MIN, PAUSE_MAX);
                sleep(rand::random_range(pause / 2..=pause)).await;
            }
        }
    }

    async fn session(&mut self, node: &Address, first_pulse_by: Instant) -> End {
        let ((batches, events), (words, said)) =
            (mpsc::unbounded_channel(), mpsc::unbounded_channel());
        let outgoing = (events, said);
        let given_up = CancellationToken::new();
        let uplink = Uplink { batches, words, _session: given_up.clone().drop_guard() };
        let streaming = self.stream(node, uplink, outgoing, first_pulse_by);
        match given_up.run_until_cancelled(streaming).await {
            Some(Ok(())) => End::Closed,
            Some(Err(end)) => end,
            None => End::Unanswered,
        }
    }

    async fn stream(
        &mut self,
        address: &Address,
        uplink: Uplink,
        (events, said): (UnboundedReceiver<Batch>, UnboundedReceiver<Word>),
        mut deadline: Instant,
    ) -> Result<(), End> {
        let mut client = Client::new(channel(address, &self.credentials, None))
            .max_decoding_message_size(MESSAGE_BYTES_MAX);
        let asking = self.engine.ask(|reply| Message::Greeting { instance: self.instance, reply });
        let greeting = timeout_at(deadline, asking).await.ok().and_then(Result::ok);
        let say = |word| {
            let word = pb::Word { kind: Some(word), uptime: Some(Uptime::now().elapsed.to_wire()) };
            pb::SessionRequest { word: Some(word), ..Default::default() }
        };
        let events = UnboundedReceiverStream::new(events).map(|Batch { deliveries, keyed }| {
            pb::SessionRequest {
                deliveries: deliveries.to_wire(),
                word: None,
                keyed: keyed.to_wire(),
            }
        });
        let requests = tokio_stream::once(say(greeting.ok_or(End::Busy)?))
            .chain(events.merge(UnboundedReceiverStream::new(said).map(say)));
        let echoes = uplink.words.clone();
        let mut requests = tonic::Request::new(requests);
        announce(&Build::this(), requests.metadata_mut());
        self.engine.tell(Message::Connected(uplink)).await;
        let opened = timeout_at(deadline, client.session(requests)).await;
        let mut responses = opened.map_err(|_| End::Silent)??.into_inner();

        let (mut unproven, mut reader) = (Some(client), Reader::default());
        let mut told = Vec::new();
        while let Some(mut response) =
            timeout_at(deadline, responses.message()).await.map_err(|_| End::Silent)??
        {
            let node = response.pulse.map(|pulse| NodeId(pulse.node));
            if let Some(beat @ 1..) = response.pulse.map(|pulse| pulse.beat) {
                echoes.send(Word::Echo(beat)).ok();
            }
            if !response.nodes.is_empty() {
                told = std::mem::take(&mut response.nodes);
            }
            if response.floor.is_some() {
                self.nearest_pit.send_replace(response.nearest_pit.parse().ok());
            }
            let update = Box::new(reader.update(response)?);
            let proves_quorum = update.0.proves_quorum();
            if let Some(client) = unproven.take_if(|_| proves_quorum) {
                tracing::info!(node = %address, "connected to a node");
                self.current.send_replace(Some(client));
            }
            self.engine.tell(Message::Received { update, node }).await;
            if proves_quorum {
                self.nodes.learn(&std::mem::take(&mut told));
                deadline = Instant::now() + SILENCE_MAX;
            }
        }
        Ok(())
    }
}

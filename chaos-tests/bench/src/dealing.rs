//! Pits that speak the agent's protocol, without an outbox: Pitlink's side of the comparison.
//!
//! A table sends END GAME for its last round with START GAME for the next, and waits for both
//! answers. As with a real agent, the tables of a pit that are ready together share a message.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use futures_util::future::try_join_all;
use pitlink_ledger::{
    Action, Build, Controller, Instance, NodeId, OutboxId, Position, Roll, Seat, Sensor, Stake,
    Start, TableSpec,
};
use pitlink_proto::pb::agent_service_client::AgentServiceClient;
use pitlink_proto::pb::word::Kind as Word;
use pitlink_proto::tls::{self, Credentials, Role};
use pitlink_proto::{Tenure, Uptime, Wire, announce, pb};
use tokio::sync::mpsc;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::Streaming;

use crate::nodes::{self, Nodes, TABLES_IN_A_PIT};
use crate::samples::Commits;

pub const WAGERS_IN_A_ROUND: u64 = 5;

pub struct Pit {
    credentials: Credentials,
    tables: Vec<Table>,
    indexes: HashMap<String, usize>,
    start: Option<pb::Action>,
}

struct Table {
    name: String,
    rounds: u64,
    /// When the unanswered round was first sent.
    sent: Option<Instant>,
}

pub struct Session {
    up: mpsc::UnboundedSender<pb::SessionRequest>,
    pub down: Streaming<pb::SessionResponse>,
}

impl Session {
    /// A closed stream shows itself on the way down.
    pub fn send(&self, request: pb::SessionRequest) {
        let _ = self.up.send(request);
    }

    /// The next message, to which it replies as an agent with no hit on its way would.
    pub async fn answered(&mut self) -> anyhow::Result<pb::SessionResponse> {
        let response = self.down.message().await?.context("the stream ended")?;
        let echo = response.pulse.map(|pulse| Word::Echo(pulse.beat));
        let asked = response.time.filter(|signal| signal.wanted.is_some());
        let watermark = asked.map(|signal| Word::Watermark(signal.now));
        echo.into_iter().chain(watermark).for_each(|word| self.send(say(word)));
        Ok(response)
    }
}

fn say(word: Word) -> pb::SessionRequest {
    let word = pb::Word { kind: Some(word), uptime: Some(Uptime::now().elapsed.to_wire()) };
    pb::SessionRequest { word: Some(word), ..Default::default() }
}

/// A START GAME that has committed.
pub struct Started {
    pub table: usize,
    pub sent: Instant,
    pub position: Position,
}

pub fn pits(nodes: &Nodes) -> anyhow::Result<Vec<Pit>> {
    nodes.floor.tables.chunks(TABLES_IN_A_PIT).map(|tables| Pit::new(nodes, tables)).collect()
}

/// Every pit deals through one node as fast as it is answered, until the commits are stopped.
pub async fn keep_dealing(pits: &mut [Pit], node: NodeId, commits: &Commits) -> anyhow::Result<()> {
    try_join_all(pits.iter_mut().map(|pit| pit.keep_dealing(node, usize::MAX, commits))).await?;
    Ok(())
}

pub fn wagers(pits: &[Pit]) -> u64 {
    pits.iter().flat_map(|pit| &pit.tables).map(|table| table.rounds * WAGERS_IN_A_ROUND).sum()
}

impl Pit {
    fn new(nodes: &Nodes, specs: &[TableSpec]) -> anyhow::Result<Pit> {
        let (pit, link) = (&specs[0].pit, &nodes.floor.links[0]);
        let (dir, files) = nodes.layout.issue(&format!("pit-{pit}"), Role::Agent(pit.clone()))?;
        let seats = Seat::try_from(u32::try_from(WAGERS_IN_A_ROUND)?)?.and_below().collect();
        let stake =
            Stake { sensor: Sensor::First, seats, link: link.name.clone(), terms: link.terms() };
        let start = Start { base_game: specs[0].base_game, stakes: vec![stake], seen: Position(0) };
        let names = || specs.iter().map(|spec| spec.name.to_string());
        Ok(Pit {
            credentials: Credentials::load(&files.relative_to(&dir))?,
            tables: names().map(|name| Table { name, rounds: 0, sent: None }).collect(),
            indexes: names().zip(0..).collect(),
            start: Action::Start(start).to_wire(),
        })
    }

    pub fn start_action(&self) -> anyhow::Result<Action> {
        Ok(Action::from_wire(self.start.clone())?)
    }

    async fn open(&self, node: NodeId, greeting: Option<Word>) -> anyhow::Result<Session> {
        let channel = tls::channel(&nodes::address(node)?, &self.credentials, Some(node));
        let (up, requests) = mpsc::unbounded_channel();
        let mut requests = tonic::Request::new(UnboundedReceiverStream::new(requests));
        if let Some(greeting) = greeting {
            announce(&Build::this(), requests.metadata_mut());
            up.send(say(greeting))?;
        }
        let down = AgentServiceClient::new(channel).session(requests).await?;
        Ok(Session { up, down: down.into_inner() })
    }

    /// Opens a stream as a controller that can be asked for its watermark.
    pub async fn greet(&self, node: NodeId) -> anyhow::Result<Session> {
        let controller = Controller { instance: Instance(rand::random()), outbox: OutboxId(1) };
        let (controller, tenure, roll) =
            (controller.to_wire(), Tenure::Untried.to_wire(), Roll::default().to_wire());
        self.open(
            node,
            Some(Word::Greeting(pb::Greeting { controller, tenure, roll, bookmark: None })),
        )
        .await
    }

    /// Opens a stream, and sends again whatever has no answer.
    pub async fn connect(&self, node: NodeId) -> anyhow::Result<Session> {
        let session = self.open(node, None).await?;
        self.send(
            &session,
            (0..self.tables.len()).filter(|index| self.tables[*index].sent.is_some()),
        );
        Ok(session)
    }

    /// Starts a round at each of these tables that is not waiting for an answer.
    pub fn deal(&mut self, session: &Session, mut tables: Vec<usize>) {
        let now = Instant::now();
        tables.retain(|index| self.tables[*index].sent.is_none());
        for index in &tables {
            self.tables[*index].rounds += 1;
            self.tables[*index].sent = Some(now);
        }
        self.send(session, tables.into_iter());
    }

    fn send(&self, session: &Session, tables: impl Iterator<Item = usize>) {
        let mut deliveries = Vec::new();
        for Table { name, rounds, .. } in tables.map(|index| &self.tables[index]) {
            let mut add = |sequence, number, action| {
                let id = Some(pb::EventId { table: name.clone(), incarnation: 1, sequence });
                // A time of the size that a real one has.
                let round = Some(pb::RoundId { number, started_at: (1 << 41) + number });
                let event = Some(pb::Event { id, round, action });
                deliveries.push(pb::Delivery { event, ..Default::default() });
            };
            if *rounds > 1 {
                add(2 * rounds - 2, rounds - 1, Action::End.to_wire());
            }
            add(2 * rounds - 1, *rounds, self.start.clone());
        }
        if !deliveries.is_empty() {
            session.send(pb::SessionRequest { deliveries, ..Default::default() });
        }
    }

    /// Fails on any refusal.
    pub fn started(&mut self, answers: Vec<pb::Acknowledgement>) -> anyhow::Result<Vec<Started>> {
        let mut started = Vec::new();
        for pb::Acknowledgement { id, answer } in answers {
            let (id, answer) = id.zip(answer).context("an empty acknowledgement")?;
            ensure!(answer.refusal.is_none(), "{id:?} was refused: {answer:?}");
            if id.sequence % 2 == 1 {
                let table = self.indexes[&id.table];
                let sent = self.tables[table].sent.take().context("an answer came twice")?;
                started.push(Started { table, sent, position: answer.position().into() });
            }
        }
        Ok(started)
    }

    pub fn is_waiting(&self) -> bool {
        self.tables.iter().any(|table| table.sent.is_some())
    }

    /// The first `tables` deal as fast as they are answered, until the commits are stopped.
    pub async fn keep_dealing(
        &mut self,
        node: NodeId,
        tables: usize,
        commits: &Commits,
    ) -> anyhow::Result<()> {
        let is_done = |pit: &Pit| commits.is_stopping() && !pit.is_waiting();
        while !is_done(self) {
            let Ok(mut session) = self.connect(node).await else {
                tokio::time::sleep(Duration::from_millis(10)).await;
                continue;
            };
            self.deal(&session, (0..tables.min(self.tables.len())).collect());
            while !is_done(self)
                && let Ok(Some(response)) = session.down.message().await
            {
                let (started, now) = (self.started(response.acknowledgements)?, Instant::now());
                started.iter().for_each(|started| commits.record(started.sent, now));
                if !commits.is_stopping() {
                    self.deal(&session, started.iter().map(|started| started.table).collect());
                }
            }
        }
        Ok(())
    }
}

//! A node without Raft: the agent's service over mutual TLS, on a ledger that several can share.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use pitlink_ledger::{Origin, PitName};
use pitlink_miniature::pits::{Casino, parse};
use pitlink_proto::pb::agent_service_server::{AgentService, AgentServiceServer};
use pitlink_proto::tls::{self, Address, Credentials};
use pitlink_proto::{Submission, Wire, pb};
use pitlink_table_agent::pit::Update;
use tokio::net::TcpListener;
use tokio::sync::{mpsc, watch};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, Streaming};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Health {
    Sound,
    /// Ends every call as unavailable.
    NoQuorum,
    /// Keeps its streams open, and neither applies nor says anything.
    Frozen,
    /// Applies what it is sent and pulses on, but answers nothing.
    LosesAnswers,
}

#[derive(Clone)]
pub struct MockNode {
    id: u64,
    pub address: Address,
    casino: Arc<Mutex<Casino>>,
    health: watch::Sender<Health>,
    /// Applied to all that it says in a session.
    accent: watch::Sender<fn(&mut pb::SessionResponse)>,
    sessions: watch::Sender<usize>,
}

impl MockNode {
    /// It ends with the test's runtime.
    pub async fn start(id: u64, credentials: Credentials, casino: Arc<Mutex<Casino>>) -> MockNode {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (address, health) =
            (listener.local_addr().unwrap().into(), watch::Sender::new(Health::Sound));
        let accent = watch::Sender::<fn(&mut pb::SessionResponse)>::new(|_| {});
        let node = MockNode { id, address, casino, health, accent, sessions: Default::default() };
        let server = tls::server().add_service(AgentServiceServer::new(node.clone()));
        tokio::spawn(server.serve_with_incoming(tls::accept(listener, credentials)));
        node
    }

    pub fn set(&self, health: Health) {
        self.health.send_replace(health);
    }

    pub fn speak_with(&self, accent: fn(&mut pb::SessionResponse)) {
        self.accent.send_replace(accent);
    }

    pub fn sessions(&self) -> usize {
        *self.sessions.borrow()
    }

    fn respond(&self, request: pb::SessionRequest) -> Option<Result<pb::SessionResponse, Status>> {
        let health = *self.health.borrow();
        match health {
            Health::NoQuorum => return Some(Err(Status::unavailable("no quorum"))),
            Health::Frozen => return None,
            Health::Sound | Health::LosesAnswers => {}
        }
        let (mut casino, pit): (_, PitName) = (self.casino.lock().unwrap(), parse("north"));
        let answers = casino.deliver(&pit, Wire::from_wire(request.deliveries).unwrap());
        let Update { floor, links, tables, .. } = Update::of(&casino.ledger, &pit);
        let acknowledgements = (answers.iter().filter(|_| health == Health::Sound))
            .map(|(id, answer)| pb::Acknowledgement { id: id.to_wire(), answer: answer.to_wire() });
        let mut response = pb::SessionResponse {
            floor: floor.to_wire(),
            links: links.to_wire(),
            tables: tables.to_wire(),
            acknowledgements: acknowledgements.collect(),
            pulse: Some(pb::Pulse { node: self.id, leader: Some(self.id), beat: 0 }),
            ..Default::default()
        };
        self.accent.borrow()(&mut response);
        Some(Ok(response))
    }
}

#[tonic::async_trait]
impl AgentService for MockNode {
    type SessionStream = ReceiverStream<Result<pb::SessionResponse, Status>>;

    async fn session(
        &self,
        request: Request<Streaming<pb::SessionRequest>>,
    ) -> Result<Response<Self::SessionStream>, Status> {
        let (node, mut requests) = (self.clone(), request.into_inner());
        self.sessions.send_modify(|count| *count += 1);
        let (responses, stream) = mpsc::channel(4);
        tokio::spawn(async move {
            let mut pulses = tokio::time::interval(Duration::from_millis(100));
            loop {
                let request = tokio::select! {
                    _ = pulses.tick() => pb::SessionRequest::default(),
                    request = requests.message() => match request {
                        Ok(Some(request)) => request,
                        _ => return,
                    },
                };
                if let Some(response) = node.respond(request)
                    && responses.send(response).await.is_err()
                {
                    return;
                }
            }
        });
        Ok(Response::new(ReceiverStream::new(stream)))
    }

    async fn swipe(
        &self,
        request: Request<pb::SwipeRequest>,
    ) -> Result<Response<pb::SwipeResponse>, Status> {
        let health = *self.health.borrow();
        if matches!(health, Health::NoQuorum | Health::Frozen) {
            return Err(Status::unavailable("no quorum"));
        }
        let submission = Submission::from_wire(request.into_inner().submission)?;
        let mut casino = self.casino.lock().unwrap();
        let answer = casino.submit(Origin::Pit(parse("north")), submission);
        if health == Health::LosesAnswers {
            return Err(Status::unavailable("the outcome is unknown"));
        }
        let table = casino.ledger.table_view(&parse("N2")).to_wire();
        Ok(Response::new(pb::SwipeResponse {
            answer: answer.to_wire(),
            table,
            ..Default::default()
        }))
    }
}

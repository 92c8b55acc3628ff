//! A gRPC client that is none of ours, with a certificate of the cluster. It talks to one node and
//! never retries, so a test sees just what that node does.

use anyhow::{Context, Result};
use pitlink_ledger::{
    Action, Answer, Delivery, Event, EventId, Incarnation, NodeId, PitName, RoundId, RoundNumber,
    Sequence, Timestamp,
};
use pitlink_local::{PATIENCE, until};
use pitlink_office::client::ClientConfig;
use pitlink_proto::pb::agent_service_client::AgentServiceClient;
use pitlink_proto::tls::{self, Credentials, Role};
use pitlink_proto::{MESSAGE_BYTES_MAX, Wire, pb};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::transport::Channel;
use tonic::{Status, Streaming};

use crate::{Casino, within};

pub fn credentials(casino: &Casino, role: Role) -> Credentials {
    let (dir, files) =
        casino.layout.issue(&format!("visitor-{}", rand::random::<u64>()), role).unwrap();
    Credentials::load(&files.relative_to(&dir)).unwrap()
}

/// To the first node.
pub fn channel(casino: &Casino, role: Role) -> Channel {
    tls::channel(&casino.members[0].address, &credentials(casino, role), None)
}

pub fn agent_channel(casino: &Casino) -> Channel {
    channel(casino, Role::Agent("north-1".parse().unwrap()))
}

pub fn as_operator(casino: &Casino, node: NodeId) -> Result<Channel> {
    let files = ClientConfig::read(&casino.client_config)?.tls;
    channel_to(casino, node, &Credentials::load(&files)?)
}

fn channel_to(casino: &Casino, node: NodeId, credentials: &Credentials) -> Result<Channel> {
    let member = casino.members.iter().find(|member| member.id == node).context("no such node")?;
    Ok(tls::channel(&member.address, credentials, Some(node)))
}

pub struct Session {
    pub up: mpsc::Sender<pb::SessionRequest>,
    pub down: Streaming<pb::SessionResponse>,
}

impl Session {
    pub async fn open(casino: &Casino) -> Session {
        Session::on(agent_channel(casino)).await.unwrap()
    }

    /// Waits until the node takes the session, which it does only with a quorum.
    pub async fn at(casino: &Casino, node: NodeId, pit: &PitName) -> Result<Session> {
        let channel = channel_to(casino, node, &credentials(casino, Role::Agent(pit.clone())))?;
        let node = AgentServiceClient::new(channel).max_decoding_message_size(MESSAGE_BYTES_MAX);
        until("a session", || async { Ok(Session::with(node.clone()).await?) }).await
    }

    /// With the limit that a stock client has on a message's size.
    pub async fn on(channel: Channel) -> Result<Session, Status> {
        Session::with(AgentServiceClient::new(channel)).await
    }

    async fn with(mut node: AgentServiceClient<Channel>) -> Result<Session, Status> {
        let (up, requests) = mpsc::channel(1);
        let down = node.session(ReceiverStream::new(requests)).await?;
        Ok(Session { up, down: down.into_inner() })
    }

    /// Waits for the node to end the stream with an error.
    pub async fn ended(mut self) -> Status {
        let ending = async {
            loop {
                match self.down.message().await {
                    Ok(message) => assert!(message.is_some(), "it ended without a reason"),
                    Err(status) => return status,
                }
            }
        };
        tokio::time::timeout(PATIENCE, ending).await.unwrap()
    }

    pub async fn read(&mut self) -> Result<pb::SessionResponse> {
        self.down.message().await?.context("the node closed the stream")
    }

    /// The refusal code of each event, or "ok".
    pub async fn send(&mut self, deliveries: Vec<pb::Delivery>) -> Vec<String> {
        let code =
            |ack: pb::Acknowledgement| ack.answer.unwrap().refusal.map_or("ok".into(), |r| r.code);
        self.exchange(deliveries).await.unwrap().into_iter().map(code).collect()
    }

    pub async fn deliver(&mut self, deliveries: &[Delivery]) -> Result<Vec<Answer>> {
        let acknowledgements = self.exchange(deliveries.to_vec().to_wire()).await?;
        acknowledgements.into_iter().map(|ack| Ok(Answer::from_wire(ack.answer)?)).collect()
    }

    async fn exchange(
        &mut self,
        deliveries: Vec<pb::Delivery>,
    ) -> Result<Vec<pb::Acknowledgement>> {
        self.up.send(pb::SessionRequest { deliveries, ..Default::default() }).await?;
        let answered = async {
            loop {
                let acknowledgements = self.read().await?.acknowledgements;
                if !acknowledgements.is_empty() {
                    return Ok(acknowledgements);
                }
            }
        };
        within(PATIENCE, answered).await
    }
}

pub fn delivery(table: &str, sequence: u64, round: u64, action: Action) -> Delivery {
    let (table, incarnation) = (table.parse().unwrap(), Incarnation(7));
    let id = EventId { table, incarnation, sequence: Sequence(sequence) };
    let round = RoundId { number: RoundNumber(round), started_at: Timestamp(round) };
    Delivery { event: Event { id, round, action }, offline: None, resent: false }
}

/// Of the first round, as a message that a test can damage.
pub fn event(table: &str, sequence: u64, action: Action) -> pb::Delivery {
    delivery(table, sequence, 1, action).to_wire()
}

//! This node's connections to the other members.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::future::join_all;
use pitlink_ledger::NodeId;
use pitlink_proto::pb;
use pitlink_proto::pb::peer_service_client::PeerServiceClient;
use pitlink_proto::tls::{self, Address, Credentials};
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::Channel;
use tonic::{Request, Status};

use super::{LIFE_HEADER, MESSAGE_BYTES_MAX};
use crate::Member;
use crate::state::Store;

/// Longer than an attempt to connect, which stalls if no call is waiting for it.
const VISIT_TIMEOUT: Duration = Duration::from_secs(4);

pub(crate) type Client = PeerServiceClient<InterceptedService<Channel, NameLife>>;

#[derive(Clone)]
pub(crate) struct NameLife(Arc<Store>);

impl Interceptor for NameLife {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        request.metadata_mut().insert(LIFE_HEADER, self.0.life().0.into());
        Ok(request)
    }
}

/// Each lane is a TCP connection of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Lane {
    /// Heartbeats, votes and other small calls.
    Control,
    /// Entries from the leader, and batches to it.
    Entries,
}

type Clients = HashMap<(NodeId, Lane), (Address, Client)>;

pub(crate) struct Directory {
    credentials: Credentials,
    dial: BTreeMap<NodeId, Address>,
    life: NameLife,
    clients: Mutex<Clients>,
}

impl Directory {
    pub fn new(
        credentials: Credentials,
        dial: BTreeMap<NodeId, Address>,
        store: Arc<Store>,
    ) -> Directory {
        Directory { credentials, dial, life: NameLife(store), clients: Mutex::default() }
    }

    fn clients(&self) -> MutexGuard<'_, Clients> {
        self.clients.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn client(&self, member: &Member, lane: Lane) -> Client {
        let mut clients = self.clients();
        if let Some((address, client)) = clients.get(&(member.id, lane))
            && *address == member.address
        {
            return client.clone();
        }
        let client = self.unshared_client(member);
        clients.insert((member.id, lane), (member.address.clone(), client.clone()));
        client
    }

    pub fn unshared_client(&self, member: &Member) -> Client {
        let address = self.dial.get(&member.id).unwrap_or(&member.address);
        let channel = tls::channel(address, &self.credentials, Some(member.id));
        PeerServiceClient::with_interceptor(channel, self.life.clone())
            .max_decoding_message_size(MESSAGE_BYTES_MAX)
    }

    /// Closes the connections to all but `members`.
    pub fn retain(&self, members: &[Member]) {
        self.clients().retain(|(id, _), _| members.iter().any(|member| member.id == *id));
    }

    /// Calls each member on both lanes, so that an election finds the connections open, and logs
    /// those that have left or joined `unreachable`.
    pub async fn visit(&self, members: &[Member], unreachable: &mut BTreeSet<NodeId>) {
        self.retain(members);
        unreachable.retain(|id| members.iter().any(|member| member.id == *id));
        let visits = members.iter().map(|member| async move {
            let (control, _) =
                tokio::join!(self.call(member, Lane::Control), self.call(member, Lane::Entries));
            (member.id, control)
        });
        for (node, answer) in join_all(visits).await {
            match answer {
                Ok(()) if unreachable.remove(&node) => {
                    tracing::info!(%node, "a member answers again")
                }
                Err(status) if unreachable.insert(node) => {
                    tracing::warn!(%node, cause = status.message(), "a member does not answer");
                }
                _ => {}
            }
        }
    }

    async fn call(&self, member: &Member, lane: Lane) -> Result<(), Status> {
        let mut client = self.client(member, lane);
        let answer =
            tokio::time::timeout(VISIT_TIMEOUT, client.report(pb::ReportRequest::default())).await;
        answer.map_err(|_| Status::deadline_exceeded("it timed out"))?.map(drop)
    }
}

//! This node's connections to the other members.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::atomic::{AtomicU64, Ordering};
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

use super::{HEARD_HEADER, LIFE_HEADER, MESSAGE_BYTES_MAX};
use crate::Member;
use crate::state::Store;

/// Longer than an attempt to connect, which stalls if no call is waiting for it.
const VISIT_TIMEOUT: Duration = Duration::from_secs(4);

pub(crate) type Client = PeerServiceClient<InterceptedService<Channel, Headers>>;

#[derive(Clone)]
pub(crate) struct Headers {
    store: Arc<Store>,
    heard: Arc<AtomicU64>,
}

impl Interceptor for Headers {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        request.metadata_mut().insert(LIFE_HEADER, self.store.life().0.into());
        request.metadata_mut().insert(HEARD_HEADER, self.heard.load(Ordering::Relaxed).into());
        Ok(request)
    }
}

/// Each lane is a TCP connection of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Lane {
    /// Heartbeats, votes and other small calls.
    Control,
    /// Batches to the leader.
    Batches,
    /// Entries from the leader. On a slow line a ping waits behind them, so it is patient with those,
    /// and whoever uses it must [`Directory::hang_up`] when it makes no progress.
    Entries,
}

#[derive(Default)]
struct Known {
    /// By the latest membership. Raft's own tasks go on with the member as they first saw it.
    address: Option<Address>,
    clients: HashMap<Lane, Client>,
    /// How many committed entries it is known to have synced.
    heard: Arc<AtomicU64>,
}

pub(crate) struct Directory {
    credentials: Credentials,
    dial: BTreeMap<NodeId, Address>,
    store: Arc<Store>,
    members: Mutex<HashMap<NodeId, Known>>,
}

impl Directory {
    pub fn new(
        credentials: Credentials,
        dial: BTreeMap<NodeId, Address>,
        store: Arc<Store>,
    ) -> Directory {
        Directory { credentials, dial, store, members: Mutex::default() }
    }

    fn members(&self) -> MutexGuard<'_, HashMap<NodeId, Known>> {
        self.members.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn client(&self, member: &Member, lane: Lane) -> Client {
        let mut members = self.members();
        let known = members.entry(member.id).or_default();
        if let Some(client) = known.clients.get(&lane) {
            return client.clone();
        }
        let client = self.connect(member, known, lane);
        known.clients.insert(lane, client.clone());
        client
    }

    pub fn unshared_client(&self, member: &Member) -> Client {
        self.connect(member, self.members().entry(member.id).or_default(), Lane::Control)
    }

    fn connect(&self, member: &Member, known: &mut Known, lane: Lane) -> Client {
        let own = known.address.get_or_insert_with(|| member.address.clone());
        let channel = if lane == Lane::Entries { tls::patient_channel } else { tls::channel };
        let channel =
            channel(self.dial.get(&member.id).unwrap_or(own), &self.credentials, Some(member.id));
        let headers = Headers { store: self.store.clone(), heard: known.heard.clone() };
        PeerServiceClient::with_interceptor(channel, headers)
            .max_decoding_message_size(MESSAGE_BYTES_MAX)
    }

    /// The next call on that lane makes a new connection.
    pub fn hang_up(&self, member: NodeId, lane: Lane) {
        self.members().get_mut(&member).map(|known| known.clients.remove(&lane));
    }

    pub fn heard(&self, member: NodeId) -> u64 {
        self.members().get(&member).map_or(0, |known| known.heard.load(Ordering::Relaxed))
    }

    pub fn note_kept(&self, member: NodeId, entries: u64) {
        self.members().get(&member).map(|known| known.heard.fetch_max(entries, Ordering::Relaxed));
    }

    /// Closes the connections to all but `members`, and to those that have moved.
    pub fn retain(&self, members: &[Member]) {
        self.members().retain(|id, known| {
            let Some(member) = members.iter().find(|member| member.id == *id) else { return false };
            if known.address.replace(member.address.clone()).as_ref() != Some(&member.address) {
                known.clients.clear();
            }
            true
        });
    }

    /// Calls each member on every lane, so that an election finds the connections open, and logs
    /// those that have left or joined `unreachable`.
    pub async fn visit(&self, members: &[Member], unreachable: &mut BTreeSet<NodeId>) {
        self.retain(members);
        unreachable.retain(|id| members.iter().any(|member| member.id == *id));
        let visits = members.iter().map(|member| async move {
            let call = |lane| self.call(member, lane);
            let (control, ..) =
                tokio::join!(call(Lane::Control), call(Lane::Batches), call(Lane::Entries));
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
        let report = answer.map_err(|_| Status::deadline_exceeded("it timed out"))??;
        self.note_kept(member.id, report.into_inner().kept);
        Ok(())
    }
}

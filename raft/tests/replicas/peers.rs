use pitlink_ledger::{NodeId, Position};
use pitlink_proto::pb;
use pitlink_proto::pb::peer_service_client::PeerServiceClient;
use pitlink_proto::tls::{self, Role};
use tonic::Code;
use tonic::transport::Channel;

use crate::cluster::{Cluster, patience};
use crate::commands::floor;

pub fn client(cluster: &Cluster, role: Role, to: u64) -> PeerServiceClient<Channel> {
    PeerServiceClient::new(tls::channel(&cluster.address(to), &cluster.credentials(role), None))
}

fn batch(index: u64, commands: &'static [u8]) -> pb::LogEntry {
    let kind =
        pb::log_entry::Kind::Batch(pb::Batch { commands: commands.into(), ..Default::default() });
    pb::LogEntry { id: Some(pb::LogId { term: 1, node: 2, index }), kind: Some(kind) }
}

/// What node 2 would send as the first leader, with `entry` already committed.
fn append(entry: pb::LogEntry) -> pb::AppendRequest {
    let vote = Some(pb::Vote { term: 1, node: 2, committed: true });
    pb::AppendRequest {
        vote,
        previous: Some(pb::LogId::default()),
        committed: entry.id,
        entries: vec![entry],
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn only_members_are_served_and_each_only_for_itself() {
    let mut cluster = Cluster::new(3);
    cluster.start(1).await.unwrap();
    let (name, node) = (|| "night".parse().unwrap(), |id| Role::Node(NodeId(id)));
    for role in [
        Role::Agent("pit".parse().unwrap()),
        Role::Operator(name()),
        Role::Auditor(name()),
        node(9),
    ] {
        let mut client = client(&cluster, role, 1);
        let vote = Some(pb::Vote { term: 5, node: 9, committed: false });
        let refusals = [
            client.report(pb::ReportRequest::default()).await.unwrap_err(),
            client.forward(pb::ForwardRequest::default()).await.unwrap_err(),
            client.read_index(pb::ReadIndexRequest::default()).await.unwrap_err(),
            client.abdicate(pb::AbdicateRequest::default()).await.unwrap_err(),
            client.canvass(pb::CanvassRequest { vote, ..Default::default() }).await.unwrap_err(),
        ];
        assert!(
            refusals.iter().all(|status| status.code() == Code::PermissionDenied),
            "{refusals:?}"
        );
    }

    let mut third = client(&cluster, node(3), 1);
    assert_eq!(third.report(pb::ReportRequest::default()).await.unwrap().into_inner().id, 1);
    let mut answers =
        third.append(tokio_stream::once(append(batch(1, b"")))).await.unwrap().into_inner();
    assert_eq!(answers.message().await.unwrap_err().code(), Code::PermissionDenied);
    assert_eq!(cluster.node(1).status().term, 0);
    cluster.finish().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn malformed_messages_stay_out_of_the_log() {
    let mut cluster = Cluster::new(3);
    cluster.start(1).await.unwrap();
    let founded = cluster.node(1).status().last_log_index;
    let mut second = client(&cluster, Role::Node(NodeId(2)), 1);
    let with_gap = tokio_stream::once(append(batch(5, b"")));
    let mut answers = second.append(with_gap).await.unwrap().into_inner();
    assert_eq!(answers.message().await.unwrap_err().code(), Code::InvalidArgument);
    let garbage = pb::ForwardRequest { number: 1, commands: b"\x03abc"[..].into() };
    assert_eq!(second.forward(garbage).await.unwrap_err().code(), Code::InvalidArgument);
    assert_eq!((founded, cluster.node(1).status().last_log_index), (Some(1), Some(1)));

    cluster.start(3).await.unwrap();
    assert_eq!(cluster.commit(1, &floor(1)).await[0].position, Some(Position(1)));
    cluster.finish().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_committed_command_that_cannot_be_read_stops_the_node() {
    let mut cluster = Cluster::new(3);
    cluster.start(1).await.unwrap();
    // A command of a kind that only a later version knows.
    let request = tokio_stream::once(append(batch(1, b"\x02\x7a\x00")));
    let _answers = client(&cluster, Role::Node(NodeId(2)), 1).append(request).await.unwrap();
    let replica = cluster.node(1);
    let fault = tokio::time::timeout_at(patience(), replica.stopped()).await.unwrap();
    assert!(fault.0.contains("upgrade this node"), "{fault}");
    assert_eq!(replica.barrier(patience()).await, Err(pitlink_raft::Unavailable::Stopped));
    assert_eq!(replica.status().role, pitlink_raft::Role::Stopped);
    cluster.finish().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_stranger_who_claims_to_lead_is_heard_only_by_a_node_without_a_leader() {
    let mut cluster = Cluster::new(3);
    // Long, so that a busy machine does not leave a node without its leader.
    cluster.timing = pitlink_raft::Timing::DISTANT_SITES;
    cluster.start(1).await.unwrap();
    let claim = async |cluster: &Cluster, to, term| {
        let vote = Some(pb::Vote { term, node: 9, committed: true });
        let append = Some(pb::AppendRequest { vote, ..Default::default() });
        let mut stranger = client(cluster, Role::Node(NodeId(9)), to);
        stranger.heartbeat(pb::HeartbeatRequest { append }).await.map_err(|status| status.code())
    };
    assert!(claim(&cluster, 1, 5).await.is_ok());

    cluster.start(2).await.unwrap();
    cluster.commit(1, &floor(1)).await;
    for id in [1, 2] {
        cluster.node(id).barrier(patience()).await.unwrap();
        assert_eq!(claim(&cluster, id, 1_000).await.unwrap_err(), Code::PermissionDenied);
    }
    cluster.finish().await;
}

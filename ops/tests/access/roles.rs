//! Every role on every RPC.

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::ensure;
use pitlink::layout::Layout;
use pitlink::local::{PATIENCE, until};
use pitlink_harness::Casino;
use pitlink_harness::visitor::{self, Session};
use pitlink_ledger::{Action, Entry, Fact, NodeId, Operation, Revocation, Topic};
use pitlink_proto::tls::{self, Authority, Credentials, Identity, Role, TlsFiles};
use pitlink_proto::{DESCRIPTORS, Record, Submission, pb};
use prost::Message;
use tonic::client::Grpc;
use tonic::transport::Channel;
use tonic::{Code, Request, Status};

use self::Caller::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Caller {
    Member,
    /// A node's certificate, for an id that is no member.
    Stranger,
    Agent,
    Operator,
    Auditor,
}

const READERS: &[Caller] = &[Operator, Auditor];
const RIGHTS: &[(&str, &[Caller])] = &[
    ("AdminService/AddLearner", &[Operator]),
    ("AdminService/GoDark", &[Operator]),
    ("AdminService/Inspect", READERS),
    ("AdminService/ListRevocations", READERS),
    ("AdminService/MoveMember", &[Operator]),
    ("AdminService/Promote", &[Operator]),
    ("AdminService/RemoveMember", &[Operator]),
    ("AdminService/TransferLeadership", &[Operator]),
    ("AgentService/Session", &[Agent]),
    ("AgentService/Swipe", &[Agent]),
    ("BackupService/GetStateHash", READERS),
    ("BackupService/TakeBackup", &[Operator]),
    ("FeedService/ReadFeed", READERS),
    ("FollowService/FollowLog", &[Operator]),
    ("OperatorService/GetAnswer", READERS),
    ("OperatorService/GetFloor", READERS),
    ("OperatorService/GetStatus", READERS),
    ("OperatorService/ListHits", READERS),
    ("OperatorService/ListMeters", READERS),
    ("OperatorService/ListStaff", READERS),
    ("OperatorService/ReadJournal", READERS),
    ("OperatorService/Rehearse", &[Operator]),
    ("OperatorService/Submit", &[Operator]),
    ("PeerService/Abdicate", &[Member]),
    ("PeerService/Append", &[Member]),
    ("PeerService/Canvass", &[Member]),
    ("PeerService/ChangeMembers", &[Member]),
    ("PeerService/Compare", &[Member]),
    ("PeerService/Forward", &[Member]),
    ("PeerService/Heartbeat", &[Member]),
    ("PeerService/InstallSnapshot", &[Member]),
    ("PeerService/Lend", &[Member]),
    ("PeerService/ReadIndex", &[Member]),
    ("PeerService/Report", &[Member]),
    ("PeerService/Succeed", &[Member]),
    ("PeerService/Testify", &[Member]),
    ("UpgradeService/RaiseLevel", &[Operator]),
];

impl Caller {
    const ALL: [Caller; 5] = [Member, Stranger, Agent, Operator, Auditor];

    fn role(self) -> Role {
        match self {
            Member => Role::Node(NodeId(2)),
            Stranger => Role::Node(NodeId(99)),
            Agent => Role::Agent("north-1".parse().unwrap()),
            Operator => Role::Operator("visitor".parse().unwrap()),
            Auditor => Role::Auditor("visitor".parse().unwrap()),
        }
    }
}

/// Sends one empty message.
async fn call(channel: &Channel, rpc: &str) -> Result<(), Status> {
    let mut grpc = Grpc::new(channel.clone());
    grpc.ready().await.map_err(|error| Status::unavailable(error.to_string()))?;
    let (path, codec) =
        (format!("/pitlink.v1.{rpc}"), tonic_prost::ProstCodec::<(), ()>::default());
    let calling =
        grpc.streaming(Request::new(tokio_stream::once(())), path.parse().unwrap(), codec);
    tokio::time::timeout(PATIENCE, calling).await.unwrap().map(drop)
}

fn code(result: Result<(), Status>) -> Code {
    result.map_or_else(|status| status.code(), |()| Code::Ok)
}

#[test]
fn every_rpc_has_a_row() {
    let files = prost_types::FileDescriptorSet::decode(DESCRIPTORS).unwrap().file;
    let rpcs = files.iter().flat_map(|file| &file.service).flat_map(|service| {
        service.method.iter().map(|method| format!("{}/{}", service.name(), method.name()))
    });
    let rows: BTreeSet<_> = RIGHTS.iter().map(|(rpc, _)| rpc.to_string()).collect();
    assert_eq!(rpcs.collect::<BTreeSet<_>>(), rows);
}

#[tokio::test]
async fn each_role_may_call_just_what_its_row_says() {
    let _share = crate::MACHINE.read().await;
    let casino = Casino::open().await;
    for caller in Caller::ALL {
        let channel = visitor::channel(&casino, caller.role());
        for (rpc, allowed) in RIGHTS {
            let code = code(call(&channel, rpc).await);
            let denied = code == Code::PermissionDenied;
            assert_eq!(denied, !allowed.contains(&caller), "{caller:?} on {rpc}: {code:?}");
            assert!(
                ![Code::Unimplemented, Code::Unauthenticated].contains(&code),
                "{rpc}: {code:?}"
            );
        }
        assert_eq!(code(call(&channel, "OperatorService/Unlisted").await), Code::PermissionDenied);
    }
    casino.play("N1 start 1\nN1 end").await;
}

#[tokio::test]
async fn a_revoked_certificate_of_any_role_gets_nothing_and_is_put_on_record() {
    let _share = crate::MACHINE.read().await;
    let casino = Casino::open().await;
    for caller in Caller::ALL {
        let credentials = visitor::credentials(&casino, caller.role());
        let serial = credentials.serial().to_string().parse().unwrap();
        let revoke = Operation::RevokeCertificate(Revocation { serial, expires_at: None });
        let first = casino.client_of(casino.members[0].id, PATIENCE).unwrap();
        first.submit(&Submission::new(revoke)).await.unwrap();
        let channel = tls::channel(&casino.members[0].address, &credentials, None);
        for (rpc, _) in RIGHTS {
            assert_eq!(
                code(call(&channel, rpc).await),
                Code::Unauthenticated,
                "{caller:?} on {rpc}"
            );
        }
    }
    until("the denials to be journalled", || async {
        let request = pb::ReadJournalRequest { from: 1, limit: 0 };
        let page =
            casino.client.call(|mut node| async move { node.read_journal(request).await }).await?;
        let is_denial =
            |row: &&pb::ChainedEntry| match Entry::from_bytes(row.entry.clone()).unwrap().fact {
                Fact::Request(fact) => {
                    fact.operation == Operation::Note(Topic::Security)
                        && fact.reason.contains("revoked")
                }
                _ => false,
            };
        ensure!(page.entries.iter().filter(is_denial).count() >= Caller::ALL.len(), "not all yet");
        Ok(())
    })
    .await
    .unwrap();
}

#[tokio::test]
async fn a_certificate_that_expires_loses_its_stream_and_gets_nothing_more() {
    let _share = crate::MACHINE.read().await;
    let casino = Casino::open().await;
    let (dir, cluster) = (casino.layout.dir(), "local".parse().unwrap());
    let authority = Authority::load(&dir.join("authority/ca.pem"), &dir.join("authority/ca.key"));
    let issued =
        authority.unwrap().issue(&Identity { cluster, role: Agent.role() }, Duration::from_secs(8));
    let files =
        TlsFiles { ca: "ca.pem".into(), certificate: "cert.pem".into(), key: "key.pem".into() };
    let files = files.relative_to(&dir.join("brief"));
    issued.unwrap().write(&files).unwrap();
    let channel =
        tls::channel(&casino.members[0].address, &Credentials::load(&files).unwrap(), None);

    let ended = Session::on(channel.clone()).await.unwrap().ended().await;
    assert!(ended.message().contains("expired"), "{ended:?}");
    for (rpc, _) in RIGHTS {
        assert_eq!(code(call(&channel, rpc).await), Code::Unauthenticated, "{rpc}");
    }
}

#[tokio::test]
async fn a_certificate_of_another_cluster_or_authority_gets_no_connection() {
    let _share = crate::MACHINE.read().await;
    let casino = Casino::open().await;
    let elsewhere = tempfile::tempdir().unwrap();
    let same_name = Layout::create(elsewhere.path(), &"local".parse().unwrap()).unwrap();
    let same_authority = Layout::open(casino.layout.dir(), &"other".parse().unwrap()).unwrap();
    let read = |path| std::fs::read_to_string(path).unwrap();
    let ours = read(casino.layout.dir().join("authority/ca.pem"));
    for (layout, caller) in
        [&same_name, &same_authority].iter().flat_map(|l| Caller::ALL.map(|c| (l, c)))
    {
        let (dir, files) = layout.issue("foreign", caller.role()).unwrap();
        // It trusts our authority too, so that the refusal is the node's.
        std::fs::write(dir.join("ca.pem"), read(dir.join("ca.pem")) + &ours).unwrap();
        let credentials = Credentials::load(&files.relative_to(&dir)).unwrap();
        let channel = tls::channel(&casino.members[0].address, &credentials, None);
        for (rpc, _) in RIGHTS.iter().filter(|(_, allowed)| allowed.contains(&caller)) {
            let status = call(&channel, rpc).await.unwrap_err();
            assert!(std::error::Error::source(&status).is_some(), "{rpc} was answered: {status:?}");
        }
    }
}

#[tokio::test]
async fn revocation_frees_the_places_of_streams_that_are_never_read() {
    let _share = crate::MACHINE.read().await;
    let casino = Casino::open().await;
    let stolen = visitor::credentials(&casino, Agent.role());
    let (channel, mut unread) = (tls::channel(&casino.members[0].address, &stolen, None), vec![]);
    while let Ok(session) = Session::on(channel.clone()).await {
        unread.push(session);
        assert!(unread.len() <= 16);
    }
    // An answer repeats the table's name, so these fill the connection's window.
    let mut nameless = visitor::event("N1", 1, Action::End);
    nameless.event.as_mut().unwrap().id.as_mut().unwrap().table = "N".repeat(900_000);
    for session in &unread {
        for _ in 0..8 {
            let sending = session.up.send(pb::SessionRequest {
                deliveries: vec![nameless.clone()],
                ..Default::default()
            });
            // The node stops reading a stream whose answers cannot leave.
            if tokio::time::timeout(Duration::from_millis(100), sending).await.is_err() {
                break;
            }
        }
    }

    let serial = stolen.serial().to_string().parse().unwrap();
    let revoke = Operation::RevokeCertificate(Revocation { serial, expires_at: None });
    casino.client.submit(&Submission::new(revoke)).await.unwrap();
    let honest = visitor::agent_channel(&casino);
    let mut opened = Vec::new();
    while opened.len() < 15 {
        let session = until("a free place", || async { Ok(Session::on(honest.clone()).await?) });
        opened.push(session.await.unwrap());
    }
}

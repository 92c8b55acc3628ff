//! Other systems' clients: stock grpcio and curl, and the feed that they read.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::{Duration, Instant};

use pitlink::local::PATIENCE;
use pitlink_harness::manual::{bash, blocks, checkout, pack_archive};
use pitlink_harness::succession::{lose_every_node, restore};
use pitlink_harness::{Casino, succeed, visitor, within};
use pitlink_proto::pb::ReadFeedRequest;
use pitlink_proto::pb::feed_service_client::FeedServiceClient;
use pitlink_proto::tls::{Host, Role};
use serde_json::json;
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::Command;
use tonic::Code;

use crate::operator::{ok, open, open_at, run};

const LOOPBACK: &str = "localhost 127.0.0.1 ::1";
const LOST: &str = "the cluster lost a part of its history here";

async fn python_tools() -> PathBuf {
    let tools = succeed(&mut Command::new(checkout().join("ops/build/python.sh"))).await;
    tools.unwrap().trim().into()
}

fn nodes(casino: &Casino) -> Vec<String> {
    casino.members.iter().map(|member| member.address.to_string()).collect()
}

/// Runs a block of the page beside the unpacked archive.
async fn as_written(casino: &Casino, block: usize) -> String {
    let (tools, nodes) = (python_tools().await, nodes(casino).join(" "));
    let setting = format!(
        "export RELEASE=release NODES='{nodes}' PATH=\"$PWD/release:{}:$PATH\"",
        tools.display()
    );
    bash(casino.layout.dir(), &format!("{setting}\n{}", blocks("grpc.md")[block])).await
}

fn hosts_of(dir: &Path, folder: &str) -> String {
    let hosts = Host::all_in(&dir.join(folder).join("cert.pem")).unwrap();
    hosts.iter().map(Host::to_string).collect::<Vec<_>>().join(" ")
}

#[tokio::test]
async fn the_example_gets_each_event_once_through_a_failover_and_a_restore() {
    let mut casino = open().await;
    let dir = casino.layout.dir().to_owned();
    pack_archive(&dir).await;
    bash(&dir, "mkdir release; tar -xzf pitlink-*.tar.gz -C release --strip-components=1").await;
    casino.play("N1 start 3\nN1 hit 3 three-sevens-suited\nN1 confirm 3\nN1 end").await;
    casino.run("pay 1").await.ok();
    let first = as_written(&casino, 0).await;
    let promised = "hit 1 won 50000.20 at N1 seat 3\nhit 1 paid 50000.20 at N1 seat 3\n\
                    meter blazing/main 2000.04\n";
    assert!(first.contains(promised), "{first}");
    assert!(as_written(&casino, 1).await.contains("grpc-status: 0"));
    as_written(&casino, 2).await;

    let leader = casino.leader().await.unwrap();
    let mut addresses = nodes(&casino);
    addresses.swap(0, usize::try_from(leader.0).unwrap() - 1);
    let mut example = Command::new(python_tools().await.join("python3"));
    example.args(["release/examples/feed/follow.py", "auditor-accounting"]).args(addresses);
    example.current_dir(&dir).env("PYTHONPATH", ".").stdout(Stdio::piped()).kill_on_drop(true);
    let mut example = example.spawn().unwrap();
    let mut lines = BufReader::new(example.stdout.take().unwrap()).lines();
    let mut lost = false;
    let mut hears = async |starts: &[&str]| {
        for start in starts {
            // The restore marks the loss, and so does each pit that saw more.
            let line = loop {
                let line = within(PATIENCE, async { Ok(lines.next_line().await?) }).await;
                let line = line.unwrap().unwrap();
                if line != LOST || !std::mem::replace(&mut lost, true) {
                    break line;
                }
            };
            assert!(line.starts_with(start), "{start}: {line}");
        }
    };
    casino.play("S1 start 1\nS1 hit 1 two-sevens").await;
    hears(&["hit 2 won 25.00 at S1 seat 1"]).await;
    casino.kill_node(leader).await.unwrap();
    casino.successor(leader).await.unwrap();
    casino.play("S1 heal\nS1 withdraw 1\nS1 end").await;
    hears(&["hit 2 withdrawn -25.00"]).await;
    casino.start_node(leader).await.unwrap();

    casino.run("backup monday").await.ok();
    casino.until_linked().await;
    casino.play("N1 start 5\nN1 hit 5 three-sevens-same-color\nN1 confirm 5\nN1 end").await;
    hears(&["hit 3 won 200.04 at N1 seat 5"]).await;
    lose_every_node(&mut casino).await;
    restore(&mut casino, "monday").await;
    hears(&["set aside entry", LOST]).await;
    casino.run("decide 3 confirm --reason recalled").await.ok();
    casino.run("back-out 3 --reason misread").await.ok();
    hears(&["hit 3 won 200.04 at N1 seat 5", "hit 3 backed_out -200.04"]).await;
    let kept = "jackpots.casino.example localhost 10.0.4.11 127.0.0.1 ::1";
    assert_eq!([hosts_of(&dir, "node-4"), hosts_of(&dir, "node-5")], [kept, LOOPBACK]);
}

#[tokio::test]
async fn pages_join_up_and_their_postings_are_the_meters() {
    let casino = open_at(&["north"]).await;
    let channel = visitor::channel(&casino, Role::Auditor("sign".parse().unwrap()));
    let read = async |after: &str, wait_millis| {
        let request = ReadFeedRequest { after: after.into(), wait_millis, with_postings: true };
        FeedServiceClient::new(channel.clone()).read_feed(request).await.map(|it| it.into_inner())
    };
    casino.play(&"N1 start 1 2\nN1 end\n".repeat(510)).await;
    casino.play("N1 heal").await;

    let (mut cursor, mut positions, mut amount, mut pages) = (String::new(), Vec::new(), 0, 0);
    let standing = loop {
        let page = read(&cursor, 0).await.unwrap();
        positions.extend(page.events.iter().map(|event| event.position));
        let postings = page.events.iter().flat_map(|event| &event.postings);
        amount += postings.map(|posting| posting.change.unwrap().amount).sum::<i64>();
        (cursor, pages) = (page.cursor, pages + 1);
        if let Some(standing) = page.standing {
            break standing;
        }
    };
    assert!(positions.is_sorted_by(|one, next| one < next));
    assert_eq!((pages, positions.len(), amount), (2, 511, 65_204_000_000));
    assert_eq!(standing.meters.iter().map(|it| it.books.unwrap().amount).sum::<i64>(), amount);
    assert_eq!(read("now", 0).await.unwrap().cursor, cursor);

    let began = Instant::now();
    assert_eq!(read(&cursor, 300).await.unwrap().events, []);
    assert!(began.elapsed() >= Duration::from_millis(300));
    let (news, ()) = tokio::join!(read(&cursor, u32::MAX), casino.play("N1 start 1"));
    assert_eq!(news.unwrap().events.len(), 1);

    let (position, hash) = cursor.split_once(':').unwrap();
    for (after, code) in [
        (format!("{position}:{}", "0".repeat(64)), Code::FailedPrecondition),
        (format!("1:{hash}"), Code::FailedPrecondition),
        (format!("{}:{hash}", u64::MAX), Code::FailedPrecondition),
        (format!("0:{hash}"), Code::InvalidArgument),
        (format!("{position}:é"), Code::InvalidArgument),
        (position.to_owned(), Code::InvalidArgument),
    ] {
        assert_eq!(read(&after, 1).await.unwrap_err().code(), code, "{after}");
    }
}

#[tokio::test]
async fn a_nodes_hosts_last_through_renewal_and_a_new_member_has_its_own() {
    let casino = open().await;
    let dir = casino.layout.dir();
    assert_eq!([hosts_of(dir, "node-2"), hosts_of(dir, "operator")], [LOOPBACK, ""]);
    ok(&casino, "cert renew node-2 operator --host South.Example --drop-host ::1").await;
    let renewed = ok(&casino, "cert renew node-2 operator").await;
    let hosts = [0, 1].map(|index| &renewed["renewed"][index]["hosts"]);
    assert_eq!(hosts, [&json!(["localhost", "south.example", "127.0.0.1"]), &json!([])]);
    ok(&casino, "cert issue node 3 --out again").await;
    ok(&casino, "cert issue node 3 --out moved --host 10.0.0.3").await;
    assert_eq!([hosts_of(dir, "again"), hosts_of(dir, "moved")], [LOOPBACK, "10.0.0.3"]);
    for wrong in ["operator --host a", "node-1 --drop-host a", "node-1 --host a:7400"] {
        assert_eq!(run(&casino, &format!("cert renew {wrong}")).await.code, Some(2), "{wrong}");
    }
    let held = std::net::TcpListener::bind("127.0.0.9:0").unwrap();
    ok(&casino, &format!("member add --site east --address {}", held.local_addr().unwrap())).await;
    assert_eq!(hosts_of(dir, "node-4"), "127.0.0.9");
}

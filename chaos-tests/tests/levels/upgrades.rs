//! `pitlink upgrade`, on a cluster that began at level 0.

use std::net::TcpListener;
use std::path::Path;

use anyhow::ensure;
use pitlink::local::until;
use pitlink_harness::logs::logged;
use pitlink_harness::{
    Casino, binary, faulty_binary, floor_text, parse_floor, run, succeed, visitor,
};
use pitlink_ledger::{Build, Code, Level, NodeId, Operation, Refusal};
use pitlink_node::Snapshots;
use pitlink_proto::pb::agent_service_client::AgentServiceClient;
use pitlink_proto::{Submission, Wire, pb};
use serde_json::{Value, json};
use tokio::process::Command;

const ROUND: &str = "N1 start 1 2\nN1 hit 1 two-sevens\nN1 end\n";

async fn at_level_zero(snapshots: Snapshots) -> Casino {
    let floor = parse_floor(&floor_text());
    let mut casino = Casino::prepare(floor, |plan| plan.snapshots = snapshots).await.unwrap();
    casino.open_at_level_zero().await;
    casino
}

fn first_line(file: &Path) -> String {
    String::from_utf8_lossy(&std::fs::read(file).unwrap()).lines().next().unwrap().to_owned()
}

#[track_caller]
fn assert_format(casino: &Casino, format: u32) {
    for node in casino.nodes.values() {
        let heading = first_line(&node.data_dir().join("format"));
        assert_eq!(heading, format!("pitlink data format {format}"));
    }
}

/// Who told which build, in the order of the journal.
async fn builds(casino: &Casino) -> Vec<(Value, Value)> {
    let listed = casino.run("audit journal --kind build").await.ok();
    let rows = listed["rows"].as_array().unwrap().iter();
    rows.map(|row| (row["origin"].clone(), row["detail"].clone())).collect()
}

async fn build_of(binary: &Path) -> Value {
    let sum = succeed(Command::new("sha256sum").arg(binary)).await.unwrap();
    json!(format!("version {}, SHA-256 {}", env!("CARGO_PKG_VERSION"), &sum[..64]))
}

/// A fourth node that is never started. Its address is a port that takes calls and answers none.
async fn add_silent_learner(casino: &Casino) -> TcpListener {
    let port = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = port.local_addr().unwrap();
    casino.run(&format!("member add --site west --address {address} --dir .")).await.ok();
    port
}

async fn restart_faulty(casino: &mut Casino, node: u64, failpoints: &str) {
    casino.node(NodeId(node)).unwrap().environment = vec![("FAILPOINTS".into(), failpoints.into())];
    casino.restart_on(NodeId(node), &faulty_binary().unwrap()).await;
}

#[tokio::test]
async fn a_new_cluster_is_at_the_newest_level_and_journals_each_change_of_binary() {
    let mut casino = Casino::open().await;
    let status = casino.run("status").await.ok();
    assert_eq!((&status["rules_level"], &status["mixed"]), (&json!(1), &json!(false)));
    let version = env!("CARGO_PKG_VERSION");
    assert_eq!(
        (&status["builds"][2]["version"], &status["builds"][2]["newest_level"]),
        (&json!(version), &json!(1))
    );
    assert_eq!(
        (&status["agents"][1]["pit"], &status["agents"][1]["version"]),
        (&json!("south-1"), &json!(version))
    );
    assert_format(&casino, 2);
    assert_eq!(casino.run("upgrade").await.ok()["upgraded"], false);

    let (real, faulty) =
        (build_of(&binary().unwrap()).await, build_of(&faulty_binary().unwrap()).await);
    let first = builds(&casino).await;
    assert!(
        first.len() == 3
            && (1..=3).all(|id| first.contains(&(json!(format!("node {id}")), real.clone()))),
        "{first:?}"
    );
    casino.restart_on(NodeId(1), &binary().unwrap()).await;
    casino.restart_on(NodeId(2), &faulty_binary().unwrap()).await;
    casino.restart_on(NodeId(2), &binary().unwrap()).await;
    assert_eq!(builds(&casino).await[3..], [(json!("node 2"), faulty), (json!("node 2"), real)]);

    let _port = add_silent_learner(&casino).await;
    assert_eq!(first_line(&casino.dir.path().join("node-4/data/format")), "pitlink data format 2");
}

#[tokio::test]
async fn the_level_rises_only_with_every_member_heard_and_the_formats_with_it() {
    let mut casino = at_level_zero(Snapshots::default()).await;
    casino.play(ROUND).await;
    casino.play("S1 start 4\nS1 hit 4 three-sevens-suited").await;
    let head = casino.run("audit verify").await.ok()["head"].as_str().unwrap().to_owned();
    casino.run("backup before").await.ok();

    let _port = add_silent_learner(&casino).await;
    casino.kill_node(NodeId(3)).await.unwrap();
    for command in ["upgrade --dry-run --timeout 60", "upgrade --timeout 60"] {
        let ran = casino.run(command).await;
        assert!(
            ["node 3 is silent", "node 4 is silent"].iter().all(|it| ran.stderr.contains(it)),
            "{ran:?}"
        );
        ran.refused("upgrade-blocked");
    }
    casino.start_node(NodeId(3)).await.unwrap();
    until("node 3 to be heard", || async {
        let holdouts = casino.run("upgrade --dry-run").await.json["holdouts"].take();
        ensure!(holdouts.as_array().is_some_and(|all| all.len() == 1), "{holdouts}");
        Ok(())
    })
    .await
    .unwrap();
    let refusal = casino.raise_level(1, 1).await.unwrap();
    assert_eq!(refusal.message, "Rules level 1 must wait: node 4 is silent.");
    casino.run("member remove 4").await.ok();
    assert_eq!(casino.raise_level(1, 2).await.unwrap().code, Code::UpgradeBlocked);

    let dry = casino.run("upgrade --dry-run").await.ok();
    assert_eq!(
        (&dry["rules_level"], &dry["target_level"], &dry["upgraded"]),
        (&json!(0), &json!(1), &json!(false))
    );
    assert_eq!(
        (casino.run("status").await.ok()["rules_level"].clone(), builds(&casino).await),
        (json!(0), vec![])
    );
    assert_format(&casino, 1);

    let done = casino.run("upgrade").await.ok();
    assert_eq!((&done["rules_level"], &done["upgraded"]), (&json!(1), &json!(true)));
    assert_eq!(builds(&casino).await.len(), 3);
    assert_format(&casino, 2);
    casino.until_linked().await;
    casino.play("S1 confirm 4\nS1 end").await;
    casino.play(ROUND).await;
    casino.run(&format!("audit verify --expect {head}")).await.ok();
    let wins = casino.run("report wins").await.ok();
    let amounts: Vec<_> =
        wins["rows"].as_array().unwrap().iter().map(|row| &row["amount"]).collect();
    assert_eq!(amounts, ["25.00", "50000.60", "25.00"]);
    casino.require_replicas_alike().await.unwrap();

    casino.run("backup after").await.ok();
    let dir = casino.dir.path();
    for (file, level) in [("before", 0), ("after", 1)] {
        assert_eq!(first_line(&dir.join(file)), format!("pitlink backup format {}", level + 1));
        run(dir, &format!("audit verify --backup {file} --expect {head}"), "").await.ok();
        let restored = run(dir, &format!("restore {file} --dir ."), "").await.ok();
        let folder = dir.join(restored["nodes"][0].as_str().unwrap()).with_file_name("data");
        assert_eq!(restored["rules_level"], level);
        assert_eq!(
            first_line(&folder.join("format")),
            format!("pitlink data format {}", level + 1)
        );
    }
}

#[tokio::test]
async fn nothing_of_a_later_level_enters_the_log_before_the_upgrade() {
    let casino = at_level_zero(Snapshots::default()).await;
    let before = until("the replicas to be level", || casino.hashes()).await.unwrap();
    let mut agent = AgentServiceClient::new(visitor::agent_channel(&casino));
    for operation in [
        Operation::Upgrade(Level::ONE),
        Operation::Upgrade(Level(7)),
        Operation::RecordBuild(Build::this()),
    ] {
        let submission = Submission::new(operation);
        let refusal: Refusal =
            casino.client.submit(&submission).await.err().unwrap().downcast().unwrap();
        assert!(
            refusal.code == Code::UpgradeNeeded && refusal.message.contains("`pitlink upgrade`")
        );
        let swiped = agent
            .swipe(pb::SwipeRequest { submission: submission.to_wire(), instance: None })
            .await
            .unwrap();
        assert_eq!(swiped.into_inner().answer.unwrap().refusal.unwrap().code, "not-permitted");
    }
    // The format follows the log, and not the journal.
    assert_format(&casino, 1);
    assert_eq!(casino.hashes().await.unwrap()[0].state_hash, before[0].state_hash);
}

#[tokio::test]
async fn a_node_that_crashes_at_the_upgrade_comes_back_to_it_by_a_snapshot() {
    let mut casino =
        at_level_zero(Snapshots { every_entries: Some(5), keep_entries: Some(1) }).await;
    restart_faulty(&mut casino, 3, "before-format-mark=return").await;
    casino.run("leader transfer 1").await.ok();
    assert_eq!(casino.raise_level(1, 1).await, None);
    assert!(!casino.node(NodeId(3)).unwrap().exited().await.unwrap().success());
    let format = casino.nodes[&NodeId(3)].data_dir().join("format");
    assert_eq!(first_line(&format), "pitlink data format 1");
    casino.until_linked().await;
    casino.play(&ROUND.repeat(10)).await;

    casino.restart_on(NodeId(3), &binary().unwrap()).await;
    assert_format(&casino, 2);
    assert_eq!(builds(&casino).await.len(), 3);
    casino.require_replicas_alike().await.unwrap();
    assert!(logged(&casino.nodes[&NodeId(3)], "received a snapshot") > 0);
}

#[tokio::test]
async fn a_reworded_refusal_splits_level_0_and_not_level_1() {
    for (upgraded, alike) in [(false, false), (true, true)] {
        let mut casino = at_level_zero(Snapshots::default()).await;
        if upgraded {
            casino.run("upgrade").await.ok();
        }
        restart_faulty(&mut casino, 1, "reworded-refusals=return").await;
        let ran = casino.run("back-out 7 --reason none").await;
        assert!(ran.stderr.contains("Sorry."), "{ran:?}");
        assert_eq!(casino.replicas_agree().await.unwrap(), alike);
    }
}

//! What the release makes of this version's folders, snapshots and backups, at each level.

use pitlink::config_file;
use pitlink::local::{Process, until};
use pitlink_harness::logs::{logged, until_logged};
use pitlink_harness::{Casino, binary, floor_text, parse_floor, run_with};
use pitlink_ledger::NodeId;
use pitlink_node::{Snapshots, TimingPreset};
use pitlink_office::admin::Admin;
use pitlink_office::client::ClientConfig;

use crate::{MACHINE, released};

const ROUNDS: &str = "N1 start 1\nN1 end\nS1 start 1\nS1 hit 1 two-sevens\nS1 end\n";

async fn at_level_zero(snapshots: Snapshots) -> Casino {
    let floor = parse_floor(&floor_text());
    let mut casino = Casino::prepare(floor, |plan| plan.snapshots = snapshots).await.unwrap();
    casino.open_at_level_zero().await;
    casino
}

fn short_log() -> Snapshots {
    Snapshots { every_entries: Some(5), keep_entries: Some(1) }
}

/// Adds the release as node 4, on a folder such as its own `member add` makes.
async fn add_released_learner(casino: &mut Casino) -> Process {
    let (id, any_port) = (NodeId(4), "127.0.0.1:0".parse().unwrap());
    let config = casino.layout.add_node(id, &[], any_port, TimingPreset::DistantSites, |_| {});
    let mut node = Process::new(&released(), "node", config.unwrap());
    let address = node.start().await.unwrap().into();
    let operator = ClientConfig::read(&casino.client_config).unwrap();
    let admin = Admin::new(&operator, pitlink::local::PATIENCE).unwrap();
    pitlink_office::members::add_learner(&admin, id, &"west".parse().unwrap(), &address)
        .await
        .unwrap();
    node
}

#[tokio::test]
async fn until_the_upgrade_the_release_takes_this_versions_snapshots_and_backups() {
    let _turn = MACHINE.lock().await;
    let mut casino = at_level_zero(short_log()).await;
    casino.play(ROUNDS).await;
    casino.kill_node(NodeId(3)).await.unwrap();
    casino.until_linked().await;
    until("the log to be purged past node 3", || async {
        casino.play(ROUNDS).await;
        anyhow::ensure!(casino.books("blazing/main").await.wagers >= 20, "it is not yet");
        Ok(())
    })
    .await
    .unwrap();
    casino.restart_on(NodeId(3), &released()).await;
    until_logged(&casino.nodes[&NodeId(3)], "received a snapshot").await.unwrap();
    casino.require_replicas_alike().await.unwrap();

    casino.run("backup before").await.ok();
    let dir = casino.dir.path().to_owned();
    run_with(&released(), &dir, "audit verify --backup before", "").await.ok();
    run_with(&released(), &dir, "restore before --dry-run", "").await.ok();

    casino.restart_on(NodeId(3), &binary().unwrap()).await;
    casino.run("upgrade").await.ok();
    casino.run("backup after").await.ok();
    let refused = run_with(&released(), &dir, "restore after --dry-run", "").await;
    assert!(refused.stderr.contains("is in backup format 2"), "{refused:?}");
    let refused = casino.run_with(&released(), "backup by-the-release").await;
    assert!(refused.stderr.contains("is in backup format 2"), "{refused:?}");
    assert!(!dir.join("by-the-release").exists());
}

#[tokio::test]
async fn a_released_learner_holds_the_upgrade_up() {
    let _turn = MACHINE.lock().await;
    let mut casino = at_level_zero(Snapshots::default()).await;
    let _learner = add_released_learner(&mut casino).await;
    casino.run("status --wait --timeout 60").await.ok();
    let ran = casino.run("upgrade").await;
    assert!(ran.stderr.contains("must wait: node 4 is old"), "{ran:?}");
    casino.run("member remove 4").await.ok();
    assert_eq!(casino.run("upgrade").await.ok()["rules_level"], 1);
}

#[tokio::test]
async fn a_released_node_that_joins_too_late_stops_at_the_upgrade() {
    let _turn = MACHINE.lock().await;
    let mut casino = at_level_zero(Snapshots::default()).await;
    casino.run("upgrade").await.ok();
    let mut learner = add_released_learner(&mut casino).await;
    assert!(!learner.exited().await.unwrap().success());
    assert!(logged(&learner, "upgrade this node") > 0);

    // Nothing is lost by that.
    learner.binary = binary().unwrap();
    let mut config: pitlink_node::Config = config_file::read(learner.config(), |it, _| it).unwrap();
    let nodes = casino.client.status().await.unwrap().nodes;
    config.listen = nodes[3].address.parse().unwrap();
    config_file::write(learner.config(), "", &config).unwrap();
    learner.start().await.unwrap();
    casino.run("status --wait --timeout 60").await.ok();
    assert!(casino.replicas_agree().await.unwrap());
}

#[tokio::test]
async fn a_released_node_refuses_a_snapshot_of_format_2_by_name() {
    let _turn = MACHINE.lock().await;
    let mut casino = at_level_zero(short_log()).await;
    casino.run("upgrade").await.ok();
    casino.play(&ROUNDS.repeat(5)).await;
    let learner = add_released_learner(&mut casino).await;
    until_logged(&learner, "the snapshot is in data format 2").await.unwrap();
    assert_eq!(logged(&learner, "received a snapshot"), 0);
    let (promotion, status) = (casino.run("member promote 4").await, casino.run("status").await);
    assert!(promotion.stderr.contains("node 4 lacks the rules level in force"), "{promotion:?}");
    assert_eq!((promotion.code, &status.json["nodes"][3]["role"]), (Some(1), &"outdated".into()));
}

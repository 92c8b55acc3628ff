//! Files of each format, which every later version must open: a killed node's data folder, an outbox
//! with an undelivered round, and a backup. They hold no key; each test issues new certificates.
//!
//! Nothing here writes to them. The test `this_version_writes_files_with_the_same_amounts` leaves
//! this version's files in `tmp/fixtures` of cargo's target folder. For a new format, copy those to a
//! new folder beside the others.

use std::fs;
use std::path::{Path, PathBuf};

use pitlink::local::{Cluster, Plan};
use pitlink_harness::succession::restore;
use pitlink_harness::{Casino, binary, floor_text, parse_floor, run};
use pitlink_ledger::{Books, HitStatus, Level, NodeId, PitName};
use pitlink_rules::Money;
use tempfile::TempDir;

use crate::dealing::{commit, operate};

const NODE: NodeId = NodeId(1);

pub fn committed() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/recovery/fixtures/format-1")
}

fn south() -> PitName {
    "south-1".parse().unwrap()
}

/// RocksDB's `LOG` is only a diary, and names the machine's folders.
fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let name = entry.file_name();
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(name));
        } else if !name.to_string_lossy().starts_with("LOG") {
            fs::copy(entry.path(), to.join(name)).unwrap();
        }
    }
}

async fn write(to: &Path) {
    let mut casino = Casino::open_with(|plan| plan.sites.truncate(1)).await;
    commit(&casino, "S1 start 1 2\nS1 hit 2 three-sevens-same-color\nS1 confirm 2\nS1 end").await;
    commit(&casino, "N1 start 1 2 3/2\nN1 hit 1 two-sevens\nN1 end").await;
    operate(&casino, "backup backup").await;
    // These are then only in the node's log, and in the outbox's window.
    commit(&casino, "S1 start 1 2 3\nS1 end").await;
    casino.play("S1 cut\nS1 start 4 5 6 7\nS1 hit 5 three-sevens-suited").await;
    casino.shut_down().await.unwrap();

    copy_folder(&casino.nodes[&NODE].data_dir(), &to.join("node"));
    copy_folder(&casino.agents[&south()].data_dir(), &to.join("outbox"));
    fs::copy(casino.layout.dir().join("backup"), to.join("backup")).unwrap();
}

/// With new certificates, and no process running.
async fn cluster_on(fixtures: &Path, dir: &Path) -> Cluster {
    pitlink_proto::tls::install_provider();
    let mut plan = Plan::new(&binary().unwrap(), dir, parse_floor(&floor_text()));
    plan.sites.truncate(1);
    let cluster = Cluster::prepare(plan).await.unwrap();
    fs::remove_dir_all(cluster.nodes[&NODE].data_dir()).unwrap();
    copy_folder(&fixtures.join("node"), &cluster.nodes[&NODE].data_dir());
    copy_folder(&fixtures.join("outbox"), &cluster.agents[&south()].data_dir());
    cluster
}

#[track_caller]
fn assert_books(books: Books, wagers: i64, amounts: [&str; 3]) {
    let amounts = amounts.map(|amount| amount.parse::<Money>().unwrap());
    assert_eq!((books.wagers, [books.amount, books.reserve, books.awards]), (wagers, amounts));
}

async fn blazing(cluster: &Cluster) -> Books {
    cluster.client.meters().await.unwrap().meters[0].books
}

async fn check_node_and_outbox(fixtures: &Path) {
    let dir = TempDir::new().unwrap();
    let mut cluster = cluster_on(fixtures, dir.path()).await;
    cluster.start_node(NODE).await.unwrap();
    assert_books(blazing(&cluster).await, 7, ["45001.36", "0.28", "5000.04"]);
    let major = cluster.client.meters().await.unwrap().meters[1].books;
    assert_books(major, 1, ["10000.6125", "0.10", "0"]);

    cluster.agent(&south()).unwrap().start().await.unwrap();
    cluster.pit_console(&south()).unwrap().until_linked().await.unwrap();
    assert_books(blazing(&cluster).await, 11, ["45002.16", "0.44", "5000.04"]);
    let hits = cluster.client.all_hits().await.unwrap();
    let hits: Vec<_> = hits.iter().map(|it| (it.status(), it.award().map(|a| a.amount))).collect();
    let payable = |amount: &str| (HitStatus::Payable, Some(amount.parse().unwrap()));
    assert_eq!(hits, [(HitStatus::Unconfirmed, None), payable("25"), payable("5000.04")]);
    assert_upgrades(dir.path()).await;
}

async fn check_backup(fixtures: &Path) {
    let dir = TempDir::new().unwrap();
    let mut cluster = cluster_on(fixtures, dir.path()).await;
    fs::copy(fixtures.join("backup"), dir.path().join("backup")).unwrap();
    let report = run(dir.path(), "restore backup --dry-run", "").await.ok();
    assert_eq!(
        [&report["meters"][0]["amount"], &report["meters"][1]["amount"]],
        ["45000.76", "10000.61"]
    );

    restore(&mut cluster, "backup").await;
    assert_books(blazing(&cluster).await, 4, ["45000.76", "0.16", "5000.04"]);
    cluster.agent(&south()).unwrap().start().await.unwrap();
    cluster.pit_console(&south()).unwrap().until_linked().await.unwrap();
    assert_books(blazing(&cluster).await, 11, ["45002.16", "0.44", "5000.04"]);
    assert_upgrades(dir.path()).await;
}

async fn assert_upgrades(dir: &Path) {
    assert_eq!(run(dir, "upgrade --timeout 60", "").await.ok()["rules_level"], Level::NEWEST.0);
    run(dir, "audit verify", "").await.ok();
}

#[tokio::test]
async fn a_data_folder_and_an_outbox_of_format_1_open() {
    check_node_and_outbox(&committed()).await;
}

#[tokio::test]
async fn a_backup_of_format_1_is_restored_and_that_outbox_fills_it_up() {
    check_backup(&committed()).await;
}

#[tokio::test]
async fn the_files_of_format_2_open_too() {
    let fixtures = committed().with_file_name("format-2");
    check_node_and_outbox(&fixtures).await;
    check_backup(&fixtures).await;
}

/// Keeps the way to write fixtures in working order, for the next format.
#[tokio::test]
async fn this_version_writes_files_with_the_same_amounts() {
    let dir = Path::new(env!("CARGO_TARGET_TMPDIR")).join("fixtures");
    if dir.exists() {
        fs::remove_dir_all(&dir).unwrap();
    }
    write(&dir).await;
    check_node_and_outbox(&dir).await;
    check_backup(&dir).await;
}

//! A backup that follows the cluster.

use std::io::Write;

use pitlink_harness::succession::{lose_every_node, restore, revert_to_images, take_images};
use pitlink_harness::{Casino, Follower, floor_text, parse_floor, run};
use pitlink_node::Snapshots;
use serde_json::json;

use crate::dealing::{awards, commit, every_pit_back, open, operate, win};

#[tokio::test]
async fn it_brings_back_decisions_payments_floors_and_revocations() {
    let mut casino = open().await;
    let follower = Follower::start(&casino, "followed").await.unwrap();
    follower.until_current(&casino).await.unwrap();
    win(&casino, "N1").await;
    operate(&casino, "pay 1 --withheld 11999.80").await;
    casino.kill_node(1.into()).await.unwrap();
    operate(&casino, "adjust blazing/main --kind increase --amount 100 --reason promotion").await;
    casino.apply(parse_floor(&floor_text().replace("seats = 7", "seats = 6"))).await.unwrap();
    win(&casino, "S1").await;
    operate(&casino, "staff revoke supervisor").await;
    follower.until_current(&casino).await.unwrap();
    let (books, head) =
        (casino.books("blazing/main").await, operate(&casino, "audit verify").await["head"].take());
    let second = casino.run("backup --follow followed").await;
    assert!(second.stderr.contains("another `pitlink backup --follow` writes there"), "{second:?}");
    assert_eq!(
        run(casino.dir.path(), "audit verify --backup followed", "").await.ok()["head"],
        head
    );

    lose_every_node(&mut casino).await;
    let report = restore(&mut casino, "followed").await;
    assert_eq!(
        (&report["floor_version"], &report["cards"], &report["in_doubt"]),
        (&json!(2), &json!(1), &json!([]))
    );
    let jackpots = every_pit_back(&casino).await;
    assert_eq!((&jackpots["claims"], &jackpots["hits_in_doubt"]), (&json!([]), &json!([])));
    operate(&casino, "reopen --reason nothing-lost").await;
    assert_eq!(awards(&casino).await, ["N1 50000.20 paid", "S1 2100.24 owed"]);
    assert_eq!(casino.books("blazing/main").await, books);

    // The follower goes on with the new life, and keeps the old.
    follower.until_current(&casino).await.unwrap();
    let report = run(casino.dir.path(), "restore followed --dry-run", "").await.ok();
    assert_eq!(report["kept"], json!(["followed/000001"]));
}

#[tokio::test]
async fn it_resumes_after_a_power_cut_and_refuses_damage() {
    let casino = Casino::open_with(|plan| plan.sites.truncate(1)).await;
    let (dir, dry_run) = (casino.dir.path(), "restore followed --dry-run");
    let (follower, log) =
        (Follower::start(&casino, "followed").await.unwrap(), dir.join("followed/000001/log"));
    follower.until_current(&casino).await.unwrap();
    win(&casino, "N1").await;
    follower.until_current(&casino).await.unwrap();
    follower.kill().await.unwrap();
    let whole = run(dir, dry_run, "").await.ok()["position"].take();

    let torn = [&[0, 0, 0, 90, 255, 255, 255, 165, 10][..], &[0; 4096]].concat();
    std::fs::File::options().append(true).open(&log).unwrap().write_all(&torn).unwrap();
    assert_eq!(run(dir, dry_run, "").await.ok()["position"], whole);
    win(&casino, "S1").await;
    let follower = Follower::start(&casino, "followed").await.unwrap();
    follower.until_current(&casino).await.unwrap();
    follower.kill().await.unwrap();
    assert_eq!(
        run(dir, dry_run, "").await.ok()["position"],
        casino.client.meters().await.unwrap().position.0
    );
    assert!(!dir.join("followed/000002").exists());

    let mut bytes = std::fs::read(&log).unwrap();
    bytes[150] ^= 1;
    std::fs::write(&log, bytes).unwrap();
    let refused = run(dir, dry_run, "").await;
    assert!(
        refused.stderr.contains("log is damaged: it cannot be read past journal entry"),
        "{refused:?}"
    );
    let follower = Follower::start(&casino, "followed").await.unwrap();
    follower.until_current(&casino).await.unwrap();
    run(dir, dry_run, "").await.ok();
}

#[tokio::test]
async fn it_takes_a_new_base_when_it_falls_behind_and_keeps_a_history_that_the_cluster_left() {
    let mut casino = Casino::open_with(|plan| {
        plan.sites.truncate(1);
        plan.snapshots = Snapshots { every_entries: Some(20), keep_entries: Some(20) };
    })
    .await;
    let dir = casino.dir.path().to_owned();
    let newest = || {
        std::fs::read_dir(dir.join("followed"))
            .unwrap()
            .flatten()
            .map(|it| it.file_name())
            .filter(|it| it.len() == 6)
            .max()
            .unwrap()
    };
    let follower = Follower::start(&casino, "followed").await.unwrap();
    follower.until_current(&casino).await.unwrap();
    follower.kill().await.unwrap();
    commit(&casino, &"N1 start 1\nN1 end\n".repeat(40)).await;
    take_images(&mut casino).await;
    let follower = Follower::start(&casino, "followed").await.unwrap();
    follower.until_current(&casino).await.unwrap();
    assert_eq!(newest(), "000002");

    win(&casino, "N1").await;
    follower.until_current(&casino).await.unwrap();
    revert_to_images(&mut casino).await;
    every_pit_back(&casino).await;
    follower.until_current(&casino).await.unwrap();
    let kept = run(&dir, "restore followed --dry-run", "").await.ok()["kept"].take();
    let report =
        run(&dir, &format!("restore {} --dry-run", kept[0].as_str().unwrap()), "").await.ok();
    assert_eq!(report["meters"][0]["amount"], "2001.64");
    lose_every_node(&mut casino).await;
    let lag = || follower.metric("pitlink_backup_lag_seconds");
    pitlink::local::until("the lag to grow", || async {
        Some(lag().await?).filter(|lag| *lag > 1.0).ok_or(anyhow::anyhow!("not yet"))
    })
    .await
    .unwrap();
}

#[tokio::test]
async fn a_lost_history_is_kept_though_the_next_base_is_taken_without_following_it() {
    let mut casino = Casino::open_with(|plan| plan.sites.truncate(1)).await;
    let dir = casino.dir.path().to_owned();
    take_images(&mut casino).await;
    win(&casino, "N1").await;
    let follower = Follower::start(&casino, "followed").await.unwrap();
    follower.until_current(&casino).await.unwrap();
    follower.kill().await.unwrap();
    revert_to_images(&mut casino).await;
    every_pit_back(&casino).await;

    // A base that fails its check is replaced at once, like one whose log has outgrown it.
    std::fs::write(dir.join("followed/000001/base.backup"), "damaged").unwrap();
    let follower = Follower::start(&casino, "followed").await.unwrap();
    follower.until_current(&casino).await.unwrap();
    assert!(dir.join("followed/000001/KEPT").exists());
}

//! Disks that are slow, hung or full.

use std::time::Duration;

use anyhow::{Result, ensure};
use pitlink::local::{Party, until};
use pitlink_chaos_tests::disk::Disk;
use pitlink_harness::logs::until_logged;
use pitlink_harness::{succeed, within};
use pitlink_ledger::{Code, Operation, Refusal, Topic};
use pitlink_proto::Submission;

use crate::casino::{Casino, short_log, south};
use crate::load::{Load, Tally, one_wager};

#[tokio::test]
async fn case_15_snapshots_and_exports_under_load_cause_no_election() -> Result<()> {
    let mut casino = Casino::prepare(short_log).await?;
    // With one worker, any storage call on it stops the heartbeats; and a checkpoint's dozen syncs
    // then add up to more than an election timeout.
    for node in casino.nodes.values_mut() {
        node.environment.push(("TOKIO_WORKER_THREADS".into(), "1".into()));
    }
    pitlink::local::Cluster::open(&mut casino).await?;
    let reign @ (leader, _) = casino.reign().await?;
    let (mut load, laggard) = (Load::begin(&casino)?, casino.others(leader)[0]);
    casino.kill_node(laggard).await?;
    load.advance(40).await?;

    casino.disk(leader).set_flush_delay(Duration::from_millis(400))?;
    casino.start_node(laggard).await?;
    let address = &casino.members.iter().find(|member| member.id == leader).unwrap().address;
    let mut backup = casino.command(&format!("backup under-load.backup --nodes {address}"))?;
    let mut export = casino.command(&format!("audit journal --nodes {address}"))?;
    let (_, exported, ()) =
        tokio::try_join!(succeed(&mut backup), succeed(&mut export), load.advance(10))?;
    ensure!(exported.lines().count() > 80, "the export is short: {exported}");
    ensure!(casino.dir.path().join("under-load.backup").metadata()?.len() > 0);
    casino.until_quorum(laggard, true).await?;
    until_logged(&casino.nodes[&laggard], "received a snapshot").await?;
    ensure!(casino.disk(leader).seen()?.calls_held >= 5, "the leader's disk was not slow");

    casino.disk(leader).set_flush_delay(Duration::ZERO)?;
    load.verify(&casino).await?;
    assert_eq!(casino.reign().await?, reign);
    casino.close().await
}

async fn leader_loses_its_disk(switch: fn(&Disk, bool) -> Result<()>) -> Result<()> {
    /// The node waits 1.5 s for its disk, and an election takes 2 s more.
    const BOUND: Duration = Duration::from_secs(30);
    let mut casino = Casino::open(|_| {}).await?;
    let mut load = Load::begin(&casino)?;
    load.advance(3).await?;
    let (old, _) = casino.reign().await?;

    // With one follower away, nothing can commit unless the leader's own disk has it.
    casino.cut_from_peers(casino.others(old)[1]);
    switch(casino.disk(old), true)?;
    let note = Submission::new(Operation::Note(Topic::Drill));
    let answer = casino.client_of(old, Duration::from_secs(1))?.submit(&note).await.map(drop);
    assert_eq!(answer.unwrap_err().downcast::<Refusal>()?.code, Code::OutcomeUnknown);
    casino.network.heal();

    within(BOUND, casino.successor(old)).await?;
    load.advance(3).await?;
    let seen = casino.disk(old).seen()?;
    ensure!(seen.calls_held + seen.writes_refused > 0, "the disk never failed");

    casino.kill_node(old).await?;
    casino.disk(old).lose_unsynced()?;
    switch(casino.disk(old), false)?;
    casino.start_node(old).await?;
    load.verify(&casino).await?;
    casino.close().await
}

#[tokio::test]
async fn case_16_a_leader_whose_disk_hangs_gives_way() -> Result<()> {
    leader_loses_its_disk(Disk::set_hung).await
}

#[tokio::test]
async fn case_16_a_leader_whose_disk_is_full_gives_way() -> Result<()> {
    leader_loses_its_disk(Disk::set_full).await
}

#[tokio::test]
async fn case_16_an_agent_whose_disk_is_full_refuses_the_round() -> Result<()> {
    let (casino, (pit, table)) = (Casino::open(|_| {}).await?, south());
    let (console, disk) = (casino.console(&table)?, &casino.disks[&Party::Agent(pit)]);
    let mut tally = Tally::default();
    tally.deal(&casino, &table, 2).await?;

    disk.set_full(true)?;
    for _ in 0..3 {
        let refusal =
            console.start(&table, &one_wager()).await.unwrap_err().downcast::<Refusal>()?;
        assert_eq!(refusal.code, Code::OutboxFailed);
        ensure!(refusal.message.contains("No space left"), "{refusal}");
    }
    tally.verify(&casino).await?;

    disk.set_full(false)?;
    until("the outbox to mend", || async {
        ensure!(console.pit().await?.outbox_failure.is_none(), "it still fails");
        Ok(())
    })
    .await?;
    tally.deal(&casino, &table, 2).await?;
    tally.verify(&casino).await?;
    casino.close().await
}

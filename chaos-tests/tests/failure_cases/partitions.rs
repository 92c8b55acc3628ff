//! Networks that fail by halves.

use std::time::Duration;

use anyhow::{Result, ensure};
use pitlink::local::{PATIENCE, Party};
use pitlink_harness::within;
use pitlink_ledger::{NodeId, Operation, Topic, Verdict};
use pitlink_proto::Submission;
use pitlink_rules::{Hand, Money};
use rustix::process::Signal;
use tokio::time::Instant;

use crate::casino::{Casino, north, parse};
use crate::load::{Load, one_wager};

#[tokio::test]
async fn case_06_a_half_dead_link_causes_no_election() -> Result<()> {
    /// Time for a follower to run out of patience twice.
    const CUT_FOR: Duration = Duration::from_secs(4);
    let casino = Casino::open(|_| {}).await?;
    let mut load = Load::begin(&casino)?;
    let reign @ (leader, _) = casino.reign().await?;
    let follower = casino.others(leader)[0];

    let (down, up) = ((leader, follower), (follower, leader));
    for directions in [&[down][..], &[up], &[down, up]] {
        let heal_at = Instant::now() + CUT_FOR;
        casino.cut(|from, to| directions.contains(&(from, to)));
        casino.until_quorum(follower, false).await?;
        load.advance(3).await?;
        while Instant::now() < heal_at {
            load.advance(1).await?;
        }
        casino.network.heal();
        casino.until_quorum(follower, true).await?;
        assert_eq!(casino.reign().await?, reign, "after cutting {directions:?}");
    }
    load.verify(&casino).await?;
    casino.close().await
}

#[tokio::test]
async fn case_07_an_old_leader_cannot_hold_back_a_connected_majority() -> Result<()> {
    /// The timeouts of distant sites add up to about 4 s.
    const BOUND: Duration = Duration::from_secs(20);
    let casino = Casino::open(|plan| {
        plan.sites.extend([parse("north"), parse("south")]);
    })
    .await?;
    let (old, term) = casino.reign().await?;
    let [bridge, first, second, _lone] = casino.others(old)[..] else { unreachable!() };

    // The majority needs the vote of the one node that still hears the old leader.
    let groups = [vec![old, bridge], vec![bridge, first, second]];
    casino.cut(|from, to| !groups.iter().any(|it| it.contains(&from) && it.contains(&to)));
    let note = Submission::new(Operation::Note(Topic::Drill));
    within(BOUND, casino.client_of(first, PATIENCE)?.submit(&note)).await?;
    Load::begin(&casino)?.advance(3).await?;

    casino.network.heal();
    ensure!(casino.reign().await?.1 > term, "there was no election");
    casino.require_replicas_alike().await?;
    casino.close().await
}

#[tokio::test]
async fn case_08_no_read_shows_the_old_meter_after_an_award() -> Result<()> {
    let (mut casino, (_, table)) = (Casino::open(|_| {}).await?, north());
    let console = casino.console(&table)?;
    console.start(&table, &one_wager()).await?;
    console.hit(&table, parse("1"), Hand::ThreeSevensSuited, &[]).await?;
    console.until_linked().await?;
    let hit = casino.client.all_hits().await?[0].id;
    let reseeded: Money = parse("2000.04");
    let read = async |casino: &Casino, node: NodeId, patience| {
        anyhow::Ok(casino.client_of(node, patience)?.meters().await?.meters[0].books.amount)
    };

    let (old, _) = casino.reign().await?;
    assert_eq!(read(&casino, old, PATIENCE).await?, parse("50000.20"));
    casino.nodes[&old].signal(Signal::STOP)?;
    casino.cut_from_peers(old);
    let confirm = Submission {
        card: Some(casino.executive.clone()),
        reason: "the cards were checked".into(),
        ..Submission::new(Operation::Decide { hit, verdict: Verdict::Confirm })
    };
    casino.client_of(casino.successor(old).await?, PATIENCE)?.submit(&confirm).await?;
    for node in casino.others(old) {
        assert_eq!(read(&casino, node, PATIENCE).await?, reseeded, "node {node}");
    }

    // It wakes as the leader, with the old meter, and nobody can tell it otherwise.
    casino.nodes[&old].signal(Signal::CONT)?;
    let stale = read(&casino, old, Duration::from_secs(4)).await;
    ensure!(stale.is_err(), "the old leader showed {stale:?}");
    let status = casino.client_of(old, PATIENCE)?.status().await?;
    let own = status.nodes.into_iter().find(|node| node.id == old.0).unwrap().progress.unwrap();
    assert_eq!(own.leader, Some(old.0), "it should still take itself for the leader");

    // A restart reads the old meter from its disk.
    casino.kill_node(old).await?;
    casino.network.heal();
    for node in [old].into_iter().chain(casino.others(old)) {
        casino.start_node(node).await?;
        assert_eq!(read(&casino, node, PATIENCE).await?, reseeded, "node {node}");
    }
    casino.close().await
}

#[tokio::test]
async fn case_09_agents_and_peers_leave_a_black_hole() -> Result<()> {
    /// A connection is given up after about 3 s of silence.
    const BOUND: Duration = Duration::from_secs(20);
    let casino = Casino::open(|_| {}).await?;
    let mut load = Load::begin(&casino)?;
    let is_node = |party: &Party| matches!(party, Party::Node(_));
    let is_agent = |party: &Party| matches!(party, Party::Agent(_));

    for (callers, is_caller) in
        [("agents", &is_agent as &dyn Fn(&Party) -> bool), ("peers", &is_node)]
    {
        load.advance(3).await?;
        let struck = casino.network.black_hole(|from, to| is_caller(from) && is_node(to));
        ensure!(struck >= 2, "{callers} had {struck} connections");
        within(BOUND, async {
            load.advance(3).await?;
            for node in casino.ids() {
                casino.until_quorum(node, true).await?;
            }
            Ok(())
        })
        .await?;
    }
    load.verify(&casino).await?;
    casino.close().await
}

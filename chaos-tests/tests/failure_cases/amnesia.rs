//! Data that is put back to an earlier day, or taken away from under its process.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use pitlink_harness::logs::{logged, until_logged};
use pitlink_harness::monitoring::until_readiness;
use pitlink_harness::{faulty_binary, succeed};
use pitlink_ledger::NodeId;
use tokio::process::Command;

use crate::casino::{Casino, short_log, south};
use crate::load::{Load, Tally};

async fn copy(from: &Path, to: &Path) -> Result<()> {
    succeed(Command::new("cp").arg("-a").args([from, to])).await.map(drop)
}

#[tokio::test]
async fn case_20_a_follower_on_older_data_stops_voting_until_all_the_others_heal_it() -> Result<()>
{
    let mut casino = Casino::open(|_| {}).await?;
    let (leader, mut tally) = (casino.reign().await?.0, Tally::default());
    let [node, other] = casino.others(leader)[..] else { unreachable!() };
    let data = casino.nodes[&node].data_dir();
    casino.kill_node(node).await?;
    copy(&data, &data.with_file_name("image")).await?;
    casino.start_node(node).await?;

    // These rounds are on the leader and on `node` alone.
    casino.until_quorum(node, true).await?;
    casino.kill_node(other).await?;
    tally.deal(&casino, &south().1, 5).await?;
    tally.verify(&casino).await?;
    casino.kill_node(node).await?;
    fs::remove_dir_all(&data)?;
    fs::rename(data.with_file_name("image"), &data)?;
    casino.start_node(node).await?;
    until_readiness(&casino.nodes[&node], 503, "its data is older than it was").await?;
    casino.until_quorum(leader, false).await?;

    let refused = casino.heal(node, "--timeout 1").await;
    ensure!(
        refused.code == Some(1) && refused.stderr.contains(&format!("node {other}: ")),
        "{refused:?}"
    );
    // Its vote would now elect a node that lacks them.
    casino.kill_node(leader).await?;
    casino.start_node(other).await?;
    ensure!(casino.start_node(node).await.is_err(), "it has forgotten that it forgot");
    assert_eq!(casino.heal(node, "--timeout 1 --log-is-current").await.code, Some(1));

    casino.start_node(leader).await?;
    casino.heal(node, "").await.ok();
    casino.start_node(node).await?;
    casino.kill_node(leader).await?;
    tally.verify(&casino).await?;
    casino.start_node(leader).await?;
    casino.require_replicas_alike().await?;
    casino.close().await
}

/// No node that runs remembers what the copy has forgotten.
#[tokio::test]
async fn case_20_an_old_copy_is_not_healed_from_a_node_that_is_as_old() -> Result<()> {
    let (mut casino, mut tally) = (Casino::open(|_| {}).await?, Tally::default());
    let ([witness, laggard, node], data) =
        ([1, 2, 3].map(NodeId), casino.nodes[&NodeId(3)].data_dir());
    casino.stop_node(laggard).await?;
    casino.kill_node(node).await?;
    copy(&data, &data.with_file_name("image")).await?;
    casino.start_node(node).await?;
    tally.deal(&casino, &south().1, 5).await?;
    tally.verify(&casino).await?;
    casino.kill_node(witness).await?;
    casino.kill_node(node).await?;
    fs::remove_dir_all(&data)?;
    fs::rename(data.with_file_name("image"), &data)?;

    casino.start_node(laggard).await?;
    let refused = casino.heal(node, "--timeout 1").await;
    ensure!(refused.stderr.contains("every other member must answer"), "{refused:?}");
    casino.start_node(witness).await?;
    casino.heal(node, "").await.ok();
    casino.start_node(node).await?;
    tally.verify(&casino).await?;
    casino.close().await
}

#[tokio::test]
async fn case_21_a_node_stops_when_its_folder_is_taken_and_is_healed_from_nothing() -> Result<()> {
    let (mut casino, node) = (Casino::open(|_| {}).await?, NodeId(3));
    let data = casino.nodes[&node].data_dir();
    let takings: [fn(&Path) -> std::io::Result<()>; 3] = [
        |data| fs::rename(data, data.with_file_name("moved")),
        |data| fs::remove_dir_all(data.join("state")),
        |data| fs::remove_dir_all(data),
    ];
    for take in takings {
        take(&data)?;
        assert_eq!(casino.node(node)?.exited().await?.code(), Some(1));
        casino.network.point(node, None);
        casino.heal(node, "").await.ok();
        casino.start_node(node).await?;
        casino.require_replicas_alike().await?;
    }
    ensure!(logged(&casino.nodes[&node], "was deleted or moved") >= takings.len());

    casino.stop_node(node).await?;
    fs::write(data.join("format"), b"\xffitlink")?;
    fs::write(data.join("ticket"), "garbled")?;
    casino.heal(node, "").await.ok();
    casino.start_node(node).await?;

    // A second folder for a node that runs would be a second node with its vote.
    let (folder, twin) = (data.parent().unwrap(), casino.dir.path().join("twin"));
    copy(folder, &twin).await?;
    let healing = pitlink_harness::run(&twin, "heal --config node.toml", "").await;
    ensure!(healing.code == Some(1) && healing.stderr.contains("still runs"), "{healing:?}");
    casino.close().await
}

#[tokio::test]
async fn case_21_an_idle_agent_misses_its_folder() -> Result<()> {
    let casino = Casino::open(|plan| plan.sites.truncate(1)).await?;
    let agent = &casino.agents[&south().0];
    until_readiness(agent, 200, "ok").await?;
    fs::rename(agent.data_dir(), agent.data_dir().with_extension("moved"))?;
    until_readiness(agent, 503, "deleted while the agent ran, or moved").await?;
    ensure!(Tally::default().deal(&casino, &south().1, 1).await.is_err());
    casino.close().await
}

#[tokio::test]
async fn case_22_a_snapshot_outlasts_a_power_cut_only_because_its_folders_are_synced() -> Result<()>
{
    for planted in [false, true] {
        let mut casino = Casino::open(short_log).await?;
        let node = casino.others(casino.reign().await?.0)[0];
        casino.kill_node(node).await?;
        let mut load = Load::begin(&casino)?;
        load.advance(20).await?;
        if planted {
            let process = casino.node(node)?;
            process.binary = faulty_binary()?;
            process.environment.push(("FAILPOINTS".into(), "no-folder-sync=return".into()));
        }
        casino.start_node(node).await?;
        until_logged(&casino.nodes[&node], "received a snapshot").await?;
        load.advance(3).await?;
        load.verify(&casino).await?;

        casino.kill_node(node).await?;
        casino.disk(node).lose_unsynced_names()?;
        casino.disk(node).lose_unsynced()?;
        let started = casino.start_node(node).await;
        assert_eq!(started.is_err(), planted, "{started:?}");
        casino.close().await?;
    }
    Ok(())
}

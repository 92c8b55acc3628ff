//! Lines that are narrow, or long.

use std::num::NonZeroU32;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use pitlink::local::{Party, until};
use pitlink_harness::logs::{log_of, logged};
use pitlink_ledger::NodeId;
use pitlink_node::TimingPreset;

use crate::casino::{Casino, short_log};
use crate::load::Load;
use crate::transfers::pad;

fn narrow(casino: &Casino, node: NodeId) {
    let party = Party::Node(node);
    casino.network.change(
        |from, to| {
            matches!((from, to), (Party::Node(_), Party::Node(_))) && [from, to].contains(&&party)
        },
        |link| link.bytes_per_second = NonZeroU32::new(100_000),
    );
}

#[tokio::test]
async fn case_28_a_snapshot_crosses_a_line_of_100_kb_a_second_and_goes_on_where_it_broke()
-> Result<()> {
    let mut casino = Casino::open(short_log).await?;
    let laggard = casino.others(casino.reign().await?.0)[0];
    casino.kill_node(laggard).await?;
    pad(&casino, 12, 70_000).await?;
    // By then the log no longer reaches back to them.
    let mut load = Load::begin(&casino)?;
    load.advance(20).await?;
    load.stop().await?;
    narrow(&casino, laggard);
    casino.start_node(laggard).await?;

    let incoming = casino.nodes[&laggard].data_dir().join("incoming");
    let arrived = async |bytes: u64| {
        until("a part of the snapshot", || async {
            let sizes = std::fs::read_dir(&incoming)?.map(|file| Ok(file?.metadata()?.len()));
            ensure!(sizes.sum::<Result<u64>>()? >= bytes, "too little has come");
            Ok(())
        })
        .await
    };
    arrived(300_000).await?;
    ensure!(casino.network.reset(|_, to| *to == Party::Node(laggard)) > 0);
    arrived(600_000).await?;
    casino.start_node(laggard).await?;
    casino.require_replicas_alike().await?;

    let log = log_of(&casino.nodes[&laggard]);
    let figure = |name: &str| -> Result<u64> {
        let (_, rest) = log.split_once(name).context("no snapshot has arrived")?;
        Ok(rest.split_whitespace().next().unwrap_or_default().parse()?)
    };
    let (new_bytes, total_bytes) = (figure("new_bytes=")?, figure("total_bytes=")?);
    ensure!(new_bytes + 500_000 <= total_bytes, "{new_bytes} of {total_bytes} came anew");
    casino.close().await
}

#[tokio::test]
async fn case_28_an_entry_that_takes_longer_than_a_ping_may_crosses_such_a_line() -> Result<()> {
    let mut casino = Casino::open(|_| {}).await?;
    let laggard = casino.others(casino.reign().await?.0)[0];
    casino.kill_node(laggard).await?;
    pad(&casino, 2, 500_000).await?;
    narrow(&casino, laggard);
    casino.start_node(laggard).await?;
    casino.require_replicas_alike().await?;
    assert_eq!(logged(&casino.nodes[&laggard], "received a snapshot"), 0);
    casino.close().await
}

#[tokio::test]
async fn case_28_far_sites_keep_their_leader_over_round_trips_of_300_ms() -> Result<()> {
    let mut casino = Casino::open(|plan| plan.timing = TimingPreset::FarSites).await?;
    casino.network.change(
        |from, to| *from != Party::Operator && *to != Party::Operator,
        |link| link.delay = Duration::from_millis(150),
    );
    let (reign, mut load) = (casino.reign().await?, Load::begin(&casino)?);
    load.advance(5).await?;
    assert_eq!(casino.reign().await?, reign);
    casino.kill_node(reign.0).await?;
    load.advance(3).await?;
    casino.start_node(reign.0).await?;
    load.verify(&casino).await?;
    casino.close().await
}

//! More data than gRPC's default limit of 4 MiB lets through in one message.

use std::num::NonZeroU32;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use pitlink::local::{PATIENCE, Party, until};
use pitlink_harness::logs::{log_of, logged};
use pitlink_harness::visitor::Session;
use pitlink_ledger::{Action, Incarnation, LinkSpec, NodeId, Timestamp};
use pitlink_proto::Record;
use pitlink_table_agent::outbox::Outbox;
use pitlink_table_agent::pit::{Input, Pit};

use crate::casino::{Casino, north, parse, short_log, south, spare_event};

const GRPC_BYTES_MAX: usize = 4 << 20;
const PADDING_BYTES: usize = 500_000;

/// Grows the journal without the cost of dealing: it keeps each of these events, and its refusal.
pub async fn pad(casino: &Casino, events: u64, bytes: usize) -> Result<()> {
    let mut session = None;
    for sequence in 1..=events {
        let event = [spare_event(sequence, 1, Action::Unreadable("x".repeat(bytes)))];
        let kept = std::cell::Cell::new(session.take());
        let delivered = until("the padding to commit", || async {
            let mut session = match kept.take() {
                Some(session) => session,
                None => Session::at(casino, casino.leader().await?, &north().0).await?,
            };
            session.deliver(&event).await?[0].position.context("it was not recorded")?;
            Ok(session)
        });
        session = Some(delivered.await?);
    }
    Ok(())
}

#[tokio::test]
async fn case_11_a_large_snapshot_crosses_a_slow_link() -> Result<()> {
    let mut casino = Casino::open(short_log).await?;
    let laggard = casino.others(casino.reign().await?.0)[0];
    casino.kill_node(laggard).await?;
    pad(&casino, 62, PADDING_BYTES).await?;

    // The snapshot takes 10 s, which is longer than any timeout on a call or a ping.
    let party = Party::Node(laggard);
    casino.network.change(
        |from, to| *from == party || *to == party,
        |link| {
            link.delay = Duration::from_millis(40);
            link.bytes_per_second = NonZeroU32::new(5_000_000);
        },
    );
    casino.start_node(laggard).await?;
    let snapshot_bytes: u64 = until("the snapshot", || async {
        let log = log_of(&casino.nodes[&laggard]);
        let (_, rest) = log.split_once("total_bytes=").context("none has arrived")?;
        Ok(rest.lines().next().unwrap_or_default().trim().parse()?)
    })
    .await?;
    ensure!(snapshot_bytes >= 50_000_000, "the snapshot had only {snapshot_bytes} bytes");
    casino.require_replicas_alike().await?;
    casino.close().await
}

#[tokio::test]
async fn case_11_a_large_backlog_reaches_a_follower() -> Result<()> {
    let mut casino = Casino::open(|_| {}).await?;
    let laggard = casino.others(casino.reign().await?.0)[0];
    casino.kill_node(laggard).await?;
    pad(&casino, (2 * GRPC_BYTES_MAX / PADDING_BYTES) as u64, PADDING_BYTES).await?;

    casino.start_node(laggard).await?;
    casino.require_replicas_alike().await?;
    assert_eq!(logged(&casino.nodes[&laggard], "received a snapshot"), 0);
    casino.close().await
}

#[tokio::test]
async fn case_11_a_large_backlog_leaves_an_outbox() -> Result<()> {
    // Long names and two sensors make an event as large as it gets.
    let (pit, table) = (south().0, parse(&"t".repeat(60)));
    let mut casino = Casino::open(|plan| {
        plan.sites.truncate(1);
        let floor = &mut plan.floor;
        let links = ["a", "b"].map(|letter| parse(&letter.repeat(60)));
        let model = floor.links[0].clone();
        floor.links.extend(links.clone().map(|name| LinkSpec { name, ..model.clone() }));
        let spec = floor.tables.iter_mut().find(|spec| spec.pit == pit).unwrap();
        (spec.name, spec.sensors) = (Clone::clone(&table), links.to_vec());
    })
    .await?;

    // A day of play while cut off, written with the agent's own code but without a sync for each key.
    casino.agent(&pit)?.stop().await?;
    let (mut outbox, stored) =
        Outbox::open(&casino.agents[&pit].data_dir().join("outbox"), &parse("local"), &pit)?;
    let mut now = stored.last_contact.context("the agent never reached the cluster")?;
    let mut logic = Pit::restore(pit.clone(), Incarnation(1), stored);
    let (mut rounds, mut backlog_bytes) = (0, 0);
    while backlog_bytes <= GRPC_BYTES_MAX {
        for _ in 0..500 {
            (rounds, now) = (rounds + 1, Timestamp(now.0 + 1));
            logic.input(&table, Input::Start(Some(vec![parse("1"), parse("1/2")])), None, now)?;
            logic.input(&table, Input::End, None, now)?;
        }
        let changes = logic.take_changes();
        backlog_bytes +=
            changes.events.values().flatten().map(|e| e.to_bytes().len()).sum::<usize>();
        outbox.write(&changes)?;
    }
    drop(outbox);

    casino.agent(&pit)?.start().await?;
    casino.pit_console(&pit)?.until_linked().await?;
    let meters = casino.client_of(NodeId(1), PATIENCE)?.meters().await?.meters;
    let wagers: Vec<_> = meters.iter().map(|meter| meter.books.wagers).collect();
    assert_eq!(wagers, [rounds, rounds, 0]);
    casino.close().await
}

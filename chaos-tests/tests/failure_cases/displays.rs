//! Streams of meters and views, when the node or the reader falls behind.

use std::cell::Cell;

use anyhow::{Context, Result, ensure};
use pitlink::local::{PATIENCE, Party, until};
use pitlink_harness::visitor::Session;
use pitlink_harness::within;
use pitlink_ledger::{FloorVersion, NodeId, Operation, PitFloor, Position, TableSpec};
use pitlink_proto::{Submission, Wire};
use pitlink_rules::Money;
use pitlink_table_agent::api::TableState;

use crate::casino::{Casino, north, parse, south};
use crate::load::Tally;

#[tokio::test]
async fn case_10_a_display_on_a_node_without_a_quorum_moves_or_shows_stale() -> Result<()> {
    let (casino, (pit, table)) = (Casino::open(|_| {}).await?, south());
    let (console, agent) = (casino.console(&table)?, Party::Agent(pit));
    let (mut tally, latest) = (Tally::default(), Cell::new((Position(0), Money::ZERO)));
    let watch = async |what: &str, wanted: &dyn Fn(&TableState) -> bool| {
        until(what, || async {
            let state = console.table(&table).await?;
            let shown = (state.sensors[0].version, state.sensors[0].meters[0].amount);
            let before = latest.replace(shown);
            assert!(shown.0 >= before.0 && shown.1 >= before.1, "{before:?}, then {shown:?}");
            ensure!(wanted(&state), "it shows {shown:?}, stale = {}", state.stale);
            Ok(())
        })
        .await
    };
    let shows = |amount: &str| {
        let amount: Money = parse(amount);
        move |state: &TableState| !state.stale && state.sensors[0].meters[0].amount == amount
    };

    let feeder = console.until_linked().await?.connection.node.context("no node")?;
    casino.cut_from_peers(feeder);
    tally.deal(&casino, &north().1, 5).await?;
    watch("the display to follow another node", &shows("50001.00")).await?;

    // Now it can reach only that node, which is up, and five wagers behind.
    let elsewhere = |node: &Party| *node != Party::Node(feeder);
    casino.network.change(
        |from, to| (*from == agent && elsewhere(to)) || (*to == agent && elsewhere(from)),
        |link| link.cut = true,
    );
    tally.deal(&casino, &north().1, 5).await?;
    watch("the display to show stale", &|state| state.stale).await?;
    let been_round = |state: &TableState| {
        assert!(state.stale, "a node without a quorum passed for a live one");
        state.offline_seconds.is_some_and(|seconds| seconds >= 6)
    };
    watch("the agent to try every node", &been_round).await?;

    casino.network.heal();
    watch("the display to catch up", &shows("50002.00")).await?;
    tally.verify(&casino).await?;
    casino.close().await
}

/// The node must not keep what it cannot send. What it did keep is counted when the reader wakes.
#[tokio::test]
async fn case_10_a_reader_that_never_reads_costs_bounded_memory() -> Result<()> {
    const FLOORS: u64 = 48;
    /// What the sockets, HTTP/2 and the session's channel can hold between them.
    const HELD_BYTES_MAX: usize = 4 << 20;
    let casino = Casino::open(|plan| plan.sites.truncate(1)).await?;
    let (mut floor, pit) = (casino.floor.clone(), parse("unread"));
    let table = |number| TableSpec {
        name: parse(&format!("{number:060}")),
        pit: parse("unread"),
        ..casino.floor.tables[0].clone()
    };
    floor.tables.extend((0..1_200).map(table));
    let (FloorVersion(first), ..) = casino.client.floor(None).await?;
    let apply = async |over| {
        let apply = Operation::ApplyFloor { floor: floor.clone(), over: FloorVersion(over) };
        casino.client.submit(&Submission::new(apply)).await
    };
    apply(first).await?;

    let mut session = Session::at(&casino, NodeId(1), &pit).await?;
    for over in first + 1..=first + FLOORS {
        apply(over).await?;
    }
    let sizes = within(PATIENCE, async {
        let mut sizes = Vec::new();
        loop {
            let response = session.read().await?;
            let bytes = prost::Message::encoded_len(&response);
            let Some(known) = Option::<PitFloor>::from_wire(response.floor)? else { continue };
            sizes.push(bytes);
            if known.version.0 > first + FLOORS {
                return Ok(sizes);
            }
        }
    })
    .await?;
    ensure!(sizes[0] * usize::try_from(FLOORS)? > 2 * HELD_BYTES_MAX, "too little news: {sizes:?}");
    ensure!(sizes.iter().sum::<usize>() <= HELD_BYTES_MAX, "the node kept {sizes:?}");
    casino.close().await
}

//! Data folders that were damaged or wiped while their process was down.

use std::fs;
use std::io::Write;

use anyhow::{Result, ensure};
use pitlink_chaos_tests::disk::{flip_byte, flip_mid_log, write_ahead_log};
use pitlink_harness::logs::log_of;
use pitlink_ledger::NodeId;

use crate::casino::{Casino, north, south};
use crate::load::{Load, Tally};

/// A record of RocksDB's log begins with a checksum of four bytes, a length of two and a type.
const HEADER_BYTES: usize = 7;
const BLOCK_BYTES: usize = 32 << 10;

/// What the node said as it refused to start.
async fn refusal_to_start(casino: &mut Casino, node: NodeId) -> Result<String> {
    let logged_bytes = log_of(&casino.nodes[&node]).len();
    let Err(error) = casino.start_node(node).await else { anyhow::bail!("node {node} started") };
    let log = log_of(&casino.nodes[&node]).split_off(logged_bytes);
    ensure!(!log.contains("listening"), "node {node} opened its port first: {log}");
    Ok(format!("{error:#} {log}"))
}

/// Kills the node once its current write-ahead file holds some rounds.
async fn kill_after_play(casino: &mut Casino, load: &mut Load, node: NodeId) -> Result<()> {
    casino.until_quorum(node, true).await?;
    load.advance(8).await?;
    casino.until_quorum(node, true).await?;
    casino.kill_node(node).await
}

/// The high byte of a length field, some records before the log's end. Spoiled, it makes that
/// record look cut short by a crash.
fn length_field_near_the_end(log: &[u8]) -> Option<u64> {
    let mut fields = Vec::new();
    let mut at = (log.len() - 1) / BLOCK_BYTES * BLOCK_BYTES;
    while let Some(header) = log.get(at..at + HEADER_BYTES) {
        fields.push(at as u64 + 5);
        at += HEADER_BYTES + usize::from(u16::from_le_bytes([header[4], header[5]]));
    }
    fields.into_iter().rev().nth(10)
}

#[tokio::test]
async fn case_04_a_damaged_log_stops_its_node_and_a_torn_tail_does_not() -> Result<()> {
    let (mut casino, node) = (Casino::open(|_| {}).await?, NodeId(3));
    let (mut load, data_dir) = (Load::begin(&casino)?, casino.nodes[&node].data_dir());

    kill_after_play(&mut casino, &mut load, node).await?;
    let log = write_ahead_log(&data_dir)?;
    let torn_record = fs::read(&log)?[..HEADER_BYTES + 5].to_vec();
    fs::File::options().append(true).open(&log)?.write_all(&torn_record)?;
    casino.start_node(node).await?;

    kill_after_play(&mut casino, &mut load, node).await?;
    flip_mid_log(&data_dir)?;
    let said = refusal_to_start(&mut casino, node).await?;
    ensure!(said.contains("Corruption") || said.contains("the log is damaged"), "{said}");

    // With a damaged length RocksDB opens, and only the node can know that writes are missing.
    let (other, other_dir) = (NodeId(2), casino.nodes[&NodeId(2)].data_dir());
    load.advance(3).await?;
    let tally = load.stop().await?;
    tally.verify(&casino).await?;
    let (mut more, table) = (Tally::default(), north().1);
    let field = loop {
        more.deal(&casino, &table, 1).await?;
        casino.console(&table)?.until_linked().await?;
        if let Some(field) = length_field_near_the_end(&fs::read(write_ahead_log(&other_dir)?)?) {
            break field;
        }
    };
    casino.kill_node(other).await?;
    flip_byte(&write_ahead_log(&other_dir)?, field)?;
    // The first try rewrites the database. The second must not take that for a sound one.
    for _ in 0..2 {
        let said = refusal_to_start(&mut casino, other).await?;
        ensure!(said.contains("Corruption") || said.contains("the log is damaged"), "{said}");
    }
    refusal_to_start(&mut casino, node).await?;
    casino.until_quorum(NodeId(1), false).await?;
    casino.close().await
}

#[tokio::test]
async fn case_05_a_wiped_node_stays_out_and_a_wiped_agent_is_heard() -> Result<()> {
    let (mut casino, (pit, table)) = (Casino::open(|_| {}).await?, south());
    let mut tally = Tally::default();
    tally.deal(&casino, &table, 3).await?;
    tally.verify(&casino).await?;

    // Its new events have the same table and sequence numbers as its old ones.
    let agent = casino.agent(&pit)?;
    agent.kill().await?;
    fs::remove_dir_all(agent.data_dir())?;
    agent.start().await?;
    casino.console(&table)?.until_linked().await?;
    tally.deal(&casino, &table, 3).await?;
    tally.verify(&casino).await?;

    // Only the wiped node's vote could now give node 1 a quorum.
    let (wiped, data_dir) = (NodeId(3), casino.nodes[&NodeId(3)].data_dir());
    casino.kill_node(NodeId(2)).await?;
    casino.kill_node(wiped).await?;
    for gone in [data_dir.join("log"), data_dir.clone()] {
        fs::remove_dir_all(&gone)?;
        fs::create_dir(&gone)?;
        let said = refusal_to_start(&mut casino, wiped).await?;
        ensure!(said.contains("must not return under its old id"), "{said}");
        ensure!(fs::read_dir(&gone)?.next().is_none(), "it wrote to {}", gone.display());
        casino.until_quorum(NodeId(1), false).await?;
    }

    casino.start_node(NodeId(2)).await?;
    tally.verify(&casino).await?;
    casino.close().await
}

#[tokio::test]
async fn case_19_zeros_behind_the_last_sync_condemn_neither_an_outbox_nor_a_node() -> Result<()> {
    let (mut casino, (pit, table)) = (Casino::open(|plan| plan.sites.truncate(1)).await?, south());
    let mut tally = Tally::default();
    tally.deal(&casino, &table, 3).await?;
    tally.verify(&casino).await?;
    casino.kill_node(NodeId(1)).await?;
    tally.deal(&casino, &table, 3).await?;
    casino.agent(&pit)?.kill().await?;

    for process in [&casino.nodes[&NodeId(1)], &casino.agents[&pit]] {
        let log = write_ahead_log(&process.data_dir())?;
        let torn = [&fs::read(&log)?[..9], &[0; 4_096]].concat();
        fs::File::options().append(true).open(&log)?.write_all(&torn)?;
    }
    casino.agent(&pit)?.start().await?;
    assert_eq!(casino.console(&table)?.pit().await?.outbox_depth, 6);
    casino.start_node(NodeId(1)).await?;
    tally.verify(&casino).await?;
    casino.close().await
}

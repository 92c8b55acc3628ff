//! Nodes that an agent was not told of, and nodes that move.

use anyhow::{Result, ensure};
use pitlink::local::Party;
use pitlink_ledger::NodeId;

use crate::casino::{Casino, north, south};
use crate::load::Tally;

#[tokio::test]
async fn case_26_an_agent_learns_the_nodes_and_a_drill_finds_one_that_does_not() -> Result<()> {
    let (mut casino, node) = (Casino::prepare(|_| {}).await?, NodeId(1));
    let only = toml::Value::try_from([&casino.members[0].address])?;
    for (pit, discover) in [(north().0, false), (south().0, true)] {
        Casino::configure(&casino.agents[&pit], |config| {
            config.extend([("nodes".into(), only.clone()), ("discover".into(), discover.into())]);
        })?;
    }
    casino.open().await?;
    let drill = casino.run("drill node 1 --seconds 10 --report first.json").await;
    let checks = drill.json["checks"].as_array().unwrap().iter();
    let failures: Vec<_> = checks.filter_map(|check| check["failure"].as_str()).collect();
    ensure!(drill.code == Some(1) && failures.len() == 1, "{drill:?}");
    ensure!(failures[0].starts_with("pit north-1 reached no node"), "{failures:?}");

    // It remembers them across a restart.
    casino.kill_node(node).await?;
    casino.agent(&south().0)?.start().await?;
    casino.console(&south().1)?.until_linked().await?;
    casino.console(&north().1)?.until_cut_off().await?;
    casino.agent(&north().0)?.kill().await?;
    casino.start_node(node).await?;
    casino.run("status --wait --timeout 60").await.ok();
    let drill = casino.run("drill leader --report second.json").await.ok();
    assert_eq!(drill["pits_away"], serde_json::json!(["north-1"]));
    casino.close().await
}

/// The steps of "Moving nodes" in `docs/procedures.md`.
#[tokio::test]
async fn case_27_every_node_changes_its_address_at_once() -> Result<()> {
    let (mut casino, mut tally) = (Casino::open(|_| {}).await?, Tally::default());
    let mut new = Vec::new();
    for id in casino.ids() {
        casino.stop_node(id).await?;
        new.push(casino.network.address(&Party::Agent("elsewhere".parse()?), id).await?);
    }
    tally.deal(&casino, &south().1, 3).await?;
    // No old address leads anywhere.
    let is_new = |party: &Party| *party == Party::Agent("elsewhere".parse().unwrap());
    casino.network.change(|from, to| !is_new(from) && !is_new(to), |link| link.cut = true);

    let dial = (1..)
        .zip(&new)
        .map(|(node, address)| pitlink_node::Dial { node: NodeId(node), address: address.clone() });
    let dial = toml::Value::try_from(dial.collect::<Vec<_>>())?;
    for id in casino.ids() {
        Casino::configure(&casino.nodes[&id], |config| {
            drop(config.insert("dial".into(), dial.clone()))
        })?;
        casino.start_node(id).await?;
    }
    let nodes = new.iter().map(ToString::to_string).collect::<Vec<_>>().join(",");
    for (id, address) in (1..).zip(&new) {
        casino.run(&format!("member move {id} {address} --nodes {nodes} --timeout 60")).await.ok();
    }
    for id in casino.ids() {
        Casino::configure(&casino.nodes[&id], |config| drop(config.remove("dial")))?;
        casino.stop_node(id).await?;
        casino.start_node(id).await?;
        casino.run(&format!("status --wait --nodes {nodes} --timeout 60")).await.ok();
    }
    let list = toml::Value::try_from(&new)?;
    for agent in casino.agents.values_mut() {
        Casino::configure(agent, |config| drop(config.insert("nodes".into(), list.clone())))?;
        agent.start().await?;
    }
    casino.console(&south().1)?.until_linked().await?;

    casino.network.heal();
    let status = casino.client.status().await?;
    ensure!(
        status
            .nodes
            .iter()
            .map(|node| node.address.clone())
            .eq(new.iter().map(ToString::to_string))
    );
    tally.verify(&casino).await?;
    casino.close().await
}

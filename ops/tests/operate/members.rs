//! Moving the leader, and changing and restarting the members, while tables deal.

use pitlink::local::{Party, Process};
use pitlink_harness::{Casino, binary};
use pitlink_ledger::{NodeId, Topic};
use pitlink_proto::tls::Address;

use crate::load::Load;
use crate::operator::{all_well, notes, ok, open, refused, status_when, survivable_sites, voters};

/// Returns the new learner's address. It is not started.
async fn add(casino: &mut Casino, id: u64, site: &str) -> Address {
    let address = casino.network.address(&Party::Operator, NodeId(id)).await.unwrap();
    let add = format!("member add --site {site} --address {address} --listen 127.0.0.1:0");
    let added = ok(casino, &add).await;
    assert_eq!(added["node"], id);
    let config = casino.layout.dir().join(added["config"].as_str().unwrap());
    casino.nodes.insert(NodeId(id), Process::new(&binary().unwrap(), "node", config));
    address
}

async fn start_and_promote(casino: &mut Casino, id: u64) {
    casino.start_node(NodeId(id)).await.unwrap();
    ok(casino, &format!("member promote {id}")).await;
}

#[tokio::test]
async fn moving_the_leader() {
    let casino = open().await;
    let load = Load::start(&casino);
    let moved = ok(&casino, "leader transfer").await;
    assert_ne!(moved["leader"], moved["previous"]);
    let next = moved["leader"].as_u64().unwrap() % 3 + 1;
    assert_eq!(ok(&casino, &format!("leader transfer {next}")).await["leader"], next);
    refused(&casino, "leader transfer 9", "not a voter").await;

    load.finish(&casino).await;
    let first = format!("operator: Moved the leader's role to node {}.", moved["leader"]);
    assert_eq!(notes(&casino, Topic::Membership).await[0], first);
}

#[tokio::test]
async fn replacing_a_dead_node() {
    let mut casino = open().await;
    let load = Load::start(&casino);
    assert_eq!(survivable_sites(&all_well(&casino).await), ["east", "north", "south"]);
    casino.kill_node(NodeId(3)).await.unwrap();
    status_when(&casino, "only east to be spare", |it| survivable_sites(it) == ["east"]).await;
    refused(&casino, "member remove 2", "too few voters").await;
    refused(&casino, "member remove 7", "not a member").await;
    let taken = format!("member add --site east --address {}", casino.members[2].address);
    refused(&casino, &taken, "member remove 3").await;

    assert_eq!(voters(&ok(&casino, "member remove 3").await), [1, 2]);
    std::fs::remove_dir_all(casino.layout.dir().join("node-3")).unwrap();
    refused(&casino, &format!("{taken} --id 3"), "never used again").await;
    let address = add(&mut casino, 4, "east").await;
    refused(&casino, "member promote 4 --wait 0", "stays a learner").await;
    load.flows(&casino).await;
    start_and_promote(&mut casino, 4).await;
    let status = all_well(&casino).await;
    assert_eq!((voters(&status), survivable_sites(&status).len()), (vec![1, 2, 4], 3));

    // Only the new node's vote can make a quorum now.
    casino.kill_node(NodeId(1)).await.unwrap();
    load.flows(&casino).await;
    casino.start_node(NodeId(1)).await.unwrap();
    load.finish(&casino).await;
    let added = format!("operator: Added node 4 of east, at {address}.");
    let expected = ["operator: Removed node 3.", &added, "operator: Made node 4 a voter."];
    assert_eq!(notes(&casino, Topic::Membership).await, expected);
}

#[tokio::test]
async fn growing_and_shrinking() {
    let mut casino = open().await;
    let load = Load::start(&casino);
    for (id, site) in [(4, "north"), (5, "south")] {
        add(&mut casino, id, site).await;
        start_and_promote(&mut casino, id).await;
    }
    assert_eq!(voters(&ok(&casino, "member list").await), [1, 2, 3, 4, 5]);
    for id in [1, 2].map(NodeId) {
        casino.kill_node(id).await.unwrap();
    }
    load.flows(&casino).await;
    for id in [1, 2].map(NodeId) {
        casino.start_node(id).await.unwrap();
    }
    all_well(&casino).await;

    // The first to go is the leader, and the first node that the command asks.
    ok(&casino, "leader transfer 1").await;
    for id in [1, 5] {
        ok(&casino, &format!("member remove {id}")).await;
        load.flows(&casino).await;
        casino.kill_node(NodeId(id)).await.unwrap();
    }
    assert_eq!(voters(&all_well(&casino).await), [2, 3, 4]);
    load.finish(&casino).await;
}

#[tokio::test]
async fn restarting_every_node() {
    let mut casino = open().await;
    let load = Load::start(&casino);
    for id in [1, 2, 3].map(NodeId) {
        ok(&casino, "status --wait").await;
        casino.stop_node(id).await.unwrap();
        assert_eq!(casino.run("status --wait --timeout 1").await.code, Some(1));
        load.flows(&casino).await;
        casino.start_node(id).await.unwrap();
    }
    load.finish(&casino).await;
}

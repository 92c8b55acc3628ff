//! `/livez` and `/readyz`.

use std::net::SocketAddr;

use anyhow::ensure;
use pitlink::local::until;
use pitlink_harness::Casino;
use pitlink_ledger::NodeId;

use crate::tools::{get, monitor};

async fn until_readiness(address: SocketAddr, status: u16, words: &str) {
    let answered = until("/readyz", || async {
        let answer = get(address, "/readyz").await?;
        ensure!(answer.0 == status && answer.1.contains(words), "{answer:?}");
        Ok(())
    });
    answered.await.unwrap();
    assert_eq!(get(address, "/livez").await.unwrap(), (200, "ok\n".into()));
}

#[tokio::test]
async fn without_a_quorum_nodes_and_agents_are_alive_but_not_ready() {
    let mut casino = Casino::open().await;
    let node = monitor(&casino.nodes[&NodeId(1)]);
    let agent = monitor(casino.agents.values().next().unwrap());
    until_readiness(node, 200, "ok").await;
    until_readiness(agent, 200, "ok").await;

    casino.kill_node(NodeId(2)).await.unwrap();
    casino.kill_node(NodeId(3)).await.unwrap();
    until_readiness(node, 503, "no quorum").await;
    until_readiness(agent, 503, "cut off").await;
    let (_, metrics) = get(node, "/metrics").await.unwrap();
    for line in ["pitlink_has_quorum 0", "pitlink_tables 2"] {
        assert!(metrics.lines().any(|it| it == line), "{line} is not in {metrics}");
    }

    casino.start_node(NodeId(2)).await.unwrap();
    until_readiness(node, 200, "ok").await;
    until_readiness(agent, 200, "ok").await;
}
